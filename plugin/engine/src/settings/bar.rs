//! Settings of the simulated bar.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BarSettings {
    /// Adds the mode at 529.7 Hz that the paper's bar has beside its fundamental.
    pub extra_mode: bool,
    /// From 0 at one end to 1 at the other.
    pub sensor_position: f64,
    pub actuator_position: f64,
}

/// The places are assumed. With the transducers there, the loop is the paper's.
impl Default for BarSettings {
    fn default() -> Self {
        Self { extra_mode: false, sensor_position: 0.93, actuator_position: 0.34 }
    }
}
