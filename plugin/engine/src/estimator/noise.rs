//! How far a window's miss can be from zero although the belief is right.

use super::background::Background;
use super::band::Window;
use super::belief::Miss;
use crate::model::LoopMode;

/// The equation itself is only so good at worst: to this many rad/s, and to these shares of the drive's term, of the
/// decay rate and of the glide. Its usual error has the last of these as its share of that variance.
const ROUGH_PER_S: f64 = 0.3;
const ROUGH_SHARES: (f64, f64, f64) = (0.02, 0.03, 0.03);
pub(super) const USUALLY: f64 = 0.1;
/// A control period's sum folds up to this share of what lies at other frequencies onto a mode. Of the innovation, the
/// observer and the window's derivative make a miss of up to the next (1/s) times its amplitude.
pub(super) const FOLDED: f64 = 0.05;
const LEAK_PER_S: f64 = 500.0 * FOLDED;
/// Other instruments reach the sensor some 40 dB below the player's own strokes, and some 30 rad/s from a mode. So the
/// tail of a note counts for less.
const BLEED_PER_S: f64 = 0.3;
/// Windows overlap, so that it takes this many to tell as much as one apart.
const REDUNDANCY: f64 = 2.0;
/// What other sounds do to a window is no white noise, and no number of windows averages it out. One is learnt from
/// only if that comes to less than this (rad/s), or than the doubts that it could settle.
const CLEAN_PER_S: f64 = 4.0;
/// Nor is a mode that the background could keep up. For that, its decay rate (1/s) is held within these.
const TELLING_RATES: (f64, f64) = (3.0, 30.0);

/// The variances of a miss, by their source.
pub(super) struct Noise {
    rough: f64,
    leaked: f64,
    bled: f64,
    pub unsteady: f64,
    background: Background,
    /// The mode's amplitude, and the rate at which it is taken to decay.
    motion: f64,
    rate: f64,
}

impl Noise {
    pub fn new(mode: &LoopMode, miss: &Miss, window: &Window, background: Background) -> Self {
        let ((driven, rate, glide), power) = (ROUGH_SHARES, window.sums[0].motion.norm_sqr());
        let of_pole = ROUGH_PER_S.powi(2) + (rate * mode.current.re).powi(2) + (glide * mode.departure.im).powi(2);
        Self {
            rough: of_pole * power + driven * driven * miss.driven.norm_sqr(),
            leaked: LEAK_PER_S * LEAK_PER_S * window.stray_power,
            bled: (BLEED_PER_S * mode.played).powi(2),
            unsteady: miss.unsteady,
            background,
            motion: power.sqrt(),
            rate: (-mode.measured.re).clamp(TELLING_RATES.0, TELLING_RATES.1),
        }
    }

    /// For judging whether something has changed.
    pub fn worst(&self) -> f64 {
        self.rough + self.leaked + self.bled + self.unsteady + self.background.level().powi(2)
    }

    /// For an inquiry, which judges the unsteady part itself.
    pub fn steady(&self) -> f64 {
        self.rough + self.leaked + self.bled + self.background.strict_level().powi(2)
    }

    /// For learning, by a belief that leaves a variance of `uncertainty` in this miss. `None` if it is not fit for that.
    pub fn usual(&self, uncertainty: f64) -> Option<f64> {
        let is_clean =
            self.leaked + self.unsteady < (CLEAN_PER_S * self.motion).powi(2) + USUALLY * self.rough + uncertainty;
        let is_clear = self.motion * self.rate > self.background.masking();
        (is_clean && is_clear).then(|| REDUNDANCY * (self.worst() - (1.0 - USUALLY) * self.rough))
    }
}
