//! Gives a magnitude response the phase of the stable, causal system with the least delay.

use std::f64::consts::TAU;

use antinode_engine::model::MAX_MODES;
use num_complex::Complex64;

use super::candidates::lorentzian;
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
    let sharp = sharp_peaks(response);
    let smooth_log = |(value, sharp): (&Complex64, &Complex64)| (value.norm().max(least) / sharp.norm()).ln();
    let logs: Vec<f64> = response.values.iter().zip(&sharp).map(smooth_log).collect();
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
    let with_phase = |((hz, value), sharp): ((&f64, &Complex64), Complex64)| {
        let position = hz.max(0.0) / step_hz;
        let (below, above) = (log_spectrum[position as usize].im, log_spectrum[position as usize + 1].im);
        Complex64::from_polar(value.norm(), sharp.arg() + below + position.fract() * (above - below))
    };
    Response {
        values: frequencies.iter().zip(&response.values).zip(sharp).map(with_phase).collect(),
        ..response.clone()
    }
}

/// A minimum-phase factor that holds the peaks too narrow to interpolate, and is 1 far from them.
fn sharp_peaks(response: &Response) -> Vec<Complex64> {
    /// Such a peak falls by this factor within one point, on its steeper side.
    const STEEP: f64 = 1.4;
    /// Dividing by the factor leaves it this many points wide on each side.
    const BLUNTED: f64 = 3.0;
    let point = |(hz, value): (&f64, &Complex64)| (Complex64::new(0.0, TAU * hz), value.norm());
    let points: Vec<_> = response.frequencies_hz.iter().zip(&response.values).map(point).collect();
    let is_sharp = |p: &&[(Complex64, f64)]| {
        p[0].1 < p[1].1 && p[1].1 >= p[2].1 && p[1].1 > STEEP * p[0].1.min(p[2].1) && p[0].0.im > 0.0
    };
    let mut peaks: Vec<_> = points.windows(3).filter(is_sharp).collect();
    peaks.sort_by(|a, b| b[1].1.total_cmp(&a[1].1));
    let mut factors = vec![Complex64::ONE; points.len()];
    for peak in peaks.into_iter().take(MAX_MODES) {
        let pole = lorentzian([peak[0], peak[1], peak[2]]);
        let zero = pole - BLUNTED * (peak[2].0.im - peak[1].0.im);
        for (factor, (s, _)) in factors.iter_mut().zip(&points) {
            *factor *= (s - zero) * (s - zero.conj()) / ((s - pole) * (s - pole.conj()));
        }
    }
    factors
}
