//! The variance of each point of a swept response.

use super::deconvolve::Deconvolver;

/// The noise of the silence is averaged over at least so many hertz on each side, and this share of the frequency.
const STEADY_REACH: (f64, f64) = (20.0, 0.1);
/// The same for what differs from place to place.
const LOCAL_REACH: (f64, f64) = (6.0, 0.03);
/// Noise this many times above the steady noise is a line. Its error has one phase over many points and does not
/// average out, so it counts this many times.
pub const LINE: f64 = 6.0;
/// Stands in for the variance of a loop with no noise at all.
const LEAST: f64 = 1e-24;

/// The variance that noise like that of `silence` gives each point of the response of each part.
pub fn steady(deconvolver: &Deconvolver, silence: &[f64]) -> [Vec<f64>; 2] {
    let omegas = deconvolver.omegas();
    let density = smoothed(&deconvolver.density(silence), &omegas, STEADY_REACH);
    [0, 1].map(|part| {
        let gains = smoothed(&deconvolver.noise_gains(part), &omegas, STEADY_REACH);
        density.iter().zip(gains).map(|(density, gain)| density * gain + LEAST).collect()
    })
}

/// `steady`, and more wherever something rings before the response begins: hum, a harmonic, or a stroke.
pub fn with_lines(deconvolver: &Deconvolver, impulse: &[f64], steady: &[f64]) -> Vec<f64> {
    let early = deconvolver.early_power(impulse);
    steady.iter().zip(early).map(|(steady, early)| steady + LINE * (early - LINE * steady).max(0.0)).collect()
}

/// The mean of `powers` around each point.
pub fn local(powers: &[f64], omegas: &[f64]) -> Vec<f64> {
    smoothed(powers, omegas, LOCAL_REACH)
}

fn smoothed(values: &[f64], omegas: &[f64], (least_hz, share): (f64, f64)) -> Vec<f64> {
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let mean = |(index, omega): (usize, &f64)| {
        let reach = ((std::f64::consts::TAU * least_hz).max(share * omega) / (omegas[1] - omegas[0])) as usize;
        let (first, end) = (index.saturating_sub(reach), (index + reach + 1).min(values.len()));
        (sums[end] - sums[first]) / (end - first) as f64
    };
    omegas.iter().enumerate().map(mean).collect()
}
