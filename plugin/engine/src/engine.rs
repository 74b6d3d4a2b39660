//! The whole audio path: routes settings, events and samples to the live loop or to the simulation.

use std::sync::atomic::Ordering;

use crate::dsp::control_period;
use crate::flight::{Cause, Feed, Tap};
use crate::instruments::Setup;
use crate::link::{self, EngineEnd, Link};
use crate::live::{Live, Ports};
use crate::messages::{Command, Notice, Phase, Telemetry};
use crate::performance::{Event, Performance};
use crate::rehearsal::Rehearsal;
use crate::scene::{Frame, Library, Limits, Scene};
use crate::settings::{InstrumentKind, Settings};
use crate::simulation::{LONGEST_RUN, Simulation};

/// For this long after activation or loading, a switch that turns on was restored, not pressed.
const RESTORING_S: f64 = 0.03;
/// A shorter press of `Measure` comes from a momentary button, whose release must not cancel.
const MOMENTARY_S: f64 = 0.5;
const UPDATES_PER_TELEMETRY: u64 = 8;
/// What a meter keeps from one telemetry to the next: it falls by about 30 dB a second.
const METER_HOLD: f64 = 0.973;

/// What the outputs carry in simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Signal {
    #[default]
    Sound,
    Sensor,
    Actuator,
}

/// What the loops are told.
struct OwnedScene {
    settings: Settings,
    performance: Performance,
    library: Library,
    limits: Limits,
    changed: bool,
}

impl OwnedScene {
    fn is_live(&self) -> bool {
        self.settings.instrument == InstrumentKind::Live
    }

    /// Whether notes retune one instrument. The guitar has frets for that.
    fn is_steered(&self) -> bool {
        self.is_live() || (self.settings.modal.steer_in_simulation && !self.settings.is_guitar())
    }

    fn scene(&self) -> Scene<'_> {
        Scene {
            settings: &self.settings,
            performance: &self.performance,
            library: &self.library,
            limits: if self.limits.instrument == Some(self.settings.instrument) { &self.limits } else { &Limits::NONE },
            changed: self.changed,
        }
    }
}

/// The output depends on the samples at which settings and events arrive, and never on the length of blocks.
pub struct Engine {
    sample_rate_hz: f64,
    given: Box<OwnedScene>,
    live: Box<Live>,
    ports: Ports,
    simulation: Simulation,
    rehearsal: Rehearsal,
    link: EngineEnd,
    tap: Option<Box<Tap>>,
    telemetry: Box<Telemetry>,
    signal: Signal,
    clock: u64,
    period: u64,
    restoring_until: u64,
    measure_pressed_at: u64,
}

impl Engine {
    /// A disarmed engine, and the other end of its link.
    pub fn new(sample_rate_hz: f64) -> (Self, Link) {
        let (link, other_end) = link::ends();
        let given = OwnedScene {
            settings: Settings::default(),
            performance: Performance::default(),
            library: Library::default(),
            limits: Limits::NONE,
            changed: true,
        };
        let mut engine = Self {
            sample_rate_hz,
            given: Box::new(given),
            live: Box::new(Live::new(sample_rate_hz)),
            ports: Ports::new(sample_rate_hz),
            simulation: Simulation::new(sample_rate_hz),
            rehearsal: Rehearsal::new(sample_rate_hz),
            link,
            tap: None,
            telemetry: Box::default(),
            signal: Signal::Sound,
            clock: 0,
            period: control_period(sample_rate_hz) as u64,
            restoring_until: 0,
            measure_pressed_at: 0,
        };
        engine.disarm();
        (engine, other_end)
    }

    /// From now on, tells a flight recorder what happens in `Live`. This allocates.
    pub fn feed_recorder(&mut self) -> Feed {
        let (tap, feed) = Tap::new(self.sample_rate_hz);
        self.tap = Some(Box::new(tap));
        feed
    }

    /// Notes what is about to end control or a measurement.
    fn blame(&mut self, cause: Cause) {
        if let Some(tap) = self.tap.as_mut().filter(|_| self.live.phase() != Phase::Disarmed) {
            tap.blame(cause);
        }
    }

    pub fn set_signal(&mut self, signal: Signal) {
        self.signal = signal;
    }

    /// Takes effect from the next sample.
    pub fn set_settings(&mut self, settings: &Settings) {
        let old = &self.given.settings;
        if old == settings {
            return;
        }
        let is_new_instrument = old.instrument != settings.instrument || old.is_guitar() != settings.is_guitar();
        let (arm_rose, measure_rose) = (settings.arm && !old.arm, settings.measure && !old.measure);
        let (arm_fell, measure_fell) = (old.arm && !settings.arm, old.measure && !settings.measure);
        self.given.settings = *settings;
        self.given.changed = true;

        if is_new_instrument {
            self.blame(Cause::OtherInstrument);
            self.live.halt(None);
            self.simulation.stop();
            self.given.performance.steering_note = None;
            if self.given.is_live() {
                self.live.cut();
                self.simulation.silence();
            }
        } else if measure_rose {
            self.press_measure();
        } else if arm_rose {
            self.press_arm();
        }
        if arm_fell {
            self.blame(Cause::ArmOff);
        }
        if !settings.arm {
            self.live.disarm();
        }
        let was_held = (self.clock - self.measure_pressed_at) as f64 > MOMENTARY_S * self.sample_rate_hz;
        if settings.bypass || (measure_fell && was_held) {
            self.live.cancel_measurement();
        }
        if settings.bypass {
            self.simulation.stop();
        }
        if !self.given.is_steered() {
            self.given.performance.steering_note = None;
        }
        self.ports.retarget(settings);
        self.live.retarget(&self.given.scene());
        self.simulation.retarget(&self.given.scene());
    }

    fn press_arm(&mut self) {
        if self.clock >= self.restoring_until && self.given.settings.arm && self.given.is_live() {
            self.live.arm(&self.given.settings);
        }
    }

    fn press_measure(&mut self) {
        if self.clock >= self.restoring_until && self.given.settings.measure && !self.given.settings.bypass {
            self.measure_pressed_at = self.clock;
            self.blame(Cause::Measure);
            self.live.measure();
            if !self.given.is_live() {
                self.simulation.prepare_measurement(&self.given.scene());
                let OwnedScene { settings, library, .. } = &*self.given;
                self.rehearsal.prepare(&Setup { settings, library, note: None, changed: true });
            }
        }
    }

    /// Takes effect from the next sample.
    pub fn event(&mut self, event: Event) {
        self.receive();
        let is_steered = self.given.is_steered();
        let within = |value: f64, lowest: f64| if value.is_finite() { value.clamp(lowest, 1.0) } else { 0.0 };
        let performance = &mut self.given.performance;
        match event {
            Event::NoteOn { note, .. } if is_steered => performance.steering_note = Some(note),
            Event::PitchBend(bend) => performance.bend = within(bend, -1.0),
            Event::Breath(breath) => performance.breath = Some(within(breath, 0.0)),
            Event::SustainPedal(is_down) => performance.pedal = is_down,
            Event::AllNotesOff => (performance.steering_note, performance.pedal) = (None, false),
            Event::Stop => {
                *performance = Performance::default();
                self.blame(Cause::Stop);
                self.live.cancel_measurement();
                self.live.halt(None);
                return self.simulation.stop();
            }
            Event::ArmAgain if self.live.phase() == Phase::Disarmed => self.press_arm(),
            Event::MeasureAgain if self.live.phase() != Phase::Measuring => self.press_measure(),
            _ => {}
        }
        self.given.changed = true;
        self.live.event(event);
        let is_playable = !self.given.is_live() && !self.given.settings.bypass && self.live.phase() != Phase::Measuring;
        if is_playable && let Some(transposition) = self.simulation.play(event, &self.given.scene()) {
            self.telemetry.strikes += 1;
            self.telemetry.strike_transposition = transposition;
        }
    }

    /// Forgets all motion, as a host asks after a jump in time. What is armed stays armed.
    pub fn reset(&mut self) {
        self.live.cancel_measurement();
        self.live.cut();
        self.simulation.silence();
        self.given.performance = Performance::default();
        self.given.changed = true;
    }

    /// Disarms, ends a measurement, and ignores the switches for a moment. Call it when a state is loaded.
    pub fn disarm(&mut self) {
        self.blame(Cause::StateLoaded);
        self.live.halt(None);
        self.restoring_until = self.clock + (RESTORING_S * self.sample_rate_hz) as u64;
    }

    /// Replaces inputs 1 and 2 by outputs 1 and 2. If the channels differ in length, the excess is silenced.
    pub fn process(&mut self, first: &mut [f32], second: &mut [f32]) {
        self.receive();
        while let Ok(command) = self.link.commands.pop() {
            self.receive();
            self.command(command);
        }
        let len = first.len().min(second.len());
        first[len..].fill(0.0);
        second[len..].fill(0.0);
        let mut done = 0;
        while done < len {
            if self.clock.is_multiple_of(self.period) {
                self.update();
            }
            let run = (len - done).min(LONGEST_RUN).min((self.period - self.clock % self.period) as usize);
            self.run(&mut first[done..done + run], &mut second[done..done + run]);
            self.clock += run as u64;
            done += run;
        }
    }

    fn receive(&mut self) {
        if self.link.library.updated() {
            self.given.library.clone_from(self.link.library.read());
            self.given.changed = true;
        }
        if self.link.limits.updated() {
            self.given.limits.clone_from(self.link.limits.read());
            self.given.changed = true;
        }
        if self.link.measurement.updated() {
            self.live.set_measurement(self.link.measurement.read().clone());
        }
    }

    fn command(&mut self, command: Command) {
        match command {
            Command::Event(event) => self.event(event),
            Command::Fitted { ticket, has_succeeded } => self.live.fitted(ticket, has_succeeded, &self.given.settings),
            Command::Verdict { ticket, verdict } => self.live.judged(ticket, verdict, &self.given.settings),
        }
    }

    fn update(&mut self) {
        self.live.update(&self.given.scene(), &mut self.link.recorder);
        if !self.given.is_live() && self.live.is_silent() {
            self.simulation.update(&self.given.scene());
        }
        self.given.changed = false;
        if let Some(notice) = self.live.take_notice() {
            self.notify(notice);
        }
        if (self.clock / self.period).is_multiple_of(UPDATES_PER_TELEMETRY) {
            self.publish();
        }
    }

    fn notify(&mut self, notice: Notice) {
        self.telemetry.notice = Some(notice);
        self.telemetry.notices += 1;
    }

    fn publish(&mut self) {
        let telemetry = &mut *self.telemetry;
        (telemetry.clock, telemetry.settings, telemetry.performance) =
            (self.clock + 1, self.given.settings, self.given.performance);
        self.live.report(telemetry);
        if self.given.is_live() {
            telemetry.strikes += self.live.take_strikes();
            telemetry.strike_transposition = 1.0;
        } else {
            telemetry.levels = self.simulation.levels();
            (telemetry.strings, telemetry.notes) = (self.simulation.strings(), self.simulation.notes());
        }
        if let Some(tap) = &mut self.tap {
            tap.observe(telemetry);
        }
        self.link.telemetry.write(*telemetry);
        for peak in [&mut telemetry.sensor_peak, &mut telemetry.actuator_peak, &mut telemetry.sound_peak] {
            *peak = crate::dsp::flushed(*peak * METER_HOLD);
        }
    }

    /// At most [`LONGEST_RUN`] samples, within one control period.
    fn run(&mut self, first: &mut [f32], second: &mut [f32]) {
        let mut frames = [Frame::default(); LONGEST_RUN];
        let frames = &mut frames[..first.len()];
        let (live, recorder) = (&mut *self.live, &mut self.link.recorder);
        // After a change from `Live` to a simulation, the actuator still has to fade out.
        if self.given.is_live() || (!live.is_silent() && live.phase() == Phase::Disarmed) {
            for ((frame, first), second) in frames.iter_mut().zip(first).zip(second) {
                let inputs = self.ports.read(*first, *second);
                if inputs.is_faulty {
                    live.halt(Some(Notice::BadInput));
                }
                let actuator = live.step(inputs.sensors, inputs.summing, recorder);
                *frame = Frame { sound: inputs.sensors.main, sensor: inputs.sensors.main, actuator };
                (*first, *second) = (actuator as f32, inputs.monitor as f32);
            }
        } else {
            if !live.is_silent() {
                frames.fill_with(|| {
                    self.rehearsal.step(&mut self.simulation, |sensors| live.step(sensors, 0.0, recorder))
                });
            } else if self.simulation.render(first, frames) {
                self.notify(Notice::SimulatedRunaway);
            }
            for ((frame, first), second) in frames.iter().zip(first).zip(second) {
                *first = match self.signal {
                    Signal::Sound => frame.sound,
                    Signal::Sensor => frame.sensor,
                    Signal::Actuator => frame.actuator,
                } as f32;
                *second = *first;
            }
        }
        self.show(frames);
    }

    fn show(&mut self, frames: &[Frame]) {
        if let Some(tap) = self.tap.as_mut().filter(|_| self.given.is_live()) {
            tap.record(self.clock, frames);
        }
        let peak = |held: f64, part: fn(&Frame) -> f64| {
            frames.iter().map(part).fold(held, |peak, sample| peak.max(sample.abs()))
        };
        let telemetry = &mut *self.telemetry;
        telemetry.sensor_peak = peak(telemetry.sensor_peak, |frame| frame.sensor);
        telemetry.actuator_peak = peak(telemetry.actuator_peak, |frame| frame.actuator);
        telemetry.sound_peak = peak(telemetry.sound_peak, |frame| frame.sound);
        if self.link.is_watched.load(Ordering::Relaxed)
            && let Ok(chunk) = self.link.scope.write_chunk_uninit(frames.len())
        {
            chunk.fill_from_iter(frames.iter().map(|frame| frame.sound as f32));
        }
    }
}
