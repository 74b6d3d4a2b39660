//! A velocity sensor and a force actuator on a bar's centre line.
//!
//! Their gains are set as a builder would: with both at the bar's ends, a medium stroke comes to the usual playing
//! level, and the fundamental's loop is as strong as that of the simulated `Bar`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::model::{ModalModel, Mode, Origin};
use crate::physics::off_the_node;
use crate::physics::xylophone::{PlayableBar, Resonance};
use crate::settings::XylophoneSettings;

/// The fundamental's amplitude at the sensor after a medium stroke.
pub const MEDIUM_SENSOR: f64 = 0.002;
/// About what a medium stroke gives to the fundamental.
pub const MEDIUM_IMPULSE_N_S: f64 = 0.03;
/// The fundamental's residue over its angular frequency.
const STRENGTH: f64 = 5.7e-4;

pub struct Transducers<'a> {
    bar: &'a PlayableBar,
    settings: XylophoneSettings,
    sensor_per_m_s: f64,
    actuator_n: f64,
}

impl<'a> Transducers<'a> {
    pub fn new(bar: &'a PlayableBar, settings: &XylophoneSettings) -> Self {
        let [centre, end] = [0.5, 1.0].map(|position| bar.modes()[0].shape_at(position).abs());
        let sensor_per_m_s = MEDIUM_SENSOR / (MEDIUM_IMPULSE_N_S * centre * end);
        let actuator_n = 2.0 * STRENGTH * TAU * bar.pitch_hz() / (sensor_per_m_s * end * end);
        Self { bar, settings: *settings, sensor_per_m_s, actuator_n }
    }

    fn shape(&self, resonance: &Resonance, position: f64) -> f64 {
        let shape = self.bar.modes()[resonance.mode].shape_at(position);
        off_the_node(shape, self.bar.modes()[0].shape_at(1.0))
    }

    /// How fast the actuator at full scale moves the resonance's displacement.
    pub fn push(&self, resonance: &Resonance) -> Complex64 {
        self.actuator_n * self.shape(resonance, self.settings.actuator_position) * resonance.residue
    }

    /// The sensor's signal over that displacement.
    pub fn sense(&self, resonance: &Resonance) -> Complex64 {
        self.sensor_per_m_s * self.shape(resonance, self.settings.sensor_position) * resonance.pole
    }

    /// About its share of a stroke at the sensor: a mallet's force falls with the square of frequency.
    pub fn strike(&self, resonance: &Resonance) -> f64 {
        let frequency = resonance.pole.im / (TAU * self.bar.pitch_hz());
        let fullest = 0.5 * self.sensor_per_m_s * self.bar.modes()[0].shape_at(1.0).abs();
        ((self.sense(resonance) * resonance.residue).norm() / fullest / (1.0 + (frequency / 4.0).powi(2))).min(1.0)
    }
}

/// The bar from its actuator to its sensor, as if it had been measured.
pub fn modal_model(bar: &PlayableBar, settings: &XylophoneSettings, name: &str) -> ModalModel {
    let transducers = Transducers::new(bar, settings);
    let mode = |resonance: &Resonance| Mode {
        frequency_hz: resonance.pole.im / TAU,
        decay_s: -1.0 / resonance.pole.re,
        residue: transducers.push(resonance) * transducers.sense(resonance),
        strike: transducers.strike(resonance),
        confidence: 1.0,
        chosen: !resonance.is_air && is_observed(bar, resonance),
    };
    let mut modes: Vec<Mode> = bar.resonances(settings.resonator_cents).iter().map(mode).collect();
    modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    ModalModel { name: name.into(), origin: Origin::Computed, modes, ..ModalModel::default() }
}

/// Other modes barely move the top up and down, so a controller can neither see nor move them.
pub fn is_observed(bar: &PlayableBar, resonance: &Resonance) -> bool {
    resonance.mode == 0 || bar.modes()[resonance.mode].is_partial
}
