//! An audio file, mixed to one channel and played at the render's sample rate.

use std::collections::VecDeque;
use std::path::Path;

use antinode_lab::import;
use anyhow::{Context, Result};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

/// The resampler's filter spans at least this many samples of the lower rate, which keeps it flat to 0.9 of that rate's
/// Nyquist frequency.
const FILTER_SAMPLES: usize = 512;

pub struct Recording {
    duration_s: f64,
    unread: std::vec::IntoIter<f32>,
    /// None if the rates are equal.
    resampler: Option<Fft<f32>>,
    /// What is left of the resampler's delay, which is dropped.
    early: usize,
    ready: VecDeque<f32>,
}

impl Recording {
    pub fn read(path: &Path, render_rate_hz: f64) -> Result<Self> {
        let audio = import::read_audio(path).with_context(|| format!("cannot read {}", path.display()))?;
        let frames = audio.channels.first().map_or(0, Vec::len);
        let count = audio.channels.len() as f32;
        let mean = |frame: usize| audio.channels.iter().map(|channel| channel[frame] / count).sum();
        Self::new((0..frames).map(mean).collect(), audio.sample_rate_hz, render_rate_hz)
    }

    fn new(samples: Vec<f32>, rate_hz: f64, render_rate_hz: f64) -> Result<Self> {
        let (from, to) = block_lengths(rate_hz, render_rate_hz);
        let resample = || Fft::new_custom(from, to, from, 1, 1, WindowFunction::BlackmanHarris2, FixedSync::Both);
        let resampler = (from != to).then(resample).transpose()?;
        Ok(Self {
            duration_s: samples.len() as f64 / rate_hz,
            unread: samples.into_iter(),
            early: resampler.as_ref().map_or(0, Resampler::output_delay),
            resampler,
            ready: VecDeque::new(),
        })
    }

    pub fn duration_s(&self) -> f64 {
        self.duration_s
    }

    /// The render's next `count` samples, which are silence past the end.
    pub fn next_block(&mut self, count: usize) -> Result<Vec<f32>> {
        let mut read = |count| self.unread.by_ref().chain(std::iter::repeat(0.0)).take(count).collect::<Vec<_>>();
        let Some(resampler) = &mut self.resampler else { return Ok(read(count)) };
        while self.ready.len() < count {
            let block = read(resampler.input_frames_next());
            let resampled = resampler.process(&InterleavedSlice::new(&block, 1, block.len())?, None)?.take_data();
            self.ready.extend(&resampled[std::mem::take(&mut self.early)..]);
        }
        Ok(self.ready.drain(..count).collect())
    }
}

/// How many samples of the file and of the render last equally long, as nearly as any do within a second: a file's rate
/// need not be whole. Both are even, so that the resampler's delay of half a block is a whole number of samples.
fn block_lengths(rate_hz: f64, render_rate_hz: f64) -> (usize, usize) {
    let rendered = |from: usize| from as f64 * render_rate_hz / rate_hz;
    let misfit = |from: &usize| (rendered(*from) - rendered(*from).round()).abs();
    let second = rate_hz.ceil() as usize;
    let from = (1..=second).min_by(|a, b| misfit(a).total_cmp(&misfit(b))).unwrap_or(1);
    let to = rendered(from).round() as usize;
    // At a rate of a few hertz, the whole filter would take minutes of the render.
    let repeats = 2 * (FILTER_SAMPLES / 2).min(second).div_ceil(from.min(to));
    (repeats * from, repeats * to)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    const RENDER_HZ: f64 = 48_000.0;

    fn tone(frequency_hz: f64, rate_hz: f64, index: usize) -> f32 {
        (TAU * frequency_hz * index as f64 / rate_hz).sin() as f32
    }

    /// Four seconds of the render, from a tone of three.
    fn resampled(frequency_hz: f64, rate_hz: f64) -> Vec<f32> {
        let samples = (0..3 * rate_hz as usize).map(|at| tone(frequency_hz, rate_hz, at)).collect();
        let mut recording = Recording::new(samples, rate_hz, RENDER_HZ).unwrap();
        (0..1920).flat_map(|_| recording.next_block(100).unwrap()).collect()
    }

    #[test]
    fn a_tone_keeps_its_frequency_level_and_timing_from_any_rate_and_then_ends() {
        // The third is the first Macintosh's, which AIFF files still carry.
        for rate_hz in [8000.0, 11_025.0, 244_800.0 / 11.0, 44_100.0, 44_101.0, 48_000.0, 192_000.0] {
            for frequency_hz in [100.0, 0.45 * RENDER_HZ.min(rate_hz)] {
                let samples = resampled(frequency_hz, rate_hz);
                let error = |at: usize| (samples[at] - tone(frequency_hz, RENDER_HZ, at)).abs();
                let worst = (2000..140_000).map(error).fold(0.0, f32::max);
                assert!(worst < 1e-4, "{frequency_hz} Hz at {rate_hz} Hz errs by {worst}");
                assert!(samples[148_000..].iter().all(|sample| sample.abs() < 1e-5));
            }
        }
    }

    #[test]
    fn a_tone_above_the_new_nyquist_frequency_does_not_alias() {
        assert!(resampled(24_500.0, 96_000.0)[2000..140_000].iter().all(|sample| sample.abs() < 1e-5));
    }

    #[test]
    fn the_lowest_and_highest_rates_of_a_file_give_finite_samples() {
        for rate_hz in [1.0, 2.5, import::limits::MAX_SAMPLE_RATE_HZ] {
            assert!(resampled(0.2, rate_hz).iter().all(|sample| sample.is_finite()), "{rate_hz} Hz");
        }
    }
}
