//! A mode that rings together with a resonator at nearly its own pitch, as a xylophone's bar does with its tube.
//!
//! The sound swells while the tube fills, so a line through its level falls too slowly. Frames of the sum of two
//! resonances obey `y[k+2] = a y[k+1] + b y[k]` exactly, and the roots of that recurrence are their poles.

use std::f64::consts::{PI, TAU};

use antinode_lab::session::Partial;
use num_complex::Complex64;

/// The window lasts the expected decay time, but for long enough to shut out the other partials.
const FEWEST_PERIODS: f64 = 12.0;
const HOPS_PER_WINDOW: usize = 4;
/// Of the two resonances, one that starts 40 dB under the other is no more than the error of the fit.
const FAINTEST: f64 = 0.01;
/// Where one resonance leaves less than this share of the energy unexplained, a second would be fitted to rounding.
const SINGULAR: f64 = 1e-10;

/// Of the two resonances round `expected` in a free decay, the one that is more like it.
pub fn nearer_of_two(samples: &[f32], sample_rate_hz: f64, expected: Partial) -> Option<Partial> {
    let window_s = expected.decay_s.abs().max(FEWEST_PERIODS / expected.frequency_hz);
    let length = ((window_s * sample_rate_hz) as usize).min(samples.len() / 3);
    let (hop, turn) = ((length / HOPS_PER_WINDOW).max(1), TAU * expected.frequency_hz / sample_rate_hz);
    let weight = |n: usize| (PI * n as f64 / length as f64).sin().powi(4) * Complex64::cis(-turn * n as f64);
    let kernel: Vec<Complex64> = (0..length).map(weight).collect();
    let frame = |start: usize| {
        let sum: Complex64 = samples[start..].iter().zip(&kernel).map(|(&x, weight)| weight * f64::from(x)).sum();
        sum * Complex64::cis(-turn * start as f64)
    };
    let frames: Vec<Complex64> = (0..samples.len() - length).step_by(hop).map(frame).collect();

    let dot = |i: usize, j: usize| frames.windows(3).map(|y| y[i].conj() * y[j]).sum::<Complex64>();
    let determinant = dot(1, 1) * dot(0, 0) - dot(1, 0) * dot(0, 1);
    let (a, b) = if determinant.norm() > SINGULAR * (dot(0, 0) * dot(1, 1)).norm() {
        let a = (dot(1, 2) * dot(0, 0) - dot(1, 0) * dot(0, 2)) / determinant;
        (a, (dot(1, 1) * dot(0, 2) - dot(0, 1) * dot(1, 2)) / determinant)
    } else {
        (dot(0, 1) / dot(0, 0), Complex64::ZERO)
    };
    let roots = [1.0, -1.0].map(|sign| 0.5 * (a + sign * (a * a + 4.0 * b).sqrt()));
    let (&y0, &y1) = frames.first().zip(frames.get(1))?;
    let sizes = [roots[1], roots[0]].map(|other| (y1 - other * y0).norm());

    let heard = roots.into_iter().zip(sizes).filter(|&(_, size)| size > FAINTEST * sizes[0].max(sizes[1]));
    let offsets = heard.map(|(root, _)| root.ln() * sample_rate_hz / hop as f64);
    let away = |offset: &Complex64| (offset + 1.0 / expected.decay_s).norm();
    let offset = offsets.filter(|offset| offset.is_finite()).min_by(|a, b| away(a).total_cmp(&away(b)))?;
    Some((offset + Complex64::new(0.0, TAU * expected.frequency_hz)).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bar_is_told_from_the_tube_that_it_fills_and_is_heard_without_one() {
        for tube in [0.9, 0.0] {
            let ring = |hz: f64, decay_s: f64, time_s: f64| (-time_s / decay_s).exp() * (TAU * hz * time_s).sin();
            let times = (0..24_000).map(|n| f64::from(n) / 48_000.0);
            let sound: Vec<f32> = times.map(|t| (ring(349.0, 0.12, t) - tube * ring(350.0, 0.06, t)) as f32).collect();
            let heard = nearer_of_two(&sound, 48_000.0, Partial { frequency_hz: 349.2, decay_s: 0.11 }).unwrap();
            assert!((heard.frequency_hz - 349.0).abs() < 0.01 && (heard.decay_s - 0.12).abs() < 1e-4, "{heard:?}");
        }
    }
}
