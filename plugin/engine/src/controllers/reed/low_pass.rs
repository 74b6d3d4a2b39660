//! The paper's low-pass on the pressure, taken to be a second-order Butterworth filter.

use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

use num_complex::Complex64;

use crate::dsp::flushed;

/// With a cutoff above this share of the sample rate the filter is left out.
const HIGHEST_CUTOFF: f64 = 0.4;

/// `(b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)`, by the prewarped bilinear transform.
#[derive(Clone, Copy, Debug)]
pub(super) struct LowPass {
    b: [f64; 3],
    a: [f64; 2],
    /// The delay of low frequencies, in samples.
    pub delay: f64,
}

impl LowPass {
    pub const NONE: Self = Self { b: [1.0, 0.0, 0.0], a: [0.0; 2], delay: 0.0 };

    /// The cutoff is a share of the sample rate.
    pub fn new(cutoff: f64) -> Self {
        if cutoff > HIGHEST_CUTOFF {
            return Self::NONE;
        }
        let warped = (PI * cutoff).tan();
        let (square, middle) = (warped * warped, SQRT_2 * warped);
        let scale = 1.0 / (1.0 + middle + square);
        Self {
            b: [1.0, 2.0, 1.0].map(|weight| weight * square * scale),
            a: [2.0 * (square - 1.0) * scale, (1.0 - middle + square) * scale],
            delay: FRAC_1_SQRT_2 / warped,
        }
    }

    pub fn response(&self, z: Complex64) -> Complex64 {
        ((self.b[0] * z + self.b[1]) * z + self.b[2]) / ((z + self.a[0]) * z + self.a[1])
    }

    #[inline]
    pub fn step(&self, state: &mut [f64; 2], input: f64) -> f64 {
        let output = self.b[0] * input + state[0];
        *state = [self.b[1] * input - self.a[0] * output + state[1], flushed(self.b[2] * input - self.a[1] * output)];
        output
    }
}
