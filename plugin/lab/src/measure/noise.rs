//! The variance of each point of a swept response, from the silence and from the disagreement of the two sweeps.

use super::deconvolve::Deconvolver;
use crate::fit::algebra::median;

/// Points on each side over which the silence is smoothed: about 2 Hz, which keeps a line of hum narrow.
const SILENT_REACH: usize = 8;
/// The same for the disagreement: at least this many, and this share of the points below.
const DISAGREEMENT_REACH: (usize, f64) = (24, 0.03);
/// Silence this many times above its median power is a line. Its error has one phase over many points and does not
/// average out, so it counts this many times.
const LINE: f64 = 6.0;

/// The variance that noise like `silence` gives each point.
pub fn of_silence(deconvolver: &Deconvolver, silence: &[f64]) -> Vec<f64> {
    let power = smoothed(&deconvolver.silent_power(silence), |_| SILENT_REACH);
    let line = LINE * median(power.clone());
    power.iter().zip(deconvolver.noise_gain()).map(|(p, gain)| gain * (p + LINE * (p - line).max(0.0))).collect()
}

/// The larger of `silent` and the local mean of `disagreement`, the squared half difference of the sweeps.
pub fn variances(disagreement: &[f64], silent: &[f64]) -> Vec<f64> {
    let reach = |index: usize| DISAGREEMENT_REACH.0.max((DISAGREEMENT_REACH.1 * index as f64) as usize);
    smoothed(disagreement, reach).iter().zip(silent).map(|(a, b)| a.max(*b).max(1e-24)).collect()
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
