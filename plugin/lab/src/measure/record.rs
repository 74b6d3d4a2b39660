//! The two recorded signals, in double precision and at no higher a rate than the analysis needs.

use std::f64::consts::PI;

/// Rates of twice this or more are divided by a whole number.
const LEAST_RATE_HZ: f64 = 44_100.0;
/// Taps on each side of the low-pass, for each step of the division. They reject what would fold below 15 kHz.
const HALF_TAPS: usize = 8;

pub struct Record {
    pub sensor: Vec<f64>,
    pub actuator: Vec<f64>,
    pub rate_hz: f64,
    /// Recorded samples for each one here.
    pub divisor: usize,
}

impl Record {
    /// Gives `None` for a rate or a sample that is not a usable number. Both signals pass the same filter, so it
    /// cancels in their ratio.
    pub fn new(sensor: &[f32], actuator: &[f32], sample_rate_hz: f64) -> Option<Self> {
        let finite = |signal: &[f32]| signal.iter().all(|sample| sample.is_finite());
        if !(4000.0..=1e6).contains(&sample_rate_hz) || !finite(sensor) || !finite(actuator) {
            return None;
        }
        let divisor = ((sample_rate_hz / LEAST_RATE_HZ) as usize).max(1);
        let (sensor, actuator) = (decimate(sensor, divisor), decimate(actuator, divisor));
        Some(Self { sensor, actuator, rate_hz: sample_rate_hz / divisor as f64, divisor })
    }
}

fn decimate(signal: &[f32], divisor: usize) -> Vec<f64> {
    if divisor == 1 {
        return signal.iter().map(|&sample| f64::from(sample)).collect();
    }
    let half = HALF_TAPS * divisor;
    let tap = |index: usize| {
        let x = PI * (index as f64 + 0.5 - half as f64) / divisor as f64;
        let turn = x / HALF_TAPS as f64;
        x.sin() / x * (0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos()) / divisor as f64
    };
    let taps: Vec<f64> = (0..2 * half).map(tap).collect();
    let filtered = |centre: usize| {
        let Some(window) = centre.checked_sub(half).and_then(|first| signal.get(first..centre + half)) else {
            return f64::from(signal[centre]);
        };
        let mut lanes = [0.0; 4];
        for (samples, taps) in window.chunks_exact(4).zip(taps.chunks_exact(4)) {
            (0..4).for_each(|lane| lanes[lane] += f64::from(samples[lane]) * taps[lane]);
        }
        lanes.iter().sum()
    };
    (0..signal.len()).step_by(divisor).map(filtered).collect()
}

/// A raised cosine that is 0 up to `x = 0` and 1 from `x = 1`.
pub fn rise(x: f64) -> f64 {
    match x {
        ..=0.0 => 0.0,
        1.0.. => 1.0,
        _ => 0.5 - 0.5 * (PI * x).cos(),
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}
