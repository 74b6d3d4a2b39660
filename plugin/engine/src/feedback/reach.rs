//! How far a mode can be moved, and where a wish beyond that is held.

use std::f64::consts::TAU;
use std::fmt;

use num_complex::Complex64;

use crate::dsp::{cents_from_ratio, ratio_from_cents};
use crate::model::{LoopMode, LoopModel};

/// The furthest that any wish is followed.
pub const WIDEST_CENTS: f64 = 2400.0;
pub const WIDEST_OCTAVES: f64 = 6.0;
/// A [`StableRegion`] has a row for each whole octave of decay.
pub const ROWS: usize = 13;
/// A stroke may clip the actuator for this long. The ear takes a note's pitch from what follows.
pub const ATTACK_S: f64 = 0.06;

/// A change to a mode.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Shift {
    pub cents: f64,
    /// The base-2 logarithm of the ratio of decay times.
    pub octaves: f64,
}

impl Shift {
    pub const NONE: Self = Self { cents: 0.0, octaves: 0.0 };

    /// The shift that takes one pole (rad/s) to another.
    pub fn between(from: Complex64, to: Complex64) -> Self {
        Self { cents: cents_from_ratio(to.im / from.im), octaves: (from.re / to.re).log2() }
    }

    pub fn applied_to(self, pole: Complex64) -> Complex64 {
        Complex64::new(pole.re * (-self.octaves).exp2(), pole.im * ratio_from_cents(self.cents))
    }

    pub fn scaled(self, share: f64) -> Self {
        Self { cents: self.cents * share, octaves: self.octaves * share }
    }
}

/// Why a wish is not met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restraint {
    Stability,
    Together,
    Power,
    Latency,
    Range,
}

impl fmt::Display for Restraint {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Stability => "Any further, it could howl or leap in loudness. A shorter decay or a smaller buffer allows more.",
            Self::Together => "With the other modes where they are, going further could make it howl. Ask less of its neighbours.",
            Self::Power => "The actuator is not strong enough to go further. Turn the amplifier up, or play more softly.",
            Self::Latency => "Nothing can act within the first round trip of a strike, so the mode cannot be made to die sooner. Use a smaller buffer.",
            Self::Range => "This is the end of the range that can be controlled.",
        })
    }
}

/// The shifts of one mode that stay stable over the stated uncertainty, while the other modes are left alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StableRegion {
    /// The shortest and longest decay at the mode's own pitch.
    pub octaves: (f64, f64),
    /// The lowest and highest pitch at [`StableRegion::row_octaves`].
    pub cents: [(f64, f64); ROWS],
}

impl StableRegion {
    /// The region of a model that is exact, as a simulated instrument's is.
    pub const EVERYWHERE: Self =
        Self { octaves: (-WIDEST_OCTAVES, WIDEST_OCTAVES), cents: [(-WIDEST_CENTS, WIDEST_CENTS); ROWS] };

    pub(crate) const NOWHERE: Self = Self { octaves: (0.0, 0.0), cents: [(0.0, 0.0); ROWS] };

    pub fn row_octaves(&self, row: usize) -> f64 {
        (row as f64 - WIDEST_OCTAVES).max(self.octaves.0).min(self.octaves.1)
    }

    /// Between rows the limits are interpolated in the decay rate, to which they are nearly proportional.
    fn cents_at(&self, octaves: f64) -> (f64, f64) {
        let row = ((octaves + WIDEST_OCTAVES) as usize).min(ROWS - 2);
        let (from, to) = (self.cents[row], self.cents[row + 1]);
        if from == to {
            return from;
        }
        let rate = |octaves: f64| (-octaves).exp2();
        let (fast, slow) = (rate(self.row_octaves(row)), rate(self.row_octaves(row + 1)));
        let share = if fast > slow { (fast - rate(octaves)) / (fast - slow) } else { 0.0 };
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    }
}

/// Everything that bounds one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    stable: StableRegion,
    pole: Complex64,
    /// How far (rad/s) the actuator can move the pole at the playing level.
    power: f64,
    /// The same at the start of the player's usual stroke.
    played_power: f64,
    round_trip_s: f64,
    highest_hz: f64,
}

impl Reach {
    /// `headroom` is the actuator's ceiling over the sensor's playing level.
    ///
    /// Holding a pole a distance `d` from its place takes a drive of `d / strength` times the mode's amplitude. In
    /// that distance a relative change of pitch weighs 2Q times as much as one of decay rate: the rule of Berdahl,
    /// Smith and Niemeyer (2012).
    pub fn new(model: &LoopModel, mode: &LoopMode, stable: &StableRegion, headroom: f64) -> Self {
        Self {
            stable: *stable,
            pole: mode.quiet(),
            played_power: f64::INFINITY,
            power: headroom * model.strength(mode) / mode.strike.max(0.1),
            round_trip_s: model.round_trip_s(),
            highest_hz: 0.45 * model.sample_rate_hz,
        }
    }

    /// The same for an actuator with this `ceiling`, if the mode is really played louder than that.
    pub fn as_played(self, model: &LoopModel, mode: &LoopMode, ceiling: f64) -> Self {
        Self { played_power: ceiling * model.strength(mode) / mode.played, ..self }
    }

    /// The decay rate if the decay time is changed by `octaves`, and how far the actuator can then move the pole once
    /// the attack is over.
    fn at_decay(&self, octaves: f64) -> (f64, f64) {
        let rate = -self.pole.re * (-octaves).exp2();
        let is_soft = self.played_power >= self.power;
        (rate, if is_soft { self.power } else { self.power.min(self.played_power * (rate * ATTACK_S).exp()) })
    }

    /// The nearest shift within reach: first the decay, then the pitch at that decay.
    pub fn hold(&self, wish: Shift) -> (Shift, Option<Restraint>) {
        let mut restraint = None;
        let mut bound = |value: &mut f64, (low, high): (f64, f64), cause| {
            let held = value.max(low).min(high);
            if held != *value {
                (*value, restraint) = (held, Some(cause));
            }
        };
        let (rate, mut shift) = (-self.pole.re, wish);
        let octaves_at = |other_rate: f64| (rate / other_rate.max(f64::MIN_POSITIVE)).log2();
        // Most wishes are within reach, and a bound's logarithm is taken only where they may not be.
        let (mut wanted_rate, mut power) = (rate, 0.0);
        if shift.octaves != 0.0 {
            bound(&mut shift.octaves, (-WIDEST_OCTAVES, WIDEST_OCTAVES), Restraint::Range);
            bound(&mut shift.octaves, self.stable.octaves, Restraint::Stability);
            (wanted_rate, power) = self.at_decay(shift.octaves);
            let fastest = rate.max(1.0 / self.round_trip_s);
            if !(wanted_rate < fastest && (wanted_rate - rate).abs() < power) {
                bound(&mut shift.octaves, (octaves_at(fastest), f64::MAX), Restraint::Latency);
                let (_, spare) = self.at_decay(shift.octaves);
                bound(&mut shift.octaves, (octaves_at(rate + spare), octaves_at(rate - spare)), Restraint::Power);
                (wanted_rate, power) = self.at_decay(shift.octaves);
            }
        } else if shift.cents != 0.0 {
            (wanted_rate, power) = self.at_decay(0.0);
        }
        if shift.cents != 0.0 {
            let cents_at = |angular: f64| cents_from_ratio(angular.max(f64::MIN_POSITIVE) / self.pole.im);
            let left = (power.powi(2) - (wanted_rate - rate).powi(2)).max(0.0).sqrt();
            let (angular, highest) = (self.pole.im * ratio_from_cents(shift.cents), TAU * self.highest_hz);
            let widest =
                if angular.max(self.pole.im) < highest { WIDEST_CENTS } else { WIDEST_CENTS.min(cents_at(highest)) };
            bound(&mut shift.cents, (-WIDEST_CENTS, widest), Restraint::Range);
            bound(&mut shift.cents, self.stable.cents_at(shift.octaves), Restraint::Stability);
            if shift.cents != wish.cents || (angular - self.pole.im).abs() >= left {
                bound(
                    &mut shift.cents,
                    (cents_at(self.pole.im - left), cents_at(self.pole.im + left)),
                    Restraint::Power,
                );
            }
        }
        (shift, restraint)
    }
}
