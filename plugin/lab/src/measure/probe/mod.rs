//! Rechecks a model against today's rig with a short, quiet probe, even while the instrument is being played.

mod echo;
mod estimate;
mod plan;
mod ring;
mod shape;
mod tiles;

use std::f64::consts::TAU;

use antinode_engine::live::stimulus::PROBE_S;
use antinode_engine::model::{MODE_SLOTS, ModalModel, Origin};

use super::ProbeError;
use super::record::Record;
use super::sweeps::within_limit;
use echo::Echo;
use estimate::{Estimate, estimate, presence};
pub use plan::plan_probe;

/// The best of all delays reaches a signal-to-noise ratio of about 5 in noise alone.
const DETECTED: f64 = 7.0;
/// The gain must be known to this share.
const GAIN_PRECISION: f64 = 0.05;
/// The round trip must be known to this phase, in radians, at the highest mode that has parameters.
const PHASE_PRECISION: f64 = 0.05;
/// Every other delay and the other polarity must fit worse by this much chi-squared.
const LEAST_MARGIN: f64 = 20.0;
const GREATEST_MISMATCH: f64 = 0.2;
const GREATEST_DRIFT_CENTS: f64 = 50.0;
const GREATEST_GAIN_CHANGE_DB: f64 = 1.5;

/// How today's rig differs from its model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProbeVerdict {
    /// Takes the place of the model's round trip.
    pub round_trip_s: f64,
    /// Today's response over the model's. It can be negative, or far from 1, only if the model's scale is arbitrary.
    pub gain: f64,
    /// How far the modes have moved together.
    pub drift_cents: f64,
}

/// Judges a recording of a [`Probe`](antinode_engine::live::stimulus::Probe) that was planned for `model`.
///
/// `actuator[n]` is what was really sent at the step that heard `sensor[n]`.
pub fn analyse_probe(
    model: &ModalModel,
    sensor: &[f32],
    actuator: &[f32],
    sample_rate_hz: f64,
) -> Result<ProbeVerdict, ProbeError> {
    analyse_probe_within(model, sensor, actuator, sample_rate_hz, (-GREATEST_GAIN_CHANGE_DB, GREATEST_GAIN_CHANGE_DB))
}

/// As [`analyse_probe`], allowing the gain to have changed by anything from the first of `changes_db` to the second.
pub(crate) fn analyse_probe_within(
    model: &ModalModel,
    sensor: &[f32],
    actuator: &[f32],
    sample_rate_hz: f64,
    changes_db: (f64, f64),
) -> Result<ProbeVerdict, ProbeError> {
    if !model.origin.has_actuator_phase() {
        return Err(ProbeError::NoActuatorPhase);
    }
    let length = sensor.len().min(actuator.len()).min((2.0 * PROBE_S * sample_rate_hz) as usize);
    let record = Record::new(&sensor[..length], &actuator[..length], sample_rate_hz)
        .filter(|record| length as f64 > 0.8 * PROBE_S * sample_rate_hz && record.actuator.iter().any(|&u| u != 0.0))
        .ok_or(ProbeError::Interrupted)?;
    let (plan, known_hz) = (plan_probe(model), plan::known_band_hz(model));
    let high_hz =
        (1.5 * plan.high_hz).min(known_hz.1).min(8000.0_f64.max(1.1 * highest_hz(model))).min(0.36 * record.rate_hz);
    let high_hz = high_hz.max(100.0);
    let echo = Echo::new(&record, ((0.5 * plan.low_hz).max(known_hz.0).clamp(25.0, high_hz / 2.0), high_hz));
    let is_scaled = model.origin == Origin::Measured;
    let found = estimate(&echo, model);
    let Some(found) = found.as_ref().filter(|found| found.gain.abs() > DETECTED * found.gain_error) else {
        // Whether the model's own response would have stood well clear of the noise, had it been there.
        let would_be_clear = found.is_none_or(|found| !is_scaled || 1.3 * DETECTED * found.gain_error < 1.0);
        return Err(match presence(&echo).0 > DETECTED {
            true => ProbeError::DifferentInstrument,
            false if would_be_clear => ProbeError::NoSignal,
            false => ProbeError::TooNoisy,
        });
    };
    judge(model, found, sample_rate_hz, changes_db)
}

fn highest_hz(model: &ModalModel) -> f64 {
    model.modes.iter().filter(|mode| mode.chosen).take(MODE_SLOTS).map(|mode| mode.frequency_hz).fold(0.0, f64::max)
}

fn judge(
    model: &ModalModel,
    found: &Estimate,
    sample_rate_hz: f64,
    changes_db: (f64, f64),
) -> Result<ProbeVerdict, ProbeError> {
    let &Estimate { gain, delay_s, drift_cents, .. } = found;
    let is_scaled = model.origin == Origin::Measured;
    let round_trip_s = within_limit(delay_s.max(1.0 / sample_rate_hz), sample_rate_hz)
        .ok_or(ProbeError::TooMuchLatency { round_trip_ms: 1e3 * delay_s })?;
    if found.mismatch > GREATEST_MISMATCH || drift_cents.abs() > GREATEST_DRIFT_CENTS {
        return Err(ProbeError::DifferentInstrument);
    }
    let change_db = 20.0 * gain.abs().log10();
    // The gain's own error is forgiven twice over, so that noise is never mistaken for a turned knob.
    let doubt_db = 20.0 * (1.0 + 2.0 * found.gain_error / gain.abs()).log10();
    if is_scaled && !(changes_db.0 - doubt_db..=changes_db.1 + doubt_db).contains(&change_db) {
        return Err(ProbeError::GainChanged { change_db });
    }
    let phase_error = TAU * highest_hz(model) * found.delay_error_s;
    if found.gain_error > GAIN_PRECISION * gain.abs() || phase_error > PHASE_PRECISION || found.margin < LEAST_MARGIN {
        return Err(ProbeError::TooNoisy);
    }
    if is_scaled && gain < 0.0 {
        return Err(ProbeError::InvertedPolarity);
    }
    Ok(ProbeVerdict { round_trip_s, gain, drift_cents })
}
