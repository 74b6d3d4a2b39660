//! What the player does from moment to moment.

use crate::dsp::hz_from_note;
use crate::perform::Pose;
use crate::settings::ModalSettings;

/// One key on two channels is two notes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoteId {
    /// From 0 to 15.
    pub channel: u8,
    pub key: u8,
}

/// All that the player does to one note, or to the instrument as a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expression {
    /// A pitch wheel whose range is `Bend Range`, from -1 to 1.
    pub bend: f64,
    /// Tuning, and bends that come with a range of their own.
    pub cents: f64,
    pub breath: Option<f64>,
    pub pedal: bool,
    pub gain: f64,
}

impl Default for Expression {
    fn default() -> Self {
        Self { bend: 0.0, cents: 0.0, breath: None, pedal: false, gain: 1.0 }
    }
}

/// The value within its range, or 0 if it is no number.
pub(crate) fn within(value: f64, lowest: f64, highest: f64) -> f64 {
    if value.is_finite() { value.clamp(lowest, highest) } else { 0.0 }
}

impl Expression {
    /// With the ranges of CLAP's note expressions, which are the widest.
    pub(crate) fn bounded(self) -> Self {
        Self {
            bend: within(self.bend, -1.0, 1.0),
            cents: within(self.cents, -12_000.0, 12_000.0),
            breath: self.breath.map(|breath| within(breath, 0.0, 1.0)),
            gain: within(self.gain, 0.0, 4.0),
            ..self
        }
    }
}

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
    /// Starts a note that has an expression of its own.
    Play {
        note: NoteId,
        velocity: f64,
        expression: Expression,
    },
    Express {
        note: NoteId,
        expression: Expression,
    },
    Lift(NoteId),
    /// Silences a note, whether or not it is held.
    Choke(NoteId),
    /// The expression of whatever has none of its own: a real instrument, a steered one, and plain notes.
    Lead(Expression),
    /// Silences every simulated instrument, and lets go of every note. It does not disarm.
    AllSoundOff,
    /// The user's word that no amplifier is on output 1 any more.
    RigUnplugged,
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
    /// What is added to the pitch beside `bend`.
    pub cents: f64,
    pub pose: Pose,
}

impl Performance {
    pub(crate) fn expressed(self, Expression { bend, cents, breath, pedal, .. }: Expression) -> Self {
        Self { bend, cents, breath, pedal, ..self }
    }

    /// What the wheel and the note's expression add to the pitch.
    pub(crate) fn bent_cents(&self, settings: &ModalSettings) -> f64 {
        100.0 * self.bend * settings.bend_range_semitones + self.cents
    }

    /// The same with `Pitch`.
    pub(crate) fn moved_cents(&self, settings: &ModalSettings) -> f64 {
        self.bent_cents(settings) + self.pose.pitch_cents
    }

    pub fn steering_hz(&self) -> Option<f64> {
        self.steering_note.map(|note| hz_from_note(f64::from(note)))
    }
}
