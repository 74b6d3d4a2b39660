//! The spectrum of a response that comes with little or no word on its noise.

use std::f64::consts::{LN_2, TAU};
use std::ops::Range;

use num_complex::Complex64;

use super::algebra::median;
use super::arrival::Arrival;
use super::error::{FitError, MIN_POINTS};
use super::spectrum::{Spectrum, Tolerance};
use crate::response::Response;

/// The top of the band when none is given.
const AUDIBLE_HZ: f64 = 20_000.0;
/// The noise of an imported response is taken as constant over this many points.
const NOISE_BLOCK: usize = 32;
/// How many averages an analyser is taken to have made, to turn its coherence into a variance.
const ASSUMED_AVERAGES: f64 = 16.0;
/// Imported responses carry leakage and calibration errors of about this relative size.
const IMPORT_TOLERANCE: f64 = 0.005;

/// The points of `response` that lie in the band and above zero.
pub fn points_in_band(response: &Response, band_hz: Option<(f64, f64)>) -> Result<Range<usize>, FitError> {
    let frequencies = &response.frequencies_hz;
    let ultrasonic = frequencies.first().is_some_and(|&first| first > AUDIBLE_HZ / 4.0);
    let (low_hz, high_hz) = band_hz.unwrap_or((0.0, if ultrasonic { f64::INFINITY } else { AUDIBLE_HZ }));
    if low_hz.is_nan() || high_hz.is_nan() || low_hz >= high_hz {
        return Err(FitError::EmptyBand { low_hz, high_hz });
    }
    let range =
        frequencies.partition_point(|&f| f < low_hz || f <= 0.0)..frequencies.partition_point(|&f| f <= high_hz);
    if range.len() < MIN_POINTS { Err(FitError::TooFewPoints { found: range.len() }) } else { Ok(range) }
}

/// Takes `range` of a response whose noise is judged from its own roughness, and from its `known` variances or its coherence.
pub fn spectrum(response: &Response, known: &[f64], range: Range<usize>) -> (Spectrum, Arrival) {
    let mut spectrum = Spectrum {
        omegas: response.frequencies_hz[range.clone()].iter().map(|f| TAU * f).collect(),
        values: response.values[range.clone()].to_vec(),
        variances: vec![f64::MIN_POSITIVE; range.len()],
        damping_per_s: response.damping_per_s,
        tolerance: Tolerance::Peaks(IMPORT_TOLERANCE),
    };
    // A delay looks like roughness and noise hides the delay, so each is estimated with the other's help.
    let rough_s = Arrival::of(&spectrum).likeliest_s;
    judge_noise(&mut spectrum, rough_s);
    let arrival = Arrival::of(&spectrum);
    judge_noise(&mut spectrum, arrival.likeliest_s);
    if let Some(known) = known.get(range.clone()) {
        spectrum.variances.iter_mut().zip(known).for_each(|(variance, known)| *variance = variance.max(*known));
    } else if let Some(coherence) = &response.coherence {
        for ((variance, value), coherence) in spectrum.variances.iter_mut().zip(&spectrum.values).zip(&coherence[range])
        {
            let coherence = coherence.clamp(0.01, 1.0);
            *variance = variance.max(value.norm_sqr() * (1.0 - coherence) / coherence / ASSUMED_AVERAGES);
        }
    }
    (spectrum, arrival)
}

/// The third difference of white noise has 20 times its variance, and a median of `ln 2` times its mean.
fn judge_noise(spectrum: &mut Spectrum, delay_s: f64) {
    let flat: Vec<Complex64> = (0..spectrum.omegas.len()).map(|i| spectrum.undelayed(i, delay_s)).collect();
    let rough: Vec<f64> = flat.windows(4).map(|w| (w[0] - 3.0 * w[1] + 3.0 * w[2] - w[3]).norm_sqr()).collect();
    let least = (1e-9 * spectrum.rms()).powi(2).max(1e-200);
    for (block, variances) in spectrum.variances.chunks_mut(NOISE_BLOCK / 2).enumerate() {
        let end = (block * NOISE_BLOCK / 2 + NOISE_BLOCK * 3 / 4).min(rough.len());
        variances.fill((median(rough[end.saturating_sub(NOISE_BLOCK)..end].to_vec()) / (20.0 * LN_2)).max(least));
    }
}
