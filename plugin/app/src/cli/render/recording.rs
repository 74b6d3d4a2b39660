//! An audio file, mixed to one channel and played at the render's sample rate.

use std::collections::VecDeque;
use std::path::Path;

use antinode_lab::import;
use anyhow::{Context, Result};
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Adjustable, Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction, calculate_cutoff};

/// The resampler's filter spans this many samples of the lower rate, which keeps it flat to 0.8 of that rate's Nyquist
/// frequency. A longer one would ring for longer before a click.
const FILTER_SAMPLES: usize = 96;
const WINDOW: WindowFunction = WindowFunction::BlackmanHarris;
const BLOCK_SAMPLES: usize = 1024;

pub struct Recording {
    duration_s: f64,
    unread: std::vec::IntoIter<f32>,
    /// None if the rates are equal.
    resampler: Option<Async<f32>>,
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
        let (duration_s, mut unread) = (samples.len() as f64 / rate_hz, samples.into_iter());
        let resampler =
            (rate_hz != render_rate_hz).then(|| aligned(render_rate_hz / rate_hz, &mut unread)).transpose()?;
        Ok(Self { duration_s, unread, resampler, ready: VecDeque::new() })
    }

    pub fn duration_s(&self) -> f64 {
        self.duration_s
    }

    /// The render's next `count` samples, which are silence past the end.
    pub fn next_block(&mut self, count: usize) -> Result<Vec<f32>> {
        let Some(resampler) = &mut self.resampler else { return Ok(take(&mut self.unread, count)) };
        while self.ready.len() < count {
            self.ready.extend(resample(resampler, &mut self.unread)?);
        }
        Ok(self.ready.drain(..count).collect())
    }
}

/// A resampler whose next sample lies exactly at the file's first.
///
/// Its delay is no whole number of samples. So its first block is stretched to span just that delay, and is dropped.
fn aligned(ratio: f64, unread: &mut impl Iterator<Item = f32>) -> Result<Async<f32>> {
    let length = FILTER_SAMPLES * ratio.recip().ceil() as usize;
    let filter = SincInterpolationParameters::new(length, WINDOW).f_cutoff(calculate_cutoff(FILTER_SAMPLES, WINDOW));
    // In the file's samples. rubato steps before it reads, and its filter's centre is one point of its table early.
    let delay = length as f64 / 2.0 - 1.0 / ratio - 1.0 / filter.oversampling_factor as f64;
    let first_ratio = BLOCK_SAMPLES as f64 / delay;
    let leeway = 2.0 * (first_ratio / ratio).max(ratio / first_ratio);
    let mut resampler = Async::new_sinc(ratio, leeway, &filter, BLOCK_SAMPLES, 1, FixedAsync::Output)?;
    resampler.set_resample_ratio(first_ratio, false)?;
    resample(&mut resampler, unread)?;
    resampler.set_resample_ratio(ratio, false)?;
    Ok(resampler)
}

fn resample(resampler: &mut Async<f32>, unread: &mut impl Iterator<Item = f32>) -> Result<Vec<f32>> {
    let block = take(unread, resampler.input_frames_next());
    Ok(resampler.process(&InterleavedSlice::new(&block, 1, block.len())?, None)?.take_data())
}

fn take(unread: &mut impl Iterator<Item = f32>, count: usize) -> Vec<f32> {
    unread.chain(std::iter::repeat(0.0)).take(count).collect()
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
            for frequency_hz in [100.0, 0.4 * RENDER_HZ.min(rate_hz)] {
                let samples = resampled(frequency_hz, rate_hz);
                let error = |at: usize| (samples[at] - tone(frequency_hz, RENDER_HZ, at)).abs();
                let worst = (2000..140_000).map(error).fold(0.0, f32::max);
                assert!(worst < 2e-5, "{frequency_hz} Hz at {rate_hz} Hz errs by {worst}");
                assert!(samples[148_000..].iter().all(|&sample| sample == 0.0));
            }
        }
    }

    #[test]
    fn a_tone_above_the_new_nyquist_frequency_does_not_alias() {
        assert!(resampled(24_500.0, 96_000.0)[2000..140_000].iter().all(|sample| sample.abs() < 1e-4));
    }

    #[test]
    fn the_lowest_and_highest_rates_of_a_file_give_finite_samples() {
        for rate_hz in [1.0, 2.5, import::limits::MAX_SAMPLE_RATE_HZ] {
            assert!(resampled(0.2, rate_hz).iter().all(|sample| sample.is_finite()), "{rate_hz} Hz");
        }
    }
}
