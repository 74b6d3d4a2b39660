//! An audio file, mixed to one channel and read at the render's sample rate.

use std::f64::consts::PI;
use std::path::Path;

use antinode_lab::import;
use anyhow::{Context, Result};

/// The Blackman-windowed sinc spans this many zero crossings on each side. It is flat to 0.84 of the lower Nyquist
/// frequency, and 74 dB down from that frequency on.
const ZERO_CROSSINGS: usize = 32;
const CUTOFF: f64 = 0.92;
/// Points of the table from one zero crossing to the next. Linear interpolation between them errs by -106 dB.
const RESOLUTION: usize = 512;

pub struct Recording {
    samples: Vec<f32>,
    rate_hz: f64,
    /// The file's samples for each of the render's.
    step: f64,
    kernel: Vec<f64>,
}

impl Recording {
    pub fn read(path: &Path, render_rate_hz: f64) -> Result<Self> {
        let audio = import::read_audio(path).with_context(|| format!("cannot read {}", path.display()))?;
        let frames = audio.channels.first().map_or(0, Vec::len);
        let count = audio.channels.len() as f32;
        let mean = |frame: usize| audio.channels.iter().map(|channel| channel[frame] / count).sum();
        Ok(Self::new((0..frames).map(mean).collect(), audio.sample_rate_hz, render_rate_hz))
    }

    fn new(samples: Vec<f32>, rate_hz: f64, render_rate_hz: f64) -> Self {
        let point = |index: usize| {
            let angle = PI * index as f64 / RESOLUTION as f64;
            let across = angle / ZERO_CROSSINGS as f64;
            let sinc = if index == 0 { 1.0 } else { angle.sin() / angle };
            sinc * (0.42 + 0.5 * across.cos() + 0.08 * (2.0 * across).cos())
        };
        let kernel = (0..=ZERO_CROSSINGS * RESOLUTION).map(point).collect();
        Self { samples, rate_hz, step: rate_hz / render_rate_hz, kernel }
    }

    pub fn duration_s(&self) -> f64 {
        self.samples.len() as f64 / self.rate_hz
    }

    /// The render's sample at `index`, which is silence past the end.
    pub fn sample(&self, index: usize) -> f32 {
        if self.step == 1.0 {
            return self.samples.get(index).copied().unwrap_or(0.0);
        }
        let (centre, bandwidth) = (index as f64 * self.step, CUTOFF / self.step.max(1.0));
        let reach = ZERO_CROSSINGS as f64 / bandwidth;
        let near = (centre - reach).ceil() as usize..self.samples.len().min((centre + reach) as usize + 1);
        let weight = |at: usize| {
            let place = (at as f64 - centre).abs() * bandwidth * RESOLUTION as f64;
            let pair = self.kernel.get(place as usize..place as usize + 2);
            pair.map_or(0.0, |pair| pair[0] + place.fract() * (pair[1] - pair[0]))
        };
        (bandwidth * near.map(|at| f64::from(self.samples[at]) * weight(at)).sum::<f64>()) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tone(frequency_hz: f64, rate_hz: f64, index: usize) -> f32 {
        (2.0 * PI * frequency_hz * index as f64 / rate_hz).sin() as f32
    }

    fn resampled(frequency_hz: f64, rate_hz: f64) -> Recording {
        Recording::new((0..rate_hz as usize).map(|at| tone(frequency_hz, rate_hz, at)).collect(), rate_hz, 48_000.0)
    }

    #[test]
    fn a_tone_keeps_its_frequency_level_and_timing_from_any_rate() {
        for rate_hz in [8000.0, 44_100.0, 48_000.0, 192_000.0] {
            let recording = resampled(3000.0, rate_hz);
            assert!((1000..3000).all(|at| (recording.sample(at) - tone(3000.0, 48_000.0, at)).abs() < 1e-3));
        }
    }

    #[test]
    fn a_tone_above_the_new_nyquist_frequency_does_not_alias() {
        let recording = resampled(24_500.0, 96_000.0);
        assert!((1000..3000).all(|at| recording.sample(at).abs() < 3e-4));
    }
}
