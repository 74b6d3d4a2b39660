//! The xylophone bar of Boutin, Besnainou and Polack (2015), with its transducers and converters.
//!
//! Each mode is `-height x band-pass x delay`. At no simulated latency the loop is the paper's own, so its gains and
//! phases apply as printed. The paper leaves out the heights of modes 2 and 3 and the Q of the extra mode: they are
//! inferred from its tables, or assumed.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::mallet::Mallet;
use super::plant::{Plant, Voicing};
use super::{Instrument, MEDIUM_SOUND, Setup};
use crate::dsp::{exp, hz_from_note};
use crate::model::{CompactModel, LoopModel, MODE_SLOTS, Mode, pole_pair};
use crate::physics::off_the_node;
use crate::scene::Sensors;
use crate::settings::BarSettings;

/// The paper's sample rate, in which its delays are counted.
const PAPER_RATE_HZ: f64 = 48_800.0;
/// The sensor amplitude of the fundamental at the bar's end after a medium strike.
const MEDIUM_STRIKE: f64 = 0.002;
const MOST_MODES: usize = 4;

#[derive(Clone, Copy)]
struct BarMode {
    frequency_hz: f64,
    q: f64,
    height: f64,
    delay: f64,
    /// Which bending shape it has, from 0.
    bending: usize,
    /// Its share of a strike at the sensor, and in the sound.
    sensed: f64,
    heard: f64,
}

const FUNDAMENTAL: BarMode =
    BarMode { frequency_hz: 495.7, q: 72.9, height: 1.0 / 12.12, delay: 12.0, bending: 0, sensed: 1.0, heard: 1.0 };
/// Its delay gives the phase of 102 degrees that the paper's upward shifts imply.
const EXTRA: BarMode =
    BarMode { frequency_hz: 529.7, q: 73.0, height: 0.86 / 12.12, delay: 19.9, bending: 0, sensed: 0.3, heard: 0.3 };
const SECOND: BarMode =
    BarMode { frequency_hz: 1328.7, q: 52.0, height: 0.005, delay: 14.0, bending: 1, sensed: 0.1, heard: 0.7 };
const THIRD: BarMode =
    BarMode { frequency_hz: 2388.9, q: 27.7, height: 0.03, delay: 18.0, bending: 2, sensed: 0.4, heard: 0.6 };

impl BarMode {
    /// The coupling of the sensor and of the actuator, over what it is in their usual places.
    fn couplings(&self, settings: &BarSettings) -> [f64; 2] {
        let usual = BarSettings::default();
        let places =
            [(settings.sensor_position, usual.sensor_position), (settings.actuator_position, usual.actuator_position)];
        places.map(|(position, usual)| {
            let share = bending_shape(self.bending, position) / bending_shape(self.bending, usual);
            off_the_node(share, 1.0)
        })
    }

    fn between_transducers(self, settings: &BarSettings) -> Self {
        let [sensor, actuator] = self.couplings(settings);
        Self { height: self.height * sensor * actuator, sensed: self.sensed * sensor, ..self }
    }

    /// The pole and residue of the band-pass alone.
    fn band_pass(&self) -> (Complex64, Complex64) {
        let (angular, damping) = (TAU * self.frequency_hz, 0.5 / self.q);
        let pole = angular * Complex64::new(-damping, (1.0 - damping * damping).sqrt());
        (pole, -self.height * angular / self.q * pole / Complex64::new(0.0, 2.0 * pole.im))
    }

    fn response(&self) -> impl Fn(Complex64) -> Complex64 + use<> {
        let ((pole, residue), delay_s) = (self.band_pass(), self.delay / PAPER_RATE_HZ);
        move |s| pole_pair(s, pole, residue) * exp(-s * delay_s)
    }

    /// The mode as seen after the fundamental's delay.
    fn mode(&self) -> Mode {
        let (pole, residue) = self.band_pass();
        Mode {
            frequency_hz: pole.im / TAU,
            decay_s: -1.0 / pole.re,
            residue: residue * (-pole * (self.delay - FUNDAMENTAL.delay) / PAPER_RATE_HZ).exp(),
            strike: self.sensed.abs().min(1.0),
            confidence: 1.0,
            chosen: true,
        }
    }
}

/// One of the first three shapes of a free, uniform beam, 1 at the far end; `position` runs from 0 to 1.
pub fn bending_shape(bending: usize, position: f64) -> f64 {
    let wavenumber: f64 = [4.730_041, 7.853_205, 10.995_608][bending.min(2)];
    let (x, end) = (wavenumber * (position - 0.5), 0.5 * wavenumber);
    0.5 * if bending == 1 {
        x.sin() / end.sin() + x.sinh() / end.sinh()
    } else {
        x.cos() / end.cos() + x.cosh() / end.cosh()
    }
}

pub struct Bar {
    plant: Plant,
    mallet: Mallet,
    settings: BarSettings,
    modes: ArrayVec<BarMode, MOST_MODES>,
    transposition: f64,
    /// The `Strike Position` that the plant was last voiced after.
    position_setting: f64,
}

impl Bar {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            plant: Plant::with_capacity(sample_rate_hz, MOST_MODES),
            mallet: Mallet::default(),
            settings: BarSettings::default(),
            modes: ArrayVec::new(),
            transposition: 1.0,
            position_setting: 0.0,
        }
    }

    /// Makes the model anew. Call `voice` next.
    fn build(&mut self, settings: BarSettings) {
        let modes = [Some(FUNDAMENTAL), settings.extra_mode.then_some(EXTRA), Some(SECOND), Some(THIRD)];
        self.modes = modes.into_iter().flatten().map(|mode| mode.between_transducers(&settings)).collect();
        self.settings = settings;
        let mut model = CompactModel {
            modes: self.modes.iter().map(BarMode::mode).collect(),
            round_trip_s: FUNDAMENTAL.delay / PAPER_RATE_HZ,
            ..CompactModel::default()
        };
        model.transpose(self.transposition);
        let responses: ArrayVec<_, MOST_MODES> = self.modes.iter().map(BarMode::response).collect();
        let response = |s: Complex64| responses.iter().map(|response| response(s / self.transposition)).sum();
        let mut sampled = LoopModel::sample_as(&model, self.plant.model().sample_rate_hz, response);
        let [sensor, _] = FUNDAMENTAL.couplings(&settings);
        sampled.loudest = MEDIUM_STRIKE * sensor.abs();
        self.plant.set_model(sampled);
    }

    /// The plant counts each mode's motion in units of the actuator's push, and the bar must ring on as it was.
    fn move_transducers(&mut self, settings: BarSettings) {
        for (index, mode) in self.modes.iter().enumerate().take(self.plant.model().resonances) {
            let ([_, before], [_, after]) = (mode.couplings(&self.settings), mode.couplings(&settings));
            self.plant.scale_motion(index, before / after);
        }
        self.build(settings);
    }

    fn voice(&mut self, position: f64) {
        let modes = &self.modes;
        self.plant.voice(|index| {
            modes.get(index).map_or_else(Voicing::default, |mode| Voicing {
                sensor_amplitude: MEDIUM_STRIKE * mode.sensed * bending_shape(mode.bending, position),
                radiation: MEDIUM_SOUND / MEDIUM_STRIKE * mode.heard / mode.sensed,
            })
        });
    }
}

impl Instrument for Bar {
    fn start(&mut self, setup: &Setup) {
        self.transposition = setup.note.map_or(1.0, |note| hz_from_note(f64::from(note)) / FUNDAMENTAL.frequency_hz);
        self.build(setup.settings.bar);
        self.position_setting = setup.settings.simulation.strike_position;
        self.voice(self.position_setting);
        self.plant.silence();
        self.mallet = Mallet::default();
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.plant.flush();
        let (settings, position) = (setup.settings.bar, setup.settings.simulation.strike_position);
        let is_rebuilt = settings != self.settings;
        if settings.extra_mode != self.settings.extra_mode {
            self.start(setup);
        } else if is_rebuilt {
            self.move_transducers(settings);
        }
        if is_rebuilt || self.position_setting != position {
            self.position_setting = position;
            self.voice(position);
        }
        is_rebuilt
    }

    fn strike(&mut self, velocity: f64, position: f64, setup: &Setup) {
        self.voice(position);
        let period_samples = self.plant.model().sample_rate_hz / (FUNDAMENTAL.frequency_hz * self.transposition);
        self.mallet.strike(velocity, setup.settings.simulation.mallet_hardness, period_samples);
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.plant.sensor(), pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        self.plant.step(actuator, excitation + self.mallet.step())
    }

    fn model(&self) -> &LoopModel {
        self.plant.model()
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        self.plant.levels()
    }
}
