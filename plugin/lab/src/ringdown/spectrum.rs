//! Transforms and windows that the analyses of a decay share.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use realfft::RealFftPlanner;

/// The transform of `samples`, padded with zeros to `size`, from 0 to half the sample rate.
pub(crate) fn transform(
    planner: &mut RealFftPlanner<f64>,
    samples: impl Iterator<Item = f64>,
    size: usize,
) -> Vec<Complex64> {
    let fft = planner.plan_fft_forward(size);
    let mut input: Vec<f64> = samples.chain(std::iter::repeat(0.0)).take(size).collect();
    let mut bins = fft.make_output_vec();
    fft.process(&mut input, &mut bins).expect("the buffers have the plan's sizes");
    bins
}

/// Rises smoothly from 0 at sample 0 to 1 at sample `length`.
pub(crate) fn fade(sample: usize, length: usize) -> f64 {
    if sample >= length { 1.0 } else { 0.5 - 0.5 * (PI * sample as f64 / length as f64).cos() }
}

/// The cosine terms of Nuttall's window with a continuous derivative (1981): below -93 dB from four bins out.
pub(super) const NUTTALL: [f64; 4] = [0.355768, -0.487396, 0.144232, -0.012604];

pub(super) fn nuttall(length: usize) -> impl Iterator<Item = f64> {
    (0..length).map(move |n| {
        let c = (TAU * (n as f64 + 0.5) / length as f64).cos();
        NUTTALL[0] + NUTTALL[1] * c + NUTTALL[2] * (2.0 * c * c - 1.0) + NUTTALL[3] * (4.0 * c * c - 3.0) * c
    })
}

/// The value that this share of `values` lies below. There must be at least one.
pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let index = ((values.len() - 1) as f64 * share) as usize;
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}

/// `first`, `first ratio`, `first ratio²` and so on.
pub(super) fn powers(first: Complex64, ratio: Complex64) -> impl Iterator<Item = Complex64> {
    std::iter::successors(Some(first), move |value| Some(value * ratio))
}

/// The power in each line of Hann frames of `frame` samples that overlap by half. Every sample counts, also the first.
pub(crate) fn mean_power(samples: &[f32], frame: usize) -> Vec<f64> {
    let (mut planner, hop) = (RealFftPlanner::new(), frame / 2);
    let mean = samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len().max(1) as f64;
    let window: Vec<f64> = (0..frame).map(|n| fade(n.min(frame - n), hop)).collect();
    let mut power = vec![0.0; hop + 1];
    for centre in (0..samples.len()).step_by(hop) {
        let sample = |n: usize| {
            (centre + n).checked_sub(hop).and_then(|at| samples.get(at)).map_or(0.0, |&x| f64::from(x) - mean)
        };
        let bins = transform(&mut planner, window.iter().enumerate().map(|(n, weight)| weight * sample(n)), frame);
        power.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
    }
    power
}

/// The cosine between the magnitudes of two power spectra: 1 if they have the same shape, 0 if they share no line.
pub(crate) fn likeness(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).sqrt()).sum::<f64>() / (a.iter().sum::<f64>() * b.iter().sum::<f64>()).sqrt()
}
