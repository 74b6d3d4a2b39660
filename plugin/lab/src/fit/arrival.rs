//! Finds the delay roughly, from the phase alone.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::fourier::Fourier;
use super::spectrum::Spectrum;

/// The finest frequency grid on which the arrival is sought.
const MOST_BINS: f64 = 65_536.0;
/// Mixed signs and a narrow band smear the arrival, by no more than this.
const GREATEST_SMEAR_S: f64 = 0.02;

/// When the response arrives.
#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    pub likeliest_s: f64,
    /// The delay lies between these.
    pub range_s: (f64, f64),
    /// One over the bandwidth.
    resolution_s: f64,
}

impl Arrival {
    /// The peak of the impulse response after every point above the noise has been given the same magnitude (the
    /// phase transform of Knapp and Carter 1976). That takes out the ringing and leaves the onset.
    pub fn of(spectrum: &Spectrum) -> Self {
        let (low, high) = spectrum.band();
        let finest = spectrum.omegas.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
        let mean = (high - low) / (spectrum.omegas.len() - 1) as f64;
        // Frequencies rounded in print must still fall on their own even grid.
        let step = if finest > 0.8 * mean { mean } else { finest }.max((high - low) / MOST_BINS);
        let mut bins = vec![Complex64::ZERO; ((high - low) / step) as usize + 3];
        for ((omega, value), variance) in spectrum.omegas.iter().zip(&spectrum.values).zip(&spectrum.variances) {
            bins[((omega - low) / step).round() as usize + 1] += value / (value.norm_sqr() + 4.0 * variance).sqrt();
        }
        let fourier = Fourier::holding(4 * bins.len());
        let mut envelope = fourier.envelope(bins);
        let (early, tick_s) = (envelope.len() / 4, TAU / step / envelope.len() as f64);
        envelope.rotate_right(early);
        let peak = (0..envelope.len()).max_by(|&a, &b| envelope[a].total_cmp(&envelope[b])).unwrap_or(early);
        let smear = (GREATEST_SMEAR_S / tick_s) as usize;
        let near = peak.saturating_sub(smear)..peak.saturating_add(smear).saturating_add(1).min(envelope.len());
        let mut strong = near.filter(|&i| envelope[i] >= 0.1 * envelope[peak]);
        let (first, last) = (strong.next().unwrap_or(peak), strong.next_back().unwrap_or(peak));
        let (time_s, resolution_s) = (|i: usize| (i as f64 - early as f64) * tick_s, TAU / (high - low));
        let range_s = (time_s(first) - 3.0 * resolution_s, time_s(last) + resolution_s);
        Self { likeliest_s: time_s(peak), range_s, resolution_s }
    }

    /// Zero, unless the response clearly comes before its time zero, as when it was aligned on its peak.
    pub fn earliest_allowed_s(&self) -> f64 {
        if self.range_s.1 < self.resolution_s { self.range_s.0 } else { 0.0 }
    }
}
