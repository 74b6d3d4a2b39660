//! The Antinode plugin: parameters, presets, project state, the shell that hosts load, and the editor.
//!
//! The library is public so that the `antinode` program and the tests can use it. It is no stable interface.

pub mod devices;
pub mod editor;
pub mod files;
pub mod instance;
pub mod midi;
pub mod params;
pub mod plot;
pub mod presets;
pub mod processor;
pub mod state;

mod plugin;
mod worker;

pub use plugin::Antinode;

nice_plug::nice_export_clap!(Antinode);
nice_plug::nice_export_vst3!(Antinode);
