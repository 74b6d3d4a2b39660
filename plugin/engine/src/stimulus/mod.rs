//! The signals that measure the loop: [`Sweeps`] for a whole model, and a quiet [`Probe`] to recheck one.
//!
//! Both advance a sample at a time, so they do not depend on the block size, and neither allocates.

mod envelope;
mod meter;
mod probe;
mod report;
mod sweeps;

pub use probe::{PROBE_S, Probe, ProbePlan};
pub use report::{SweepOutcome, SweepReport};
pub use sweeps::{CLIPPING_LEVEL, FORTE, LOUD_NOISE, SWEEP_LOW_HZ, SWEEP_S, Sweeps, TAIL_S, sweep_high_hz};
