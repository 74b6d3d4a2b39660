//! Gives a magnitude response the phase of the stable, causal system with the least delay.

use num_complex::Complex64;

use super::fourier::Fourier;
use crate::response::Response;

/// The least and the greatest number of bins across the response.
const BINS: (f64, f64) = (4096.0, 262_144.0);

/// Folds the cepstrum onto positive time. Beyond its ends the magnitude is held; the smooth error that this leaves in
/// the phase goes to the fit's delay and remainder.
pub fn complete(response: &Response) -> Response {
    let frequencies = &response.frequencies_hz;
    let last = frequencies.len() - 1;
    let finest_hz = frequencies.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
    let bins = (4.0 * frequencies[last] / finest_hz).clamp(BINS.0, BINS.1);
    let fourier = Fourier::holding(4 * bins as usize);
    let (half, step_hz) = (fourier.length() / 2, frequencies[last] / bins);
    let least = response.values.iter().map(|value| 1e-8 * value.norm()).fold(1e-150, f64::max);
    let logs: Vec<f64> = response.values.iter().map(|value| value.norm().max(least).ln()).collect();
    let log_at = |bin: usize| {
        let hz = bin as f64 * step_hz;
        let above = frequencies.partition_point(|&f| f < hz).clamp(1, last);
        let share = ((hz - frequencies[above - 1]) / (frequencies[above] - frequencies[above - 1])).clamp(0.0, 1.0);
        Complex64::from(logs[above - 1] + share * (logs[above] - logs[above - 1]))
    };
    let mut cepstrum = fourier.signal((0..=half).map(log_at).collect());
    cepstrum.truncate(half);
    cepstrum[1..].iter_mut().for_each(|value| *value *= 2.0);
    let log_spectrum = fourier.spectrum(cepstrum);
    let with_phase = |(hz, value): (&f64, &Complex64)| {
        let position = hz.max(0.0) / step_hz;
        let (below, above) = (log_spectrum[position as usize].im, log_spectrum[position as usize + 1].im);
        Complex64::from_polar(value.norm(), below + position.fract() * (above - below))
    };
    Response { values: frequencies.iter().zip(&response.values).map(with_phase).collect(), ..response.clone() }
}
