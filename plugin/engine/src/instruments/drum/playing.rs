//! Plays the drum: strokes, notes and the sensors.

use std::f64::consts::TAU;

use super::overtones::Overtones;
use super::ringing::Ringing;
use crate::dsp::{hz_from_note, ratio_from_cents};
use crate::instruments::gliding::{self, Pace, Strain};
use crate::instruments::mallet::Mallet;
use crate::instruments::{Instrument, MEDIUM_SOUND, Setup};
use crate::model::{Glide, LoopModel, MODE_SLOTS};
use crate::physics::drum::{
    ATMOSPHERE_PA, Body, FULL_SCALE_M_PER_S, FULL_SCALE_PA, FURTHEST_OUT, Groups, PerMembraneMode, Pole, Spectrum,
    State,
};
use crate::scene::Sensors;
use crate::settings::{DrumSettings, Settings};

/// The impulse of a medium stroke: about 0.16 m/s in each mode of the default drum.
const MEDIUM_STROKE: f64 = 0.002;
/// The sound per unit of volume velocity. A stroke peaks at about twice its impulse.
const RADIATION: f64 = MEDIUM_SOUND / (2.0 * MEDIUM_STROKE);
/// A mallet of medium hardness weakens the mode of this frequency by half.
const MALLET_CORNER: f64 = 12.0;
/// The highest note, as a share of the sample rate.
const HIGHEST_PITCH: f64 = 0.1;
/// While its settings move, the drum is worked out anew once in so many updates.
const UPDATES_PER_BUILD: u32 = 8;

pub struct Drum {
    settings: Option<DrumSettings>,
    note: Option<u8>,
    updates_since_build: u32,
    spectrum: Spectrum,
    body: Body,
    state: State,
    /// While the drum glides, this has the motion in place of `state`.
    ringing: Ringing,
    /// The `Strike Position` and `Mallet Hardness` that the glide is measured by. `None` while the drum is linear.
    glide_stroke: Option<(f64, f64)>,
    pace: Pace,
    measuring_gain: f64,
    overtones: Overtones,
    model: LoopModel,
    mallet: Mallet,
    /// The units of time in a sample.
    step: f64,
    transposition: f64,
    /// The dimensionless current of a full-scale actuator.
    full_scale: f64,
    /// The sensor per unit of each mode's velocity.
    sensed: PerMembraneMode,
    /// Where the head is struck, each mode's shape there, and the `Strike Position` that the audio input follows.
    radius: f64,
    struck: PerMembraneMode,
    position_setting: f64,
}

impl Drum {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            settings: None,
            note: None,
            updates_since_build: 0,
            spectrum: Spectrum::default(),
            body: Body::default(),
            state: State::default(),
            ringing: Ringing::new(),
            glide_stroke: None,
            pace: Pace::new(sample_rate_hz),
            measuring_gain: 1.0,
            overtones: Overtones::new(),
            model: LoopModel::empty(sample_rate_hz),
            mallet: Mallet::default(),
            step: 1.0,
            transposition: 1.0,
            full_scale: 0.0,
            sensed: PerMembraneMode::default(),
            radius: 0.0,
            struck: PerMembraneMode::default(),
            position_setting: 0.0,
        }
    }

    /// Takes what another drum has worked out for its settings, which serves every note. Start it next.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        if other.settings.is_some() && self.settings != other.settings {
            self.spectrum.clone_from(&other.spectrum);
            self.body.clone_from(&other.body);
            self.overtones.aim_as(&other.overtones);
            (self.settings, self.note, self.radius, self.glide_stroke) =
                (other.settings, other.note, other.radius, None);
        }
    }

    fn is_built_for(&self, settings: &Settings) -> bool {
        self.settings == Some(settings.drum) && self.glide_stroke == glide_stroke(settings)
    }

    /// Follows the settings and the note, and keeps the motion.
    fn build(&mut self, settings: &Settings, note: Option<u8>) {
        let (drum, mut groups) = (&settings.drum, self.body.groups().clone());
        if std::mem::replace(&mut self.glide_stroke, glide_stroke(settings)).is_some() {
            self.state = self.ringing.state(&self.spectrum, &groups);
        }
        if self.settings != Some(*drum) {
            groups = Groups::new(drum);
            self.spectrum = Spectrum::new(&groups);
        }
        (self.settings, self.note, self.updates_since_build) = (Some(*drum), note, 0);
        let (sample_rate_hz, pitch) = (self.model.sample_rate_hz, self.spectrum.membrane_pole().im);
        let own_hz = pitch * groups.rate_per_s / TAU;
        let pitch_hz = note.map_or(own_hz, |note| hz_from_note(f64::from(note))).min(HIGHEST_PITCH * sample_rate_hz);
        // The midpoint rule flattens what it steps; this step puts the first membrane mode in tune.
        self.step = 2.0 * (0.5 * TAU * pitch_hz / sample_rate_hz).tan() / pitch;
        self.transposition = pitch_hz / own_hz;
        self.full_scale = drum.full_scale_a / groups.unit_current_a;
        let speed = groups.wave_speed_m_per_s / FULL_SCALE_M_PER_S;
        self.sensed = std::array::from_fn(|n| groups.modes.get(n).map_or(0.0, |mode| speed * mode.sensed));
        self.state.displacement[groups.modes.len()..].fill(0.0);
        self.state.velocity[groups.modes.len()..].fill(0.0);
        self.body = Body::new(&groups, self.step);
        self.overtones.tune(drum, &groups, self.step);
        self.sample_model(speed);
        if let Some(stroke) = self.glide_stroke {
            self.ringing.take(&self.state, &self.spectrum, &groups, [self.step, self.full_scale, speed]);
            self.calibrate(drum, stroke);
        }
        self.shape_stroke();
    }

    fn calibrate(&mut self, drum: &DrumSettings, (position, hardness): (f64, f64)) {
        let (shape, mut mallet) = (self.shape_at(position.min(FURTHEST_OUT)), Mallet::default());
        mallet.strike(1.0, hardness, self.period_samples());
        // Under the mallet the head has, on average, half of the stroke's energy, and has glided by as much.
        let glide = Glide { pitch: ratio_from_cents(drum.glide_cents) - 1.0, loss: drum.loss };
        let struck = |pole: &Pole| glide.pole_at(pole.s * self.step, 0.5);
        let strain = |index: usize| {
            let strain = self.ringing.strain(index, &self.spectrum, self.body.groups(), &shape);
            let left = self.spectrum.poles.get(index).map_or(0.0, |pole| mallet.left_in(struck(pole)));
            Strain { full_stroke: MEDIUM_STROKE * left * strain.full_stroke, ..strain }
        };
        self.measuring_gain =
            gliding::calibrate(&mut self.model, strain, self.spectrum.membrane, drum.glide_cents, drum.loss);
    }

    /// Of the first membrane mode.
    fn period_samples(&self) -> f64 {
        TAU / (self.spectrum.membrane_pole().im * self.step)
    }

    /// The midpoint rule turns `r / (s - p)` into `(r step / behind) / (z - ahead / behind)`, where `ahead` and
    /// `behind` are `1 + p step / 2` and `1 - p step / 2`.
    fn sample_model(&mut self, speed: f64) {
        let sample_rate_hz = self.model.sample_rate_hz;
        self.model.clear();
        self.model.loudest = MEDIUM_STROKE * speed;
        let strike = |pole: &Pole| pole.struck / (1.0 + (pole.s.im / MALLET_CORNER).powi(2));
        let strongest = self.spectrum.poles.iter().take(self.spectrum.resonances).map(strike).fold(0.0, f64::max);
        for (index, pole) in self.spectrum.poles.iter().enumerate() {
            let (ahead, behind) = (1.0 + 0.5 * self.step * pole.s, 1.0 - 0.5 * self.step * pole.s);
            let angular = (ahead / behind).ln() * sample_rate_hz;
            let gain = pole.velocity * speed * self.full_scale * self.step / behind;
            if index < self.spectrum.resonances {
                self.model.add_resonance(angular, gain, strike(pole) / strongest, true);
            } else {
                self.model.add_broad_pole(angular, gain);
            }
        }
    }

    fn aim(&mut self, position: f64) {
        let radius = position.min(FURTHEST_OUT);
        if radius != self.radius {
            self.radius = radius;
            self.overtones.aim(radius);
            self.shape_stroke();
        }
    }

    fn shape_at(&self, radius: f64) -> PerMembraneMode {
        std::array::from_fn(|n| self.body.groups().modes.get(n).map_or(0.0, |mode| mode.shape(radius)))
    }

    fn shape_stroke(&mut self) {
        self.struck = self.shape_at(self.radius);
        if self.glide_stroke.is_some() {
            self.ringing.aim(&self.spectrum, self.body.groups(), &self.struck);
            self.pace.restart();
        }
    }

    /// Ends a sample and returns the volume velocity.
    fn step_gliding(&mut self, actuator: f64, impulse: f64) -> f64 {
        if self.pace.is_due() {
            let energy = gliding::follow(&self.model, &mut self.ringing.bank);
            self.overtones.follow(self.model.glide, energy);
        }
        let flow;
        (self.ringing.sensor, flow) = self.ringing.bank.play(actuator, impulse);
        flow
    }
}

fn glide_stroke(settings: &Settings) -> Option<(f64, f64)> {
    (!settings.drum.is_linear()).then_some((settings.simulation.strike_position, settings.simulation.mallet_hardness))
}

impl Instrument for Drum {
    fn start(&mut self, setup: &Setup) {
        (self.state, self.mallet) = Default::default();
        self.overtones.bank.silence();
        self.ringing.bank.silence();
        self.ringing.sensor = 0.0;
        self.pace.restart();
        if !self.is_built_for(setup.settings) || self.note != setup.note {
            self.build(setup.settings, setup.note);
        }
        self.position_setting = setup.settings.simulation.strike_position;
        self.aim(self.position_setting);
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.state.flush();
        self.overtones.bank.flush();
        self.ringing.bank.flush();
        if self.position_setting != setup.settings.simulation.strike_position {
            self.position_setting = setup.settings.simulation.strike_position;
            self.aim(self.position_setting);
        }
        self.updates_since_build = self.updates_since_build.saturating_add(1);
        let is_due = self.updates_since_build >= UPDATES_PER_BUILD && !self.is_built_for(setup.settings);
        if is_due {
            self.build(setup.settings, setup.note);
        }
        is_due
    }

    fn strike(&mut self, velocity: f64, position: f64, setup: &Setup) {
        self.aim(position);
        self.mallet.strike(velocity, setup.settings.simulation.mallet_hardness, self.period_samples());
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        let is_fitted = self.settings.as_ref().is_some_and(|drum| drum.has_pressure_sensor);
        let is_gliding = self.glide_stroke.is_some();
        let pressure = || if is_gliding { self.ringing.pressure() } else { self.body.pressure(&self.state) };
        Sensors {
            main: if is_gliding { self.ringing.sensor } else { self.body.dot(&self.sensed, &self.state.velocity) },
            pressure: is_fitted.then(|| pressure() * (ATMOSPHERE_PA / FULL_SCALE_PA)),
        }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        let impulse = MEDIUM_STROKE * (excitation + self.mallet.step());
        let flow = if self.glide_stroke.is_some() {
            self.step_gliding(actuator, impulse)
        } else {
            self.body.step(&mut self.state, actuator * self.full_scale, impulse / self.step, &self.struck);
            self.body.swept(&self.state.velocity)
        };
        RADIATION * (flow + self.overtones.bank.play(0.0, impulse).1)
    }

    fn model(&self) -> &LoopModel {
        &self.model
    }

    fn measuring_gain(&self) -> f64 {
        if self.model.glide == Glide::NONE { 1.0 } else { self.measuring_gain }
    }

    fn glide_energy(&self) -> Option<f64> {
        Some(gliding::energy(&self.model, &self.ringing.bank))
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        let level = |&index: &usize| match self.glide_stroke {
            Some(_) => RADIATION * self.ringing.bank.sound_level(index),
            None => RADIATION * self.spectrum.flow_amplitude(index, self.body.groups(), &self.state),
        };
        std::array::from_fn(|slot| self.model.slots.get(slot).map_or(0.0, level))
    }
}
