//! Modes from the free decay of a struck instrument.

mod partial;
mod spectrum;

pub use partial::{Partial, partial_near};
