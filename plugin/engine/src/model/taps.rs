//! The part of a loop that bypasses its poles.

use std::f64::consts::PI;
use std::sync::LazyLock;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use crate::dsp::{History, NormalEquations};

const TAP_COUNT: usize = 10;
/// They are fitted at so many frequencies, up to this angle from one tap to the next.
const POINTS: usize = 24;
const WIDEST_ANGLE: f64 = 0.7 * PI;

fn share(point: usize) -> f64 {
    ((point as f64 + 0.5) / POINTS as f64).powi(2)
}

/// The fit is linear, and the same for every model: these are the taps for a real and for an imaginary 1 at each point.
static SOLUTION: LazyLock<[[[f64; TAP_COUNT]; 2]; POINTS]> = LazyLock::new(|| {
    let rows: [[Complex64; TAP_COUNT]; POINTS] = std::array::from_fn(|point| {
        std::array::from_fn(|tap| Complex64::cis(-WIDEST_ANGLE * share(point) * tap as f64))
    });
    let solve = |at: usize, unit: Complex64| {
        let mut equations = NormalEquations::<TAP_COUNT>::default();
        for (point, row) in rows.iter().enumerate() {
            let weight = 1.0 / (1.0 + (share(point) / 0.3).powi(6));
            let value = if point == at { unit } else { Complex64::ZERO };
            equations.add(row.map(|entry| entry.re), value.re, weight);
            equations.add(row.map(|entry| entry.im), value.im, weight);
        }
        equations.solve(1e-6)
    };
    std::array::from_fn(|point| [solve(point, Complex64::ONE), solve(point, Complex64::I)])
});

/// Direct paths from actuator to sensor: `sum of weights[j] u[n - first - j stride]`, with `first` at least 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Taps {
    pub weights: ArrayVec<f64, TAP_COUNT>,
    pub first: usize,
    pub stride: usize,
}

impl Taps {
    /// No taps yet, in their places round a delay of `centre` samples. They span the same time at every rate.
    pub(super) fn around(centre: usize, sample_rate_hz: f64) -> Self {
        let stride = ((sample_rate_hz / 48_000.0).round() as usize).max(1);
        Self { weights: ArrayVec::new(), first: centre - stride * ((centre - 1) / stride).min(3), stride }
    }

    /// In radians a sample.
    pub(super) fn fitted_angles(&self) -> [f64; POINTS] {
        std::array::from_fn(|point| WIDEST_ANGLE * share(point) / self.stride as f64)
    }

    /// Fits the weights to a response at the [angles](Self::fitted_angles), without the first tap's delay: closely up
    /// to a quarter of the taps' own rate, and loosely above it so that they stay small.
    pub(super) fn fit(&mut self, response: [Complex64; POINTS]) {
        let mut weights = [0.0; TAP_COUNT];
        for (value, [of_real, of_imaginary]) in response.iter().zip(&*SOLUTION) {
            weights = std::array::from_fn(|tap| weights[tap] + of_real[tap] * value.re + of_imaginary[tap] * value.im);
        }
        self.weights = weights.into();
    }

    /// Works out what [`fit`](Self::fit) needs, so that the audio thread never has to.
    pub(crate) fn prepare() {
        LazyLock::force(&SOLUTION);
    }

    /// The taps' share of the next sensor sample, given the actuator's history up to now.
    #[inline]
    pub fn next(&self, actuator: &History) -> f64 {
        let first = self.first.saturating_sub(1);
        self.weights.iter().enumerate().map(|(tap, weight)| weight * actuator.at(first + tap * self.stride)).sum()
    }

    /// These taps times `gain` and `slip` samples later, with a weight added to the one nearest a delay.
    pub(crate) fn changed(&self, gain: f64, slip: isize, (delay, added): (usize, f64)) -> Self {
        let first = self.first.saturating_add_signed(slip).max(1);
        let nearest = (delay.saturating_sub(first) + self.stride / 2) / self.stride.max(1);
        let weight = |(tap, weight): (usize, &f64)| gain * weight + if tap == nearest { added } else { 0.0 };
        Self { weights: self.weights.iter().enumerate().map(weight).collect(), first, stride: self.stride }
    }

    /// Their response, were they so many samples sooner.
    pub(super) fn advanced_response(&self, z: Complex64, samples: usize) -> Complex64 {
        if self.weights.is_empty() {
            return Complex64::ZERO;
        }
        let step = z.powi(-(self.stride as i32));
        self.weights.iter().rev().fold(Complex64::ZERO, |sum, weight| sum * step + weight)
            * z.powi(samples as i32 - self.first as i32)
    }
}

/// Samples that are worked out at once, where the taps lie far enough back for that.
const AHEAD: usize = 8;

/// [`Taps`] in use. It gives exactly what [`Taps::next`] does, if it is asked once in every sample.
#[derive(Default)]
pub(crate) struct TapLine {
    taps: Taps,
    /// The last `left` of these are still to come.
    ahead: [f64; AHEAD],
    left: usize,
}

impl TapLine {
    /// Call it too when the actuator's history has been cleared.
    pub fn set(&mut self, taps: &Taps) {
        self.taps.clone_from(taps);
        self.left = 0;
    }

    #[inline(always)]
    pub fn next(&mut self, actuator: &History) -> f64 {
        if self.left == 0 {
            return self.look_ahead(actuator);
        }
        self.left -= 1;
        self.ahead[(AHEAD - 1 - self.left) % AHEAD]
    }

    fn look_ahead(&mut self, actuator: &History) -> f64 {
        let Taps { ref weights, first, stride } = self.taps;
        let span = weights.len().saturating_sub(1) * stride + AHEAD;
        let samples = first.checked_sub(AHEAD).map(|delay| actuator.stretch(delay, span)[0]);
        let Some(samples) = samples.filter(|samples| samples.len() == span) else { return self.taps.next(actuator) };
        let mut sums = [0.0; AHEAD];
        for (tap, weight) in weights.iter().enumerate() {
            let samples = &samples[span - AHEAD - tap * stride..][..AHEAD];
            sums.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += weight * sample);
        }
        (self.ahead, self.left) = (sums, AHEAD - 1);
        sums[0]
    }
}
