//! The tom-tom of Wijnand et al. (2019): a head on a cavity that a loudspeaker closes.
//!
//! The actuator is the loudspeaker's current, and the sensor the velocity of a point on the head. A note plays the same
//! drum faster or slower, so that its first membrane mode has the note's pitch.

mod overtones;
mod playing;
mod ringing;

pub use crate::released::drum::*;
pub use playing::Drum;
