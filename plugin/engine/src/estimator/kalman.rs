//! A Kalman filter on real unknowns, of which each measurement touches only a few.

use num_complex::Complex64;

/// How a complex measurement changes with each unknown that it depends on, by the unknown's index.
pub(super) type Slopes = [(usize, Complex64)];

pub(super) struct Kalman {
    pub values: Box<[f64]>,
    /// Rows of `len` entries.
    covariance: Box<[f64]>,
    /// Room for the covariance times a measurement's slopes.
    spread: Box<[f64]>,
    len: usize,
}

impl Kalman {
    pub fn new(capacity: usize) -> Self {
        let zeros = |len: usize| vec![0.0; len].into();
        Self { values: zeros(capacity), covariance: zeros(capacity * capacity), spread: zeros(capacity), len: 0 }
    }

    /// Starts with `len` unknowns that are all exactly zero.
    pub fn clear(&mut self, len: usize) {
        self.len = len.min(self.values.len());
        self.values.fill(0.0);
        self.covariance[..self.len * self.len].fill(0.0);
    }

    pub fn variance(&self, index: usize) -> f64 {
        self.covariance[index * self.len + index]
    }

    pub fn widen(&mut self, index: usize, variance: f64) {
        self.covariance[index * self.len + index] += variance;
    }

    /// Multiplies an unknown by `share`, and its uncertainty with it.
    pub fn shrink(&mut self, index: usize, share: f64) {
        self.values[index] = crate::dsp::flushed(share * self.values[index]);
        for other in 0..self.len {
            for place in [index * self.len + other, other * self.len + index] {
                self.covariance[place] = crate::dsp::flushed(share * self.covariance[place]);
            }
        }
    }

    /// Knows an unknown afresh, apart from all others.
    pub fn set(&mut self, index: usize, value: f64, deviation: f64) {
        self.shrink(index, 0.0);
        self.values[index] = value;
        self.widen(index, deviation * deviation);
    }

    /// The variances of a measurement's real and imaginary part, and their covariance, from the unknowns alone.
    pub fn uncertainty(&self, slopes: &Slopes) -> [f64; 3] {
        let mut sums = [0.0; 3];
        for &(row, a) in slopes {
            let spread: Complex64 =
                slopes.iter().map(|&(column, b)| self.covariance[row * self.len + column] * b).sum();
            sums = [sums[0] + a.re * spread.re, sums[1] + a.im * spread.im, sums[2] + a.re * spread.im];
        }
        sums
    }

    /// The square of a miss in standard deviations: 2 on average, if its noise has this variance.
    pub fn surprise(&self, slopes: &Slopes, miss: Complex64, variance: f64) -> f64 {
        let [re, im, shared] = self.uncertainty(slopes);
        let (re, im) = (re + 0.5 * variance, im + 0.5 * variance);
        (im * miss.re * miss.re + re * miss.im * miss.im - 2.0 * shared * miss.re * miss.im)
            / (re * im - shared * shared)
    }

    /// Takes a measurement that was missed by `miss`, and whose noise has this variance. Returns what is left of the miss.
    pub fn learn(&mut self, slopes: &Slopes, mut miss: Complex64, variance: f64) -> Complex64 {
        let parts: [fn(Complex64) -> f64; 2] = [|value| value.re, |value| value.im];
        for part in parts {
            let spread = &mut self.spread[..self.len];
            spread.fill(0.0);
            for &(index, slope) in slopes {
                let row = &self.covariance[index * self.len..][..self.len];
                spread.iter_mut().zip(row).for_each(|(sum, entry)| *sum += part(slope) * entry);
            }
            let along: Complex64 = slopes.iter().map(|&(index, slope)| slope * spread[index]).sum();
            let total = part(along).max(0.0) + 0.5 * variance;
            let step = part(miss) / total;
            miss -= along * step;
            self.values.iter_mut().zip(&*spread).for_each(|(value, spread)| *value += spread * step);
            let scale = total.sqrt().recip();
            spread.iter_mut().for_each(|spread| *spread *= scale);
            for (row, own) in self.covariance.chunks_exact_mut(self.len).zip(&*spread) {
                row.iter_mut().zip(&*spread).for_each(|(entry, other)| *entry -= own * other);
            }
        }
        miss
    }

    /// Moves `values` to the likeliest at which one unknown has a given value.
    pub fn suppose(&self, values: &mut [f64], index: usize, value: f64) {
        let step = (value - values[index]) / self.variance(index);
        if step.is_finite() {
            let row = &self.covariance[index * self.len..][..self.len];
            values.iter_mut().zip(row).for_each(|(value, entry)| *value += entry * step);
        }
    }

    /// Moves to the likeliest values at which one unknown is at least `least`.
    pub fn keep_above(&mut self, index: usize, least: f64) {
        if self.values[index] < least {
            let mut values = std::mem::take(&mut self.values);
            self.suppose(&mut values, index, least);
            self.values = values;
        }
    }
}
