//! What hosts load: the plugin, and the entry points of its two formats.
//!
//! The entry points are the project's own, so that each instance can be mended where the framework is wrong.

mod clap;
mod plugin;
#[cfg(all(unix, not(target_os = "macos")))]
mod run_loop;
mod vst3;
mod vtable;

pub use plugin::{Antinode, AntinodeInstrument};
