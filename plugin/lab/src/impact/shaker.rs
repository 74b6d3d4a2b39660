//! A test by noise or by a sweep, transformed as a whole.

use std::ops::Range;

use super::transfer::{Spectra, Test, average, closing_rate, force_power, peak, smoothed};
use crate::fit::fourier::Fourier;
use crate::ringdown::spectrum::{fade, likeness, mean_power};

/// 87 s at 48 kHz.
const MAX_LENGTH: usize = 1 << 22;
/// The band ends where the force has fallen by 30 dB.
const DRIVEN_SHARE: f64 = 1e-3;
/// The force is on while it exceeds this share of its peak.
const ON_SHARE: f64 = 0.05;
/// The start and the end of a noise have spectra at least this much alike, and those of a sweep do not.
const STEADY_LIKENESS: f64 = 0.7;
/// Under a Hann window, a decay of this share of the record comes out about 5 % short.
const SURE_SHARE: f64 = 1.0 / 15.0;

pub(super) fn centred(samples: &[f32]) -> Vec<f64> {
    let mean = samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64;
    samples.iter().map(|&x| f64::from(x) - mean).collect()
}

/// From where a centred signal first comes on to where it last is.
pub(super) fn while_on(signal: &[f64]) -> Range<usize> {
    let least = ON_SHARE * peak(signal);
    let is_on = |x: &f64| x.abs() > least;
    signal.iter().position(is_on).unwrap_or(0)..signal.iter().rposition(is_on).unwrap_or(0)
}

pub(super) fn whole(force: &[f32], motion: &[f32], rate_hz: f64, notes: &mut Vec<String>) -> Test {
    if force.len() > MAX_LENGTH {
        notes.push(format!("the test is used up to {:.0} s", MAX_LENGTH as f64 / rate_hz));
    }
    let length = force.len().min(MAX_LENGTH);
    let (mut x, mut y) = (centred(&force[..length]), centred(&motion[..length]));
    let Range { start: first, end: last } = while_on(&x);
    let (end, third) = (length - length.div_ceil(50), (last - first) / 3);
    let spectrum = |from: usize| mean_power(&force[from..from + third], 2048);

    let (mut damping, mut longest_sure_decay_s) = (0.0, f64::INFINITY);
    if last >= end && likeness(&spectrum(first), &spectrum(last - third)) > STEADY_LIKENESS {
        // Cut off, a noise lacks the ring of its end. A window that falls as it rose leaves the least bias.
        let half = (length - first) / 2;
        for samples in [&mut x, &mut y] {
            let window = |n: usize| fade(n.saturating_sub(first), half) * fade(length - n, half);
            samples.iter_mut().enumerate().for_each(|(n, x)| *x *= window(n));
        }
        longest_sure_decay_s = SURE_SHARE * (length - first) as f64 / rate_hz;
    } else {
        damping = closing_rate(y[end..].iter().copied(), peak(&y), length);
    }
    let fourier = Fourier::holding(length);
    // Halfway between power by the hertz and by the octave, which suits white noise and exponential sweeps alike.
    let unwindowed = [Spectra { force: fourier.spectrum(x.clone()), motion: Vec::new() }];
    let tilted = |(line, power): (usize, f64)| power * (line as f64).sqrt();
    let drive: Vec<f64> = smoothed(&force_power(&unwindowed)).into_iter().enumerate().map(tilted).collect();
    let step_hz = rate_hz / fourier.length() as f64;
    let mut test = average(&[Spectra::of(&fourier, x, y, damping)], &drive, DRIVEN_SHARE, step_hz, damping * rate_hz);
    if longest_sure_decay_s.is_finite() {
        // The window mixes each line with its neighbours, which errs by about the response's change over a line.
        for (variance, five) in test.variances.iter_mut().skip(2).zip(test.response.values.windows(5)) {
            *variance += ((five[4] - five[0]) / 4.0).norm_sqr();
        }
    }
    Test { longest_sure_decay_s, ..test }
}
