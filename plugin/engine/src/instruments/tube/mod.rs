//! The resonator of the hybrid wind instrument of Buys, Sharp and Laney (2014): a tube, a loudspeaker that closes its
//! near end, and a microphone beside the cone.
//!
//! The actuator is held for a sample and the equations are solved exactly over it. A note plays the whole rig faster
//! or slower, loudspeaker included, so every note has the same thresholds and timbre.

mod playing;

pub use crate::released::tube::*;
pub use playing::{BEATING_PRESSURE, Tube};
