//! The audio thread's side of an instance: it keeps an engine in step with the parameters and with MIDI.

use std::sync::Arc;
use std::sync::atomic::{Ordering, fence};

use antinode_engine::Engine;
use antinode_engine::settings::Settings;
use nice_plug::prelude::NoteEvent;

use crate::instance::Instance;
use crate::midi;
use crate::params::Param;

/// Hosts, the standalone and `antinode render` all play through this. Only `new` allocates.
pub struct Processor {
    pub engine: Engine,
    instance: Arc<Instance>,
    settings: Settings,
    /// The position behind each parameter's value in `settings`.
    positions: Box<[f32]>,
    loads_seen: u64,
}

impl Processor {
    pub fn new(instance: Arc<Instance>, sample_rate_hz: f64) -> Self {
        let mut processor = Self {
            engine: instance.session.activate(sample_rate_hz),
            settings: Settings::default(),
            positions: vec![f32::NAN; Param::all().len()].into(),
            loads_seen: instance.loads.load(Ordering::SeqCst),
            instance,
        };
        processor.read_params();
        processor.engine.set_settings(&processor.settings);
        processor
    }

    /// Takes the inputs and leaves the outputs.
    pub fn process(&mut self, first: &mut [f32], second: &mut [f32]) {
        self.follow_params();
        self.engine.process(first, second);
    }

    /// Acts at once: process up to the event's time first.
    pub fn midi(&mut self, event: NoteEvent<()>) {
        if let NoteEvent::MidiCC { cc, value, .. } = event
            && value.is_finite()
            && let Some(param) = self.instance.midi_learn.receive(cc)
        {
            self.instance.params.set_position(param, midi::centred(value.into(), 127.0) as f32);
            return;
        }
        self.follow_params();
        midi::translate(event, |event| self.engine.event(event));
    }

    /// Hands changed parameters to the engine. Those that a state load may have changed go straight after a
    /// `disarm`, which makes the engine take Arm and Measure as they are, and not as edges.
    ///
    /// A load runs on another thread, so the count of loads is read on both sides of the parameters, as in a seqlock.
    fn follow_params(&mut self) {
        let before = self.instance.loads.load(Ordering::SeqCst);
        let changed = self.instance.params.take_changed();
        if changed {
            self.read_params();
        }
        fence(Ordering::SeqCst);
        let loading = before % 2 == 1 || before != self.instance.loads.load(Ordering::SeqCst);
        let loaded = before != self.loads_seen;
        if loading || loaded {
            self.engine.disarm();
        }
        if !loading && (changed || loaded) {
            self.loads_seen = before;
            self.engine.set_settings(&self.settings);
        }
    }

    fn read_params(&mut self) {
        for (param, known) in Param::all().zip(&mut self.positions) {
            let position = self.instance.params.modulated_position(param);
            if position != *known {
                *known = position;
                param.write(&mut self.settings, param.value_at(position));
            }
        }
        self.settings.modal.snapshots = self.instance.params.snapshots();
    }
}
