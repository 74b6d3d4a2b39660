//! The pitch and decay of one partial, quickly.
//!
//! A windowed transform turns `x[n] = a exp(s n)` into frames `y[k] = a W(s) exp(s hop k)`, whatever the window, and
//! suppresses the other partials. So `ln y[k]` is a straight line whose slope is the pole.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use realfft::RealFftPlanner;

use super::envelope::line;
use super::spectrum::{fade, nuttall, powers, quantile, transform};

/// A peak of noise rarely has more than 12 times the median power around it.
const MIN_PROMINENCE: f64 = 20.0;
/// Frames count until the partial has fallen by 50 dB.
const FLOOR_RATIO: f64 = 0.003;
/// Up to here, relative to the peak, the strike has not yet come.
const SILENCE_RATIO: f32 = 0.02;
const HOPS_PER_WINDOW: usize = 4;
/// A shorter window lets in the partial's own negative frequency, and any offset.
const MIN_WINDOW_PERIODS: f64 = 5.0;

/// A sinusoid `amplitude exp(-t / decay_s)`, with `t` counted from the first sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Partial {
    pub frequency_hz: f64,
    /// The time to fall to 1/e: negative if the partial grows, and very large of either sign if it is steady.
    pub decay_s: f64,
    pub amplitude: f64,
}

/// The strongest partial from `near_hz / (1 + width_ratio)` to `near_hz (1 + width_ratio)`: 0.06 is a semitone each way.
///
/// `None` if nothing there stands out of the noise, or if the samples hold fewer than ten periods.
pub fn partial_near(samples: &[f32], sample_rate_hz: f64, near_hz: f64, width_ratio: f64) -> Option<Partial> {
    // Until the result, frequencies are in cycles per sample and times in samples.
    let near = near_hz / sample_rate_hz;
    let usable = near > 0.0 && near < 0.5 && width_ratio > 0.0 && samples.iter().all(|x| x.is_finite());
    if !usable || near * (samples.len() as f64) < 2.0 * MIN_WINDOW_PERIODS {
        return None;
    }
    let (low, high) = (near / (1.0 + width_ratio), near * (1.0 + width_ratio));
    let onset = onset(samples);
    let samples = &samples[onset..];
    let (frequency, bandwidth) = strongest_peak(samples, near, low, high)?;

    // Three decay times: long enough to shut out neighbours, short enough to leave several frames of signal.
    let length = (3.0 / (PI * bandwidth)).min(samples.len() as f64 / 3.0).max(MIN_WINDOW_PERIODS / frequency);
    let length = (length as usize).min(samples.len() / 2);
    let hop = (length / HOPS_PER_WINDOW).max(1);
    let carrier = Complex64::new(0.0, TAU * frequency);
    let kernel: Vec<Complex64> =
        nuttall(length).zip(powers(1.0.into(), (-carrier).exp())).map(|(w, z)| w * z).collect();
    let frame_at = |start: usize| -> Complex64 {
        let sum: Complex64 = samples[start..].iter().zip(&kernel).map(|(&x, k)| k * f64::from(x)).sum();
        sum * (-carrier * start as f64).exp()
    };
    let frames: Vec<Complex64> = (0..samples.len() - length).step_by(hop).map(frame_at).collect();
    let loudest = (0..frames.len()).max_by(|&a, &b| frames[a].norm_sqr().total_cmp(&frames[b].norm_sqr()))?;
    // A side lobe of a partial elsewhere gives itself away by turning too fast from one sample to the next.
    if (frame_at(loudest * hop + 1) * frames[loudest].conj()).arg().abs() * hop as f64 > PI {
        return None;
    }

    let (log_first, slope) = fit_line(&frames, loudest)?;
    let pole = carrier + slope / hop as f64;
    let window_gain: Complex64 = kernel.iter().zip(powers(1.0.into(), pole.exp())).map(|(k, z)| k * z).sum();
    let partial = Partial {
        frequency_hz: pole.im / TAU * sample_rate_hz,
        decay_s: -1.0 / (pole.re * sample_rate_hz),
        amplitude: 2.0 * (log_first - pole.re * onset as f64).exp() / window_gain.norm(),
    };
    ((low..=high).contains(&(pole.im / TAU)) && !partial.amplitude.is_nan()).then_some(partial)
}

/// The length of the silence before a strike in the first half of `samples`, if there is one.
fn onset(samples: &[f32]) -> usize {
    let level = |part: &[f32]| part.iter().fold(0.0, |level: f32, x| level.max(x.abs()));
    let (early, late) = samples.split_at(samples.len() / 2);
    let peak = level(early);
    if peak > level(late) { early.iter().position(|x| x.abs() > SILENCE_RATIO * peak).unwrap_or(0) } else { 0 }
}

/// The frequency and the half-power width of the highest peak between `low` and `high`.
fn strongest_peak(samples: &[f32], near: f64, low: f64, high: f64) -> Option<(f64, f64)> {
    let count = samples.len();
    let size = (count + count / 4).next_power_of_two();
    // Without fades, the skirts of strong partials far away would bury a weak one.
    let (fade_in, fade_out) = (((MIN_WINDOW_PERIODS / near) as usize).min(count / 8), count / 4);
    let faded = samples.iter().enumerate().map(|(n, &x)| f64::from(x) * fade(n, fade_in) * fade(count - n, fade_out));
    let power: Vec<f64> = transform(&mut RealFftPlanner::new(), faded, size).iter().map(Complex64::norm_sqr).collect();

    let bins = ((low * size as f64) as usize).max(1)..=((high * size as f64).ceil() as usize).min(power.len() - 2);
    let peaks = bins.filter(|&bin| power[bin] > power[bin - 1] && power[bin] >= power[bin + 1]);
    let peak = peaks.max_by(|&a, &b| power[a].total_cmp(&power[b]))?;
    let in_peak = |value: &&f64| **value > 0.5 * power[peak];
    let start = peak - power[..peak].iter().rev().take_while(in_peak).count();
    let width = power[start..].iter().take_while(in_peak).count();
    if power[start..start + width].iter().any(|&value| value > power[peak]) {
        // Only a ripple on the skirt of a partial elsewhere.
        return None;
    }
    // Wide enough that the peak's own skirts do not set the median.
    let reach = (16 * width).max(64);
    let around = power[peak.saturating_sub(reach)..(peak + reach).min(power.len())].to_vec();
    (power[peak] > MIN_PROMINENCE * quantile(around, 0.5))
        .then(|| (peak as f64 / size as f64, width as f64 / size as f64))
}

/// The line through `ln frames[k]`, weighted by power: its real part at `k = 0`, and its slope.
fn fit_line(frames: &[Complex64], loudest: usize) -> Option<(f64, Complex64)> {
    let peak = frames[loudest].norm();
    // A decay that starts late: frames that straddle the strike are not on the line.
    let struck_late = loudest > 0 && 2 * loudest < frames.len() && frames[frames.len() - 1].norm() < 0.9 * peak;
    let first = if struck_late {
        (loudest + HOPS_PER_WINDOW / 2).min(frames.len() - 2)
    } else {
        frames.iter().position(|y| y.norm() > FLOOR_RATIO * peak)?
    };
    let audible = frames[first..].iter().take_while(|y| y.norm() > FLOOR_RATIO * peak).count();

    let used = &frames[first..first + audible];
    let weights = || used.iter().map(|frame| (frame.norm() / peak).powi(2));
    let turns = used.windows(2).map(|pair| (pair[1] * pair[0].conj()).arg());
    let phases = std::iter::once(0.0).chain(turns).scan(0.0, |phase, turn| {
        *phase += turn;
        Some(*phase)
    });
    let (level, fall) = line(used.iter().map(|frame| frame.norm().ln()).zip(weights()));
    (audible >= 2).then(|| (level - fall * first as f64, Complex64::new(fall, line(phases.zip(weights())).1)))
}
