//! The probe as it was sent and heard, and what a model predicts of it.
//!
//! Predictions are computed under an exponential window and then unwindowed, so that a long ring does not wrap round.

use std::f64::consts::{LN_2, TAU};

use antinode_engine::model::ModalModel;
use num_complex::Complex64;

use super::tiles::Tiling;
use crate::fit::fourier::Fourier;
use crate::fit::poles::Rational;
use crate::measure::record::{Record, mean, rise};

const DAMPING_PER_S: f64 = 4.0;
/// The transforms are this many times as long as the record.
const PADDING: f64 = 1.25;
/// The band is faded out between its top and this multiple of it, which is half the reduced rate.
const FADED_BY: f64 = 1.2;
/// The longest round trip that is recognised, if only to be refused.
const LONGEST_S: f64 = 0.7;
/// The natural logarithm of a cent.
pub const CENT: f64 = LN_2 / 1200.0;

/// The best match of a correlation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Peak {
    pub delay_s: f64,
    pub height: f64,
    /// The height of the next best peak of either sign.
    pub rival: f64,
}

pub struct Echo {
    pub tiling: Tiling,
    pub heard: Vec<Complex64>,
    /// The windowed actuator signal's spectrum.
    sent: Vec<Complex64>,
    /// The step between its bins, in rad/s.
    step: f64,
    reduced: Fourier,
    /// Twice as long, to interpolate correlations.
    fine: Fourier,
    unwindow: Vec<f64>,
}

impl Echo {
    /// Keeps `band_hz`, at the lowest rate that holds it.
    pub fn new(record: &Record, band_hz: (f64, f64)) -> Self {
        let full = Fourier::holding((PADDING * record.sensor.len() as f64) as usize);
        let period_s = full.length() as f64 / record.rate_hz;
        let reduced = Fourier::holding((2.0 * FADED_BY * band_hz.1 * period_s) as usize + 2);
        let rate_hz = reduced.length() as f64 / period_s;
        let in_band = |signal: Vec<f64>| -> Vec<Complex64> {
            let bins = full.spectrum(signal).into_iter().take((FADED_BY * band_hz.1 * period_s) as usize).enumerate();
            bins.map(|(bin, x)| x * rise((FADED_BY - bin as f64 / period_s / band_hz.1) / (FADED_BY - 1.0))).collect()
        };
        let powers = |ratio: f64| std::iter::successors(Some(1.0), move |power| Some(power * ratio));
        let (offset, window) = (mean(&record.sensor), powers((-DAMPING_PER_S / record.rate_hz).exp()));
        let samples = (record.sensor.len() as f64 / record.rate_hz * rate_hz) as usize;
        let tiling = Tiling::new(samples, rate_hz, band_hz);
        Self {
            heard: tiling.analyse(&reduced.signal(in_band(record.sensor.iter().map(|y| y - offset).collect()))),
            tiling,
            sent: in_band(record.actuator.iter().zip(window).map(|(u, w)| u * w).collect()),
            step: TAU / period_s,
            fine: Fourier::holding(2 * reduced.length()),
            reduced,
            unwindow: powers((DAMPING_PER_S / rate_hz).exp()).take(samples).collect(),
        }
    }

    /// Where each bin of a response lies.
    pub fn points(&self) -> impl Iterator<Item = Complex64> {
        (0..self.sent.len()).map(|bin| Complex64::new(DAMPING_PER_S, bin as f64 * self.step))
    }

    /// The model's response with every mode moved by `drift_cents`, and its change for one cent more.
    pub fn response(&self, model: &ModalModel, drift_cents: f64) -> (Vec<Complex64>, Vec<Complex64>) {
        const STEP_CENTS: f64 = 1e-4;
        let drifted =
            |cents: f64| self.with_poles(model, |pole| Complex64::new(pole.re, pole.im * (CENT * cents).exp()));
        let response = drifted(drift_cents);
        let change =
            drifted(drift_cents + STEP_CENTS).iter().zip(&response).map(|(a, b)| (a - b) / STEP_CENTS).collect();
        (response, change)
    }

    /// The model's response with the pole of each mode `moved`.
    pub fn with_poles(&self, model: &ModalModel, moved: impl Fn(Complex64) -> Complex64) -> Vec<Complex64> {
        let mut rational = Rational::of(model, 0.0);
        rational.poles[..model.modes.len()].iter_mut().for_each(|pole| *pole = moved(*pole));
        rational.along(DAMPING_PER_S, &self.points().map(|s| s.im).collect::<Vec<_>>())
    }

    /// The tiles of the probe after `response` and a delay.
    pub fn predict(&self, response: &[Complex64], delay_s: f64) -> Vec<Complex64> {
        let (mut delay, turn) =
            (Complex64::from((-DAMPING_PER_S * delay_s).exp()), Complex64::cis(-self.step * delay_s));
        let delayed = |(sent, response): (&Complex64, &Complex64)| {
            let bin = sent * response * delay;
            delay *= turn;
            bin
        };
        let mut signal = self.reduced.signal(self.sent.iter().zip(response).map(delayed).collect());
        signal.iter_mut().zip(&self.unwindow).for_each(|(x, w)| *x *= w);
        self.tiling.analyse(&signal)
    }

    /// What was heard, weighted by `variances`, as a cross-spectrum with what was sent.
    pub fn cross_spectrum(&self, variances: &[f64]) -> Vec<Complex64> {
        let weighted: Vec<Complex64> = self.heard.iter().zip(variances).map(|(y, variance)| y / variance).collect();
        let mut signal = self.tiling.adjoint(&weighted, self.unwindow.len());
        signal.iter_mut().zip(&self.unwindow).for_each(|(x, w)| *x *= w);
        self.reduced.spectrum(signal).iter().zip(&self.sent).map(|(y, u)| y * u.conj()).collect()
    }

    /// The weight that `variances` give to each bin of a response's power.
    pub fn bin_weights(&self, variances: &[f64]) -> Vec<f64> {
        let frequencies: Vec<f64> = self.tiling.frequencies_hz().collect();
        let width = frequencies.len();
        let sums: Vec<f64> =
            (0..width).map(|bin| variances[bin..].iter().step_by(width).map(|v| 1.0 / v).sum()).collect();
        let weight = |(s, sent): (Complex64, &Complex64)| {
            let bin = ((s.im / TAU - frequencies[0]) / (frequencies[1] - frequencies[0])).round();
            if (0.0..width as f64).contains(&bin) { sent.norm_sqr() * sums[bin as usize] } else { 0.0 }
        };
        self.points().zip(&self.sent).map(weight).collect()
    }

    /// The delay at which `response` correlates best with what was heard, in either polarity.
    pub fn correlate(&self, cross_spectrum: &[Complex64], response: &[Complex64]) -> Peak {
        let mut correlation =
            self.fine.signal(cross_spectrum.iter().zip(response).map(|(c, g)| c * g.conj()).collect());
        let tick_s = TAU / self.step / correlation.len() as f64;
        // A round trip of one sample peaks within the first tick or two.
        const EARLY: usize = 4;
        correlation.rotate_right(EARLY);
        correlation.truncate((LONGEST_S / tick_s) as usize);
        let mut best = Peak::default();
        for (index, three) in correlation.windows(3).enumerate() {
            let [a, b, c] = [three[0], three[1], three[2]].map(|x| x * three[1].signum());
            if b > a && b >= c && b > best.rival {
                let offset = (c - a) / (4.0 * b - 2.0 * (a + c));
                let delay_s = (index as f64 + 1.0 + offset - EARLY as f64) * tick_s;
                let height = (b + (c - a) * offset / 4.0) * (-DAMPING_PER_S * delay_s).exp();
                best = match height > best.height {
                    true => Peak { delay_s, height, rival: best.height },
                    false => Peak { rival: best.rival.max(height), ..best },
                };
            }
        }
        best
    }
}
