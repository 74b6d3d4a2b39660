//! DC blocking, a slow limit on power, and a ceiling on the peak, in that order.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::dsp::{Smoothed, flushed, gain_from_db};
use crate::settings::WiringSettings;

/// Low enough to turn the phase by less than a degree at any pitch above 60 Hz.
const DC_CUTOFF_HZ: f64 = 1.0;
/// The thermal time constant of a small voice coil.
const HEATING_S: f64 = 2.0;
/// The gain starts to fall at this share of the power limit, and reaches zero at the limit.
const KNEE: f64 = 0.8;
/// The allowance starts to fall at this share.
const WARM: f64 = 0.6;

/// What lies between a controller and the actuator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ActuatorPath {
    pub ceiling: f64,
    /// The peak that can be kept up now without meeting the power limit: the ceiling, until the coil is warm.
    pub allowance: f64,
    /// The highest mean square.
    pub power_limit: f64,
    /// The DC blocker is `(z - 1) / (z - 1 + leak)`; a leak of 0 passes everything.
    pub leak: f64,
}

impl Default for ActuatorPath {
    fn default() -> Self {
        Self::simulated(&WiringSettings::default())
    }
}

impl ActuatorPath {
    pub fn live(wiring: &WiringSettings, sample_rate_hz: f64) -> Self {
        Self { leak: TAU * DC_CUTOFF_HZ / sample_rate_hz, ..Self::simulated(wiring) }
    }

    /// A simulated actuator comes to no harm from DC, and the papers' values hold without a blocker.
    pub fn simulated(wiring: &WiringSettings) -> Self {
        let ceiling = gain_from_db(wiring.ceiling_db).min(1.0);
        Self { ceiling, allowance: ceiling, power_limit: gain_from_db(2.0 * wiring.power_limit_db), leak: 0.0 }
    }

    /// One over the path's response while nothing is limited.
    pub fn inverse_response(&self, z: Complex64) -> Complex64 {
        if self.leak == 0.0 { Complex64::ONE } else { 1.0 + self.leak / (z - 1.0) }
    }
}

pub struct Limiter {
    path: ActuatorPath,
    offset: f64,
    heat: f64,
    heating_pace: f64,
    gain: Smoothed,
    gain_pace: f64,
}

impl Limiter {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            path: ActuatorPath::default(),
            offset: 0.0,
            heat: 0.0,
            heating_pace: Smoothed::pace(HEATING_S, sample_rate_hz),
            gain: Smoothed::at(1.0),
            gain_pace: Smoothed::pace(0.001, sample_rate_hz),
        }
    }

    /// Forgets the signal. A real coil stays warm.
    pub fn restart(&mut self) {
        self.offset = 0.0;
    }

    /// Starts with a cold coil.
    pub fn replace_coil(&mut self) {
        (self.offset, self.heat, self.gain) = (0.0, 0.0, Smoothed::at(1.0));
    }

    /// Call it at control rate.
    pub fn update(&mut self, path: ActuatorPath) {
        self.path = path;
        (self.offset, self.heat) = (flushed(self.offset), flushed(self.heat));
        self.gain.target = ((1.0 - self.heat / path.power_limit) / (1.0 - KNEE)).clamp(0.0, 1.0);
    }

    /// The path as it is at this moment.
    pub fn path(&self) -> ActuatorPath {
        let ActuatorPath { ceiling, power_limit, .. } = self.path;
        let warmth = ((self.heat / power_limit - WARM) / (KNEE - WARM)).clamp(0.0, 1.0);
        ActuatorPath { allowance: ceiling + warmth * (power_limit.sqrt().min(ceiling) - ceiling), ..self.path }
    }

    /// The gain of the power limit, from 0 to 1.
    pub fn power_gain(&self) -> f64 {
        self.gain.value
    }

    /// Whether a limit keeps this demand from being met.
    #[inline]
    pub fn restrains(&self, demand: f64) -> bool {
        demand.abs() > self.path.ceiling || (self.gain.value < 0.9 && demand * demand > 0.5 * self.path.power_limit)
    }

    /// What is sent for a finite `demand`, with a fade of `gate` after everything else.
    #[inline]
    pub fn step(&mut self, demand: f64, gate: f64) -> f64 {
        let wanted = (demand - self.offset) * self.gain.step(self.gain_pace);
        let limited = wanted.max(-self.path.ceiling).min(self.path.ceiling);
        // Integrating what leaves the ceiling also removes the DC that lopsided clipping would make.
        self.offset += self.path.leak * limited;
        let sent = gate * limited;
        self.heat += self.heating_pace * (sent * sent - self.heat);
        sent
    }
}
