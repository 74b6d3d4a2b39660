//! The observer of one partial, and what it learns of its decay and of how the driver moves it.
//!
//! With `a` the partial's complex amplitude at the sensor, `U` the drive that arrives and `E` the innovation in its band,
//!
//! ```text
//! da/dt = (-rate + j angular) a  +  turn gain U  +  width E
//! ```
//!
//! Once it has settled, `miss = width E / a` is the error of its pole. The imaginary part corrects the pitch. The real
//! part is `-(error of rate) + (error of gain) Re(turn U / a)`, from which a Kalman filter learns both.

use num_complex::Complex64;

use super::neck::Prior;
use crate::dsp::flushed;

/// A finger, a fret or a dead spot changes the decay rate by about this share, and by no more than these factors.
const RATE_DOUBT: f64 = 0.4;
const RATES: (f64, f64) = (0.3, 3.0);
/// The gain stays within this many standard deviations of what was expected.
const GAINS: f64 = 2.5;
/// A fundamental keeps its sign, and this share of the expected gain: a thin string's, where a thick one was likelier.
const WEAKEST: f64 = 0.1;
/// The rate and the gain wander by these shares in a second.
const WANDER: (f64, f64) = (0.3, 0.15);
/// Beats with other strings make a millisecond's miss (1/s) no better than this.
const ROUGH_PER_S: f64 = 5.0;
/// Learning is this many times slower than the observer, whose lag would make it swing.
const SLOWER: f64 = 2.5;
/// A seed lasts until the partial has grown past it.
const SEED_PER_S: f64 = 6.0;
/// An amplitude is half clear at this many times the power of the error. Below it, learning would only find the
/// observer's own response to noise.
const CLEAR: f64 = 4.0;
/// The power of the innovation is averaged at this pace a millisecond.
const POWER_PACE: f64 = 0.04;

#[derive(Clone, Copy, Debug, Default)]
pub struct Partial {
    /// Its number, from 1.
    pub number: usize,
    /// At the last sample.
    pub amplitude: Complex64,
    /// What is driven as if it were a part of the amplitude, to start a silent partial. It soon dies away.
    pub seed: Complex64,
    /// Its pitch (rad/s) and decay rate (1/s) without control.
    pub angular: f64,
    pub rate_per_s: f64,
    /// Its residue (1/s) is `turn` times `gain`.
    pub turn: Complex64,
    pub gain: f64,
    /// The rate (1/s) at which the observer catches up, and the most that its neighbours leave room for. Both are 0
    /// while another partial stands for this one.
    pub width: f64,
    pub room: f64,
    /// The loop gain that a push of 1 makes with the mode beside it that is nearest to ringing.
    pub crowding: f64,
    /// What the controller last asked for: `turn U / a`.
    pub push: Complex64,
    /// Whether the controller sustains it, which gives it the first claim on a shared frequency.
    pub is_wanted: bool,
    /// Whether it shortens its decay.
    pub is_damped: bool,
    /// The gain of the open strings' modes that are one with it to the sensor. It is a part of `gain`.
    shared_gain: f64,
    /// The least that its amplitude can have fallen to by itself.
    pub(super) least_level: f64,
    pub(super) prior: Prior,
    /// Of the rate, of both, and of the gain.
    covariance: [f64; 3],
    /// The push as the innovation shows it by now.
    felt_push: f64,
    pub(super) error: Complex64,
    /// The amplitude without what drive at other frequencies forces on it.
    ringing: Complex64,
    /// The part of the error that lies within the observer's width, and its power: the noise in the amplitude.
    near_error: Complex64,
    pub(super) error_power: f64,
    /// Its mean, seen from the amplitude. That is what there is to learn from, and no noise.
    steady_error: Complex64,
    /// What the amplitude would be by now without control, and the most by which it has been above that.
    free_level: f64,
    pub overshoot: f64,
}

impl Partial {
    pub(super) fn new(number: usize, angular: f64, prior: Prior) -> Self {
        let Prior { turn, gain, variance, rate_per_s } = prior;
        let covariance = [(RATE_DOUBT * rate_per_s).powi(2), 0.0, variance];
        Self { number, angular, rate_per_s, turn, gain, prior, covariance, ..Self::default() }
    }

    /// Forgets what has been learnt.
    pub(super) fn expect(&mut self, prior: Prior) {
        let fresh = Self::new(self.number, self.angular, prior);
        (self.prior, self.gain, self.rate_per_s, self.covariance) =
            (prior, fresh.gain, fresh.rate_per_s, fresh.covariance);
    }

    pub fn gain_variance(&self) -> f64 {
        self.covariance[2]
    }

    /// From 0, if the amplitude is only noise and other sounds, to 1.
    pub fn clarity(&self) -> f64 {
        let power = self.amplitude.norm_sqr();
        power / (power + CLEAR * self.noise() + f64::MIN_POSITIVE)
    }

    fn noise(&self) -> f64 {
        (self.error_power - self.steady_error.norm_sqr()).max(0.0)
    }

    /// A palm may lie on the open strings, so their gain is a doubt as well.
    pub(super) fn share_with(&mut self, gain: f64) {
        let before = std::mem::replace(&mut self.shared_gain, gain);
        self.gain += gain - before;
        self.covariance[2] += 0.5 * (gain * gain - before * before).max(0.0);
    }

    /// No partial is louder than `most`. After a hand, a narrow observer would be slow to find that out.
    pub(super) fn keep_under(&mut self, most: f64) {
        if self.amplitude.norm_sqr() > most * most {
            self.amplitude *= most / self.amplitude.norm();
        }
    }

    /// Whether it moves mostly at its own pitch. Forced motion says nothing of its pole.
    pub(super) fn is_ringing(&self) -> bool {
        self.ringing.norm_sqr() > 0.6 * self.amplitude.norm_sqr()
    }

    pub(super) fn is_shared(&self) -> bool {
        self.shared_gain != 0.0
    }

    /// The gain of modes that are one with it, and that the driver may push the other way.
    pub fn opposed_gain(&self) -> f64 {
        let agreement = self.shared_gain.signum() * self.prior.gain / self.prior.variance.sqrt();
        self.shared_gain * (1.0 - agreement).clamp(0.0, 1.0)
    }

    /// Takes the prior of the pitch that it has moved to. A slide changes the gain as that says, and a bend does not.
    pub(super) fn refret(&mut self, prior: Prior) {
        self.covariance[2] += 4.0 * (prior.gain - self.prior.gain).powi(2);
        (self.turn, self.prior) = (prior.turn, prior);
    }

    /// Ends a period of `seconds`, in which the pole has turned the amplitude and the drive has added to it.
    pub(super) fn observe(&mut self, (turn, pushed): (Complex64, Complex64), error: Complex64, seconds: f64) {
        let amplitude = self.amplitude * turn + pushed + self.width * seconds * error;
        self.amplitude = flushed_complex(amplitude);
        (self.error, self.seed) = (error, flushed_complex(self.seed * turn * (1.0 - SEED_PER_S * seconds)));
        self.ringing = flushed_complex(self.ringing * turn + self.room * seconds * (amplitude - self.ringing * turn));
        self.near_error = self.near_error * turn + self.room * seconds * (error - self.near_error * turn);
        self.near_error = flushed_complex(self.near_error);
        self.error_power = flushed(self.error_power + POWER_PACE * (self.near_error.norm_sqr() - self.error_power));
        let along = self.near_error * self.amplitude.conj() / (self.amplitude.norm_sqr().sqrt() + f64::MIN_POSITIVE);
        self.steady_error = flushed_complex(self.steady_error + POWER_PACE * (along - self.steady_error));
        self.felt_push = flushed(self.felt_push + 0.7 * self.width * seconds * (self.push.re - self.felt_push));
    }

    /// The miss, times the square of the amplitude.
    pub(super) fn weighted_miss(&self) -> Complex64 {
        self.width * self.error * self.amplitude.conj()
    }

    /// The steady part of the error that is in phase with the amplitude.
    pub(super) fn excess(&self) -> f64 {
        self.steady_error.re
    }

    /// How fast (rad/s^2) the pitch should move, for a loop that runs at this share of the observer's width.
    pub(super) fn pull(&self, share: f64) -> f64 {
        let power = self.ringing.norm_sqr() + CLEAR * self.error_power + f64::MIN_POSITIVE;
        let clarity = self.ringing.norm_sqr() / power;
        clarity * share * self.width * self.width * (self.error * self.ringing.conj()).im / power
    }

    /// The decay rate that an error of the gain could account for.
    pub(super) fn excuse_per_s(&self) -> f64 {
        2.0 * self.covariance[2].sqrt() * self.felt_push.abs()
    }

    /// Compares it with the fastest decay that needs no hand, which is `spare_per_s` faster than expected. If it is being
    /// damped, compares it with its free decay too.
    pub(super) fn check_decay(&mut self, is_settled: bool, spare_per_s: f64, seconds: f64) {
        let level = self.amplitude.norm_sqr().sqrt();
        let fastest = self.rate_per_s + (-self.gain * self.push.re).max(0.0) + self.excuse_per_s() + spare_per_s;
        let least = if self.width > 0.0 { self.least_level * (1.0 - fastest * seconds) } else { 0.0 };
        self.least_level = flushed(level.max(least));
        let around = (level * level + self.error_power).sqrt();
        if is_settled && self.is_damped && self.width > 0.0 {
            self.free_level = flushed(self.free_level * (1.0 - self.prior.rate_per_s * seconds));
            self.overshoot = self.overshoot.max(around / (self.free_level + f64::MIN_POSITIVE));
        } else {
            let before = if self.is_damped { self.free_level } else { 0.0 };
            (self.free_level, self.overshoot) = (around.max(before), 0.0);
        }
    }

    pub(super) fn learn(&mut self, seconds: f64) {
        let ([rate, both, gain], power) = (self.covariance, self.amplitude.norm_sqr());
        if self.clarity() < 0.5 || self.width == 0.0 {
            return;
        }
        let spread = [both * self.felt_push - rate, gain * self.felt_push - both];
        let doubt = (spread[1] * self.felt_push - spread[0]).max(0.0);
        let noise = ROUGH_PER_S * ROUGH_PER_S + self.width * self.width * self.noise() / (power * self.room * seconds);
        let share = (doubt + noise).max(doubt * SLOWER / (self.width * seconds)).recip();
        let miss = self.weighted_miss().re / power;
        let usual = self.prior.rate_per_s;
        self.rate_per_s = (self.rate_per_s + spread[0] * share * miss).clamp(RATES.0 * usual, RATES.1 * usual);
        let (expected, widest) =
            (self.prior.gain + self.shared_gain, GAINS * self.prior.variance.sqrt() + self.shared_gain.abs());
        self.gain = (self.gain + spread[1] * share * miss).max(expected - widest).min(expected + widest);
        if self.number == 1 {
            self.gain = self.gain.max(WEAKEST * self.prior.gain + self.shared_gain.min(0.0));
        }
        let wander = |variance: f64, size: f64, pace: f64, most: f64| {
            if variance < most { variance + (pace * size).powi(2) * seconds } else { variance }
        };
        self.covariance = [
            wander(rate - spread[0] * spread[0] * share, usual, WANDER.0, (RATE_DOUBT * usual).powi(2)),
            both - spread[0] * spread[1] * share,
            wander(gain - spread[1] * spread[1] * share, self.gain, WANDER.1, self.prior.variance),
        ];
    }
}

fn flushed_complex(value: Complex64) -> Complex64 {
    Complex64::new(flushed(value.re), flushed(value.im))
}
