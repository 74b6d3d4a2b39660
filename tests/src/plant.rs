//! Instruments that the plugin knows nothing about.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// An instrument with its actuator and sensors, one sample at a time, in units of full scale.
pub trait Plant {
    /// Returns what inputs 1 and 2 hear.
    fn step(&mut self, actuator: f64) -> [f64; 2];
}

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub frequency_hz: f64,
    pub q: f64,
    /// The signed height of the peak from actuator to sensor.
    pub height: f64,
    /// The sensor's amplitude after a strike of strength 1.
    pub strike: f64,
}

impl Mode {
    pub fn decay_s(&self) -> f64 {
        self.q / (PI * self.frequency_hz)
    }
}

/// The bar of Boutin, Besnainou and Polack (2015). Mode 2's Q and the heights of modes 2 and 3 are assumed.
pub const BAR: [Mode; 3] = [
    Mode { frequency_hz: 495.7, q: 72.9, height: -1.0 / 12.12, strike: 0.01 },
    Mode { frequency_hz: 1328.7, q: 52.0, height: 0.005, strike: 0.001 },
    Mode { frequency_hz: 2388.9, q: 27.7, height: -0.03, strike: 0.005 },
];

/// For each mode, x <- p x + 2 height (1 - |p|) u; the sensor is the sum of the real parts of x.
///
/// Only half of the newest u counts, as in the trapezoidal rule, so that it is the same instrument at every rate.
pub struct ModalPlant {
    pub modes: Vec<Mode>,
    rate_hz: f64,
    resonators: Vec<Resonator>,
}

#[derive(Clone, Copy, Default)]
struct Resonator {
    pole: Complex64,
    drive: f64,
    state: Complex64,
}

impl ModalPlant {
    pub fn new(modes: &[Mode], rate_hz: f64) -> Self {
        let mut plant = Self { modes: modes.to_vec(), rate_hz, resonators: vec![Resonator::default(); modes.len()] };
        plant.detune(0.0);
        plant
    }

    /// Sets every mode this far from its nominal pitch, as a change of temperature does.
    pub fn detune(&mut self, cents: f64) {
        for (resonator, mode) in self.resonators.iter_mut().zip(&self.modes) {
            let radius = (-1.0 / (mode.decay_s() * self.rate_hz)).exp();
            let angle = TAU * mode.frequency_hz * (cents / 1200.0).exp2() / self.rate_hz;
            (resonator.pole, resonator.drive) =
                (Complex64::from_polar(radius, angle), 2.0 * mode.height * (1.0 - radius));
        }
    }

    pub fn strike(&mut self, strength: f64) {
        self.resonators
            .iter_mut()
            .zip(&self.modes)
            .for_each(|(resonator, mode)| resonator.state += strength * mode.strike);
    }
}

impl Plant for ModalPlant {
    fn step(&mut self, actuator: f64) -> [f64; 2] {
        // Far below any noise floor; it keeps a long decay out of the denormal numbers.
        const BIAS: f64 = 1e-30;
        let advance = |resonator: &mut Resonator| {
            resonator.state = resonator.pole * resonator.state + resonator.drive * actuator + BIAS;
            resonator.state.re - 0.5 * resonator.drive * actuator
        };
        [self.resonators.iter_mut().map(advance).sum(), 0.0]
    }
}
