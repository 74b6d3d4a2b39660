//! The data of a fit: a response with the variance of each point.

use std::ops::Range;

use num_complex::Complex64;

use super::error::MIN_POINTS;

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

impl Spectrum {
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
