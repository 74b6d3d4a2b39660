//! Turns what the sensor heard of a sweep or a probe into a model or a verdict.
//!
//! The signals are those of [`antinode_engine::live::stimulus`].

mod contrast;
mod deconvolve;
mod doublets;
mod errors;
mod looks;
mod mains;
mod noise;
mod probe;
mod record;
mod ringing;
mod run;
mod sweeps;

pub use errors::{MeasureError, ProbeError};
pub(crate) use probe::analyse_probe_within;
pub use probe::{ProbeVerdict, analyse_probe, plan_probe};
pub(crate) use record::rise;
pub use sweeps::analyse_sweeps;
