//! The way of the samples: to the live loop or to the simulation, with an update every millisecond.

use std::sync::atomic::Ordering;

use super::given::Given;
use super::keys::Keys;
use super::stack::with_room;
use super::switches::Switches;
use super::wired::RigGuard;
use crate::dsp::{control_period, higher};
use crate::flight::{Cause, Feed, Tap};
use crate::link::{self, EngineEnd, Link};
use crate::live::{Live, Ports};
use crate::messages::{Command, Notice, Phase, Telemetry};
use crate::model::Taps;
use crate::perform::{Mover, Timeline};
use crate::rehearsal::Rehearsal;
use crate::scene::Frame;
use crate::simulation::{LONGEST_RUN, Simulation};
use crate::study::Surveyor;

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

/// The output depends on the samples at which settings and events arrive, and never on the length of blocks.
pub struct Engine {
    pub(super) sample_rate_hz: f64,
    pub(super) given: Box<Given>,
    pub(super) live: Box<Live>,
    pub(super) ports: Ports,
    pub(super) simulation: Simulation,
    pub(super) rehearsal: Rehearsal,
    pub(super) guard: RigGuard,
    pub(super) switches: Switches,
    pub(super) keys: Keys,
    pub(super) timeline: Timeline,
    pub(super) mover: Mover,
    pub(super) surveyor: Surveyor,
    pub(super) link: EngineEnd,
    tap: Option<Box<Tap>>,
    pub(super) telemetry: Box<Telemetry>,
    signal: Signal,
    pub(super) clock: u64,
    /// The samples from one update to the next, and those left until the next.
    pub(super) period: usize,
    pub(super) until_update: usize,
    updates: u64,
}

impl Engine {
    /// A disarmed engine, and the other end of its link.
    pub fn new(sample_rate_hz: f64) -> (Self, Link) {
        with_room(|| Self::build(sample_rate_hz))
    }

    #[inline(never)]
    fn build(sample_rate_hz: f64) -> (Self, Link) {
        Taps::prepare();
        let (link, other_end) = link::ends();
        let engine = Self {
            sample_rate_hz,
            given: Box::new(Given::new()),
            live: Box::new(Live::new(sample_rate_hz)),
            ports: Ports::new(sample_rate_hz),
            simulation: Simulation::new(sample_rate_hz),
            rehearsal: Rehearsal::new(sample_rate_hz),
            guard: RigGuard::new(other_end.caution.clone(), sample_rate_hz),
            switches: Switches::new(sample_rate_hz),
            keys: Keys::default(),
            timeline: Timeline::new(sample_rate_hz),
            mover: Mover::default(),
            surveyor: Surveyor::new(sample_rate_hz),
            link,
            tap: None,
            telemetry: Box::default(),
            signal: Signal::Sound,
            clock: 0,
            period: control_period(sample_rate_hz),
            until_update: 0,
            updates: 0,
        };
        (engine, other_end)
    }

    /// From now on, tells a flight recorder what happens in `Live`. This allocates.
    pub fn feed_recorder(&mut self) -> Feed {
        let (tap, feed) = Tap::new(self.sample_rate_hz);
        self.tap = Some(Box::new(tap));
        feed
    }

    /// Notes what is about to end control or a measurement.
    pub(super) fn blame(&mut self, cause: Cause) {
        if let Some(tap) = self.tap.as_mut().filter(|_| self.live.phase() != Phase::Disarmed) {
            tap.blame(cause);
        }
    }

    pub fn set_signal(&mut self, signal: Signal) {
        self.signal = signal;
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
            if self.until_update == 0 {
                self.update();
                self.until_update = self.period;
            }
            let run = (len - done).min(LONGEST_RUN).min(self.until_update);
            self.run(&mut first[done..done + run], &mut second[done..done + run]);
            self.clock += run as u64;
            self.until_update -= run;
            done += run;
        }
    }

    pub(super) fn receive(&mut self) {
        if self.link.library.updated() {
            self.given.library.clone_from(self.link.library.read());
            self.given.changed = true;
        }
        self.receive_limits();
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

    /// Puts the performing controls where they now stand. The loops notice that themselves.
    pub(super) fn strike_pose(&mut self) {
        self.given.performance.pose = self.mover.pose(&self.given.settings.perform, &self.timeline, self.clock);
    }

    fn update(&mut self) {
        self.mover.advance(&self.given.settings.perform, self.period as f64 / self.sample_rate_hz);
        self.strike_pose();
        self.update_limits();
        self.guard.update(&self.given.settings, self.given.changed);
        self.simulation.bar_input(self.guard.is_input_barred());
        self.live.update(&self.given.scene(), &mut self.link.recorder);
        if !self.given.is_live() && self.live.is_silent() {
            self.simulation.update(&self.given.scene());
        }
        self.given.changed = false;
        if let Some(notice) = self.live.take_notice() {
            self.notify(notice);
        }
        if self.updates.is_multiple_of(UPDATES_PER_TELEMETRY) {
            self.publish();
        }
        self.updates += 1;
    }

    pub(super) fn notify(&mut self, notice: Notice) {
        self.telemetry.notice = Some(notice);
        self.telemetry.notices += 1;
    }

    fn publish(&mut self) {
        let telemetry = &mut *self.telemetry;
        (telemetry.clock, telemetry.settings, telemetry.performance) =
            (self.clock + 1, self.given.settings, self.given.performance);
        self.live.report(telemetry);
        let pose;
        if self.given.is_live() {
            pose = self.live.pose();
            // While control is held, the limits are still wanted for what the player asks.
            telemetry.performance.pose = self.live.moved_by_stroke(telemetry.performance.pose, &self.given.settings);
            telemetry.strikes += self.live.take_strikes();
            telemetry.strike_transposition = 1.0;
        } else {
            telemetry.levels = self.simulation.levels();
            pose = self.simulation.pose(&self.given.scene());
            (telemetry.strings, telemetry.notes) = (self.simulation.strings(), self.simulation.notes());
        }
        telemetry.perform = self.given.settings.perform;
        (telemetry.perform.ring, telemetry.perform.pitch_cents) = (pose.ring.clamp(-1.0, 1.0), pose.pitch_cents);
        telemetry.is_gain_held = self.given.limits().loop_gain < 1.0;
        telemetry.is_rig_suspected = self.guard.is_wired() && !self.given.is_live();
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
            for ((frame, first), second) in frames.iter().zip(&mut *first).zip(second) {
                *first = match self.signal {
                    Signal::Sound => frame.sound,
                    Signal::Sensor => frame.sensor,
                    Signal::Actuator => frame.actuator,
                } as f32;
                *second = *first;
            }
            self.guard.limit(first);
        }
        self.show(frames);
    }

    fn show(&mut self, frames: &[Frame]) {
        if let Some(tap) = self.tap.as_mut().filter(|_| self.given.is_live()) {
            tap.record(self.clock, frames);
        }
        let telemetry = &mut *self.telemetry;
        let held = [telemetry.sensor_peak, telemetry.actuator_peak, telemetry.sound_peak];
        [telemetry.sensor_peak, telemetry.actuator_peak, telemetry.sound_peak] =
            frames.iter().fold(held, |held, frame| {
                [
                    higher(held[0], frame.sensor.abs()),
                    higher(held[1], frame.actuator.abs()),
                    higher(held[2], frame.sound.abs()),
                ]
            });
        if self.link.is_watched.load(Ordering::Relaxed)
            && let Ok(chunk) = self.link.scope.write_chunk_uninit(frames.len())
        {
            chunk.fill_from_iter(frames.iter().map(|frame| frame.sound as f32));
        }
    }
}
