//! What the engine shows of itself.

use super::Notice;
use crate::controllers::modal::Goal;
use crate::estimator::Estimate;
use crate::instruments::guitar::{STRING_COUNT, StringView};
use crate::model::MODE_SLOTS;
use crate::notes::{HeardNote, MAX_NOTES};
use crate::performance::Performance;
use crate::settings::{PerformSettings, Settings};

/// What the player is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Disarmed,
    Measuring,
    Fitting,
    /// The probe that precedes arming.
    Checking,
    Armed,
    /// Armed, but the instrument is silent and a probe is looking for the loop.
    Recovering,
}

/// The engine's state, published every few milliseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Telemetry {
    /// The samples processed; 0 until the engine has run.
    pub clock: u64,
    pub settings: Settings,
    pub performance: Performance,
    /// The performing controls as they have been moved, for the newest note.
    pub perform: PerformSettings,
    /// A simulated instrument is playing into what may still be a real actuator, so output 1 is limited.
    pub is_rig_suspected: bool,
    /// A hand-set law's gains are all held lower than they were set, since they would howl.
    pub is_gain_held: bool,
    pub phase: Phase,
    /// Always false: no probe is added to a controller's output.
    pub is_verifying: bool,
    /// Of a measurement, from 0 to 1.
    pub progress: f64,
    /// Peaks that fall slowly.
    pub sensor_peak: f64,
    pub actuator_peak: f64,
    pub sound_peak: f64,
    /// The gain of the power limit in `Live`, from 0 to 1.
    pub power_gain: f64,
    /// The last notice, and how many there have been.
    pub notice: Option<Notice>,
    pub notices: u64,
    /// How many strikes there have been, and the pitch of the last over the instrument's own.
    pub strikes: u64,
    pub strike_transposition: f64,
    /// How loud each `Mode n` is.
    pub levels: [f64; MODE_SLOTS],
    /// The simulated guitar's, from the low E up.
    pub strings: [StringView; STRING_COUNT],
    /// What `Modal` is doing in `Live`.
    pub goals: [Goal; MODE_SLOTS],
    /// How far each `Mode n` has drifted in `Live`.
    pub drift_cents: [f64; MODE_SLOTS],
    pub estimate: Estimate,
    /// What `Follow Notes` is following, the oldest first.
    pub notes: [Option<HeardNote>; MAX_NOTES],
}
