//! An impulse response through the actuator, turned into a frequency response.

use antinode_engine::model::MAX_ROUND_TRIP_S;
use realfft::RealFftPlanner;

use super::ImportError;
use crate::impact::closing_rate;
use crate::response::Response;
use crate::ringdown::spectrum::transform;

/// Twenty seconds at 48 kHz.
const MAX_LENGTH: usize = 1 << 20;
/// The first sample above this share of the peak is the arrival.
const ARRIVAL_RATIO: f32 = 0.1;
/// Kept before an arrival that comes too late to be a round trip, for the converters' pre-ringing.
const LEAD_S: f64 = 0.01;
/// Whatever ends this long before the peak is no part of the response: a click, or a sweep's distortion.
const GAP_S: f64 = 0.025;

/// The frequency response, and how far into the samples its time zero lies.
pub(super) fn response(
    samples: &[f32],
    sample_rate_hz: f64,
    notes: &mut Vec<String>,
) -> Result<(Response, f64), ImportError> {
    let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
    let top = samples.iter().position(|x| peak > 0.0 && x.abs() == peak);
    let top = top.ok_or_else(|| ImportError::Unsupported("no resonance found: the file is silent".into()))?;
    let loud = || (0..=top).filter(|&n| samples[n].abs() > ARRIVAL_RATIO * peak);
    let is_gap = |from: usize, to: usize| (to - from) as f64 > GAP_S * sample_rate_hz;
    let arrival = loud().rev().fold(top, |arrival, n| if is_gap(n, arrival) { arrival } else { n });
    let late = arrival as f64 > MAX_ROUND_TRIP_S * sample_rate_hz;
    if let Some(stray) = loud().next().filter(|&stray| late && stray < arrival) {
        notes.push(format!("a sound at {:.3} s, before the response, is left out", stray as f64 / sample_rate_hz));
    }
    let start = if late { arrival - (LEAD_S * sample_rate_hz) as usize } else { 0 };
    let samples = &samples[start..samples.len().min(start + MAX_LENGTH)];

    let end = &samples[samples.len() - samples.len().div_ceil(20)..];
    let damping = closing_rate(end.iter().map(|&x| x.into()), peak.into(), samples.len());
    let windowed = samples.iter().enumerate().map(|(n, &x)| f64::from(x) * (-damping * n as f64).exp());
    let size = samples.len().next_multiple_of(2);
    let values = transform(&mut RealFftPlanner::new(), windowed, size).split_off(1);
    let frequencies_hz = (1..=values.len()).map(|bin| bin as f64 * sample_rate_hz / size as f64).collect();
    let damping_per_s = damping * sample_rate_hz;
    Ok((
        Response { frequencies_hz, values, has_phase: true, coherence: None, damping_per_s },
        start as f64 / sample_rate_hz,
    ))
}
