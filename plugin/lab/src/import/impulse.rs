//! An impulse response through the actuator, turned into a frequency response and fitted.

use antinode_engine::model::{MAX_ROUND_TRIP_S, ModalModel};
use realfft::RealFftPlanner;

use super::ImportError;
use crate::fit::{self, FitOptions};
use crate::response::Response;
use crate::ringdown::spectrum::transform;

/// Twenty seconds at 48 kHz.
const MAX_LENGTH: usize = 1 << 20;
/// The first sample above this share of the peak is the arrival.
const ARRIVAL_RATIO: f32 = 0.1;
/// Kept before an arrival that comes too late to be a round trip, for the converters' pre-ringing.
const LEAD_S: f64 = 0.01;
/// An end 60 dB below the peak leaves no ripple that could pass for a mode.
const END_RATIO: f64 = 1e-3;

pub(super) fn fit(
    samples: &[f32],
    sample_rate_hz: f64,
    band_hz: Option<(f64, f64)>,
) -> Result<ModalModel, ImportError> {
    let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let arrival = samples.iter().position(|x| x.abs() > ARRIVAL_RATIO * peak);
    let arrival = arrival.ok_or_else(|| ImportError::Unsupported("no resonance found: the file is silent".into()))?;
    let late = arrival as f64 > MAX_ROUND_TRIP_S * sample_rate_hz;
    let samples = &samples[if late { arrival - (LEAD_S * sample_rate_hz) as usize } else { 0 }..];
    let samples = &samples[..samples.len().min(MAX_LENGTH)];

    // A response cut off while it rings is closed with an exponential window, which the fit takes out again.
    let end = &samples[samples.len() - samples.len().div_ceil(20)..];
    let end_rms = (end.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>() / end.len() as f64).sqrt();
    let damping = (end_rms / (END_RATIO * f64::from(peak))).ln().max(0.0) / samples.len() as f64;
    let windowed = samples.iter().enumerate().map(|(n, &x)| f64::from(x) * (-damping * n as f64).exp());
    let size = samples.len().next_multiple_of(2);
    let values = transform(&mut RealFftPlanner::new(), windowed, size).split_off(1);
    let frequencies_hz = (1..=values.len()).map(|bin| bin as f64 * sample_rate_hz / size as f64).collect();
    let damping_per_s = damping * sample_rate_hz;
    let response = Response { frequencies_hz, values, has_phase: true, coherence: None, damping_per_s };

    let mut model = fit::fit(&response, &FitOptions { band_hz })?;
    model.interface.sample_rate_hz = sample_rate_hz;
    if late {
        model.interface.round_trip_s = 0.0;
    }
    Ok(model)
}
