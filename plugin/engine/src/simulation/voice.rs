//! One simulated loop: instrument, latency, controller, safety, and back.

use super::circuit::Circuit;
use super::part::Part;
use super::varispeed::Varispeed;
use crate::controllers::{Context, Controller, Controllers};
use crate::dsp::{Fade, History, control_period, higher};
use crate::estimator::Follower;
use crate::instruments::guitar::Guitar;
use crate::instruments::{Instrument, Instruments, mallet};
use crate::model::{Glide, MAX_ROUND_TRIP_S};
use crate::notes::{HeardNote, MAX_NOTES};
use crate::perform::Stroke;
use crate::performance::Event;
use crate::safety::{ActuatorPath, Limiter, Watchdog};
use crate::scene::{Frame, Scene, Sensors};
use crate::settings::{ControllerKind, InstrumentKind};

/// A voice ends when its sound has been below -140 dB for this many updates.
const SILENCE: f64 = 1e-7;
const SILENT_UPDATES: u32 = 100;
/// After a runaway, a stroke or a change of settings brings the controller back only after this many updates.
const COOLING_UPDATES: u32 = 1000;
/// A sound 6 dB over full scale is at a limit as much as a clipping actuator is.
const TOO_LOUD: f64 = 2.0;

pub struct Voice {
    instruments: Instruments,
    controllers: Controllers,
    instrument: InstrumentKind,
    controller: ControllerKind,
    circuit: Circuit,
    pub(super) part: Part,
    varispeed: Varispeed,
    sensed: [History; 2],
    /// While the instrument glides: its energy in each control period if it tells that, and else what hears it.
    energies: History,
    follower: Follower,
    is_followed: bool,
    limiter: Limiter,
    watchdog: Watchdog,
    gate: Fade,
    /// The updates since a runaway, while the controller is cut.
    cut_for: Option<u32>,
    is_key_down: bool,
    is_active: bool,
    /// A slowly falling peak of the sound.
    loudness: f64,
    peak: f64,
    silent_for: u32,
    last_sound: f64,
    /// The same as it was heard, while the loop is bent.
    last_bent: Option<f64>,
}

impl Voice {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::with(Instruments::new, Controllers::new, sample_rate_hz)
    }

    /// One of the voices that play a note each.
    pub(super) fn for_one_note(sample_rate_hz: f64) -> Self {
        Self::with(Instruments::for_one_note, Controllers::new, sample_rate_hz)
    }

    /// A voice that can also follow notes.
    pub(super) fn following(sample_rate_hz: f64) -> Self {
        Self::with(Instruments::new, Controllers::following, sample_rate_hz)
    }

    fn with(instruments: fn(f64) -> Instruments, controllers: fn(f64) -> Controllers, sample_rate_hz: f64) -> Self {
        Self {
            instruments: instruments(sample_rate_hz),
            controllers: controllers(sample_rate_hz),
            instrument: InstrumentKind::default(),
            controller: ControllerKind::default(),
            circuit: Circuit::new(sample_rate_hz),
            part: Part::default(),
            varispeed: Varispeed::new(sample_rate_hz),
            sensed: std::array::from_fn(|_| History::new(0.5 * MAX_ROUND_TRIP_S, sample_rate_hz)),
            energies: History::new(0.5 * MAX_ROUND_TRIP_S, sample_rate_hz / control_period(sample_rate_hz) as f64),
            follower: Follower::new(sample_rate_hz),
            is_followed: false,
            limiter: Limiter::new(sample_rate_hz),
            watchdog: Watchdog::new(sample_rate_hz),
            gate: Fade::new(0.005, sample_rate_hz),
            cut_for: None,
            is_key_down: false,
            is_active: false,
            loudness: 0.0,
            peak: 0.0,
            silent_for: 0,
            last_sound: 0.0,
            last_bent: None,
        }
    }

    /// Starts from rest, with the controller settled. `held` is the velocity of the key, if one is down.
    pub fn start(&mut self, note: Option<u8>, held: Option<f64>, scene: &Scene) {
        self.start_part(Part::default(), note, held, scene);
    }

    /// As [`start`](Self::start), on an instrument that is built for `note`.
    pub(super) fn start_part(&mut self, part: Part, note: Option<u8>, held: Option<f64>, scene: &Scene) {
        (self.instrument, self.controller) = (scene.settings.instrument, scene.settings.controller);
        (self.circuit.note, self.circuit.held) = (note, held);
        self.part = Part { stroke: Stroke::new(held.unwrap_or(0.0)), ..part };
        self.circuit.path = ActuatorPath::simulated(&scene.settings.wiring);
        self.instruments.select(scene.settings);
        self.share_performance(scene);
        self.varispeed.restart();
        let instrument = self.instruments.get(self.instrument);
        instrument.start(&self.circuit.setup(scene));
        self.circuit.connect(instrument, scene.settings);
        self.sensed.iter_mut().for_each(History::clear);
        self.energies.clear();
        self.start_follower();
        self.limiter.replace_coil();
        self.limiter.update(self.circuit.path);
        self.start_controller(scene);
        (self.is_active, self.is_key_down, self.silent_for) = (true, held.is_some(), 0);
    }

    /// Call it before starting on a note. `own` has no note, and is started at every change of the settings.
    pub(super) fn learn_from(&mut self, own: &Self, scene: &Scene) {
        self.instruments.learn_from(&own.instruments, scene.settings.instrument);
        if scene.settings.controller == ControllerKind::Drum {
            self.controllers.drum.learn_from(&own.controllers.drum);
        }
    }

    fn share_performance(&mut self, scene: &Scene) {
        let (performance, mut cents) = self.part.shared(scene);
        if let Some(guitar) = self.instruments.guitar() {
            // Its player bends each string.
            guitar.perform(&self.part.performance(scene));
            cents = 0.0;
        }
        self.circuit.has_moved = std::mem::replace(&mut self.circuit.performance, performance) != performance;
        let built = self.circuit.note.zip(self.part.note).map(|(built, note)| f64::from(built) - f64::from(note.key));
        self.varispeed.aim(cents - 100.0 * built.unwrap_or(0.0), self.part.expression.map_or(1.0, |own| own.gain));
    }

    fn is_gliding(&self) -> bool {
        self.circuit.model.glide != Glide::NONE
    }

    fn start_follower(&mut self) {
        self.is_followed = self.is_gliding() && self.instrument().glide_energy().is_none();
        if self.is_followed {
            self.follower.start(&self.circuit.model);
        }
    }

    /// Moves the model with the energy of the motion that the sensor now tells of.
    fn follow_glide(&mut self, scene: &Scene) {
        if let Some(energy) = self.instrument().glide_energy() {
            let Circuit { model, latency, .. } = &mut self.circuit;
            self.energies.push(energy);
            model.glide_to(self.energies.at(*latency / control_period(model.sample_rate_hz)));
        } else {
            let (energy, _) = self.follower.update(&self.circuit.model);
            self.circuit.model.glide_to(energy);
            self.follower.follow(&self.circuit.model);
        }
        self.controllers.get(self.controller).follow(&self.circuit.context(scene));
    }

    fn start_controller(&mut self, scene: &Scene) {
        self.controllers.select(scene.settings);
        self.controllers.get(self.controller).start(&self.circuit.context(scene));
        self.watchdog.restart();
        self.gate.jump(true);
        self.cut_for = None;
    }

    pub fn strike(&mut self, velocity: f64, position: f64, scene: &Scene) {
        let velocity = self.press_key(velocity, scene);
        self.instruments.get(self.instrument).strike(velocity, position, &self.circuit.setup(scene));
    }

    /// Gives an event to the guitar's player. The controller is told of a key only where it names a note that is
    /// not plucked, or too softly to be heard among the others.
    pub(super) fn play_guitar(&mut self, event: Event, scene: &Scene) {
        let played = match event {
            Event::NoteOn { note, velocity } => Event::NoteOn { note, velocity: self.press_key(velocity, scene) },
            _ => event,
        };
        if let Some(guitar) = self.instruments.guitar() {
            guitar.play(played, scene.settings);
            self.is_key_down = guitar.is_held();
        }
        if !(scene.settings.string.is_picked && matches!(event, Event::NoteOn { .. }) && played == event) {
            self.controllers.get(self.controller).event(event);
        }
    }

    /// Returns the velocity of the stroke, which is softer where the note is to swell.
    fn press_key(&mut self, velocity: f64, scene: &Scene) -> f64 {
        (self.is_key_down, self.circuit.held, self.silent_for) = (true, Some(velocity), 0);
        (self.loudness, self.part.stroke) = (self.loudness.max(velocity), Stroke::new(velocity));
        if self.has_cooled() {
            self.start_controller(scene);
        }
        self.watchdog.note_stroke();
        let can_swell = self.controller == ControllerKind::Modal;
        mallet::softened(velocity, if can_swell { self.part.shared(scene).0.pose.stroke_share() } else { 1.0 })
    }

    fn has_cooled(&self) -> bool {
        self.cut_for.is_some_and(|updates| updates > COOLING_UPDATES)
    }

    pub(super) fn lift_key(&mut self) {
        self.is_key_down = false;
    }

    /// Ends at once, and returns the last sample of the sound for the caller to fade.
    pub(super) fn stop(&mut self) -> f64 {
        (self.is_active, self.is_key_down, self.loudness) = (false, false, 0.0);
        let last_sound = std::mem::take(&mut self.last_sound);
        self.last_bent.take().unwrap_or(last_sound)
    }

    pub(super) fn is_active(&self) -> bool {
        self.is_active
    }

    pub(super) fn note(&self) -> Option<u8> {
        self.circuit.note
    }

    pub(super) fn loudness(&self) -> f64 {
        self.loudness
    }

    pub fn instrument(&mut self) -> &mut dyn Instrument {
        self.instruments.get(self.instrument)
    }

    /// The guitar, while it is what this voice sounds.
    pub(super) fn guitar(&mut self) -> Option<&mut Guitar> {
        self.instruments.guitar().filter(|_| self.is_active)
    }

    pub(super) fn notes(&self) -> [Option<HeardNote>; MAX_NOTES] {
        if self.is_active && self.cut_for.is_none() { self.controllers.notes() } else { Default::default() }
    }

    /// The controllers, and what they are told.
    pub fn control<'a>(&'a mut self, scene: &Scene<'a>) -> (&'a mut Controllers, Context<'a>) {
        (&mut self.controllers, self.circuit.context(scene))
    }

    pub(super) fn retarget(&mut self, scene: &Scene) {
        self.controllers.get(self.controller).retarget(&self.circuit.context(scene));
    }

    /// Follows the scene, at control rate. While `is_excited` the voice does not end.
    pub fn update(&mut self, scene: &Scene, is_excited: bool) {
        self.share_performance(scene);
        self.part.stroke.age();
        let instrument = self.instruments.get(self.instrument);
        if !self.is_key_down && !self.circuit.performance.pedal && self.circuit.held.take().is_some() {
            instrument.release();
        }
        if scene.changed {
            self.circuit.path = ActuatorPath::simulated(&scene.settings.wiring);
        }
        self.limiter.update(self.circuit.path);
        self.circuit.path = self.limiter.path();
        let is_new = instrument.update(&self.circuit.setup(scene));
        if is_new || self.circuit.latency != self.circuit.wanted_latency(scene.settings) {
            self.circuit.connect(instrument, scene.settings);
            self.controllers.get(self.controller).remodel(&self.circuit.context(scene));
            self.start_follower();
        } else if self.is_gliding() {
            self.follow_glide(scene);
        }

        self.cut_for = self.cut_for.map(|updates| updates.saturating_add(1));
        let may_return = scene.changed && self.has_cooled();
        let is_switched = self.controllers.select(scene.settings);
        if may_return || is_switched || self.controller != scene.settings.controller {
            self.controller = scene.settings.controller;
            self.start_controller(scene);
        }
        let controller: &mut dyn Controller = self.controllers.get(self.controller);
        if self.cut_for.is_none() {
            controller.update(&self.circuit.context(scene));
        }

        // A string that is stopped in silence must still be stopped when something drives it.
        let is_fretted = self.is_key_down && scene.settings.is_guitar();
        let is_driven = is_excited || is_fretted || (self.cut_for.is_none() && controller.is_driving());
        self.silent_for = if self.peak < SILENCE && !is_driven { self.silent_for + 1 } else { 0 };
        self.loudness = std::mem::take(&mut self.peak).max(0.98 * self.loudness);
        if self.silent_for > SILENT_UPDATES {
            self.stop();
        }
    }

    /// Adds this voice to `frames`. Returns whether it has just run away.
    pub fn render(&mut self, frames: &mut [Frame], excitation: Option<&[f64]>) -> bool {
        if self.varispeed.is_idle() {
            return self.render_unbent(frames, excitation);
        }
        let (mut varispeed, mut has_run_away) = (self.varispeed, false);
        for (index, frame) in frames.iter_mut().enumerate() {
            let bent = varispeed.step(|| {
                let mut next = [Frame::default()];
                has_run_away |= self.render_unbent(&mut next, excitation.and_then(|samples| samples.get(index..)));
                next[0]
            });
            frame.sound += bent.sound;
            frame.sensor += bent.sensor;
            frame.actuator += bent.actuator;
            self.last_bent = Some(bent.sound);
        }
        self.varispeed = varispeed;
        has_run_away
    }

    fn render_unbent(&mut self, frames: &mut [Frame], excitation: Option<&[f64]>) -> bool {
        let instrument = self.instruments.get(self.instrument);
        let controller = self.controllers.get(self.controller);
        let (latency, was_cut) = (self.circuit.latency, self.cut_for.is_some());
        // Loud input keeps the actuator at its limit as a runaway would, and placed poles cannot run away.
        let is_watched = excitation.is_none() || !controller.linear().is_some_and(|law| law.places_poles());
        let too_loud = if excitation.is_none() { TOO_LOUD } else { f64::MAX };
        for (index, frame) in frames.iter_mut().enumerate() {
            let sensors = delayed(instrument.sensors(), &mut self.sensed, latency);
            let mut actuator = 0.0;
            if !self.gate.is_closed() {
                let demand = controller.output(sensors);
                let is_restrained = self.limiter.restrains(demand) || self.last_sound.abs() > too_loud;
                if !demand.is_finite() || (is_watched && self.watchdog.step(demand, is_restrained)) {
                    self.cut_for.get_or_insert(0);
                }
                let gate = self.gate.step(self.cut_for.is_none());
                actuator = self.limiter.step(if demand.is_finite() { demand } else { 0.0 }, gate);
                controller.sent(actuator);
            }
            if self.is_followed {
                self.follower.step(sensors.main, actuator);
            }
            let pushed = excitation.and_then(|samples| samples.get(index)).copied().unwrap_or(0.0);
            self.last_sound = instrument.step(actuator, pushed);
            self.peak = higher(self.peak, self.last_sound.abs());
            frame.sound += self.last_sound;
            frame.sensor += sensors.main;
            frame.actuator += actuator;
        }
        !was_cut && self.cut_for.is_some()
    }

    /// Runs one sample with `drive` in place of the controller and its safety stage.
    pub(super) fn step_open(&mut self, drive: impl FnOnce(Sensors) -> f64) -> Frame {
        let instrument = self.instruments.get(self.instrument);
        let sensors = delayed(instrument.sensors(), &mut self.sensed, self.circuit.latency);
        let actuator = drive(sensors);
        Frame { sound: instrument.step(actuator, 0.0), sensor: sensors.main, actuator }
    }
}

#[inline]
fn delayed(sensors: Sensors, [main, pressure]: &mut [History; 2], latency: usize) -> Sensors {
    let delay = |history: &mut History, sample: f64| {
        history.push(sample);
        history.at(latency)
    };
    Sensors { main: delay(main, sensors.main), pressure: sensors.pressure.map(|sample| delay(pressure, sample)) }
}
