//! One simulated loop: instrument, latency, controller, safety, and back.

use crate::controllers::{Context, Controller, Controllers};
use crate::dsp::{Fade, History, control_period};
use crate::estimator::Follower;
use crate::instruments::guitar::Guitar;
use crate::instruments::{Instrument, Instruments, Setup};
use crate::model::{Glide, LoopModel, MAX_ROUND_TRIP_S};
use crate::notes::{HeardNote, MAX_NOTES};
use crate::performance::{Event, Performance};
use crate::safety::{ActuatorPath, Limiter, Watchdog};
use crate::scene::{Frame, Scene, Sensors};
use crate::settings::{ControllerKind, InstrumentKind, Settings};

/// A voice ends when its sound has been below -140 dB for this many updates.
const SILENCE: f64 = 1e-7;
const SILENT_UPDATES: u32 = 100;
/// After a runaway, a change of settings brings the controller back only after this many updates.
const COOLING_UPDATES: u32 = 1000;
/// A sound 6 dB over full scale is at a limit as much as a clipping actuator is.
const TOO_LOUD: f64 = 2.0;

/// What a voice knows of its loop.
struct Circuit {
    model: LoopModel,
    /// The samples of latency beyond the instrument's own loop.
    latency: usize,
    transposition: f64,
    path: ActuatorPath,
    note: Option<u8>,
    held: Option<f64>,
    /// What the controller is told in place of the scene's performance, where the pitch wheel bends the strings.
    unbent: Option<Performance>,
}

impl Circuit {
    fn context<'a>(&'a self, scene: &Scene<'a>) -> Context<'a> {
        Context {
            settings: scene.settings,
            performance: self.unbent.as_ref().unwrap_or(scene.performance),
            library: scene.library,
            limits: scene.limits,
            model: Some(&self.model),
            path: self.path,
            transposition: self.transposition,
            fixed_latency_s: self.latency as f64 / self.model.sample_rate_hz,
            held: self.held,
            changed: scene.changed,
        }
    }

    fn setup<'a>(&self, scene: &Scene<'a>) -> Setup<'a> {
        Setup { settings: scene.settings, library: scene.library, note: self.note, changed: scene.changed }
    }

    fn wanted_latency(&self, settings: &Settings) -> usize {
        let round_trip_s = (settings.simulation.latency_ms / 1000.0).min(0.5 * MAX_ROUND_TRIP_S);
        ((round_trip_s * self.model.sample_rate_hz).round() as usize).saturating_sub(1)
    }

    fn connect(&mut self, instrument: &dyn Instrument, settings: &Settings) {
        self.latency = self.wanted_latency(settings);
        self.transposition = instrument.transposition();
        self.model.clone_from(instrument.model());
        self.model.add_delay(self.latency);
    }
}

pub struct Voice {
    instruments: Instruments,
    controllers: Controllers,
    instrument: InstrumentKind,
    controller: ControllerKind,
    circuit: Circuit,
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
}

impl Voice {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self::with(Controllers::new(sample_rate_hz), sample_rate_hz)
    }

    /// A voice that can also follow notes.
    pub(super) fn following(sample_rate_hz: f64) -> Self {
        Self::with(Controllers::following(sample_rate_hz), sample_rate_hz)
    }

    fn with(controllers: Controllers, sample_rate_hz: f64) -> Self {
        Self {
            instruments: Instruments::new(sample_rate_hz),
            controllers,
            instrument: InstrumentKind::default(),
            controller: ControllerKind::default(),
            circuit: Circuit {
                model: LoopModel::empty(sample_rate_hz),
                latency: 0,
                transposition: 1.0,
                path: ActuatorPath::default(),
                note: None,
                held: None,
                unbent: None,
            },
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
        }
    }

    /// Starts from rest, with the controller settled. `held` is the velocity of the key, if one is down.
    pub fn start(&mut self, note: Option<u8>, held: Option<f64>, scene: &Scene) {
        (self.instrument, self.controller) = (scene.settings.instrument, scene.settings.controller);
        (self.circuit.note, self.circuit.held) = (note, held);
        self.circuit.path = ActuatorPath::simulated(&scene.settings.wiring);
        self.instruments.select(scene.settings);
        self.share_performance(scene);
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

    /// The guitar takes the pitch wheel for itself.
    fn share_performance(&mut self, scene: &Scene) {
        self.circuit.unbent = self.instruments.guitar().map(|guitar| {
            guitar.perform(scene.performance);
            Performance { bend: 0.0, ..*scene.performance }
        });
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
        self.press_key(velocity, scene);
        self.instruments.get(self.instrument).strike(velocity, position, &self.circuit.setup(scene));
    }

    /// Gives an event to the guitar's player. The controller is told of a key only where it names a note, unplucked.
    pub(super) fn play_guitar(&mut self, event: Event, scene: &Scene) {
        if let Event::NoteOn { velocity, .. } = event {
            self.press_key(velocity, scene);
        }
        if let Some(guitar) = self.instruments.guitar() {
            guitar.play(event, scene.settings);
            self.is_key_down = guitar.is_held();
        }
        if !(scene.settings.string.is_picked && matches!(event, Event::NoteOn { .. })) {
            self.controllers.get(self.controller).event(event);
        }
    }

    fn press_key(&mut self, velocity: f64, scene: &Scene) {
        (self.is_key_down, self.circuit.held, self.silent_for) = (true, Some(velocity), 0);
        self.loudness = self.loudness.max(velocity);
        if self.cut_for.is_some() {
            self.start_controller(scene);
        }
        self.watchdog.restart();
    }

    pub(super) fn lift_key(&mut self) {
        self.is_key_down = false;
    }

    /// Ends at once, and returns the last sample of the sound for the caller to fade.
    pub(super) fn stop(&mut self) -> f64 {
        (self.is_active, self.is_key_down, self.loudness) = (false, false, 0.0);
        std::mem::take(&mut self.last_sound)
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
        let instrument = self.instruments.get(self.instrument);
        if !self.is_key_down && !scene.performance.pedal && self.circuit.held.take().is_some() {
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
        let may_return = scene.changed && self.cut_for.is_some_and(|updates| updates > COOLING_UPDATES);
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
            self.peak = self.peak.max(self.last_sound.abs());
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
