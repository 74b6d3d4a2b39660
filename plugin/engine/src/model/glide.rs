//! How a mode changes with the level at which the instrument is played.
//!
//! Motion stretches a head or a string, so its tension, and with it every pitch, rises with the energy `E`. The air's
//! drag and the losses at the rim grow with the amplitude. A mode whose quiet pole is `-rate + j angular` then has
//!
//! ```text
//! -rate (1 + loss sqrt(E)) + j angular (1 + pitch E)        E = sum of weight x (amplitude at the sensor)^2
//! ```
//!
//! and keeps its residue. A measurement cannot tell the modes' weights, and takes them as 1.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// No head or string survives being stretched past an octave, so a level beyond that is a fault and changes no more.
const WIDEST_STRETCH: f64 = 1.0;

/// The default is a linear instrument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Glide {
    /// The share by which the pitch rises, per unit of energy.
    pub pitch: f64,
    /// The share by which the decay rate rises, per unit of amplitude.
    pub loss: f64,
}

impl Glide {
    pub const NONE: Self = Self { pitch: 0.0, loss: 0.0 };

    /// The share by which the pitch has risen at this energy. A gong falls instead, and never by more than half.
    pub fn stretch(self, energy: f64) -> f64 {
        (self.pitch * energy).clamp(-0.5 * WIDEST_STRETCH, WIDEST_STRETCH)
    }

    /// Where a `quiet` pole (rad/s) lies at this energy.
    pub fn pole_at(self, quiet: Complex64, energy: f64) -> Complex64 {
        Complex64::new(quiet.re * (1.0 + self.loss * energy.sqrt()), quiet.im * (1.0 + self.stretch(energy)))
    }

    /// The same glide, for a sensor that is `gain` times as sensitive.
    pub fn heard_through(self, gain: f64) -> Self {
        Self { pitch: self.pitch / (gain * gain), loss: self.loss / gain.abs() }
    }
}
