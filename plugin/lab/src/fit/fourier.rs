//! Real Fourier transforms of one length, in both directions.

use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    /// Takes the shortest quick length (a power of two times 4, 5, 6 or 7) that holds `samples`.
    pub fn holding(samples: usize) -> Self {
        let lengths = [4, 5, 6, 7].map(|factor| factor * samples.div_ceil(factor).next_power_of_two().max(2));
        let length = lengths.into_iter().fold(usize::MAX, usize::min);
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    pub fn length(&self) -> usize {
        self.forward.len()
    }

    /// The bins from zero to half the rate. The signal is padded with zeros, or cut.
    pub fn spectrum(&self, mut signal: Vec<f64>) -> Vec<Complex64> {
        signal.resize(self.length(), 0.0);
        let mut bins = self.forward.make_output_vec();
        self.forward.process(&mut signal, &mut bins).expect("the buffers have the plan's lengths");
        bins
    }

    /// The inverse of [`Self::spectrum`]. Missing bins are zero.
    pub fn signal(&self, mut bins: Vec<Complex64>) -> Vec<f64> {
        let (last, scale) = (self.length() / 2, 1.0 / self.length() as f64);
        bins.resize(last + 1, Complex64::ZERO);
        (bins[0].im, bins[last].im) = (0.0, 0.0);
        let mut signal = self.inverse.make_output_vec();
        self.inverse.process(&mut bins, &mut signal).expect("the buffers have the plan's lengths and real ends");
        signal.iter_mut().for_each(|sample| *sample *= scale);
        signal
    }

    /// The squared envelope of [`Self::signal`].
    pub fn envelope(&self, bins: Vec<Complex64>) -> Vec<f64> {
        let quadrature = self.signal(bins.iter().map(|bin| bin * Complex64::I).collect());
        self.signal(bins).iter().zip(quadrature).map(|(a, b)| a * a + b * b).collect()
    }
}
