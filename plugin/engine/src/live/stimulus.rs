//! The signals that measure and check a rig. Only the interface is here: these play nothing.

#[derive(Clone, Copy, Debug, Default)]
pub struct SweepReport;

pub struct Sweeps;

impl Sweeps {
    pub fn new(_sample_rate_hz: f64, _ceiling: f64) -> Self {
        Self
    }

    pub fn step(&mut self, _sensor: f64) -> f64 {
        0.0
    }

    pub fn progress(&self) -> f64 {
        1.0
    }

    pub fn is_finished(&self) -> bool {
        true
    }

    pub fn report(&self) -> SweepReport {
        SweepReport
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ProbePlan;

pub struct Probe;

impl Probe {
    pub fn new(_sample_rate_hz: f64, _plan: ProbePlan) -> Self {
        Self
    }

    pub fn step(&mut self) -> f64 {
        0.0
    }

    pub fn is_finished(&self) -> bool {
        true
    }
}
