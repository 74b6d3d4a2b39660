//! How a sensor or an actuator couples to a mode.

/// A transducer has a size, so even on a node it keeps this share of its coupling.
const ON_A_NODE: f64 = 1e-3;

/// The coupling of a transducer at a point where a mode's shape is `shape`, if its usual coupling is `usual`. It is
/// never zero, so a mode's state can be counted in units of the actuator's push.
pub fn off_the_node(shape: f64, usual: f64) -> f64 {
    shape.abs().max(ON_A_NODE * usual.abs()).copysign(shape)
}
