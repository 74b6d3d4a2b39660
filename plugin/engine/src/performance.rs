//! What the player does from moment to moment.

use crate::dsp::hz_from_note;

/// Levels run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    NoteOn {
        note: u8,
        velocity: f64,
    },
    NoteOff {
        note: u8,
    },
    /// From -1 to 1.
    PitchBend(f64),
    /// A breath controller or aftertouch.
    Breath(f64),
    SustainPedal(bool),
    /// Lets go of every note; what is ringing rings on.
    AllNotesOff,
    /// Plays the simulated instrument at its own pitch, and holds it as a key would. Without a position, `Strike
    /// Position` decides.
    Strike {
        velocity: f64,
        position: Option<f64>,
    },
    /// Lets go of what `Strike` holds.
    Release,
    /// Silences everything, disarms, and cancels a measurement.
    Stop,
    /// A rising edge for `Arm` or `Measure` while the switch is on already: what the editor's buttons send.
    ArmAgain,
    MeasureAgain,
}

impl Event {
    pub const MEDIUM_VELOCITY: f64 = 0.7;
    /// One medium strike or breath.
    pub const MEDIUM_STRIKE: Self = Self::Strike { velocity: Self::MEDIUM_VELOCITY, position: None };
}

/// The state that events leave behind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Performance {
    /// From -1 to 1.
    pub bend: f64,
    /// `None` until a breath controller or aftertouch has been heard.
    pub breath: Option<f64>,
    pub pedal: bool,
    /// The last note, where notes steer one instrument instead of each striking its own.
    pub steering_note: Option<u8>,
}

impl Performance {
    pub fn steering_hz(&self) -> Option<f64> {
        self.steering_note.map(|note| hz_from_note(f64::from(note)))
    }
}
