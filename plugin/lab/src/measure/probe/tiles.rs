//! A short-time spectrum. A strike spoils a few of its frames and a ringing mode or hum a few of its bins, so weighting
//! each tile by its own disturbance leaves the rest to tell the time by.

use std::f64::consts::PI;
use std::ops::Range;

use num_complex::Complex64;

use crate::fit::fourier::Fourier;

/// The length of a frame. Its window, `sin^4`, spreads a line over 25 Hz on each side and then falls by 30 dB an octave.
const FRAME_S: f64 = 0.12;
const OVERLAP: usize = 4;
/// A tile's disturbance is averaged with this many bins on each side.
const REACH: usize = 2;

/// Tiles are listed frame by frame.
pub struct Tiling {
    fourier: Fourier,
    window: Vec<f64>,
    starts: Vec<usize>,
    bins: Range<usize>,
    bin_hz: f64,
    /// The time from one frame to the next.
    pub hop_s: f64,
}

impl Tiling {
    pub fn new(samples: usize, rate_hz: f64, band_hz: (f64, f64)) -> Self {
        let length = (FRAME_S * rate_hz) as usize;
        let fourier = Fourier::holding(length);
        let bin_hz = rate_hz / fourier.length() as f64;
        Self {
            window: (0..length).map(|i| (PI * (i as f64 + 0.5) / length as f64).sin().powi(4)).collect(),
            starts: (0..=samples - length).step_by(length / OVERLAP).collect(),
            bins: (band_hz.0 / bin_hz).ceil() as usize..(band_hz.1 / bin_hz) as usize,
            bin_hz,
            hop_s: (length / OVERLAP) as f64 / rate_hz,
            fourier,
        }
    }

    /// The sum of `|signal|^2 / variance` over the tiles is this many times the true squared signal-to-noise ratio.
    pub fn redundancy(&self) -> f64 {
        (OVERLAP * self.fourier.length()) as f64 / (2 * self.window.len()) as f64
    }

    /// The frequency of each tile of a frame.
    pub fn frequencies_hz(&self) -> impl Iterator<Item = f64> + Clone {
        self.bins.clone().map(|bin| bin as f64 * self.bin_hz)
    }

    /// The tiles nearest to `hz`, frame by frame, or none if it is outside the band.
    pub fn row(&self, tiles: &[Complex64], hz: f64) -> Vec<Complex64> {
        let bin = (hz / self.bin_hz).round() as usize;
        let Some(first) = self.bins.contains(&bin).then(|| bin - self.bins.start) else { return Vec::new() };
        tiles[first..].iter().step_by(self.bins.len()).copied().collect()
    }

    pub fn analyse(&self, signal: &[f64]) -> Vec<Complex64> {
        let mut tiles = Vec::with_capacity(self.starts.len() * self.bins.len());
        for &start in &self.starts {
            let frame = signal[start..].iter().zip(&self.window).map(|(x, w)| x * w).collect();
            tiles.extend_from_slice(&self.fourier.spectrum(frame)[self.bins.clone()]);
        }
        tiles
    }

    /// The signal whose product with any `x` is in proportion to the product of `tiles` with the tiles of `x`.
    pub fn adjoint(&self, tiles: &[Complex64], samples: usize) -> Vec<f64> {
        let mut signal = vec![0.0; samples];
        for (&start, frame) in self.starts.iter().zip(tiles.chunks_exact(self.bins.len())) {
            let frame = self.fourier.signal([&vec![Complex64::ZERO; self.bins.start], frame].concat());
            signal[start..].iter_mut().zip(frame.iter().zip(&self.window)).for_each(|(sum, (x, w))| *sum += x * w);
        }
        signal
    }

    /// The variance of each tile: the local power of `residual`, but no less than is usual for its bin.
    pub fn variances(&self, residual: &[Complex64]) -> Vec<f64> {
        let width = self.bins.len();
        let mut variances = Vec::with_capacity(residual.len());
        for frame in residual.chunks_exact(width) {
            variances.extend((0..width).map(|bin| {
                let around = &frame[bin.saturating_sub(REACH)..(bin + REACH + 1).min(width)];
                around.iter().map(Complex64::norm_sqr).sum::<f64>() / around.len() as f64
            }));
        }
        for bin in 0..width {
            // In steady noise the lower quartile of these powers is about half their mean.
            let mut powers: Vec<f64> = variances[bin..].iter().step_by(width).copied().collect();
            let usual = 2.0 * *powers.select_nth_unstable_by(self.starts.len() / 4, f64::total_cmp).1;
            variances[bin..].iter_mut().step_by(width).for_each(|variance| *variance = variance.max(usual).max(1e-40));
        }
        variances
    }
}
