//! The variance of each point of a swept response: from the lags before the response, and from the disagreement of the
//! two sweeps. The first sees steady noise and hum, and the second sees bumps and drift.

use super::deconvolve::Deconvolver;
use crate::fit::algebra::median;

/// Points on each side over which steady noise is smoothed: about 2 Hz, which keeps a line of hum narrow.
const STEADY_REACH: usize = 8;
/// The same for the disagreement: at least this many, and this share of the points below.
const DISAGREEMENT_REACH: (usize, f64) = (24, 0.03);
/// Noise this many times above its median is a line. Its error has one phase over many points and does not average
/// out, so it counts this many times.
const LINE: f64 = 6.0;
/// Stands in for the variance of a loop with no noise at all.
const LEAST: f64 = 1e-24;

/// The variance that steady noise gives each point of the response of `impulse`.
pub fn steady(deconvolver: &Deconvolver, impulse: &[f64]) -> Vec<f64> {
    let (power, omegas) = (smoothed(&deconvolver.steady_power(impulse), |_| STEADY_REACH), deconvolver.omegas());
    // An exponential sweep is pink, so white noise rises in proportion to frequency.
    let line = LINE * median(power.iter().zip(&omegas).map(|(power, omega)| power / omega).collect());
    power.iter().zip(omegas).map(|(power, omega)| power + LINE * (power - line * omega).max(0.0) + LEAST).collect()
}

/// The larger of `steady` and the local mean of `disagreement`, the squared half difference of the sweeps.
pub fn variances(disagreement: &[f64], steady: &[f64]) -> Vec<f64> {
    let reach = |index: usize| DISAGREEMENT_REACH.0.max((DISAGREEMENT_REACH.1 * index as f64) as usize);
    smoothed(disagreement, reach).iter().zip(steady).map(|(a, b)| a.max(*b)).collect()
}

fn smoothed(values: &[f64], reach: impl Fn(usize) -> usize) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let mean = |index: usize| {
        let (first, end) = (index.saturating_sub(reach(index)), (index + reach(index) + 1).min(values.len()));
        (sums[end] - sums[first]) / (end - first) as f64
    };
    (0..values.len()).map(mean).collect()
}
