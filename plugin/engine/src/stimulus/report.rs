//! What a run of sweeps tells its analysis.

use serde::{Deserialize, Serialize};

/// How a run of [`Sweeps`](super::Sweeps) ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SweepOutcome {
    #[default]
    Unfinished,
    Complete,
    NoSignal,
    Clipped,
}

/// What the analysis needs to know of a run. Positions count samples from the first step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SweepReport {
    pub outcome: SweepOutcome,
    /// The amplitude of the first sweep, the soft one.
    pub first_level: f64,
    /// The amplitude of the second sweep, the firm one.
    pub level: f64,
    /// The peak of the sensor's noise, without its offset.
    pub noise_peak: f64,
    /// Where the silence ends and the level check starts.
    pub silence_end: usize,
    /// Where the level check ends and the first sweep starts.
    pub first_start: usize,
    /// Where the second sweep starts. It is the first one, louder and inverted.
    pub second_start: usize,
    pub end: usize,
}
