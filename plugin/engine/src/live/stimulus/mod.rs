//! The signals that measure the loop: [`Sweeps`] for a whole model, and a quiet [`Probe`] to recheck one.
//!
//! Both advance a sample at a time, so they do not depend on the block size, and neither allocates.

mod meter;
mod probe;
mod report;
mod sweeps;

use std::f64::consts::PI;

pub use probe::{PROBE_S, Probe, ProbePlan};
pub use report::{SweepOutcome, SweepReport};
pub use sweeps::{CLIPPING_LEVEL, FORTE, LOUD_NOISE, SWEEP_LOW_HZ, SWEEP_S, Sweeps, TAIL_S, sweep_high_hz};

/// No signal exceeds -12 dBFS.
const LOUDEST: f64 = 0.25;
/// Every signal ends with a fade of this length.
const FADE_S: f64 = 0.02;

/// A raised cosine from 0, at an end of the signal, to 1 at [`FADE_S`] from it.
fn fade(from_end_s: f64) -> f64 {
    if from_end_s >= FADE_S { 1.0 } else { 0.5 - 0.5 * (PI * from_end_s.max(0.0) / FADE_S).cos() }
}
