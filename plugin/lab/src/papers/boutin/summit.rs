//! The paper's bar, and the peaks of a curve.

use antinode_engine::dsp::db_from_gain;
use num_complex::Complex64;

pub const RATE_HZ: f64 = 48_800.0;
pub const FIRST_HZ: f64 = 495.7;
pub const HEIGHT: f64 = 1.0 / 12.12;
pub const PHASE_DEG: f64 = 135.3;
const SEMITONE: f64 = 1.059_463_094;
pub const UP_HZ: f64 = FIRST_HZ * SEMITONE;
pub const DOWN_HZ: f64 = FIRST_HZ / SEMITONE;

pub struct Summit {
    pub frequency_hz: f64,
    /// Over the first mode's own height.
    pub height_db: f64,
    pub width_hz: f64,
}

impl Summit {
    /// How far it lies from a frequency, in per cent.
    pub fn percent_from(&self, hz: f64) -> f64 {
        100.0 * (self.frequency_hz / hz - 1.0).abs()
    }
}

pub fn band_pass(hz: f64, centre_hz: f64, q: f64) -> Complex64 {
    Complex64::new(1.0, q * (hz / centre_hz - centre_hz / hz)).inv()
}

/// The highest within `span_hz` of `near_hz`.
pub fn summit(magnitude: impl Fn(f64) -> f64, near_hz: f64, span_hz: f64, step_hz: f64) -> Summit {
    let steps = (span_hz / step_hz) as i32;
    let curve: Vec<f64> = (-steps..=steps).map(|step| magnitude(near_hz + f64::from(step) * step_hz)).collect();
    let top = (1..curve.len() - 1).max_by(|&a, &b| curve[a].total_cmp(&curve[b])).unwrap_or(1);
    let [before, height, after] = [top - 1, top, top + 1].map(|index| curve[index]);
    let offset = (0.5 * (before - after) / (before - 2.0 * height + after)).clamp(-1.0, 1.0);
    let is_high = |size: &&f64| **size >= height / 2.0_f64.sqrt();
    let width = curve[..top].iter().rev().take_while(is_high).count() + curve[top..].iter().take_while(is_high).count();
    Summit {
        frequency_hz: near_hz + (top as f64 + offset - f64::from(steps)) * step_hz,
        height_db: db_from_gain(height / HEIGHT),
        width_hz: step_hz * width as f64,
    }
}

/// The largest.
pub fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    errors.into_iter().max_by(f64::total_cmp).unwrap_or(f64::NAN)
}
