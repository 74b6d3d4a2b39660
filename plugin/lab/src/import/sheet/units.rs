//! Works out from their values what unnamed columns hold, or says that it cannot.
//!
//! The real and imaginary parts of a causal response are Hilbert transforms of each other, and so, but for a delay, are
//! its log magnitude and its phase in radians. Either pair therefore bends equally much along the frequency axis, and
//! so does its noise. Read in the wrong units, one of the two bends several times as much as the other.

use std::f64::consts::{LN_10, TAU};

use crate::import::Column::{self, Decibels, Degrees, Imaginary, Magnitude, Power, Radians, Real};
use crate::import::vocabulary::Role;

/// The most that the two parts of a pair may differ in how much they bend.
const MAX_IMBALANCE: f64 = 2.0;
/// Every other reading must be worse than the square of the best by this much.
const MIN_LEAD: f64 = 1.15;
const MAX_STRETCHES: usize = 16;
const MIN_STRETCH_POINTS: usize = 64;
/// Fewer points balance by chance.
const MIN_POINTS: usize = 16;
const MAX_DECIBELS: f64 = 300.0;

pub(super) fn bounds(values: &[f64]) -> (f64, f64) {
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), &value| (low.min(value), high.max(value)))
}

/// What a lone column of levels holds.
pub(super) fn level(role: Role, values: &[f64]) -> Option<Column> {
    let (low, high) = bounds(values);
    match role {
        Role::Known(column) => Some(column),
        _ if low < 0.0 => {
            // An unnamed column might be a waveform or a real part, which keep crossing zero or are tiny.
            let crossings = values.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
            let plausible = role != Role::Unknown || (high - low > 3.0 && 10 * crossings < values.len());
            (plausible && low.abs().max(high) <= MAX_DECIBELS).then_some(Decibels)
        }
        // A curve in decibels that stays above zero hardly comes within a hundredth of its top.
        Role::Power => (high > MAX_DECIBELS || high <= 1.0 || high > 100.0 * low).then_some(Power),
        // No curve in decibels stays between 0 and 1.
        _ if high > MAX_DECIBELS || high <= 1.0 => Some(Magnitude),
        _ => None,
    }
}

/// What two columns hold.
pub(super) fn pair(roles: [Role; 2], first: &[f64], second: &[f64]) -> Option<[Column; 2]> {
    let ((low, high), (phase_low, phase_high)) = (bounds(first), bounds(second));
    let within_radians = phase_low.abs().max(phase_high).max(phase_high - phase_low) <= TAU + 0.01;
    let wraps_as_degrees = phase_low >= -360.0
        && phase_high <= 360.0
        && phase_high - phase_low <= 360.0
        && second.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > 340.0).count() > 1;
    let possible = |role: Role, column: Column| match (role, column) {
        (Role::Power, Magnitude) | (Role::Level | Role::Unknown, Power) => false,
        (Role::Known(known), _) => known == column,
        (_, Real | Imaginary) => role == Role::Unknown && !wraps_as_degrees,
        (_, Decibels) => low.abs().max(high) <= MAX_DECIBELS,
        (_, Magnitude | Power) => low >= 0.0,
        (_, Degrees) => !within_radians && second.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 360.0),
        // Unwrapped radians go as far as degrees do, but in small steps.
        _ => within_radians || (role == Role::Phase && second.windows(2).all(|pair| (pair[1] - pair[0]).abs() < TAU)),
    };
    let polar =
        [Degrees, Radians].into_iter().flat_map(|angle| [Decibels, Magnitude, Power].map(|level| [level, angle]));
    let readings = polar.chain([[Real, Imaginary]]).filter(|&[a, b]| possible(roles[0], a) && possible(roles[1], b));
    let mut readings: Vec<(f64, [Column; 2])> =
        readings.map(|reading| (imbalance(reading, first, second), reading)).collect();
    readings.sort_by(|a, b| a.0.total_cmp(&b.0));
    match readings[..] {
        [(_, only)] if !roles.contains(&Role::Unknown) => Some(only),
        [(best, reading), ref rest @ ..] => {
            (best < MAX_IMBALANCE && rest.iter().all(|&(other, _)| other > MIN_LEAD * best * best)).then_some(reading)
        }
        [] => None,
    }
}

/// How many times more one part bends than the other in this reading.
///
/// It is the geometric mean over stretches of the axis, each weighted by its share of the bending.
fn imbalance(reading: [Column; 2], first: &[f64], second: &[f64]) -> f64 {
    let bending = |column: Column, values: &[f64]| -> f64 {
        let wrapped = |radians: f64| radians - TAU * (radians / TAU).round();
        let step = |from: f64, to: f64| match column {
            Decibels => (to - from) * LN_10 / 20.0,
            Magnitude => (to / from).ln(),
            Power => (to / from).ln() / 2.0,
            Degrees => wrapped((to - from).to_radians()),
            Radians => wrapped(to - from),
            _ => to - from,
        };
        let bends = values.windows(3).map(|three| (step(three[1], three[2]) - step(three[0], three[1])).abs());
        bends.filter(|bend| bend.is_finite()).sum()
    };
    let length = (first.len() / MAX_STRETCHES).max(MIN_STRETCH_POINTS);
    let stretches = first.chunks(length).zip(second.chunks(length));
    let bends = stretches.map(|(first, second)| (bending(reading[0], first), bending(reading[1], second)));
    let bends: Vec<(f64, f64)> = bends.filter(|&(a, b)| a > 0.0 && b > 0.0).collect();
    let (all_a, all_b) = bends.iter().fold((0.0, 0.0), |sums, (a, b)| (sums.0 + a, sums.1 + b));
    let log: f64 = bends.iter().map(|(a, b)| (a / b).ln().abs() * (a / all_a + b / all_b) / 2.0).sum();
    if bends.is_empty() || first.len() < MIN_POINTS { f64::INFINITY } else { log.exp() }
}
