//! Blows the reed on the predicted pressure.

use super::bend::Bend;
use super::breath::{Breath, flow};
use super::design::{Design, Hardware};
use crate::controllers::{Context, Controller};
use crate::dsp::{History, Smoothed, flushed, gain_from_db};
use crate::feedback::{PerMode, Placement, Predictor};
use crate::model::LoopModel;
use crate::safety::ActuatorPath;
use crate::scene::{Fingering, Sensors};
use crate::settings::Settings;

/// In units of `PM`, the drive peaks below the first of these plus the second times the cone's inertia at the pitch.
/// Its RMS stays below that peak over the third.
const DRIVE_PEAK: (f64, f64) = (2.0, 3.4);
const DRIVE_CREST: f64 = 4.0;
/// The share of the ceiling that a change of flow may take. What does not fit is sent in the next samples.
const FLOW_SHARE: f64 = 0.8;
/// The steepest slopes of the reed's curve that keep clear of squealing, with a loudspeaker and with a piston.
const STEEPEST: f64 = 1.4;
const STEEPEST_ON_PISTON: f64 = 2.0;
/// The observer adds this share of the distance to the nearest other mode to each mode's decay rate. It is wide, so
/// that the reed follows the real tube rather than the model.
const OBSERVER_SHARE: f64 = 0.15;
/// What the swing keeps from one update to the next, so that it lasts through a period of the lowest note.
const SWING_HOLD: f64 = 0.97;
/// The longest delay of the pressure.
const LONGEST_DELAY_S: f64 = 0.004;

/// The pitch at which the reed plays on a loop, within a few cents.
pub fn playing_hz(model: &LoopModel, settings: &Settings, transposition: f64) -> Option<f64> {
    let design = Design::new(model, Hardware::new(settings, transposition, ActuatorPath::default()))?;
    design.playing_hz(model, settings.reed.decoupling, settings.reed.embouchure)
}

/// A fingering of a real tube, on the interface of the loop that was checked on arming.
pub(crate) fn fingered(fingering: &Fingering, checked: &LoopModel, settings: &Settings) -> Option<LoopModel> {
    fingering
        .on_rig(checked, Hardware::new(settings, 1.0, ActuatorPath::live(&settings.wiring, checked.sample_rate_hz)))
}

pub struct Reed {
    sample_rate_hz: f64,
    predictor: Predictor,
    /// What the design was made for, and the strength that the air's first mode then had.
    hardware: Option<Hardware>,
    strength: f64,
    design: Option<Design>,
    breath: Breath,
    bend: Bend,
    /// `PM`.
    beating: Smoothed,
    embouchure: Smoothed,
    decoupling: Smoothed,
    pace: f64,
    largest_push: f64,
    low_pass: [f64; 2],
    pressure: History,
    /// The flow that has been sent.
    flow: f64,
    /// The recent peak of `|p| / PM`.
    swing: f64,
    sensor: f64,
}

impl Reed {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            predictor: Predictor::for_control(sample_rate_hz),
            hardware: None,
            strength: 0.0,
            design: None,
            breath: Breath::new(sample_rate_hz),
            bend: Bend::default(),
            beating: Smoothed::default(),
            embouchure: Smoothed::default(),
            decoupling: Smoothed::default(),
            pace: Smoothed::pace(Smoothed::USUAL_S, sample_rate_hz),
            largest_push: 0.0,
            low_pass: [0.0; 2],
            pressure: History::new(LONGEST_DELAY_S, sample_rate_hz),
            flow: 0.0,
            swing: 0.0,
            sensor: 0.0,
        }
    }

    /// Designs the law afresh. The predictor keeps its motion if it `may_continue` and the model has the same form.
    fn prepare(&mut self, context: &Context, may_continue: bool) {
        let hardware = *self.hardware.insert(Hardware::new(context.settings, context.transposition, context.path));
        self.design = context.model.and_then(|model| Design::new(model, hardware));
        let Some((model, design)) = context.model.zip(self.design.as_mut()) else { return };
        design.flow_delay = design.flow_delay.min(self.pressure.longest() as f64);
        design.decoupling_delay = design.decoupling_delay.min(self.pressure.longest() as f64);
        self.strength = model.strength(&model.modes[design.calibration.first]);
        if may_continue && self.predictor.fits(model) {
            self.predictor.load(model);
        } else {
            self.predictor.start(model);
        }
        let pole = |index: usize| {
            let current = model.modes[index].current;
            current - OBSERVER_SHARE * model.spacing(index).min(2.0 * current.im)
        };
        let mut observer = Placement::default();
        observer.observe(model, &(0..model.resonances).map(pole).collect::<PerMode>());
        self.predictor.set_observer_gains(&observer.observer_gains);
        self.predictor.set_weights(&design.weights);
    }

    /// Sets the targets of everything that glides. At the sensor `PM` is the model's loudest, if the actuator can give
    /// that much; the loudest notes peak at 1.7 `PM`.
    fn aim(&mut self, context: &Context) {
        let calibration = self.design.as_ref().map(|design| design.calibration);
        let first = context.model.zip(calibration).and_then(|(model, calibration)| model.modes.get(calibration.first));
        let trust = first.map_or(1.0, |mode| 1.0 - mode.eased);
        self.breath.update(context, self.swing, trust < 1.0);
        let Some(calibration) = calibration else { return };
        let (reed, path) = (&context.settings.reed, context.path);
        let inertia = calibration.cone.map_or(0.0, |cone| cone.inertia_s * calibration.resonance);
        let loudest = context.model.map_or(0.0, |model| model.loudest);
        let headroom = path.ceiling.min(DRIVE_CREST * path.power_limit.sqrt());
        let fitting = (loudest / calibration.gain.abs()).min(headroom / (DRIVE_PEAK.0 + DRIVE_PEAK.1 * inertia));
        self.beating.target = (trust * fitting * gain_from_db(reed.level_db) * self.breath.strength()).max(1e-9);
        self.embouchure.target = reed.embouchure;
        self.decoupling.target = reed.decoupling;
        let cents = trust * context.performance.moved_cents(&context.settings.modal);
        context.model.into_iter().for_each(|model| self.bend.aim(cents, &calibration, model));
        self.largest_push = FLOW_SHARE * path.ceiling;
    }
}

/// The pressure a fractional number of samples ago.
#[inline]
fn delayed(history: &History, delay: f64) -> f64 {
    let whole = delay as usize;
    history.at(whole) + (delay - whole as f64) * (history.at(whole + 1) - history.at(whole))
}

impl Controller for Reed {
    fn start(&mut self, context: &Context) {
        self.prepare(context, false);
        self.breath.restart();
        self.pressure.clear();
        self.bend = Bend::default();
        (self.low_pass, self.flow, self.swing) = ([0.0; 2], 0.0, 0.0);
        self.aim(context);
        [&mut self.beating, &mut self.embouchure, &mut self.decoupling].into_iter().for_each(Smoothed::settle);
        self.bend.settle();
    }

    fn update(&mut self, context: &Context) {
        self.swing = flushed(SWING_HOLD * self.swing);
        self.predictor.flush();
        if context.changed
            && self.hardware != Some(Hardware::new(context.settings, context.transposition, context.path))
        {
            self.prepare(context, true);
        }
        self.aim(context);
    }

    fn remodel(&mut self, context: &Context) {
        self.prepare(context, true);
    }

    /// The design reads the pressure in units of the actuator, so only the sensor's scale changes with the loop's gain.
    fn follow(&mut self, context: &Context) {
        let Some((model, design)) = context.model.zip(self.design.as_mut()) else { return };
        self.predictor.follow(model);
        let strength = model.strength(&model.modes[design.calibration.first]);
        design.calibration.gain *= strength / std::mem::replace(&mut self.strength, strength);
    }

    /// Turning the decoupling down would stop the note, so it only blows more softly.
    fn eases_itself(&self) -> bool {
        true
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        self.sensor = sensors.main;
        let Some(design) = &self.design else { return 0.0 };
        self.pressure.push(design.low_pass.step(&mut self.low_pass, self.predictor.reading()));
        let (gamma, presence) = self.breath.step();
        let (beating, embouchure) = (self.beating.step(self.pace), self.embouchure.step(self.pace));
        let decoupling = self.decoupling.step(self.pace);
        if presence == 0.0 {
            self.flow = 0.0;
            return 0.0;
        }
        let felt = delayed(&self.pressure, design.flow_delay) / beating;
        self.swing = self.swing.max(felt.abs());
        let wanted = |steepest: f64| presence * beating * flow(gamma - felt, embouchure, steepest);
        let Some(cone) = design.calibration.cone else { return wanted(STEEPEST_ON_PISTON) };
        let inverse = cone.inertia_s * self.sample_rate_hz;
        let push = (inverse * (wanted(STEEPEST) - self.flow)).max(-self.largest_push).min(self.largest_push);
        self.flow += push * inverse.recip();
        // The decoupling leaves last, or the pitch of the note's end would rise.
        let (share, pressure) = ((4.0 * presence).min(1.0), delayed(&self.pressure, design.decoupling_delay));
        push + decoupling * share * pressure + share * self.bend.step(pressure, self.pace)
    }

    #[inline]
    fn sent(&mut self, actuator: f64) {
        self.predictor.advance(self.sensor, actuator);
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        true
    }

    fn is_driving(&self) -> bool {
        self.design.is_some() && self.breath.is_connected()
    }
}
