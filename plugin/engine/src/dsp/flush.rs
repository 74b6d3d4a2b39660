//! Keeps states out of the denormal numbers, which are slow.

/// States smaller than this are set to zero, long before they would turn denormal.
pub const NEGLIGIBLE: f64 = 1e-30;

pub fn flushed(value: f64) -> f64 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
