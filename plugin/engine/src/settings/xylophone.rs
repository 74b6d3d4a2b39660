//! Settings of the xylophone.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct XylophoneSettings {
    /// On the bar's centre line, from 0 (one end) to 1 (the other).
    pub sensor_position: f64,
    pub actuator_position: f64,
    /// Moves every resonator away from its tuning.
    pub resonator_cents: f64,
}

impl Default for XylophoneSettings {
    fn default() -> Self {
        Self { sensor_position: 0.02, actuator_position: 0.98, resonator_cents: 0.0 }
    }
}
