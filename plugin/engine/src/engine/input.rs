//! What the player and the host tell the engine: settings, events, time and loaded states.

use super::keys::Keys;
use super::signal_path::Engine;
use super::switches::Upheaval;
use crate::flight::Cause;
use crate::instruments::Setup;
use crate::link::Caution;
use crate::messages::{Notice, Phase};
use crate::perform::Transport;
use crate::performance::{Event, within};
use crate::settings::Settings;

impl Engine {
    /// Takes effect from the next sample.
    pub fn set_settings(&mut self, settings: &Settings) {
        let old = &self.given.settings;
        if old == settings {
            return;
        }
        let is_new_instrument = old.instrument != settings.instrument || old.is_guitar() != settings.is_guitar();
        let (arm_rose, measure_rose) = (settings.arm && !old.arm, settings.measure && !old.measure);
        let (arm_fell, measure_fell) = (old.arm && !settings.arm, old.measure && !settings.measure);
        let was_live = self.given.is_live();
        self.guard.follow(old, settings, self.switches.is_calm(self.clock));
        self.given.settings = *settings;
        self.given.changed = true;
        self.strike_pose();
        self.given.hold(self.given.held.is_some());

        if is_new_instrument {
            self.change_instrument(was_live);
        } else if measure_rose {
            self.press_measure(Self::switch_rose);
        } else if arm_rose {
            self.press_arm(Self::switch_rose);
        }
        if arm_fell {
            self.blame(Cause::ArmOff);
        }
        if !settings.arm {
            self.live.disarm();
        }
        if settings.bypass || (measure_fell && self.switches.is_measure_held(self.clock)) {
            self.live.cancel_measurement();
        }
        if settings.bypass {
            self.simulation.stop();
        }
        if !self.given.settings.is_steered() {
            self.given.performance.steering_note = None;
        }
        self.ports.retarget(settings);
        self.live.retarget(&self.given.scene());
        self.simulation.bar_input(self.guard.is_input_barred());
        self.simulation.retarget(&self.given.scene());
    }

    fn change_instrument(&mut self, was_live: bool) {
        self.blame(Cause::OtherInstrument);
        self.live.halt(None);
        self.simulation.stop();
        self.given.performance.steering_note = None;
        if self.given.is_live() {
            self.live.cut();
            self.simulation.silence();
            if self.given.settings.arm {
                self.notify(Notice::NotPressed);
            }
        } else if was_live && self.guard.is_wired() {
            self.notify(Notice::RigGuarded);
        }
    }

    /// Whether the edge of a switch is a press. If not, the player is told.
    fn switch_rose(&mut self) -> bool {
        let is_pressed = self.switches.press(self.clock);
        if !is_pressed && self.given.is_live() && self.live.phase() == Phase::Disarmed {
            self.notify(Notice::NotPressed);
        }
        is_pressed
    }

    fn press_arm(&mut self, is_pressed: fn(&mut Self) -> bool) {
        if self.given.settings.arm && self.given.is_live() && is_pressed(self) {
            self.live.arm(&self.given.settings);
            if self.live.phase() != Phase::Disarmed {
                self.guard.caution.set(Caution::OutputAndInput);
            }
        }
    }

    fn press_measure(&mut self, is_pressed: fn(&mut Self) -> bool) {
        if self.given.settings.measure && !self.given.settings.bypass && is_pressed(self) {
            self.switches.begin_measurement(self.clock);
            self.blame(Cause::Measure);
            self.live.measure();
            if self.given.is_live() {
                self.guard.caution.set(Caution::OutputAndInput);
            } else {
                self.simulation.prepare_measurement(&self.given.scene());
                let (settings, library) = (&self.given.settings, &self.given.library);
                self.rehearsal.prepare(&Setup { settings, library, note: None, changed: true });
            }
        }
    }

    /// Takes effect from the next sample.
    pub fn event(&mut self, event: Event) {
        self.receive();
        let plain = self.keys.plain(event);
        let is_steered = self.given.settings.is_steered();
        let performance = &mut self.given.performance;
        match event {
            Event::Play { expression, .. } | Event::Lead(expression) => {
                *performance = performance.expressed(expression.bounded());
            }
            Event::PitchBend(bend) => performance.bend = within(bend, -1.0, 1.0),
            Event::Breath(breath) => performance.breath = Some(within(breath, 0.0, 1.0)),
            Event::SustainPedal(is_down) => performance.pedal = is_down,
            _ => {}
        }
        match plain.unwrap_or(event) {
            Event::NoteOn { note, .. } if is_steered => performance.steering_note = Some(note),
            Event::AllNotesOff => (performance.steering_note, performance.pedal) = (None, false),
            Event::Stop => return self.stop(),
            // The editor's buttons are a hand's, whatever the host is doing.
            Event::ArmAgain if self.live.phase() == Phase::Disarmed => self.press_arm(|_| true),
            Event::MeasureAgain if self.live.phase() != Phase::Measuring => self.press_measure(|_| true),
            Event::RigUnplugged if !self.given.is_live() => self.guard.caution.set(Caution::None),
            _ => {}
        }
        self.given.changed = true;
        plain.into_iter().for_each(|plain| self.live.event(plain));
        let is_playable = !self.given.is_live() && !self.given.settings.bypass && self.live.phase() != Phase::Measuring;
        if is_playable && let Some(transposition) = self.simulation.play(event, plain, &self.given.scene()) {
            self.telemetry.strikes += 1;
            self.telemetry.strike_transposition = transposition;
        }
    }

    fn stop(&mut self) {
        self.given.rest();
        self.blame(Cause::Stop);
        self.live.cancel_measurement();
        self.live.halt(None);
        self.simulation.stop();
    }

    /// Forgets all motion, as a host asks after a jump in time. What is armed stays armed.
    pub fn reset(&mut self) {
        self.live.cancel_measurement();
        self.live.cut();
        self.simulation.silence();
        self.given.rest();
        self.keys = Keys::default();
    }

    /// Disarms, ends a measurement, and ignores the switches for half a second. Call it when a state is loaded that
    /// changes the model or the wiring.
    pub fn disarm(&mut self) {
        self.blame(Cause::StateLoaded);
        self.switches.suspect(Upheaval::Load, self.clock);
        self.live.halt((self.live.phase() != Phase::Disarmed).then_some(Notice::StateLoaded));
    }

    /// Ignores the switches for half a second. Call it when any other state is loaded.
    pub fn note_loaded_state(&mut self) {
        self.suspect(Upheaval::Load);
    }

    /// Call it before each block, and before the settings that come with that block.
    pub fn set_transport(&mut self, transport: &Transport) {
        let Some(position_s) = self.timeline.follow(transport, self.clock) else { return };
        if self.clock > 0 {
            self.suspect(Upheaval::Jump);
        }
        if transport.is_playing {
            // Updates fall on the same samples of the song each time, so that it sounds the same each time.
            let position = (position_s * self.sample_rate_hz).round() as i64;
            if !self.given.is_live() {
                self.until_update = (-position).rem_euclid(self.period as i64) as usize;
            }
            self.mover.jump((position + self.until_update as i64) as f64 / self.sample_rate_hz);
        }
    }

    fn suspect(&mut self, upheaval: Upheaval) {
        if self.switches.suspect(upheaval, self.clock) && self.live.phase() != Phase::Disarmed {
            self.live.halt(Some(Notice::NotPressed));
        }
    }
}
