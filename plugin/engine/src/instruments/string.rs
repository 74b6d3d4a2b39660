//! A plucked string with a sensor and an actuator at one place, after Berdahl, Smith and Niemeyer (2012).
//!
//! With modal mass `m` and the poles and couplings `c_n` of [`string_modes`], the velocity there per unit of force is
//!
//! ```text
//! G(s) = sum_n (c_n^2 / m) s / ((s - p_n)(s - conj(p_n)))
//! ```
//!
//! The loop is `G` one sample late, hold included. A note plays `G(s / transposition)`: the same string, stopped shorter.
//! Its tension rises with the sum of the partials' squared velocities, which is how it glides.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::gliding::{self, Pace, Strain};
use super::{Instrument, MEDIUM_SOUND, Setup, mallet};
use crate::dsp::{History, ModalBank, Resonator, hz_from_note};
use crate::model::{Glide, LoopModel, MAX_MODES, MODE_SLOTS};
use crate::physics::collocated::{StringMode, string_modes};
use crate::scene::Sensors;
use crate::settings::{SensorKind, StringSettings};

/// The root of the sum of the partials' squared velocities after a medium pluck, in m/s.
const MEDIUM_PLUCK: f64 = 0.004;
/// The sound per m/s. A pluck peaks at about 1.6 times [`MEDIUM_PLUCK`].
const RADIATION: f64 = MEDIUM_SOUND / (1.6 * MEDIUM_PLUCK);
/// The partial that the softest and the hardest plectrum weaken by half.
const PLECTRUM_CORNERS: (f64, f64) = (2.0, 64.0);
/// A pluck at the very end would move nothing.
const NEAREST_END: f64 = 0.02;
/// The decay rate (1/s) that a hand adds.
const MUTING_RATE: f64 = 30.0;
const HIGHEST_HZ: f64 = 18_000.0;
/// Closing the further pairs' loops costs several times the rest of a build, so a moving knob is followed only at
/// every so many updates.
const UPDATES_PER_SOLUTION: u32 = 16;
/// Far above its modes the string is a mass, `1/s`. The resonators take the jump of its impulse response whole, where
/// the mean is wanted (the -1/2), and then respond as `1 / (2j tan(angle / 2))`. The rest of these taps sums to zero,
/// and makes that `1 / (j angle)` to second order near zero and exactly at a quarter of the sample rate.
const MASS_TAPS: [f64; 4] = [-0.5 - EVEN_TAP, 2.0 / PI - 0.5 + 1.0 / 24.0, -EVEN_TAP, 1.0 / 24.0];
const EVEN_TAP: f64 = 1.0 / PI - 0.25 + 1.0 / 24.0;

/// Everything that the model depends on.
#[derive(Clone, Copy, PartialEq)]
struct Build {
    string: StringSettings,
    sensor: SensorKind,
    full_scale_n: f64,
    note: Option<u8>,
    is_muted: bool,
}

#[derive(Clone, Copy, Default)]
struct Pluck {
    position: f64,
    /// The partial that the plectrum weakens by half.
    corner: f64,
}

impl Pluck {
    fn new(position: f64, hardness: f64, speed: f64) -> Self {
        let (softest, hardest) = PLECTRUM_CORNERS;
        let corner = softest * (hardest / softest).powf(hardness) * speed.powf(0.3);
        Self { position: position.clamp(NEAREST_END, 1.0 - NEAREST_END), corner }
    }

    /// The velocity of a partial of a string that is let go from a triangle with a rounded tip.
    fn amplitude(self, number: usize) -> f64 {
        let number = number as f64;
        (number * PI * self.position).sin() / number / (1.0 + (number / self.corner).powi(2))
    }
}

pub struct PluckedString {
    model: LoopModel,
    bank: ModalBank,
    /// Each partial's velocity is `2 Re(motion x state)`.
    motions: ArrayVec<Complex64, MAX_MODES>,
    built: Option<Build>,
    /// Those of the string that was built, at its own pitch, and the updates until they may be solved for again.
    modes: ArrayVec<StringMode, MAX_MODES>,
    resting: u32,
    transposition: f64,
    pluck: Pluck,
    /// The `Strike Position` and `Mallet Hardness` that the audio input follows.
    pluck_settings: (f64, f64),
    /// A pluck that is due in the next sample.
    impulse: f64,
    is_released: bool,
    actuator: History,
    sensor: f64,
    pace: Pace,
    measuring_gain: f64,
}

impl PluckedString {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            model: LoopModel::empty(sample_rate_hz),
            bank: ModalBank::new(MAX_MODES),
            motions: ArrayVec::new(),
            built: None,
            modes: ArrayVec::new(),
            resting: 0,
            transposition: 1.0,
            pluck: Pluck::default(),
            pluck_settings: (f64::NAN, f64::NAN),
            impulse: 0.0,
            is_released: false,
            actuator: History::new(0.0, sample_rate_hz),
            sensor: 0.0,
            pace: Pace::new(sample_rate_hz),
            measuring_gain: 1.0,
        }
    }

    /// Takes the modes that another string has worked out, which serve every note. Start it next.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        if other.built.is_some_and(|built| self.built.is_none_or(|own| own.string != built.string)) {
            self.modes.clone_from(&other.modes);
            self.built = other.built;
        }
    }

    /// Makes the model anew, and keeps each partial's motion.
    fn build(&mut self, build: Build) {
        let Build { string, sensor, full_scale_n, note, is_muted } = build;
        let sample_rate_hz = self.model.sample_rate_hz;
        let ratio = note.map_or(1.0, |note| hz_from_note(f64::from(note)) / string.pitch_hz);
        let reference = SensorKind::REFERENCE_RAD_PER_S * ratio;
        if self.built.is_none_or(|built| built.string != string) {
            self.modes = string_modes(&string);
            self.resting = if string.has_further_pairs() { UPDATES_PER_SOLUTION } else { 0 };
        }
        let old_motions = std::mem::take(&mut self.motions);
        self.model.clear();
        let mut mobility = 0.0;
        for (&StringMode { pole, coupling }, number) in self.modes.iter().zip(1..) {
            let pole = ratio * pole - if is_muted { MUTING_RATE } else { 0.0 };
            let acceleration = ratio * coupling * full_scale_n / string.modal_mass_kg;
            let motion = acceleration / sample_rate_hz * pole / Complex64::new(0.0, 2.0 * pole.im);
            let sensed = coupling * (pole / reference).powi(sensor.order());
            // A pluck near the bridge gives velocities that fall as 1/n.
            let strike = sensed.norm() / f64::from(number);
            if pole.im > TAU * HIGHEST_HZ || !self.model.add_resonance(pole, sensed * motion, strike, true) {
                break;
            }
            if let Some(old) = old_motions.get(self.motions.len()) {
                self.bank.set_state(self.motions.len(), self.bank.state(self.motions.len()) * old / motion);
            }
            self.motions.push(motion);
            mobility += 2.0 * sample_rate_hz * (coupling * motion).re;
        }

        let jump: f64 = self.model.modes.iter().map(|mode| 2.0 * mode.gain.re).sum();
        self.model.taps.weights.extend(MASS_TAPS.map(|tap| tap * jump));
        if sensor == SensorKind::Acceleration {
            self.model.taps.weights[0] += mobility / reference;
        }
        let strongest = self.model.modes.iter().map(|mode| mode.strike).fold(0.0, f64::max);
        self.model.loudest = self.model.modes.first().map_or(0.0, |first| first.strike * MEDIUM_SOUND / RADIATION);
        self.model.modes.iter_mut().for_each(|mode| mode.strike /= strongest);
        if (string.glide_cents, string.loss) != (0.0, 0.0) {
            self.calibrate(&string);
        }
        (self.built, self.transposition) = (Some(build), ratio);
    }

    /// Every pluck of one velocity has the same energy, so the fundamental can stand for all partials.
    fn calibrate(&mut self, string: &StringSettings) {
        let strain = |index: usize| {
            let motion = self.motions.get(index).map_or(0.0, |motion| 2.0 * motion.norm());
            let velocity = if index == 0 { MEDIUM_PLUCK * mallet::speed(1.0) } else { 0.0 };
            Strain { per_state: motion * motion, full_stroke: velocity / motion }
        };
        self.measuring_gain = gliding::calibrate(&mut self.model, strain, 0, string.glide_cents, string.loss);
    }

    fn voice(&mut self) {
        let amplitudes: ArrayVec<f64, MAX_MODES> = (1..=self.motions.len()).map(|n| self.pluck.amplitude(n)).collect();
        let scale = MEDIUM_PLUCK / amplitudes.iter().map(|amplitude| amplitude * amplitude).sum::<f64>().sqrt();
        let partials = self.model.modes.iter().zip(&self.motions).zip(amplitudes);
        self.bank.tune(partials.map(|((mode, motion), amplitude)| Resonator {
            pole: mode.pole,
            // The string is let go from rest, so each velocity starts at a zero crossing.
            push: Complex64::new(0.0, -0.5 * scale * amplitude) / motion,
            sensor: mode.gain,
            sound: RADIATION * motion,
        }));
        self.pace.restart();
    }
}

impl Instrument for PluckedString {
    fn start(&mut self, setup: &Setup) {
        self.bank.silence();
        self.actuator.clear();
        (self.sensor, self.impulse, self.is_released, self.resting) = (0.0, 0.0, false, 0);
        self.pace.restart();
        self.update(setup);
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.bank.flush();
        let (settings, simulation) = (setup.settings, &setup.settings.simulation);
        self.resting = self.resting.saturating_sub(1);
        let build = Build {
            string: self.built.filter(|_| self.resting > 0).map_or(settings.string, |built| built.string),
            sensor: settings.analogs.sensor,
            full_scale_n: settings.analogs.full_scale_n,
            note: setup.note,
            is_muted: self.is_released && settings.string.mutes_on_release,
        };
        let pluck_settings = (simulation.strike_position, simulation.mallet_hardness);
        let (is_rebuilt, is_revoiced) = (self.built != Some(build), self.pluck_settings != pluck_settings);
        if is_rebuilt {
            self.build(build);
        }
        if is_revoiced {
            (self.pluck, self.pluck_settings) = (Pluck::new(pluck_settings.0, pluck_settings.1, 1.0), pluck_settings);
        }
        if is_rebuilt || is_revoiced {
            self.voice();
        }
        is_rebuilt
    }

    fn strike(&mut self, velocity: f64, position: f64, setup: &Setup) {
        let (simulation, speed) = (&setup.settings.simulation, mallet::speed(velocity));
        self.pluck = Pluck::new(position, simulation.mallet_hardness, speed);
        self.pluck_settings = (simulation.strike_position, simulation.mallet_hardness);
        (self.impulse, self.is_released) = (speed, false);
        self.voice();
    }

    fn release(&mut self) {
        self.is_released = true;
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.sensor, pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        if self.model.glide != Glide::NONE && self.pace.is_due() {
            gliding::follow(&self.model, &mut self.bank);
        }
        self.actuator.push(actuator);
        let (modes, sound) = self.bank.play(actuator, excitation + std::mem::take(&mut self.impulse));
        self.sensor = modes + self.model.taps.next(&self.actuator);
        sound
    }

    fn model(&self) -> &LoopModel {
        &self.model
    }

    fn measuring_gain(&self) -> f64 {
        if self.model.glide == Glide::NONE { 1.0 } else { self.measuring_gain }
    }

    fn glide_energy(&self) -> Option<f64> {
        Some(gliding::energy(&self.model, &self.bank))
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        std::array::from_fn(|slot| self.bank.sound_level(slot))
    }
}
