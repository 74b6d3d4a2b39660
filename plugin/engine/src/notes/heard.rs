//! A note that is being followed, as plain figures.

use crate::model::MODE_SLOTS;

/// The most notes that are followed at once: a guitar's strings.
pub const MAX_NOTES: usize = 6;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct HeardNote {
    /// Of its fundamental.
    pub frequency_hz: f64,
    /// The amplitude of each partial at the sensor.
    pub levels: [f64; MODE_SLOTS],
    /// Whether a MIDI key has named it.
    pub is_keyed: bool,
    /// Whether the actuator is too weak for what is asked of it.
    pub is_at_limit: bool,
}
