//! Plays the tube: slaps, notes and changes of its build.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::controllers::reed;
use crate::dsp::{ModalBank, Resonator, Smoothed, exp, hz_from_note};
use crate::instruments::mallet::Mallet;
use crate::instruments::{Instrument, Setup};
use crate::model::{LoopMode, LoopModel, MODE_SLOTS};
use crate::physics::tube::{AIR_MODES, AirColumn, Cone, Coupled, CoupledPole, uncoupled_resonance};
use crate::scene::Sensors;
use crate::settings::{ControllerKind, TubeDriver, TubeSettings, TubeShape};

/// What the amplifier gives and the microphone takes at full scale.
const FULL_SCALE_V: f64 = 5.0;
const FULL_SCALE_PA: f64 = 400.0;
/// A piston's flow at full scale, times `Zc`.
const PISTON_FULL_SCALE_PA: f64 = 200.0;
/// The sensor amplitude of the first mode after a medium slap.
const MEDIUM_SLAP: f64 = 0.12;
/// The paper's 100 Pa at the sensor: where the reed shuts, and the loudest that a mode is sustained.
pub const BEATING_PRESSURE: f64 = 100.0 / FULL_SCALE_PA;
/// A palm stays this many times as long as a mallet.
const PALM_CONTACT: f64 = 2.0;
/// Modes above this frequency, or this share of the sample rate, are left out.
const HIGHEST_HZ: f64 = 16_000.0;
const HIGHEST_SHARE: f64 = 0.4;
/// The bank holds the cone's poles first, so that air modes keep their places when their number changes.
const CONE_PLACES: usize = 2;
/// A change of the settings is followed in steps this many updates apart, each of which goes this share of the way.
const UPDATES_PER_STEP: u32 = 6;
const GLIDE_PACE: f64 = 0.35;
/// A correction of the pitch leaves a few hundredths of itself, so one of less than this share, 20 cents, is the last.
const SMALL_CORRECTION: f64 = 0.0116;
/// Brightness sharpens the wave's edges. At its full value the sound is lowered by this factor, to peak as high.
const BRIGHT_GAIN: f64 = 0.25;

/// What the poles depend on.
#[derive(Clone, PartialEq)]
struct Build {
    settings: TubeSettings,
    imported: Option<AirColumn>,
}

pub struct Tube {
    model: LoopModel,
    bank: ModalBank,
    palm: Mallet,
    sensor: f64,
    length_m: Smoothed,
    brightness: Smoothed,
    /// The last build and its poles, which every note shares.
    built: Option<Build>,
    poles: Coupled,
    transposition: f64,
    /// The updates until the settings are next looked at, while they may differ from the build.
    due_in: Option<u32>,
}

impl Tube {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            model: LoopModel::empty(sample_rate_hz),
            bank: ModalBank::new(CONE_PLACES + AIR_MODES),
            palm: Mallet::default(),
            sensor: 0.0,
            length_m: Smoothed::default(),
            brightness: Smoothed::default(),
            built: None,
            poles: Coupled::default(),
            transposition: 1.0,
            due_in: None,
        }
    }

    /// Takes the poles that another tube has worked out, which serve every note. Start it next.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        if other.built.is_some() && self.built != other.built {
            self.built.clone_from(&other.built);
            self.poles.clone_from(&other.poles);
        }
    }

    fn aim(&mut self, settings: &TubeSettings) {
        (self.length_m.target, self.brightness.target) = (settings.length_m, settings.brightness);
    }

    /// Brings the poles up to date. Returns whether they have changed.
    fn build(&mut self, setup: &Setup) -> bool {
        let settings = TubeSettings { length_m: self.length_m.value, brightness: 0.0, ..setup.settings.tube };
        let imported = setup.library.tube.as_ref().filter(|_| settings.shape == TubeShape::Imported).cloned();
        let build = Build { settings, imported };
        if self.built.as_ref() == Some(&build) {
            return false;
        }
        let air = build.imported.clone().unwrap_or_else(|| AirColumn::cylinder(settings.length_m, settings.bore_m));
        let has_cone = settings.driver == TubeDriver::Loudspeaker;
        self.poles = Coupled::new(&air, has_cone.then(|| Cone::new(&settings.speaker, settings.bore_m)));
        self.built = Some(build);
        true
    }

    /// Transposes the rig until it sounds the note: with its first mode, or where a reed will play on it.
    fn tune(&mut self, setup: &Setup) {
        let (tube, note_hz) = (&setup.settings.tube, setup.note.map(|note| hz_from_note(f64::from(note))));
        let blown_hz = note_hz.filter(|_| setup.settings.controller == ControllerKind::Reed);
        // A reed's decoupling holds the cone still.
        let is_held = blown_hz.is_some() && tube.driver == TubeDriver::Loudspeaker;
        let sounding = |first: f64| {
            if is_held { uncoupled_resonance(first, Cone::new(&tube.speaker, tube.bore_m)) } else { first }
        };
        let first_hz = self.poles.air.first().map(|first| sounding(first.pole.im) / TAU);
        self.transposition = note_hz.zip(first_hz).map_or(1.0, |(note_hz, first_hz)| note_hz / first_hz);
        self.sample(tube);
        let Some(note_hz) = blown_hz else { return };
        for _ in 0..2 {
            let playing_hz = reed::playing_hz(&self.model, setup.settings, self.transposition);
            let correction = playing_hz.map_or(1.0, |playing_hz| note_hz / playing_hz);
            self.transposition *= correction;
            self.sample(tube);
            if (correction - 1.0).abs() < SMALL_CORRECTION {
                break;
            }
        }
    }

    fn sample(&mut self, settings: &TubeSettings) {
        let (rate_hz, speaker) = (self.model.sample_rate_hz, &settings.speaker);
        let drive_pa = match settings.driver {
            TubeDriver::Loudspeaker => {
                FULL_SCALE_V * speaker.force_factor_tm / speaker.resistance_ohm / speaker.area_m2
            }
            TubeDriver::Piston => PISTON_FULL_SCALE_PA,
        };
        let held = |coupled: &CoupledPole| {
            let pole = coupled.pole * self.transposition;
            (pole, drive_pa / FULL_SCALE_PA * coupled.residue * (exp(pole / rate_hz) - 1.0) / coupled.pole)
        };
        self.model.clear();
        self.model.loudest = BEATING_PRESSURE;
        let highest = TAU * HIGHEST_HZ.min(HIGHEST_SHARE * rate_hz);
        let strongest = self.poles.air.iter().map(|mode| mode.flow_residue.norm_sqr()).fold(0.0, f64::max);
        for mode in
            self.poles.air.iter().take_while(|mode| mode.pole.norm_sqr() < (highest / self.transposition).powi(2))
        {
            let (pole, gain) = held(mode);
            self.model.add_resonance(pole, gain, (mode.flow_residue.norm_sqr() / strongest).sqrt(), true);
        }
        for (pole, gain) in self.poles.cone.iter().map(held) {
            self.model.add_broad_pole(pole, gain);
        }
    }

    /// Gives the bank the model, a slap as a puff of air into the near end, and the sound.
    fn voice(&mut self) {
        let Some(first) = self.poles.air.first() else { return self.bank.tune([]) };
        let slap = 0.5 * MEDIUM_SLAP / first.flow_residue.norm();
        let brightness = self.brightness.value;
        let (air, cone) = self.model.modes.split_at(self.model.resonances);
        let resonator = |(mode, coupled): (&LoopMode, &CoupledPole)| {
            let tilt = (BRIGHT_GAIN * (coupled.pole.im / first.pole.im).max(1.0)).powf(brightness);
            let push = slap * coupled.flow_residue / mode.gain;
            Resonator { pole: mode.pole, push, sensor: mode.gain, sound: mode.gain * tilt }
        };
        let cone = cone.iter().zip(&self.poles.cone).map(resonator).chain([Resonator::default(); CONE_PLACES]);
        self.bank.tune(cone.take(CONE_PLACES).chain(air.iter().zip(&self.poles.air).map(resonator)));
    }
}

impl Instrument for Tube {
    fn start(&mut self, setup: &Setup) {
        self.aim(&setup.settings.tube);
        self.length_m.settle();
        self.brightness.settle();
        self.build(setup);
        self.tune(setup);
        self.voice();
        self.bank.silence();
        (self.palm, self.sensor, self.due_in) = (Mallet::default(), 0.0, None);
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.bank.flush();
        self.due_in = self.due_in.map(|updates| updates - 1).or(setup.changed.then_some(UPDATES_PER_STEP));
        if self.due_in != Some(0) {
            return false;
        }
        self.aim(&setup.settings.tube);
        let is_gliding = !self.length_m.is_settled() || !self.brightness.is_settled();
        self.due_in = is_gliding.then_some(UPDATES_PER_STEP);
        self.length_m.step(GLIDE_PACE);
        self.brightness.step(GLIDE_PACE);
        let driver = self.built.as_ref().map(|build| build.settings.driver);
        let is_rebuilt = self.build(setup);
        if is_rebuilt {
            self.tune(setup);
        }
        // The same state means a far higher pressure under the other driver.
        if driver != Some(setup.settings.tube.driver) {
            self.bank.silence();
        }
        if is_rebuilt || is_gliding {
            self.voice();
        }
        is_rebuilt
    }

    /// A slap on the near end, whatever the position. A key that blows a reed does not also slap.
    fn strike(&mut self, velocity: f64, _position: f64, setup: &Setup) {
        let first = self.model.modes.first().filter(|_| setup.settings.controller != ControllerKind::Reed);
        if let Some(Complex64 { im: angular, .. }) = first.map(|mode| mode.current) {
            let period_samples = TAU * self.model.sample_rate_hz / angular;
            self.palm.strike(velocity, setup.settings.simulation.mallet_hardness, PALM_CONTACT * period_samples);
        }
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.sensor, pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        let sound;
        (self.sensor, sound) = self.bank.play(actuator, excitation + self.palm.step());
        sound
    }

    fn model(&self) -> &LoopModel {
        &self.model
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        std::array::from_fn(|slot| self.bank.sound_level(CONE_PLACES + slot))
    }
}
