//! A frequency response, measured or imported, on its way to being fitted.

use num_complex::Complex64;

/// Points by strictly rising frequency, all finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Response {
    pub frequencies_hz: Vec<f64>,
    /// Real and positive when `has_phase` is false.
    pub values: Vec<Complex64>,
    pub has_phase: bool,
    /// From 0 to 1 at each point, where the source gives it.
    pub coherence: Option<Vec<f64>>,
    /// The values lie at `s = damping_per_s + j 2 pi f`, after an exponential window of this rate.
    pub damping_per_s: f64,
}
