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

/// A 14-inch tom. Its modes lie as a membrane's do under the air's load, and the first rings for 0.45 s to 1/e. The
/// heights are assumed. A strike of strength 1 is a forte stroke, which peaks near -12 dBFS.
pub const TOM: [Mode; 6] = [
    Mode { frequency_hz: 112.0, q: 158.0, height: 12.0, strike: 0.135 },
    Mode { frequency_hz: 183.0, q: 195.0, height: -4.5, strike: 0.04 },
    Mode { frequency_hz: 241.0, q: 210.0, height: 3.0, strike: 0.03 },
    Mode { frequency_hz: 264.0, q: 120.0, height: -3.5, strike: 0.028 },
    Mode { frequency_hz: 301.0, q: 200.0, height: 2.0, strike: 0.014 },
    Mode { frequency_hz: 341.0, q: 160.0, height: 1.5, strike: 0.008 },
];

/// What a strike of strength 1 does to every mode at its start, by stretching the instrument.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Stretch {
    /// The rise in frequency follows the energy.
    pub glide_cents: f64,
    /// The share by which the decay rate rises. It follows the amplitude.
    pub loss: f64,
}

/// Real toms start 200 to 550 cents sharp, and die two to three times as fast while they are loud.
pub const TOM_STRETCH: Stretch = Stretch { glide_cents: 250.0, loss: 1.0 };

/// A head stretches no further than at twice a forte stroke's amplitude, so a howl keeps a finite pitch.
const MOST_ENERGY: f64 = 4.0;
/// The poles follow the energy this often: a tom's energy falls by about 0.3 % in between.
const STRETCH_PERIOD_SAMPLES: usize = 16;

/// For each mode, x <- p x + 2 height (1 - |p|) u; the sensor is the sum of the real parts of x.
///
/// Only half of the newest u counts, as in the trapezoidal rule, so that it is the same instrument at every rate.
/// A stretch or a hand moves p, and leaves the force of u as it is.
pub struct ModalPlant {
    pub modes: Vec<Mode>,
    rate_hz: f64,
    resonators: Vec<Resonator>,
    stretch: Stretch,
    detune_cents: f64,
    hand_per_s: f64,
    clock: usize,
}

#[derive(Clone, Copy, Default)]
struct Resonator {
    pole: Complex64,
    drive: f64,
    state: Complex64,
}

impl ModalPlant {
    /// A linear instrument.
    pub fn new(modes: &[Mode], rate_hz: f64) -> Self {
        Self::gliding(modes, Stretch::default(), rate_hz)
    }

    pub fn gliding(modes: &[Mode], stretch: Stretch, rate_hz: f64) -> Self {
        let at_rest = |mode: &Mode| {
            let radius = (-1.0 / (mode.decay_s() * rate_hz)).exp();
            Resonator { drive: 2.0 * mode.height * (1.0 - radius), ..Resonator::default() }
        };
        let (resonators, modes) = (modes.iter().map(at_rest).collect(), modes.to_vec());
        let mut plant = Self { modes, rate_hz, resonators, stretch, detune_cents: 0.0, hand_per_s: 0.0, clock: 0 };
        plant.place_poles();
        plant
    }

    /// Sets every mode this far from its nominal pitch, as a change of temperature does.
    pub fn detune(&mut self, cents: f64) {
        self.detune_cents = cents;
        self.place_poles();
    }

    /// Lays a hand on the instrument, which adds to every mode's decay rate. 0 lifts it.
    pub fn touch(&mut self, rate_per_s: f64) {
        self.hand_per_s = rate_per_s;
        self.place_poles();
    }

    /// As a share of what a strike of strength 1 gives.
    fn energy(&self) -> f64 {
        let struck: f64 = self.modes.iter().map(|mode| mode.strike.powi(2)).sum();
        (self.resonators.iter().map(|resonator| resonator.state.norm_sqr()).sum::<f64>() / struck).min(MOST_ENERGY)
    }

    fn place_poles(&mut self) {
        let (energy, ratio) = (self.energy(), |cents: f64| (cents / 1200.0).exp2());
        let sharper = ratio(self.detune_cents) * (1.0 + (ratio(self.stretch.glide_cents) - 1.0) * energy);
        let faster = 1.0 + self.stretch.loss * energy.sqrt();
        for (resonator, mode) in self.resonators.iter_mut().zip(&self.modes) {
            let pole_per_s =
                Complex64::new(-faster / mode.decay_s() - self.hand_per_s, TAU * mode.frequency_hz * sharper);
            resonator.pole = (pole_per_s / self.rate_hz).exp();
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
        if self.stretch != Stretch::default() && self.clock.is_multiple_of(STRETCH_PERIOD_SAMPLES) {
            self.place_poles();
        }
        self.clock += 1;
        let advance = |resonator: &mut Resonator| {
            resonator.state = resonator.pole * resonator.state + resonator.drive * actuator + BIAS;
            resonator.state.re - 0.5 * resonator.drive * actuator
        };
        [self.resonators.iter_mut().map(advance).sum(), 0.0]
    }
}
