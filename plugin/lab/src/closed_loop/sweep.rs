//! The signal for input 2.

use std::f64::consts::TAU;

use crate::measure::rise;

/// What is measured: from this frequency up to [`high_hz`].
pub const LOW_HZ: f64 = 30.0;
/// The second harmonic of so slow a sweep comes a second before its fundamental.
const SWEEP_S: f64 = 10.0;

/// Converter filters are flat up to here.
pub fn high_hz(rate_hz: f64) -> f64 {
    (0.33 * rate_hz).min(12_000.0)
}

/// An exponential sweep of amplitude 1 that fades in below the band and out above it, and then `ring_s` of silence.
pub fn sweep(rate_hz: f64, ring_s: f64) -> Vec<f32> {
    let (from_hz, to_hz) = (0.5 * LOW_HZ, 1.4 * high_hz(rate_hz));
    let rise_s = SWEEP_S / (to_hz / from_hz).ln();
    let sample = |index: usize| {
        let time_s = index as f64 / rate_hz;
        let fade = rise(time_s / (0.3 * rise_s)) * rise((SWEEP_S - time_s) / (0.1 * rise_s));
        (fade * (TAU * from_hz * rise_s * (time_s.min(SWEEP_S) / rise_s).exp_m1()).sin()) as f32
    };
    (0..((SWEEP_S + ring_s) * rate_hz) as usize).map(sample).collect()
}

/// How many samples come before the silence at the end.
pub fn sounding(sweep: &[f32]) -> usize {
    sweep.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1)
}
