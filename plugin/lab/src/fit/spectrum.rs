//! The data of a fit: a response with the variance of each point.

use std::f64::consts::{LN_2, TAU};
use std::ops::Range;

use num_complex::Complex64;

use super::algebra::median;
use super::delay::Arrival;
use super::{FitError, MIN_POINTS};
use crate::response::Response;

/// The top of the band when none is given.
const AUDIBLE_HZ: f64 = 20_000.0;
/// The noise of an imported response is taken as constant over this many points.
const NOISE_BLOCK: usize = 32;
/// How many averages an analyser is taken to have made, to turn its coherence into a variance.
const ASSUMED_AVERAGES: f64 = 16.0;
/// Imported responses carry leakage and calibration errors of about this relative size.
const IMPORT_TOLERANCE: f64 = 0.005;

/// The error that is not worth modelling, however quiet the measurement.
#[derive(Clone, Copy, Debug)]
pub enum Tolerance {
    /// A share of the local magnitude: a controller needs the valleys as much as the peaks.
    Relative(f64),
    /// The same above the overall magnitude, and a share of the geometric mean of the two below it.
    Peaks(f64),
}

impl Tolerance {
    pub fn at(self, local: f64, overall: f64) -> f64 {
        match self {
            Self::Relative(share) => share * local.max(1e-6 * overall),
            Self::Peaks(share) => share * (local.max(1e-6 * overall) * overall.max(local)).sqrt(),
        }
    }
}

/// Points at `s = damping_per_s + j omega`, by rising `omega` (rad/s).
#[derive(Clone, Debug)]
pub struct Spectrum {
    pub omegas: Vec<f64>,
    pub values: Vec<Complex64>,
    /// The expected squared magnitude of each point's noise. Always positive.
    pub variances: Vec<f64>,
    pub damping_per_s: f64,
    pub tolerance: Tolerance,
}

/// The points of `response` that lie in the band and above zero.
pub fn points_in_band(response: &Response, band_hz: Option<(f64, f64)>) -> Result<Range<usize>, FitError> {
    let frequencies = &response.frequencies_hz;
    let ultrasonic = frequencies.first().is_some_and(|&first| first > AUDIBLE_HZ / 4.0);
    let (low_hz, high_hz) = band_hz.unwrap_or((0.0, if ultrasonic { f64::INFINITY } else { AUDIBLE_HZ }));
    if low_hz.is_nan() || high_hz.is_nan() || low_hz >= high_hz {
        return Err(FitError::EmptyBand { low_hz, high_hz });
    }
    let range =
        frequencies.partition_point(|&f| f < low_hz || f <= 0.0)..frequencies.partition_point(|&f| f <= high_hz);
    if range.len() < MIN_POINTS { Err(FitError::TooFewPoints { found: range.len() }) } else { Ok(range) }
}

impl Spectrum {
    /// Takes `range` of a response whose noise must be judged from its own roughness.
    pub fn imported(response: &Response, range: Range<usize>) -> (Self, Arrival) {
        let mut spectrum = Self {
            omegas: response.frequencies_hz[range.clone()].iter().map(|f| TAU * f).collect(),
            values: response.values[range.clone()].to_vec(),
            variances: vec![f64::MIN_POSITIVE; range.len()],
            damping_per_s: response.damping_per_s,
            tolerance: Tolerance::Peaks(IMPORT_TOLERANCE),
        };
        // A delay looks like roughness and noise hides the delay, so each is estimated with the other's help.
        spectrum.judge_noise(Arrival::of(&spectrum).likeliest_s);
        let arrival = Arrival::of(&spectrum);
        spectrum.judge_noise(arrival.likeliest_s);
        if let Some(coherence) = &response.coherence {
            for ((variance, value), coherence) in
                spectrum.variances.iter_mut().zip(&spectrum.values).zip(&coherence[range])
            {
                let coherence = coherence.clamp(0.01, 1.0);
                *variance = variance.max(value.norm_sqr() * (1.0 - coherence) / coherence / ASSUMED_AVERAGES);
            }
        }
        (spectrum, arrival)
    }

    /// The third difference of white noise has 20 times its variance, and a median of `ln 2` times its mean.
    fn judge_noise(&mut self, delay_s: f64) {
        let flat: Vec<Complex64> = (0..self.omegas.len()).map(|i| self.undelayed(i, delay_s)).collect();
        let rough: Vec<f64> = flat.windows(4).map(|w| (w[0] - 3.0 * w[1] + 3.0 * w[2] - w[3]).norm_sqr()).collect();
        let least = (1e-9 * self.rms()).powi(2).max(1e-200);
        for (block, variances) in self.variances.chunks_mut(NOISE_BLOCK / 2).enumerate() {
            let end = (block * NOISE_BLOCK / 2 + NOISE_BLOCK * 3 / 4).min(rough.len());
            variances.fill((median(rough[end.saturating_sub(NOISE_BLOCK)..end].to_vec()) / (20.0 * LN_2)).max(least));
        }
    }

    /// Point `index` with the phase of a delay taken out.
    pub fn undelayed(&self, index: usize, delay_s: f64) -> Complex64 {
        self.values[index] * Complex64::cis(self.omegas[index] * delay_s)
    }

    /// The points from `low` up to `high` (rad/s), if there are enough to fit.
    pub fn between(&self, low: f64, high: f64) -> Option<Self> {
        let range = self.indices(low, high);
        (range.len() >= MIN_POINTS).then(|| Self {
            omegas: self.omegas[range.clone()].to_vec(),
            values: self.values[range.clone()].to_vec(),
            variances: self.variances[range].to_vec(),
            ..*self
        })
    }

    pub fn indices(&self, low: f64, high: f64) -> Range<usize> {
        self.omegas.partition_point(|&omega| omega < low)..self.omegas.partition_point(|&omega| omega < high)
    }

    pub fn rms(&self) -> f64 {
        (self.values.iter().map(Complex64::norm_sqr).sum::<f64>() / self.values.len() as f64).sqrt()
    }

    /// The lowest and highest `omega`.
    pub fn band(&self) -> (f64, f64) {
        (self.omegas[0], self.omegas[self.omegas.len() - 1])
    }

    /// The step between the points around `omega`.
    pub fn spacing(&self, omega: f64) -> f64 {
        let above = self.omegas.partition_point(|&w| w < omega).clamp(1, self.omegas.len() - 1);
        self.omegas[above] - self.omegas[above - 1]
    }
}
