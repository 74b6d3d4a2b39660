//! The short-time spectrum, for the plot and the spectrogram.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

/// The quietest level that is shown, relative to a full-scale sine.
pub const FLOOR_DB: f32 = -100.0;
/// The time between two columns.
pub const COLUMN_S: f64 = 0.02;
/// The window is the power of two that is at least this long.
const WINDOW_S: f64 = 0.08;
const FALL_DB_PER_S: f32 = 45.0;
/// After a stall, older samples are skipped so that one frame does not pay for them all.
const MOST_COLUMNS: usize = 8;

#[derive(Default)]
pub struct Spectrum {
    sample_rate_hz: f64,
    transform: Option<Arc<dyn RealToComplex<f64>>>,
    /// Hann's, scaled so that a full-scale sine reads 0 dB.
    window: Vec<f64>,
    samples: Vec<f32>,
    /// Each bin in dB, falling slowly.
    pub held: Vec<f32>,
    /// The spectra that were completed in this frame, in dB.
    pub columns: Vec<Vec<f32>>,
}

impl Spectrum {
    pub fn push(&mut self, arrived: &[f32], sample_rate_hz: f64) {
        if sample_rate_hz != self.sample_rate_hz {
            *self = Self::at_rate(sample_rate_hz);
        }
        let (size, hop) = (self.window.len(), (COLUMN_S * sample_rate_hz) as usize);
        self.columns.clear();
        self.samples.extend(arrived.iter().map(|&sample| if sample.is_finite() { sample } else { 0.0 }));
        let mut start = self.samples.len().saturating_sub(size + MOST_COLUMNS * hop);
        while start + size <= self.samples.len() {
            let column = self.levels_db(&self.samples[start..start + size]);
            for (held, &level) in self.held.iter_mut().zip(&column) {
                *held = level.max(*held - FALL_DB_PER_S * COLUMN_S as f32);
            }
            self.columns.push(column);
            start += hop;
        }
        self.samples.drain(..start);
    }

    fn at_rate(sample_rate_hz: f64) -> Self {
        let size = ((WINDOW_S * sample_rate_hz) as usize).next_power_of_two();
        Self {
            sample_rate_hz,
            transform: Some(RealFftPlanner::new().plan_fft_forward(size)),
            window: (0..size).map(|n| (1.0 - (TAU * n as f64 / size as f64).cos()) * 2.0 / size as f64).collect(),
            samples: vec![0.0; size],
            held: vec![FLOOR_DB; size / 2 + 1],
            columns: Vec::new(),
        }
    }

    fn levels_db(&self, samples: &[f32]) -> Vec<f32> {
        let mut input: Vec<f64> = samples.iter().zip(&self.window).map(|(&x, weight)| f64::from(x) * weight).collect();
        let mut output = vec![Complex64::ZERO; self.held.len()];
        if let Some(transform) = self.transform.as_ref().filter(|_| samples.iter().any(|&x| x != 0.0)) {
            // It fails only on lengths other than those that it was planned for.
            transform.process(&mut input, &mut output).ok();
        }
        output.iter().map(|bin| (10.0 * (bin.norm_sqr() as f32).log10()).max(FLOOR_DB)).collect()
    }

    pub fn is_sounding(&self) -> bool {
        self.held.iter().any(|&level| level > FLOOR_DB)
    }

    /// The frequency and the level of each peak in a column, from a parabola through its bins.
    pub fn peaks(&self, levels: &[f32]) -> Vec<(f64, f32)> {
        // The lowest bins hold the window's own skirt of any offset.
        let tops = levels.windows(3).enumerate().skip(2).filter(|(_, bins)| bins[1] > bins[0] && bins[1] >= bins[2]);
        let peak = |(first, bins): (usize, &[f32])| {
            let offset = 0.5 * (bins[0] - bins[2]) / (bins[0] - 2.0 * bins[1] + bins[2]);
            ((first as f64 + 1.0 + f64::from(offset)) * self.sample_rate_hz / self.window.len() as f64, bins[1])
        };
        tops.map(peak).collect()
    }

    /// The highest of `levels` between two frequencies; between two bins, a line through them.
    pub fn level_between(&self, levels: &[f32], low_hz: f64, high_hz: f64) -> f32 {
        let bin = |hz: f64| hz * self.window.len() as f64 / self.sample_rate_hz;
        let (low, high) = (bin(low_hz), bin(high_hz));
        let Some(&[below, above]) = levels.get(low as usize..low as usize + 2) else { return FLOOR_DB };
        let within = &levels[low as usize + 1..(high as usize + 1).min(levels.len())];
        within.iter().fold(below + (above - below) * low.fract() as f32, |highest, &level| highest.max(level))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_at_a_tenth_of_full_scale_reads_minus_20_db_at_any_rate() {
        for rate_hz in [48_000.0, 192_000.0] {
            let sine = (0..rate_hz as usize / 4).map(|n| 0.1 * (TAU * 750.0 * n as f64 / rate_hz).sin() as f32);
            let mut spectrum = Spectrum::default();
            spectrum.push(&sine.collect::<Vec<_>>(), rate_hz);
            assert!((spectrum.level_between(&spectrum.held, 700.0, 800.0) + 20.0).abs() < 0.1);
            assert!(spectrum.level_between(&spectrum.held, 2000.0, 90_000.0) < -90.0);
        }
    }
}
