//! From a recorded run of sweeps to a model, or to the reason why there is none.

use std::f64::consts::TAU;

use antinode_engine::live::stimulus::{LOUD_NOISE, SWEEP_S, SweepOutcome, SweepReport, TAIL_S};
use antinode_engine::model::{MAX_ROUND_TRIP_S, ModalModel, Origin};
use num_complex::Complex64;

use super::deconvolve::Deconvolver;
use super::record::{Record, mean};
use super::ringing::Ringing;
use super::{MeasureError, noise};
use crate::fit::delay::Arrival;
use crate::fit::spectrum::{Spectrum, Tolerance};
use crate::fit::{Fitted, Search, search};

/// The relative error that is left unmodelled: about the ripple of a converter's filter.
const TOLERANCE: f64 = 0.0015;
/// No point counts as known better than this share of the response's RMS. A simulated instrument has no noise, and
/// following its response 150 dB down would split its modes.
const FINEST: f64 = 5e-5;
/// More harmonic distortion than this bends the fundamental too.
const GREATEST_DISTORTION: f64 = 0.05;
/// The best mode must be known to one part in this many.
const LEAST_CLARITY: f64 = 50.0;
/// The most that each sweep may differ from their mean at the modes.
const GREATEST_DISAGREEMENT: f64 = 0.15;
/// A point with this many times the power of its noise is signal.
const CLEAR_POWER: f64 = 25.0;
/// A flat response weaker than this is crosstalk inside the interface, not a cable.
const CROSSTALK: f64 = 1e-3;
/// The exponential window's rate once the long modes are out of the recording. It lets more of their ring count.
const LIGHT_DAMPING_PER_S: f64 = 0.8;
/// The long modes are taken out once for every so many seconds of the longest decay, each time known better.
const DECAY_PER_ROUND_S: f64 = 3.0;

/// Fits a model to a finished run of [`Sweeps`](antinode_engine::live::stimulus::Sweeps).
///
/// `sensor[n]` is what step `n` was given and `actuator[n]` is what was really sent for it.
pub fn analyse_sweeps(
    sensor: &[f32],
    actuator: &[f32],
    sample_rate_hz: f64,
    report: &SweepReport,
) -> Result<ModalModel, MeasureError> {
    let mut record = complete_record(sensor, actuator, sample_rate_hz, report)?;
    let (silence_end, second_start) = (report.silence_end / record.divisor, report.second_start / record.divisor);
    let offset = mean(&record.sensor[..silence_end]);
    record.sensor.iter_mut().for_each(|sample| *sample -= offset);
    let mut deconvolver = Deconvolver::new(&record, [0..second_start, second_start..record.sensor.len()]);

    let impulses = [0, 1].map(|part| deconvolver.impulse(&record.sensor, part));
    let mut looks = Looks::new(&deconvolver, &impulses);
    if looks.clear_share() == 0.0 {
        return Err(if report.noise_peak > LOUD_NOISE { MeasureError::TooNoisy } else { MeasureError::NoSignal });
    }
    let arrival = Arrival::of(&looks.spectrum);
    if arrival.range_s.0 > MAX_ROUND_TRIP_S && looks.clear_share() > 0.01 {
        return Err(MeasureError::TooMuchLatency { round_trip_ms: 1e3 * arrival.likeliest_s });
    }
    let distortion = deconvolver.distortion(&impulses[0], arrival.likeliest_s);
    if distortion > GREATEST_DISTORTION {
        return Err(MeasureError::Distortion { percent: 100.0 * distortion });
    }
    let plan = Search { arrival, earliest_s: 1.0 / sample_rate_hz, start: None, effort: 0.65 };
    let refit = |spectrum: &Spectrum, from: &Fitted| {
        search(spectrum, &Search { start: Some(&from.model), effort: 0.1, ..plan })
    };
    let mut fitted = search(&looks.spectrum, &plan).ok_or_else(|| looks.why_no_resonance())?;
    if Ringing::matters(&fitted.model) {
        // Nothing rings into the first sweep, so it alone tells the long modes well enough to take them out of both.
        let variances =
            noise::steady(&deconvolver, &impulses[0]).iter().map(|variance| variance * looks.redundancy).collect();
        let first = Spectrum { values: deconvolver.response(&impulses[0]), variances, ..looks.spectrum.clone() };
        fitted = refit(&first, &fitted).unwrap_or(fitted);
        deconvolver.set_damping(LIGHT_DAMPING_PER_S);
        let longest_s = fitted.model.modes.iter().map(|mode| mode.decay_s).fold(0.0, f64::max);
        let rounds = ((longest_s / DECAY_PER_ROUND_S).ceil() as usize).min(3);
        for _ in 0..rounds {
            let ringing = Ringing::of(&fitted.model, record.rate_hz);
            let rest = ringing.subtracted(&record);
            looks = Looks::new(&deconvolver, &[0, 1].map(|part| deconvolver.impulse(&rest, part)));
            for (value, &omega) in looks.spectrum.values.iter_mut().zip(&looks.spectrum.omegas) {
                *value += ringing.response(Complex64::new(LIGHT_DAMPING_PER_S, omega));
            }
            fitted = refit(&looks.spectrum, &fitted).ok_or_else(|| looks.why_no_resonance())?;
        }
    }
    let Fitted { mut model, clarity } = fitted;
    if clarity < LEAST_CLARITY || looks.disagreement(&model) > GREATEST_DISAGREEMENT {
        return Err(MeasureError::TooNoisy);
    }
    let round_trip_s = model.interface.round_trip_s;
    model.interface.round_trip_s = within_limit(round_trip_s, sample_rate_hz)
        .ok_or(MeasureError::TooMuchLatency { round_trip_ms: 1e3 * round_trip_s })?;
    let power: Vec<f64> = sensor[..report.silence_end].iter().map(|&y| (f64::from(y) - offset).powi(2)).collect();
    (model.interface.sample_rate_hz, model.interface.noise_floor) = (sample_rate_hz, mean(&power).sqrt());
    model.origin = Origin::Measured;
    Ok(model)
}

/// The round trip, unless it is too long. One at the very limit may have been measured a hair above it.
pub(super) fn within_limit(round_trip_s: f64, sample_rate_hz: f64) -> Option<f64> {
    ((round_trip_s - MAX_ROUND_TRIP_S) * sample_rate_hz < 0.1).then_some(round_trip_s.min(MAX_ROUND_TRIP_S))
}

fn complete_record(
    sensor: &[f32],
    actuator: &[f32],
    rate_hz: f64,
    report: &SweepReport,
) -> Result<Record, MeasureError> {
    match report.outcome {
        SweepOutcome::Unfinished => return Err(MeasureError::Interrupted),
        SweepOutcome::NoSignal => return Err(MeasureError::NoSignal),
        SweepOutcome::Clipped => return Err(MeasureError::Clipping),
        SweepOutcome::Complete => {}
    }
    let end = report.end.min(sensor.len()).min(actuator.len());
    let lasts = |from: usize, to: usize, least_s: f64| to.saturating_sub(from) as f64 >= least_s * rate_hz;
    let sweep_s = SWEEP_S + TAIL_S - 0.1;
    let whole = lasts(0, report.silence_end, 0.2)
        && lasts(report.silence_end, report.second_start, sweep_s)
        && lasts(report.second_start, end, sweep_s);
    whole.then(|| Record::new(&sensor[..end], &actuator[..end], rate_hz)).flatten().ok_or(MeasureError::Interrupted)
}

/// The mean of the two sweeps' responses, and how they differ.
struct Looks {
    spectrum: Spectrum,

    /// The squared distance of each sweep from the mean.
    differences: Vec<f64>,
    /// The spectrum's variances are this many times those of a single point, so that they average as if independent.
    redundancy: f64,
}

impl Looks {
    fn new(deconvolver: &Deconvolver, impulses: &[Vec<f64>; 2]) -> Self {
        let mean: Vec<f64> = impulses[0].iter().zip(&impulses[1]).map(|(a, b)| (a + b) / 2.0).collect();
        let steady = noise::steady(deconvolver, &mean);
        let [first, second] = impulses.each_ref().map(|impulse| deconvolver.response(impulse));
        let differences: Vec<f64> = first.iter().zip(&second).map(|(a, b)| (a - b).norm_sqr() / 4.0).collect();
        let redundancy = deconvolver.redundancy();
        let mut spectrum = Spectrum {
            omegas: deconvolver.omegas(),
            values: first.iter().zip(&second).map(|(a, b)| (a + b) / 2.0).collect(),
            variances: noise::variances(&differences, &steady).iter().map(|variance| variance * redundancy).collect(),
            damping_per_s: deconvolver.damping_per_s(),
            tolerance: Tolerance::Relative(TOLERANCE),
        };
        let least = (FINEST * spectrum.rms()).powi(2);
        spectrum.variances.iter_mut().for_each(|variance| *variance = variance.max(least));
        Self { spectrum, differences, redundancy }
    }

    /// The share of the points that stand clear of their noise.
    fn clear_share(&self) -> f64 {
        let points = self.spectrum.values.iter().zip(&self.spectrum.variances);
        let clear = points.filter(|(value, variance)| value.norm_sqr() * self.redundancy > CLEAR_POWER * **variance);
        clear.count() as f64 / self.differences.len() as f64
    }

    /// The relative distance of each sweep from the mean, over the peaks of the chosen modes.
    fn disagreement(&self, model: &ModalModel) -> f64 {
        let peaks = model.modes.iter().filter(|mode| mode.chosen).flat_map(|mode| {
            let offset = mode.pole() - self.spectrum.damping_per_s.max(2.0);
            self.spectrum.indices(offset.im + offset.re, offset.im - offset.re)
        });
        let add =
            |sums: (f64, f64), i: usize| (sums.0 + self.differences[i], sums.1 + self.spectrum.values[i].norm_sqr());
        let (difference, signal) = peaks.fold((0.0, 0.0), add);
        (difference / signal).sqrt()
    }

    fn why_no_resonance(&self) -> MeasureError {
        let octave = |k: i32| {
            let low = TAU * 100.0 * 2_f64.powi(k);
            mean(
                &self.spectrum.values[self.spectrum.indices(low, 2.0 * low)]
                    .iter()
                    .map(|v| v.norm())
                    .collect::<Vec<_>>(),
            )
        };
        let (least, most) = (0..5).map(octave).fold((f64::MAX, 0.0_f64), |(a, b), level| (a.min(level), b.max(level)));
        match (most < 1.25 * least, most < CROSSTALK) {
            (true, true) => MeasureError::NoSignal,
            _ if self.clear_share() < 0.1 => MeasureError::TooNoisy,
            (true, false) => MeasureError::DirectPath,
            (false, _) => MeasureError::NoResonance,
        }
    }
}
