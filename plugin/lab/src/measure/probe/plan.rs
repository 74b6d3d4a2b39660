//! The quietest probe that can time a given model.

use std::f64::consts::TAU;

use antinode_engine::live::stimulus::ProbePlan;
use antinode_engine::model::{ModalModel, Origin};
use num_complex::Complex64;

/// The probe's RMS stays between -40 and -24 dBFS.
const LEVELS: (f64, f64) = (0.01, 0.063);
/// The standard deviation of the round trip that the level aims at: a hundredth of a sample at 48 kHz.
const TIMING_S: f64 = 2e-7;
/// The RMS that the probe may cause at the sensor.
const LOUDEST_RESPONSE: f64 = 0.05;
/// The seconds of a probe that are left when strikes hide the rest.
const USEFUL_S: f64 = 0.5;
/// Ringing hides about this much on each side of a mode.
const HIDDEN_HZ: f64 = 50.0;

/// The band that the model knows, in Hz.
pub fn known_band_hz(model: &ModalModel) -> (f64, f64) {
    match (model.evidence.points.first(), model.evidence.points.last()) {
        (Some(first), Some(last)) if last.frequency_hz > first.frequency_hz => (first.frequency_hz, last.frequency_hz),
        _ => (25.0, 12_000.0),
    }
}

/// Chooses the probe's band from the model's modes, and its level from the model's gain and noise floor.
pub fn plan_probe(model: &ModalModel) -> ProbePlan {
    let chosen = || model.modes.iter().filter(|mode| mode.chosen);
    let (Some(lowest), Some(highest)) = (chosen().next(), chosen().next_back()) else { return ProbePlan::default() };
    // Time is told by the skirts above the modes, and a wide band keeps one period from passing for the next.
    let high_hz = (2.0 * highest.frequency_hz).max(3000.0).min(known_band_hz(model).1).clamp(100.0, 8000.0);
    let low_hz = (0.7 * lowest.frequency_hz).clamp(20.0, high_hz / 4.0);
    let plan = ProbePlan { low_hz, high_hz, ..ProbePlan::default() };
    if model.origin != Origin::Measured || model.interface.sample_rate_hz <= 0.0 {
        return plan;
    }
    // The Cramer-Rao bound for a delay: 1/variance = 2 T integral of omega^2 signal density / noise density.
    const STEPS: i32 = 200;
    let (step_hz, power) = (high_hz / f64::from(STEPS), plan.shape_power());
    let sharpness = |hz: f64| {
        let response = model.undelayed_response(TAU * Complex64::new(HIDDEN_HZ, hz));
        (TAU * hz).powi(2) * response.norm_sqr() * plan.shape(hz) / power * step_hz
    };
    let sharpness: f64 = (1..=STEPS).map(|step| sharpness(f64::from(step) * step_hz)).sum();
    let noise_density = model.interface.noise_floor.powi(2) / (model.interface.sample_rate_hz / 2.0);
    let needed = (noise_density / (2.0 * USEFUL_S * sharpness)).sqrt() / TIMING_S;
    // A mode passes noise over half its decay rate, in Hz.
    let passed =
        model.modes.iter().map(|mode| mode.peak().norm_sqr() / (2.0 * mode.decay_s) * plan.shape(mode.frequency_hz));
    let allowed = LOUDEST_RESPONSE / (passed.sum::<f64>() / power).sqrt();
    ProbePlan { level: needed.max(LEVELS.0).min(allowed.min(LEVELS.1)), ..plan }
}
