//! A CLAP host for the built Antinode, and an instrument and audio interface simulated outside it.
//!
//! This serves tests, benchmarks and the demo, so whatever goes wrong is a panic.

pub mod bundles;
pub mod host;
pub mod listen;
pub mod memory;
pub mod plant;
pub mod rig;
pub mod ring;

pub use host::{Layout, Plugin};
pub use plant::{ModalPlant, Mode, Plant};
pub use rig::Rig;
