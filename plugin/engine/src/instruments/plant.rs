//! A [`LoopModel`] set in motion: the body of any instrument that its model describes in full.

use num_complex::Complex64;

use super::gliding::{self, Pace};
use crate::dsp::{History, ModalBank, Resonator};
use crate::model::{Glide, LoopModel, MAX_POLES, MODE_SLOTS, TapLine};

/// The longest delay inside an instrument.
const LONGEST_DELAY_S: f64 = 0.02;

/// How one resonance is played and heard.
#[derive(Clone, Copy, Debug, Default)]
pub struct Voicing {
    /// Its signed amplitude at the sensor after an excitation that sums to 1.
    pub sensor_amplitude: f64,
    /// Its sound over its sensor signal.
    pub radiation: f64,
}

pub struct Plant {
    model: LoopModel,
    bank: ModalBank,
    actuator: History,
    taps: TapLine,
    sensor: f64,
    pace: Pace,
}

impl Plant {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::with_capacity(sample_rate_hz, MAX_POLES)
    }

    pub(super) fn with_capacity(sample_rate_hz: f64, poles: usize) -> Self {
        Self {
            model: LoopModel::empty(sample_rate_hz),
            bank: ModalBank::new(poles),
            actuator: History::new(LONGEST_DELAY_S, sample_rate_hz),
            taps: TapLine::default(),
            sensor: 0.0,
            pace: Pace::new(sample_rate_hz),
        }
    }

    pub fn model(&self) -> &LoopModel {
        &self.model
    }

    /// Changes the model and keeps the motion. Call [`voice`](Self::voice) next.
    #[inline]
    pub fn set_model(&mut self, model: LoopModel) {
        self.model.clone_from(&model);
        self.taps.set(&model.taps);
    }

    /// Sets how each resonance, by its index, is played and heard. A stroke starts it from a zero crossing.
    pub fn voice(&mut self, voicing: impl Fn(usize) -> Voicing) {
        let resonances = self.model.resonances;
        self.bank.tune(self.model.modes.iter().enumerate().map(|(index, mode)| {
            let is_played = index < resonances && mode.gain.norm_sqr() > 0.0;
            let Voicing { sensor_amplitude, radiation } = if is_played { voicing(index) } else { Voicing::default() };
            let push =
                if is_played { Complex64::new(0.0, -0.5 * sensor_amplitude) / mode.gain } else { Complex64::ZERO };
            Resonator { pole: mode.pole, push, sensor: mode.gain, sound: mode.gain * radiation }
        }));
        self.pace.restart();
    }

    pub fn scale_motion(&mut self, index: usize, ratio: f64) {
        self.bank.set_state(index, self.bank.state(index) * ratio);
    }

    pub fn silence(&mut self) {
        self.bank.silence();
        self.actuator.clear();
        self.taps.set(&self.model.taps);
        self.sensor = 0.0;
    }

    /// Call it at control rate.
    pub fn flush(&mut self) {
        self.bank.flush();
    }

    #[inline]
    pub fn sensor(&self) -> f64 {
        self.sensor
    }

    /// Ends a sample and returns the sound.
    #[inline]
    pub fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        if self.model.glide != Glide::NONE && self.pace.is_due() {
            gliding::follow(&self.model, &mut self.bank);
        }
        self.actuator.push(actuator);
        let (modes, sound) = self.bank.play(self.actuator.at(self.model.delay), excitation);
        self.sensor = modes + self.taps.next(&self.actuator);
        sound
    }

    pub fn levels(&self) -> [f64; MODE_SLOTS] {
        std::array::from_fn(|slot| self.model.slots.get(slot).map_or(0.0, |&index| self.bank.sound_level(index)))
    }
}
