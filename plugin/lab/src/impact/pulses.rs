//! The blows of a hammer in a record of force.

use std::ops::Range;

use crate::fit::algebra::median;

/// A blow counts from this share of the hardest, and from the second number of times the noise.
const SOFTEST: (f32, f32) = (0.04, 8.0);
/// A hammer only pushes. Filters and the ringing of its tip swing back by less than this.
const MOST_REBOUND: f32 = 0.5;
/// The ringing of a tip leaves shorter gaps than this.
const SAME_BLOW_S: f64 = 0.002;
/// The softest rubber tip is in contact for less.
const LONGEST_BLOW_S: f64 = 0.03;
/// Blows fill less than this share of a record.
const MOST_DUTY: f64 = 0.1;
/// Enough samples for the offset and the noise.
const SAMPLED: usize = 4096;

pub(super) struct Pulses {
    pub blows: Vec<Range<usize>>,
    /// The force at rest.
    pub offset: f64,
}

/// `None` unless the record holds only short pulses of one sign.
pub(super) fn find(force: &[f32], rate_hz: f64) -> Option<Pulses> {
    let sampled = || force.iter().step_by(force.len() / SAMPLED + 1).map(|&x| f64::from(x));
    let offset = median(sampled().collect());
    let noise = 1.5 * median(sampled().map(|x| (x - offset).abs()).collect()) as f32;
    let centred = || force.iter().map(|x| x - offset as f32);
    let (low, high) = centred().fold((0.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
    let (sign, peak, rebound) = if high >= -low { (1.0, high, -low) } else { (-1.0, -low, high) };
    if rebound >= MOST_REBOUND * peak {
        return None;
    }
    let (least, mut blows) = ((SOFTEST.0 * peak).max(SOFTEST.1 * noise), Vec::<Range<usize>>::new());
    for (n, _) in centred().enumerate().filter(|&(_, x)| sign * x > least) {
        match blows.last_mut() {
            Some(blow) if ((n - blow.end) as f64) < (SAME_BLOW_S * rate_hz).max(4.0) => blow.end = n + 1,
            _ => blows.push(n..n + 1),
        }
    }
    let lengths = || blows.iter().map(|blow| blow.len() as f64);
    let are_short = lengths().all(|length| length < LONGEST_BLOW_S * rate_hz)
        && lengths().sum::<f64>() < MOST_DUTY * force.len() as f64;
    (are_short && !blows.is_empty()).then_some(Pulses { blows, offset })
}
