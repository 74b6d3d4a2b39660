//! How a sensor or an actuator couples to a mode.

use std::f64::consts::PI;

/// A transducer has a size, so even on a node it keeps this share of its coupling.
const ON_A_NODE: f64 = 1e-3;

/// The coupling of a transducer at a point where a mode's shape is `shape`, if its usual coupling is `usual`. It is
/// never zero, so a mode's state can be counted in units of the actuator's push.
pub fn off_the_node(shape: f64, usual: f64) -> f64 {
    shape.abs().max(ON_A_NODE * usual.abs()).copysign(shape)
}

/// The mean of a string's shape `sin(number pi x)` over a window, whose `position` and `width` are shares of the length.
/// What would lie beyond an end is left off.
pub fn matched_coupling(number: usize, position: f64, width: f64) -> f64 {
    let (from, to) = ((position - 0.5 * width).max(0.0), (position + 0.5 * width).min(1.0));
    let half_angle = number as f64 * PI * 0.5 * (to - from);
    let window = if half_angle == 0.0 { 1.0 } else { half_angle.sin() / half_angle };
    (number as f64 * PI * (0.5 * (from + to))).sin() * window
}
