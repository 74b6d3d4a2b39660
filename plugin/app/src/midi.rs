//! What MIDI means to the engine, and MIDI learn.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use antinode_engine::Event;
use nice_plug::prelude::NoteEvent;

use crate::params::{Param, Role};

/// Controllers from 120 up are channel mode messages.
const LEARNABLE_CONTROLLERS: usize = 120;
const NONE: usize = usize::MAX;

const BREATH: u8 = 2;
const SUSTAIN_PEDAL: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
const ALL_NOTES_OFF: u8 = 123;

/// No player moves this many controllers in one sample, and it is half of the 2,080 that a VST3 has.
const DUMP_EVENTS: usize = 1040;

/// Removes a host's dump of every MIDI controller.
///
/// VST3 carries controllers as hidden parameters, and Ardour sets all of them when it opens a session. Taken as
/// playing, that would press the pedal, blow the reed and move every learnt parameter.
pub(crate) fn discard_controller_dump(events: &mut Vec<NoteEvent<()>>) {
    let is_dumped = |event: &NoteEvent<()>| match event {
        NoteEvent::MidiCC { timing: 0, cc, .. } => usize::from(*cc) < LEARNABLE_CONTROLLERS,
        NoteEvent::MidiPitchBend { timing: 0, .. } | NoteEvent::MidiChannelPressure { timing: 0, .. } => true,
        _ => false,
    };
    if events.iter().filter(|event| is_dumped(event)).count() >= DUMP_EVENTS {
        events.retain(|event| !is_dumped(event));
    }
}

/// Passes on what a MIDI event means. All channels are treated alike.
pub(crate) fn translate(event: NoteEvent<()>, mut send: impl FnMut(Event)) {
    let level = |value: f32| if value.is_finite() { f64::from(value).clamp(0.0, 1.0) } else { 0.0 };
    match event {
        NoteEvent::NoteOn { key, velocity, .. } => {
            if let Some(note) = key.number() {
                send(Event::NoteOn { note, velocity: level(velocity) });
            }
        }
        NoteEvent::NoteOff { key, .. } | NoteEvent::Choke { key, .. } => {
            send(key.number().map_or(Event::AllNotesOff, |note| Event::NoteOff { note }));
        }
        NoteEvent::MidiPitchBend { value, .. } if value.is_finite() => {
            send(Event::PitchBend(2.0 * centred(level(value), 16_383.0) - 1.0));
        }
        NoteEvent::MidiChannelPressure { pressure, .. } | NoteEvent::PolyPressure { pressure, .. } => {
            send(Event::Breath(level(pressure)));
        }
        NoteEvent::MidiCC { cc: BREATH, value, .. } => send(Event::Breath(level(value))),
        NoteEvent::MidiCC { cc: SUSTAIN_PEDAL, value, .. } => send(Event::SustainPedal(value >= 0.5)),
        NoteEvent::MidiCC { cc: ALL_SOUND_OFF | ALL_NOTES_OFF, .. } => send(Event::AllNotesOff),
        NoteEvent::MidiCC { cc: RESET_CONTROLLERS, .. } => {
            send(Event::PitchBend(0.0));
            send(Event::SustainPedal(false));
        }
        _ => {}
    }
}

/// A MIDI value from 0 to `top` has no middle: its rest position is (top + 1) / 2, which this maps to exactly 0.5.
pub(crate) fn centred(level: f64, top: f64) -> f64 {
    let (step, rest) = ((level * top).round(), (top + 1.0) / 2.0);
    if step <= rest { 0.5 * step / rest } else { 0.5 + 0.5 * (step - rest) / (top - rest) }
}

/// Which parameter each MIDI controller moves. It is free of locks, since the audio thread does the learning.
pub struct MidiLearn {
    params: [AtomicUsize; LEARNABLE_CONTROLLERS],
    waiting: AtomicUsize,
}

impl Default for MidiLearn {
    fn default() -> Self {
        Self { params: [const { AtomicUsize::new(NONE) }; LEARNABLE_CONTROLLERS], waiting: AtomicUsize::new(NONE) }
    }
}

impl MidiLearn {
    pub fn can_learn(param: Param) -> bool {
        param.role != Role::Action
    }

    /// Binds `param` to the next controller that moves. `None` stops waiting.
    pub fn listen_for(&self, param: Option<Param>) {
        self.waiting.store(param.filter(|&param| Self::can_learn(param)).map_or(NONE, Param::index), Relaxed);
    }

    pub fn listening_for(&self) -> Option<Param> {
        Param::from_index(self.waiting.load(Relaxed))
    }

    /// Replaces any other binding of the controller or of the parameter.
    pub fn bind(&self, controller: u8, param: Param) {
        if let Some(slot) = self.params.get(usize::from(controller)).filter(|_| Self::can_learn(param)) {
            self.forget(param);
            slot.store(param.index(), Relaxed);
        }
    }

    pub fn forget(&self, param: Param) {
        let bound = self.params.iter().filter(|slot| slot.load(Relaxed) == param.index());
        bound.for_each(|slot| slot.store(NONE, Relaxed));
    }

    pub fn controller_of(&self, param: Param) -> Option<u8> {
        self.bindings().find(|&(_, bound)| bound == param).map(|(controller, _)| controller)
    }

    pub fn bindings(&self) -> impl Iterator<Item = (u8, Param)> {
        (0..).zip(&self.params).filter_map(|(number, slot)| Some((number, Param::from_index(slot.load(Relaxed))?)))
    }

    /// The parameter that a controller moves, after learning it if one was waiting.
    pub(crate) fn receive(&self, controller: u8) -> Option<Param> {
        let slot = self.params.get(usize::from(controller))?;
        if let Some(param) = Param::from_index(self.waiting.swap(NONE, Relaxed)) {
            self.bind(controller, param);
        }
        Param::from_index(slot.load(Relaxed))
    }
}
