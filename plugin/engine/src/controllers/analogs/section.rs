//! A second-order filter whose next output is known, but for its direct term, before its input is.

use num_complex::Complex64;

use crate::dsp::flushed;

/// `(b0 + b1/z + b2/z^2) / (1 + a1/z + a2/z^2)`, in transposed direct form II.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Section {
    b: [f64; 3],
    a: [f64; 2],
    state: [f64; 2],
}

impl Section {
    /// The bilinear transform of a ratio of polynomials in `x = s / w`, by rising powers. It is exact at `w`, which is
    /// `angle` radians a sample, and keeps a passive filter passive. The state stays.
    pub fn tune(&mut self, above: [f64; 3], below: [f64; 3], angle: f64) {
        let t = (0.5 * angle).tan();
        let is_first_order = above[2] == 0.0 && below[2] == 0.0;
        let transform = |[c0, c1, c2]: [f64; 3]| match is_first_order {
            true => [c0 * t + c1, c0 * t - c1, 0.0],
            false => [c0 * t * t + c1 * t + c2, 2.0 * (c0 * t * t - c2), c0 * t * t - c1 * t + c2],
        };
        let [a0, a1, a2] = transform(below);
        (self.b, self.a) = (transform(above).map(|b| b / a0), [a1 / a0, a2 / a0]);
    }

    /// `1`.
    pub fn wire() -> Self {
        Self { b: [1.0, 0.0, 0.0], ..Self::default() }
    }

    /// `gain (1 - 1/z)`.
    pub fn difference(gain: f64) -> Self {
        Self { b: [gain, -gain, 0.0], ..Self::default() }
    }

    pub fn direct(&self) -> f64 {
        self.b[0]
    }

    /// What [`step`](Self::step) would give.
    #[inline]
    pub fn peek(&self, input: f64) -> f64 {
        self.b[0] * input + self.state[0]
    }

    #[inline]
    pub fn step(&mut self, input: f64) -> f64 {
        let output = self.peek(input);
        self.state = [self.b[1] * input - self.a[0] * output + self.state[1], self.b[2] * input - self.a[1] * output];
        output
    }

    pub fn silence(&mut self) {
        self.state = [0.0; 2];
    }

    pub fn flush(&mut self) {
        self.state = self.state.map(flushed);
    }

    pub fn response(&self, z: Complex64) -> Complex64 {
        ((self.b[0] * z + self.b[1]) * z + self.b[2]) / ((z + self.a[0]) * z + self.a[1])
    }

    /// The pole in `z` that is nearest to the unit circle, with no negative angle.
    pub fn pole(&self) -> Complex64 {
        -0.5 * self.a[0] + Complex64::from(0.25 * self.a[0] * self.a[0] - self.a[1]).sqrt()
    }
}
