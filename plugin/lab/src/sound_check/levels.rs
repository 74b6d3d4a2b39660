//! The levels that two strokes call for.

use antinode_engine::dsp::db_from_gain;

use super::Strokes;

/// Where the hardest stroke should peak. The sweeps of a measurement are planned to stay under it.
const HARD_PEAK_DB: f64 = -12.0;
/// A converter that has come this near to full scale has probably clipped.
const CLIPPED_DB: f64 = -0.5;
/// The end of the range of `Input Gain`.
const MOST_GAIN_DB: f64 = 40.0;
/// A soft note with less than this over the noise sinks into it when it has hardly begun to fade.
const LEAST_CLEARANCE_DB: f64 = 30.0;

/// What no gain in the plugin can mend.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LevelFault {
    #[error("The hard stroke clipped the input. Turn the preamp down, and check again.")]
    Clipped,
    #[error("The hard stroke reached only {peak_db:.0} dB. Turn the preamp up, and check again.")]
    Faint { peak_db: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The `Input Gain` that puts the hard stroke at -12 dB, in whole decibels.
    pub input_gain_db: f64,
    /// The peak of the soft stroke before that gain, and its distance from the noise.
    pub soft_peak_db: f64,
    pub clearance_db: f64,
}

impl Levels {
    pub fn of(strokes: &Strokes) -> Result<Self, LevelFault> {
        let [noise_db, soft_peak_db, peak_db] =
            [strokes.noise_rms, strokes.soft_peak, strokes.hard_peak].map(db_from_gain);
        match (HARD_PEAK_DB - peak_db).round() {
            _ if peak_db > CLIPPED_DB => Err(LevelFault::Clipped),
            input_gain_db if input_gain_db > MOST_GAIN_DB => Err(LevelFault::Faint { peak_db }),
            input_gain_db => Ok(Self { input_gain_db, soft_peak_db, clearance_db: soft_peak_db - noise_db }),
        }
    }

    pub fn is_noisy(&self) -> bool {
        self.clearance_db < LEAST_CLEARANCE_DB
    }
}
