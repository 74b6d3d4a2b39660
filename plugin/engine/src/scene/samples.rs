//! What passes round a loop in one sample.

/// One sample of what the instrument's sensors give.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sensors {
    pub main: f64,
    /// The drum's cavity pressure, if that sensor is wired.
    pub pressure: Option<f64>,
}

/// One sample of a loop, or of several added up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    pub sound: f64,
    pub sensor: f64,
    pub actuator: f64,
}
