//! The peaks in the spectrum of a signal's recent past.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use arrayvec::ArrayVec;
use num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

use crate::dsp::{History, higher};

/// The spectrum is taken at about this rate, and read up to the next (Hz): the third partial of a guitar's highest note.
const RATE_HZ: f64 = 12_000.0;
const HIGHEST_HZ: f64 = 4000.0;
/// Twice the longest window, so that a parabola through three bins finds a peak.
const SIZE: usize = 4096;
const MOST_PEAKS: usize = 96;
/// Peaks more than 40 dB under the highest are left out.
const FAINTEST: f64 = 0.01;
/// A peak must be this many times what the side lobes of any other come to.
const OVER_SIDE_LOBES: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    /// In rad/s.
    pub angular: f64,
    pub amplitude: f64,
}

/// By rising frequency.
pub(super) type Peaks = ArrayVec<Peak, MOST_PEAKS>;

pub(super) struct Spectrum {
    transform: Arc<dyn RealToComplex<f64>>,
    samples: Box<[f64]>,
    bins: Box<[Complex64]>,
    scratch: Box<[Complex64]>,
    stride: usize,
    rate_hz: f64,
}

impl Spectrum {
    pub fn new(sample_rate_hz: f64) -> Self {
        let transform = RealFftPlanner::new().plan_fft_forward(SIZE);
        let stride = ((sample_rate_hz / RATE_HZ).round() as usize).max(1);
        Self {
            samples: transform.make_input_vec().into(),
            bins: transform.make_output_vec().into(),
            scratch: transform.make_scratch_vec().into(),
            transform,
            stride,
            rate_hz: sample_rate_hz / stride as f64,
        }
    }

    /// Of the last `seconds`, under a Hann window.
    pub fn peaks(&mut self, signal: &History, seconds: f64) -> Peaks {
        let len = ((seconds * self.rate_hz) as usize).clamp(1, SIZE);
        let (turn, mut phase) = (Complex64::cis(TAU / len as f64), Complex64::cis(PI / len as f64));
        let scale = 2.0 / (len * self.stride) as f64;
        self.samples.fill(0.0);
        decimate(signal.stretch(0, len * self.stride), self.stride, &mut self.samples[..len]);
        for sample in &mut self.samples[..len] {
            *sample *= scale * (1.0 - phase.re);
            phase *= turn;
        }
        // It fails only on buffers of another length.
        let _ = self.transform.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);

        let bins = &self.bins[..((HIGHEST_HZ / self.rate_hz * SIZE as f64) as usize).min(self.bins.len())];
        let least = FAINTEST * FAINTEST * bins.iter().map(Complex64::norm_sqr).fold(f64::MIN_POSITIVE, higher);
        let peak = |(index, around): (usize, &[Complex64])| {
            let power = |at: usize| around[at].norm_sqr();
            (power(1) > least && power(1) > power(0) && power(1) >= power(2)).then(|| {
                let [before, top, after] = [0, 1, 2].map(|at| power(at).max(f64::MIN_POSITIVE).ln());
                let offset = 0.5 * (after - before) / (2.0 * top - before - after);
                let angular = TAU * self.rate_hz * (index as f64 + 1.0 + offset) / SIZE as f64;
                Peak { angular, amplitude: power(1).sqrt() }
            })
        };
        let all: Peaks = bins.windows(3).enumerate().filter_map(peak).take(MOST_PEAKS).collect();
        let is_side_lobe = |peak: &Peak| {
            all.iter().filter(|other| other.amplitude > peak.amplitude).any(|other| {
                let apart = ((peak.angular - other.angular).abs() * (seconds / TAU)).max(2.4);
                peak.amplitude * (PI * apart * (apart * apart - 1.0)) < OVER_SIDE_LOBES * other.amplitude
            })
        };
        all.iter().filter(|peak| !is_side_lobe(peak)).copied().collect()
    }
}

/// Sums each `stride` samples of a signal in two pieces, from the newest back. The sum is the filter against aliases.
fn decimate([older, newer]: [&[f64]; 2], stride: usize, sums: &mut [f64]) {
    let (sum, newer) = (|samples: &[f64]| samples.iter().sum::<f64>(), newer.rchunks_exact(stride));
    let after_seam = newer.remainder();
    let (older, before_seam) = older.split_at(older.len().saturating_sub((stride - after_seam.len()) % stride));
    let seam = (!after_seam.is_empty()).then(|| sum(before_seam) + sum(after_seam));
    let (all, mut sums) = (newer.map(sum).chain(seam).chain(older.rchunks(stride).map(sum)), sums.iter_mut());
    all.for_each(|value| sums.next().into_iter().for_each(|sum| *sum = value));
}
