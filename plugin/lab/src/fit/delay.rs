//! Finds the delay: roughly from the phase alone, then by least squares once the resonances are known.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::algebra::{Matrix, dot};
use super::fourier::Fourier;
use super::poles::Rational;
use super::solve::Problem;
use super::spectrum::Spectrum;

/// The finest frequency grid on which the arrival is sought.
const MOST_BINS: f64 = 65_536.0;
/// Mixed signs and a narrow band smear the arrival, by no more than this.
const GREATEST_SMEAR_S: f64 = 0.02;
/// The most delays that one scan compares.
const MOST_TRIALS: f64 = 160.0;

/// When the response arrives.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub likeliest_s: f64,
    /// The delay lies between these.
    pub range_s: (f64, f64),
    /// One over the bandwidth.
    resolution_s: f64,
}

impl Arrival {
    /// The peak of the impulse response after every point above the noise has been given the same magnitude (the
    /// phase transform of Knapp and Carter 1976). That takes out the ringing and leaves the onset.
    pub fn of(spectrum: &Spectrum) -> Self {
        let (low, high) = spectrum.band();
        let finest = spectrum.omegas.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        let mean = (high - low) / (spectrum.omegas.len() - 1) as f64;
        // Frequencies rounded in print must still fall on their own even grid.
        let step = if finest > 0.8 * mean { mean } else { finest }.max((high - low) / MOST_BINS);
        let mut bins = vec![Complex64::ZERO; ((high - low) / step) as usize + 3];
        for ((omega, value), variance) in spectrum.omegas.iter().zip(&spectrum.values).zip(&spectrum.variances) {
            bins[((omega - low) / step).round() as usize + 1] += value / (value.norm_sqr() + 4.0 * variance).sqrt();
        }
        let fourier = Fourier::holding(4 * bins.len());
        let mut envelope = fourier.envelope(bins);
        let (early, tick_s) = (envelope.len() / 4, TAU / step / envelope.len() as f64);
        envelope.rotate_right(early);
        let peak = (0..envelope.len()).max_by(|&a, &b| envelope[a].total_cmp(&envelope[b])).unwrap_or(early);
        let smear = (GREATEST_SMEAR_S / tick_s) as usize;
        let near = peak.saturating_sub(smear)..peak.saturating_add(smear).saturating_add(1).min(envelope.len());
        let mut strong = near.filter(|&i| envelope[i] >= 0.1 * envelope[peak]);
        let (first, last) = (strong.next().unwrap_or(peak), strong.next_back().unwrap_or(peak));
        let (time_s, resolution_s) = (|i: usize| (i as f64 - early as f64) * tick_s, TAU / (high - low));
        let range_s = (time_s(first) - 3.0 * resolution_s, time_s(last) + resolution_s);
        Self { likeliest_s: time_s(peak), range_s, resolution_s }
    }

    /// Zero, unless the response clearly comes before its time zero, as when it was aligned on its peak.
    pub fn earliest_allowed_s(&self) -> f64 {
        if self.range_s.1 < self.resolution_s { self.range_s.0 } else { 0.0 }
    }
}

/// The delay in `range_s` at which `poles` fit best.
pub fn scan(problem: &Problem, poles: &[Complex64], range_s: (f64, f64)) -> Option<f64> {
    let first_s = range_s.0.max(problem.limits.earliest_s);
    let span_s = (range_s.1 - first_s).max(0.0);
    let step_s = (0.5 / problem.limits.high).max(span_s / MOST_TRIALS);
    let delay_s = |trial: usize| first_s + trial as f64 * step_s;
    let (basis, gram) = problem.basis(poles);
    let mut targets = Matrix::zeros(basis.rows, (span_s / step_s) as usize + 1);
    for trial in 0..targets.columns {
        targets.span_mut(trial, 1).copy_from_slice(&problem.cells.target(delay_s(trial)));
    }
    let projections = basis.inner(&targets);
    let coefficients = gram.solve(&projections)?;
    let explained = |trial: &usize| dot(projections.column(*trial), coefficients.column(*trial));
    (0..targets.columns).max_by(|a, b| explained(a).total_cmp(&explained(b))).map(delay_s)
}

/// The delay near the model's at which the residues of its modes come closest to one axis of the complex plane.
///
/// The constant and the slope can stand in for about a sample of delay, so the error alone leaves it open. A lightly
/// damped structure settles it: its residues are all real (velocity) or all imaginary (displacement, acceleration).
pub fn aligning(problem: &Problem, model: &Rational) -> f64 {
    const TRIALS: i32 = 200;
    let modes = || model.poles.iter().zip(&model.residues).filter(|(pole, _)| problem.limits.is_mode(**pole));
    // AC coupling, a real pole below the band, turns the low modes forward.
    let couplings = || model.poles.iter().filter(|pole| pole.im == 0.0 && -pole.re < problem.limits.low);
    let lead = |omega: f64| couplings().map(|pole| (-pole.re / omega).atan()).sum::<f64>();
    let phases: Vec<(f64, f64)> = modes().map(|(pole, residue)| (pole.im, residue.arg() - lead(pole.im))).collect();
    let alignment = |shift_s: &f64| {
        let turned = phases.iter().map(|(omega, phase)| omega * (2.0 * (phase + omega * shift_s)).cos());
        turned.sum::<f64>().abs()
    };
    let shifts_s = (-TRIALS..=TRIALS).map(|trial| f64::from(trial) / f64::from(TRIALS) * PI / problem.limits.high);
    let best_s = shifts_s.max_by(|a, b| alignment(a).total_cmp(&alignment(b))).unwrap_or(0.0);
    (model.delay_s + best_s).max(problem.limits.earliest_s)
}
