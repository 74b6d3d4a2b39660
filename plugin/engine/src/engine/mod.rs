//! The whole audio path: routes settings, events and samples to the live loop or to the simulation.

mod given;
mod input;
mod keys;
mod limiting;
mod oversight;
mod signal_path;
mod stack;
mod switches;
mod wired;

pub use signal_path::{Engine, Signal};
