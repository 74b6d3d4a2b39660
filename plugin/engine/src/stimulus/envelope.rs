//! The level and the ends of every test signal.

use std::f64::consts::PI;

/// No signal exceeds -12 dBFS.
pub(super) const LOUDEST: f64 = 0.25;
/// Every signal ends with a fade of this length.
pub(super) const FADE_S: f64 = 0.02;

/// A raised cosine from 0, at an end of the signal, to 1 at [`FADE_S`] from it.
pub(super) fn fade(from_end_s: f64) -> f64 {
    if from_end_s >= FADE_S { 1.0 } else { 0.5 - 0.5 * (PI * from_end_s.max(0.0) / FADE_S).cos() }
}
