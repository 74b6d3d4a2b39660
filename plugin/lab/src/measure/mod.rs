//! Turns what the sensor heard of a sweep or a probe into a model or a verdict.
//!
//! Only the interface is here: every recording is refused.

use antinode_engine::live::stimulus::{ProbePlan, SweepReport};
use antinode_engine::model::ModalModel;

#[derive(Debug, thiserror::Error)]
pub enum MeasureError {
    #[error("No signal.")]
    NoSignal,
}

#[derive(Debug, thiserror::Error)]
pub enum ProbeError {
    #[error("No signal.")]
    NoSignal {},
    #[error("Too noisy.")]
    TooNoisy {},
    #[error("A different instrument.")]
    DifferentInstrument {},
}

pub struct ProbeVerdict {
    pub round_trip_s: f64,
    pub gain: f64,
    pub drift_cents: f64,
}

pub fn analyse_sweeps(_: &[f32], _: &[f32], _: f64, _: &SweepReport) -> Result<ModalModel, MeasureError> {
    Err(MeasureError::NoSignal)
}

pub fn plan_probe(_: &ModalModel) -> ProbePlan {
    ProbePlan
}

pub fn analyse_probe(_: &ModalModel, _: &[f32], _: &[f32], _: f64) -> Result<ProbeVerdict, ProbeError> {
    Err(ProbeError::NoSignal {})
}
