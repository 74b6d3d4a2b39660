//! The loudspeaker's cone as the tube feels it (equation 1 of the paper, over `Sd^2 Zc`).
//!
//! ```text
//! Zm(s) = M (s^2 + ws s / Qts + ws^2) / s        M = Mms / (Sd^2 Zc)
//! ```

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::air::characteristic_impedance;
use crate::settings::Loudspeaker;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cone {
    /// `M`.
    pub inertia_s: f64,
    /// `ws`, in rad/s.
    resonance: f64,
    q: f64,
}

impl Cone {
    pub fn new(speaker: &Loudspeaker, bore_m: f64) -> Self {
        let inertia_s = speaker.mass_kg / (speaker.area_m2.powi(2) * characteristic_impedance(bore_m));
        Self { inertia_s, resonance: TAU * speaker.resonance_hz, q: speaker.q }
    }

    /// The cone that does everything `ratio` times as fast.
    pub fn transposed(self, ratio: f64) -> Self {
        Self { inertia_s: self.inertia_s / ratio, resonance: self.resonance * ratio, ..self }
    }

    pub fn impedance(&self, s: Complex64) -> Complex64 {
        self.inertia_s * (s + self.resonance / self.q + self.resonance.powi(2) / s)
    }

    /// The derivative of the impedance.
    pub fn slope(&self, s: Complex64) -> Complex64 {
        self.inertia_s * (1.0 - self.resonance.powi(2) / (s * s))
    }

    /// The zeros of the impedance, in rad/s: a conjugate pair with the upper first, or two real ones.
    pub fn poles(&self) -> [Complex64; 2] {
        let damping = 0.5 / self.q;
        let spread = Complex64::new(damping * damping - 1.0, 0.0).sqrt();
        [spread, -spread].map(|spread| self.resonance * (spread - damping))
    }
}
