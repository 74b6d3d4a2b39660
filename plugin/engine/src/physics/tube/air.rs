//! The air in a tube, as the resonances of its input impedance (equation 5 of the paper).
//!
//! ```text
//! Z(s) / Zc = sum_n a_n s / (s^2 + w_n s / Q_n + w_n^2)        Zc = rho c / (area of the bore)
//! ```

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// The most resonances that an air column holds.
pub const AIR_MODES: usize = 20;

/// Air at 20 degrees Celsius.
const SOUND_SPEED_M_PER_S: f64 = 343.2;
const DENSITY_KG_PER_M3: f64 = 1.204;
/// Viscosity and heat conduction at the wall take this many nepers a metre, times `sqrt(Hz)` over the radius.
const WALL_LOSS: f64 = 2.964e-5;
/// An unflanged open end lengthens the tube by this many radii.
const END_CORRECTION: f64 = 0.6133;
/// Above this wavenumber times the radius, waves are no longer plane.
const PLANE_WAVE_LIMIT: f64 = 1.84;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AirMode {
    pub frequency_hz: f64,
    pub q: f64,
    /// `a_n`.
    pub amplitude_per_s: f64,
}

impl AirMode {
    /// In rad/s. The Q must be above one half.
    pub fn pole(&self) -> Complex64 {
        let damping = 0.5 / self.q;
        TAU * self.frequency_hz * Complex64::new(-damping, (1.0 - damping * damping).sqrt())
    }

    /// The residue of `Z / Zc` at the pole.
    pub fn residue(&self) -> Complex64 {
        let pole = self.pole();
        self.amplitude_per_s * pole / Complex64::new(0.0, 2.0 * pole.im)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct AirColumn {
    /// By rising frequency.
    pub modes: ArrayVec<AirMode, AIR_MODES>,
}

impl AirColumn {
    /// A cylinder that is open at its far end. Its modes are the poles of
    /// `tanh(s (L + end correction) / c + wall loss L sqrt(s / pi) / R - (s R / c)^2 / 4)`.
    pub fn cylinder(length_m: f64, bore_m: f64) -> Self {
        let radius_m = 0.5 * bore_m;
        let travel_s = (length_m + END_CORRECTION * radius_m) / SOUND_SPEED_M_PER_S;
        let wall = WALL_LOSS * length_m / (radius_m * PI.sqrt());
        let radiation = (0.5 * radius_m / SOUND_SPEED_M_PER_S).powi(2);
        let slope = |s: Complex64| travel_s + 0.5 * wall / s.sqrt() - 2.0 * radiation * s;
        let phases = (0..AIR_MODES).map(|index| (index as f64 + 0.5) * PI);
        let highest_phase = PLANE_WAVE_LIMIT * SOUND_SPEED_M_PER_S / radius_m * travel_s;
        let modes = phases.take_while(|phase| *phase < highest_phase).map(|phase| {
            let phase = Complex64::new(0.0, phase);
            let newton = |s: Complex64, _| s - (travel_s * s + wall * s.sqrt() - radiation * s * s - phase) / slope(s);
            let pole = (0..3).fold(phase / travel_s, newton);
            let angular = pole.norm();
            AirMode {
                frequency_hz: angular / TAU,
                q: -0.5 * angular / pole.re,
                amplitude_per_s: (2.0 / slope(pole)).re,
            }
        });
        Self { modes: modes.collect() }
    }
}

/// `Zc` in Pa s/m³.
pub fn characteristic_impedance(bore_m: f64) -> f64 {
    DENSITY_KG_PER_M3 * SOUND_SPEED_M_PER_S / (0.25 * PI * bore_m * bore_m)
}

/// `Zc / Z` at the first resonance of a cylinder that loses energy at its wall alone.
pub fn wall_conductance(frequency_hz: f64, bore_m: f64) -> f64 {
    let quarter_wave_m = 0.25 * SOUND_SPEED_M_PER_S / frequency_hz;
    WALL_LOSS * frequency_hz.sqrt() / (0.5 * bore_m) * quarter_wave_m
}
