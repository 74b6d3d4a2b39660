//! A Kalman filter on real unknowns, of which each measurement touches only a few.

use num_complex::Complex64;

use crate::dsp::lanes::{Line, WIDTH};
use crate::dsp::{flushed, widely};

/// How a complex measurement changes with each unknown that it depends on, by the unknown's index. The indices rise.
pub(super) type Slopes = [(usize, Complex64)];

/// What the unknowns alone leave in a measurement: the variances of its real and imaginary part, and their covariance.
#[derive(Clone, Copy)]
pub(super) struct Uncertainty([f64; 3]);

impl Uncertainty {
    pub fn variance(self) -> f64 {
        self.0[0] + self.0[1]
    }

    /// The square of a miss in standard deviations: 2 on average, if its noise has this variance.
    pub fn surprise(self, miss: Complex64, variance: f64) -> f64 {
        let [re, im, shared] = [self.0[0] + 0.5 * variance, self.0[1] + 0.5 * variance, self.0[2]];
        (im * miss.re * miss.re + re * miss.im * miss.im - 2.0 * shared * miss.re * miss.im)
            / (re * im - shared * shared)
    }
}

/// `LINES` lines hold a value for each unknown.
pub(super) struct Kalman<const LINES: usize> {
    pub values: Box<[f64]>,
    /// It is symmetric, so each row is kept up only from the diagonal on.
    covariance: Box<[[Line; LINES]]>,
    len: usize,
}

impl<const LINES: usize> Kalman<LINES> {
    pub fn new() -> Self {
        let covariance = vec![[Line::default(); LINES]; LINES * WIDTH].into();
        Self { values: vec![0.0; LINES * WIDTH].into(), covariance, len: 0 }
    }

    /// Starts with `len` unknowns that are all exactly zero.
    pub fn clear(&mut self, len: usize) {
        self.len = len.min(self.values.len());
        self.values.fill(0.0);
        for (index, row) in self.covariance[..self.len].iter_mut().enumerate() {
            row[index / WIDTH..].fill(Line::default());
        }
    }

    #[inline(always)]
    fn between(&self, lower: usize, higher: usize) -> f64 {
        self.covariance[lower][higher / WIDTH].0[higher % WIDTH]
    }

    fn entry(&mut self, a: usize, b: usize) -> &mut f64 {
        &mut self.covariance[a.min(b)][a.max(b) / WIDTH].0[a.max(b) % WIDTH]
    }

    /// Replaces each line of the covariance, given the row's index and the line's place in it.
    #[inline(always)]
    fn sweep<Row: Copy>(&mut self, row: impl Fn(usize) -> Row, line: impl Fn(Row, usize, Line) -> Line) {
        for (index, lines) in self.covariance[..self.len].iter_mut().enumerate() {
            let row = row(index);
            for (at, old) in lines.iter_mut().enumerate().take(self.len.div_ceil(WIDTH)).skip(index / WIDTH) {
                *old = line(row, at, *old);
            }
        }
    }

    pub fn variance(&self, index: usize) -> f64 {
        self.between(index, index)
    }

    pub fn widen(&mut self, index: usize, variance: f64) {
        *self.entry(index, index) += variance;
    }

    /// Multiplies each unknown by its share, and its uncertainty with it.
    pub fn shrink(&mut self, share: impl Fn(usize) -> f64) {
        let shares: [Line; LINES] = std::array::from_fn(|at| Line::from_fn(|lane| share(at * WIDTH + lane)));
        let share = |index: usize| shares[index / WIDTH].0[index % WIDTH];
        self.values.iter_mut().enumerate().for_each(|(index, value)| *value = flushed(share(index) * *value));
        widely(
            #[inline(always)]
            || self.sweep(share, |own, at, old| Line::from_fn(|lane| flushed(own * shares[at].0[lane] * old.0[lane]))),
        );
    }

    /// Knows an unknown afresh, apart from all others.
    pub fn set(&mut self, index: usize, value: f64, deviation: f64) {
        (0..index).for_each(|other| *self.entry(other, index) = 0.0);
        self.covariance[index][index / WIDTH..].fill(Line::default());
        self.values[index] = value;
        self.widen(index, deviation * deviation);
    }

    /// As [`set`](Self::set), in one sweep for all unknowns that `known` gives a value and a deviation.
    pub fn set_all(&mut self, known: impl Fn(usize) -> Option<(f64, f64)>) {
        self.shrink(|index| if known(index).is_some() { 0.0 } else { 1.0 });
        for (index, (value, deviation)) in (0..self.len).filter_map(|index| Some((index, known(index)?))) {
            self.values[index] = value;
            self.widen(index, deviation * deviation);
        }
    }

    #[inline(always)]
    pub fn uncertainty<const N: usize>(&self, slopes: &[(usize, Complex64); N]) -> Uncertainty {
        let mut sums = [0.0; 3];
        for (at, &(row, own)) in slopes.iter().enumerate() {
            let later: Complex64 = slopes[at + 1..].iter().map(|&(column, b)| self.between(row, column) * b).sum();
            let half = 0.5 * self.variance(row) * own + later;
            let terms = [2.0 * own.re * half.re, 2.0 * own.im * half.im, own.re * half.im + own.im * half.re];
            sums = [sums[0] + terms[0], sums[1] + terms[1], sums[2] + terms[2]];
        }
        Uncertainty(sums)
    }

    /// The variance of a sum of unknowns, each given with its factor, by rising index.
    #[inline(always)]
    pub fn variance_of<const N: usize>(&self, terms: [(usize, f64); N]) -> f64 {
        let mut variance = 0.0;
        for (at, (row, own)) in terms.into_iter().enumerate() {
            let mut later = 0.0;
            for &(column, other) in &terms[at + 1..] {
                later += self.between(row, column) * other;
            }
            variance += own * (self.variance(row) * own + 2.0 * later);
        }
        variance
    }

    /// Takes a measurement that was missed by `miss`, and whose noise has this variance. Returns what is left of the miss.
    ///
    /// Its real part is taken first, and then its imaginary part. One sweep over the covariance serves both.
    pub fn learn(&mut self, slopes: &Slopes, miss: Complex64, variance: f64) -> Complex64 {
        widely(
            #[inline(always)]
            || {
                let [mut first, mut second] = self.spreads(slopes);
                let along = |spread: &[Line; LINES]| -> Complex64 {
                    slopes.iter().map(|&(index, slope)| slope * spread[index / WIDTH].0[index % WIDTH]).sum()
                };
                let along_first = along(&first);
                let first_total = along_first.re.max(0.0) + 0.5 * variance;
                let (first_step, told) = (miss.re / first_total, along_first.im / first_total);
                for (second, first) in second.iter_mut().zip(&first) {
                    *second = Line::from_fn(|lane| second.0[lane] - told * first.0[lane]);
                }
                let (miss, along_second) = (miss - along_first * first_step, along(&second));
                let second_total = along_second.im.max(0.0) + 0.5 * variance;
                let second_step = miss.im / second_total;

                let scales = [first_total.sqrt().recip(), second_total.sqrt().recip()];
                for ((values, first), second) in self.values.chunks_exact_mut(WIDTH).zip(&mut first).zip(&mut second) {
                    for (lane, value) in values.iter_mut().enumerate() {
                        *value += first.0[lane] * first_step + second.0[lane] * second_step;
                    }
                    *first = Line::from_fn(|lane| scales[0] * first.0[lane]);
                    *second = Line::from_fn(|lane| scales[1] * second.0[lane]);
                }
                self.sweep(
                    |index| (first[index / WIDTH].0[index % WIDTH], second[index / WIDTH].0[index % WIDTH]),
                    |(a, b), at, old| {
                        Line::from_fn(|lane| old.0[lane] - a * first[at].0[lane] - b * second[at].0[lane])
                    },
                );
                miss - along_second * second_step
            },
        )
    }

    /// The covariance times the real parts of the slopes, and times their imaginary parts.
    #[inline(always)]
    fn spreads(&self, slopes: &Slopes) -> [[Line; LINES]; 2] {
        let mut spreads = [[Line::default(); LINES]; 2];
        for &(index, slope) in slopes {
            let row = self.row(index);
            for (spread, slope) in spreads.iter_mut().zip([slope.re, slope.im]) {
                for (sum, line) in spread.iter_mut().zip(&row) {
                    *sum = Line::from_fn(|lane| sum.0[lane] + slope * line.0[lane]);
                }
            }
        }
        spreads
    }

    /// A whole row of the covariance.
    #[inline(always)]
    fn row(&self, index: usize) -> [Line; LINES] {
        let mut row = self.covariance[index];
        for lower in 0..index {
            row[lower / WIDTH].0[lower % WIDTH] = self.between(lower, index);
        }
        row
    }

    /// Moves `values` to the likeliest at which one unknown has a given value.
    pub fn suppose(&self, values: &mut [f64], index: usize, value: f64) {
        let step = (value - values[index]) / self.variance(index);
        if step.is_finite() {
            let row = self.row(index);
            for (values, line) in values.chunks_mut(WIDTH).zip(&row) {
                values.iter_mut().zip(line.0).for_each(|(value, entry)| *value += entry * step);
            }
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

#[cfg(test)]
mod tests {
    use super::*;

    const LEN: usize = 19;

    /// The textbook's filter, on a whole matrix and one real measurement at a time.
    fn learn(values: &mut [f64; LEN], covariance: &mut [[f64; LEN]; LEN], row: [f64; LEN], value: f64, variance: f64) {
        let dot = |other: &[f64; LEN]| row.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();
        let spread = covariance.each_ref().map(dot);
        let (total, miss) = (dot(&spread) + variance, value - dot(values));
        for (at, own) in spread.into_iter().enumerate() {
            values[at] += own * miss / total;
            covariance[at].iter_mut().zip(spread).for_each(|(entry, other)| *entry -= own * other / total);
        }
    }

    #[test]
    fn half_a_covariance_and_one_sweep_give_the_textbooks_filter() {
        let (mut filter, mut random) = (Kalman::<3>::new(), fastrand::Rng::with_seed(1));
        filter.clear(LEN);
        filter.set_all(|_| Some((0.0, 1.0)));
        let (mut values, mut covariance) =
            ([0.0; LEN], std::array::from_fn(|a| std::array::from_fn(|b| f64::from(a == b))));
        for _ in 0..200 {
            let indices = [random.usize(..5), random.usize(5..12), random.usize(12..LEN)];
            let mut complex = || Complex64::new(random.f64() - 0.5, random.f64() - 0.5);
            let (slopes, value) = (indices.map(|index| (index, complex())), complex());
            let row = |part: fn(Complex64) -> f64| {
                std::array::from_fn(|at| slopes.iter().find(|slope| slope.0 == at).map_or(0.0, |slope| part(slope.1)))
            };
            let miss = |values: &[f64]| value - slopes.iter().map(|&(at, slope)| slope * values[at]).sum::<Complex64>();
            let left = filter.learn(&slopes, miss(&values), 0.2);
            learn(&mut values, &mut covariance, row(|slope| slope.re), value.re, 0.1);
            learn(&mut values, &mut covariance, row(|slope| slope.im), value.im, 0.1);

            let pairs = slopes.iter().flat_map(|a| slopes.iter().map(move |b| (a, b)));
            let variance: f64 = pairs.map(|(a, b)| covariance[a.0][b.0] * (a.1 * b.1.conj()).re).sum();
            assert!((filter.uncertainty(&slopes).variance() - variance).abs() < 1e-12);
            assert!((left - miss(&values)).norm() < 1e-12);
            assert!(values.iter().zip(&filter.values).all(|(a, b)| (a - b).abs() < 1e-12));
        }
    }
}
