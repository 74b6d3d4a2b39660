//! A control law as a transfer function.

use num_complex::Complex64;

use crate::model::LoopModel;

/// A controller as the analysis sees it: in positive feedback, so that the closed loop is `G / (1 - G K)`.
pub trait LinearLaw {
    /// `K(z)`, from the sensor to the actuator, the actuator's path included.
    fn response(&self, z: Complex64, model: &LoopModel) -> Complex64;

    /// Visits the poles (rad/s) near which the closed loop changes quickly with frequency.
    fn features(&self, visit: &mut dyn FnMut(Complex64));

    /// The longest delay inside the law itself.
    fn delay_s(&self) -> f64 {
        0.0
    }

    /// True if the loop is stable on the model by construction. If not, `K` itself must be stable.
    fn places_poles(&self) -> bool;
}
