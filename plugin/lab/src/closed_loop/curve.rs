//! From a sweep and its recording to the size of the response, and that to its peaks.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::ops::Range;

use serde::Serialize;

use super::LoopError;
use super::sweep::{LOW_HZ, high_hz, sounding};
use crate::fit::fourier::Fourier;
use crate::measure::rise;

/// The window opens this long before the response, which leaves room for the ringing of the band's edges.
const LEAD_S: f64 = 0.3;
/// Noise is taken from this stretch before the window, which ends short of the second harmonic's response.
const NOISE_S: f64 = 0.6;
/// Noise alone stays below so many times its root mean square, at every one of a million points.
pub const ABOVE_NOISE: f64 = 4.0;

/// The size of a response at even steps from 0 Hz.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    pub step_hz: f64,
    pub sizes: Vec<f64>,
}

/// A resonance as the paper reads it off a curve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Peak {
    pub frequency_hz: f64,
    pub height_db: f64,
    /// At 3 dB below the top.
    pub width_hz: f64,
    /// The time to 1/e of a lone mode of that width.
    pub decay_s: f64,
}

impl Curve {
    /// The indices that lie in `band_hz`, and in the band that was measured.
    pub fn within(&self, band_hz: Range<f64>) -> Range<usize> {
        let index = |hz: f64| ((hz.max(LOW_HZ) / self.step_hz).ceil() as usize).min(self.sizes.len());
        index(band_hz.start)..index(band_hz.end.max(band_hz.start))
    }

    /// The highest peak that falls by 3 dB on both sides within `band_hz`, and stands above `noise`.
    pub(super) fn peak(&self, band_hz: Range<f64>, noise: Option<&Self>) -> Option<Peak> {
        let (band, sizes) = (self.within(band_hz), &self.sizes);
        let is_heard = |at: usize| noise.is_none_or(|noise| FRAC_1_SQRT_2 * sizes[at] > ABOVE_NOISE * noise.sizes[at]);
        let is_top = |&at: &usize| sizes[at - 1] < sizes[at] && sizes[at] >= sizes[at + 1] && is_heard(at);
        let mut tops: Vec<usize> = (band.start + 1..band.end.saturating_sub(1)).filter(is_top).collect();
        tops.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]));
        tops.into_iter().find_map(|top| {
            // Near a resonance, one over the power is a parabola.
            let [before, at, after] = [top - 1, top, top + 1].map(|index| sizes[index].powi(-2));
            let offset = 0.5 * (before - after) / (before - 2.0 * at + after);
            let height = (at - 0.25 * (before - after) * offset).max(0.5 * at).sqrt().recip();
            let half = FRAC_1_SQRT_2 * height;
            let edge = |outwards: &mut dyn Iterator<Item = usize>| {
                let beyond = outwards.take_while(|&at| sizes[at] <= sizes[top]).find(|&at| sizes[at] < half)?;
                let inside = if beyond > top { beyond - 1 } else { beyond + 1 };
                Some(inside.abs_diff(top) as f64 + (sizes[inside] - half) / (sizes[inside] - sizes[beyond]))
            };
            let width_hz = self.step_hz * (edge(&mut (band.start..top).rev())? + edge(&mut (top + 1..band.end))?);
            let frequency_hz = self.step_hz * (top as f64 + offset);
            Some(Peak { frequency_hz, height_db: 20.0 * height.log10(), width_hz, decay_s: 1.0 / (PI * width_hz) })
        })
    }

    /// The root mean square over a sixth of an octave round each point.
    fn smoothed(&self) -> Self {
        let powers = self.sizes.iter().scan(0.0, |sum, size| Some(std::mem::replace(sum, *sum + size * size)));
        let sums: Vec<f64> = powers.collect();
        let mean = |at: usize| {
            let (from, to) = (at * 17 / 18, (at * 18 / 17 + 1).min(sums.len() - 1));
            ((sums[to] - sums[from]) / (to - from).max(1) as f64).sqrt()
        };
        Self { step_hz: self.step_hz, sizes: (0..sums.len()).map(mean).collect() }
    }
}

/// The response that turned `sweep` into `recording`, over `ring_s`, and its noise. The two need not start together.
pub fn deconvolve(sweep: &[f32], recording: &[f32], rate_hz: f64, ring_s: f64) -> Result<[Curve; 2], LoopError> {
    let count = |seconds: f64| (seconds * rate_hz) as usize;
    let impulse = impulse_response(sweep, recording, rate_hz, count(LEAD_S + NOISE_S + ring_s));
    let length = impulse.len();
    let loudest = (0..length).max_by(|&a, &b| impulse[a].abs().total_cmp(&impulse[b].abs())).unwrap_or(0);
    // Modes that beat, or a loop that builds up, are loudest some time after they start.
    let mut before = (length + loudest - count(0.25 * ring_s)..length + loudest).map(|at| at % length);
    let onset = before.find(|&at| impulse[at].abs() > 0.5 * impulse[loudest].abs()).unwrap_or(loudest);

    let transform = Fourier::holding(count(4.0 * (LEAD_S + ring_s)));
    let step_hz = rate_hz / transform.length() as f64;
    let windowed = |from_s: f64, length_s: f64, (opening_s, closing_s): (f64, f64)| {
        let weight =
            |at: usize| rise(at as f64 / rate_hz / opening_s) * rise((length_s - at as f64 / rate_hz) / closing_s);
        let samples =
            (0..count(length_s)).map(|at| weight(at) * impulse[(length + onset - count(from_s) + at) % length]);
        let bins = transform.spectrum(samples.collect());
        let sizes = bins[..(high_hz(rate_hz) / step_hz) as usize].iter().map(|bin| bin.norm()).collect();
        (Curve { step_hz, sizes }, (0..count(length_s)).map(|at| weight(at).powi(2)).sum::<f64>())
    };
    let (response, exposure) = windowed(LEAD_S, LEAD_S + ring_s, (0.5 * LEAD_S, 0.2 * ring_s));
    let (mut noise, noise_exposure) = windowed(LEAD_S + NOISE_S, NOISE_S, (0.2 * NOISE_S, 0.2 * NOISE_S));
    noise.sizes.iter_mut().for_each(|size| *size *= (exposure / noise_exposure).sqrt());
    let noise = noise.smoothed();

    // A stroke or a hum is no louder in the window than before it, and a response is.
    let band = response.within(0.0..rate_hz);
    let power = |curve: &Curve| curve.sizes[band.clone()].iter().map(|size| size * size).sum::<f64>();
    if power(&response) < ABOVE_NOISE * power(&noise) {
        return Err(LoopError::NotHeard);
    }
    // The sweep's first octave lies below the band.
    let start = if onset > recording.len() { onset as f64 - length as f64 } else { onset as f64 };
    let end = start + sounding(sweep) as f64;
    if start < -0.5 * rate_hz || end > recording.len() as f64 {
        return Err(LoopError::Cut);
    }
    Ok([response, noise])
}

/// Negative lags wrap round to its end, and `spare` samples lie between the two.
fn impulse_response(sweep: &[f32], recording: &[f32], rate_hz: f64, spare: usize) -> Vec<f64> {
    let transform = Fourier::holding(sweep.len() + recording.len() + spare);
    let [sent, heard] = [sweep, recording].map(|signal| transform.spectrum(signal.iter().map(|&x| x.into()).collect()));
    let (step_hz, top_hz) = (rate_hz / transform.length() as f64, high_hz(rate_hz));
    // An exponential sweep is 28 dB weaker at the top of the band than at the bottom, and this is far below both.
    let least = 1e-7 * sent.iter().map(|bin| bin.norm_sqr()).fold(0.0, f64::max);
    let ratio = sent.iter().zip(heard).enumerate().map(|(bin, (sent, heard))| {
        let hz = bin as f64 * step_hz;
        let pass = rise((hz / LOW_HZ - 0.6) / 0.3) * rise((1.25 - hz / top_hz) / 0.2);
        pass * heard * sent.conj() / (sent.norm_sqr() + least)
    });
    transform.signal(ratio.collect())
}
