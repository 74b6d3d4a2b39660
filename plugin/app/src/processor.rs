//! The audio thread's side of an instance: it keeps an engine in step with the parameters and with MIDI.

use std::sync::Arc;
use std::sync::atomic::{Ordering, fence};

use antinode_engine::Engine;
use antinode_engine::settings::Settings;
use nice_plug::prelude::NoteEvent;

use crate::instance::Instance;
use crate::midi::{Keyboard, Takeover};
use crate::params::{HostParams, Param};

/// Hosts, the standalone and `antinode render` all play through this. Only `new` allocates.
pub struct Processor {
    pub engine: Engine,
    instance: Arc<Instance>,
    settings: Settings,
    keyboard: Box<Keyboard>,
    takeover: Box<Takeover>,
}

impl Processor {
    pub fn new(instance: Arc<Instance>, sample_rate_hz: f64) -> Self {
        let mut processor = Self {
            engine: instance.session.activate(sample_rate_hz),
            settings: Settings::default(),
            keyboard: Box::default(),
            takeover: Box::default(),
            instance,
        };
        let everything = Param::all().map(Some).chain([None]);
        everything.for_each(|changed| read(&processor.instance.params, changed, &mut processor.settings));
        processor.engine.set_settings(&processor.settings);
        processor.engine.settle();
        processor
    }

    /// Takes the inputs and leaves the outputs.
    pub fn process(&mut self, first: &mut [f32], second: &mut [f32]) {
        self.follow_params();
        self.engine.process(first, second);
    }

    /// Acts at once: process up to the event's time first.
    pub fn midi(&mut self, event: NoteEvent<()>) {
        self.receive(&event);
    }

    pub(crate) fn receive<S>(&mut self, event: &NoteEvent<S>) {
        self.follow_params();
        let is_learnt = matches!(*event, NoteEvent::MidiCC { cc, value, .. }
            if value.is_finite() && self.takeover.receive(cc, value, &self.instance.midi_learn, &self.instance.params));
        if !is_learnt {
            self.keyboard.assume_mpe(self.settings.perform.is_mpe);
            self.keyboard.take(event, |event| self.engine.event(event));
        }
    }

    /// As [`midi`](Self::midi), for a system-exclusive message.
    pub fn sysex(&mut self, message: &[u8]) {
        self.keyboard.take_sysex(message, |event| self.engine.event(event));
    }

    /// Forgets all motion and every note, as a host asks after a jump in time.
    pub fn reset(&mut self) {
        self.engine.reset();
        self.keyboard.rest();
    }

    /// Hands changed parameters to the engine. It first hears of any state load that may have changed them, so that it
    /// takes Arm and Measure as they are, and not as edges.
    ///
    /// A load runs on another thread, so the count of loads is read on both sides of the parameters, as in a seqlock.
    fn follow_params(&mut self) {
        let before = self.instance.loads.load(Ordering::SeqCst);
        let params = &self.instance.params;
        let mut changed = false;
        for param in params.take_changed() {
            read(params, param, &mut self.settings);
            changed = true;
        }
        fence(Ordering::SeqCst);
        let loading = before % 2 == 1 || before != self.instance.loads.load(Ordering::SeqCst);
        let loaded = before != self.instance.loads_heard.load(Ordering::Relaxed);
        if loading || loaded {
            *self.takeover = Takeover::default();
            if self.instance.is_rewired.swap(false, Ordering::SeqCst) {
                self.engine.disarm();
            } else {
                self.engine.note_loaded_state();
            }
        }
        if !loading && (changed || loaded) {
            self.instance.loads_heard.store(before, Ordering::Relaxed);
            self.engine.set_settings(&self.settings);
        }
    }
}

/// Brings a parameter up to date, or without one the snapshots.
fn read(params: &HostParams, changed: Option<Param>, settings: &mut Settings) {
    match changed {
        Some(param) => param.write(settings, param.value_at(params.modulated_position(param))),
        None => settings.modal.snapshots = params.snapshots(),
    }
}
