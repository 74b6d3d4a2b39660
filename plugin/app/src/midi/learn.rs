//! MIDI learn: which controller moves which parameter, and when it may.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::value::centred;
use crate::params::{HostParams, Kind, Param, Role};

/// Controllers from 120 up are channel mode messages.
const LEARNABLE_CONTROLLERS: usize = 120;
const NONE: usize = usize::MAX;
/// A knob within two of its steps of a parameter has reached it.
const NEAR: f32 = 2.0 / 127.0;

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

    /// The parameter that a controller moves, and whether it has just been learnt.
    fn receive(&self, controller: u8) -> Option<(Param, bool)> {
        let slot = self.params.get(usize::from(controller))?;
        let learnt = Param::from_index(self.waiting.swap(NONE, Relaxed)).inspect(|&param| self.bind(controller, param));
        Some((Param::from_index(slot.load(Relaxed))?, learnt.is_some()))
    }
}

/// Where a knob was last, and where that left its parameter if it had hold of it.
#[derive(Clone, Copy)]
struct Knob {
    position: f32,
    left_at: Option<f32>,
}

/// Lets a knob move its parameter only once it has come to where the parameter is, so that nothing leaps.
pub(crate) struct Takeover([Option<Knob>; LEARNABLE_CONTROLLERS]);

impl Default for Takeover {
    fn default() -> Self {
        Self([None; LEARNABLE_CONTROLLERS])
    }
}

impl Takeover {
    /// Returns whether the controller is a learnt one.
    pub fn receive(&mut self, controller: u8, value: f32, learn: &MidiLearn, params: &HostParams) -> bool {
        let Some((param, is_new)) = learn.receive(controller) else { return false };
        let (position, present) = (centred(value, 127.0) as f32, param.position(params.value(param)));
        let knob = &mut self.0[usize::from(controller)];
        let has_hold =
            knob.is_some_and(|knob| knob.left_at == Some(present) || (knob.position < present) != (position < present));
        let has_arrived = match param.kind {
            Kind::Number => (position - present).abs() <= NEAR,
            // A button sends only the two ends.
            Kind::Switch if position == 0.0 || position == 1.0 => true,
            _ => param.value_at(position) == param.value_at(present),
        };
        let is_taken = is_new || has_hold || has_arrived;
        if is_taken && laxity(param, position) <= laxity(param, present) {
            params.set_position(param, position);
        }
        *knob = Some(Knob { position, left_at: is_taken.then(|| param.position(params.value(param))) });
        true
    }
}

/// How much a guard lets through with its parameter at this position. It is 0 for a parameter that is no guard's.
fn laxity(param: Param, position: f32) -> f32 {
    match (param.id.as_str(), &param.kind) {
        ("ceiling" | "power_limit", _) => position,
        ("band_gain_limit" | "analog_gain_limit", Kind::Choice(names)) => {
            match names.get(param.value_at(position) as usize) {
                Some(&"Always") => 0.0,
                Some(&"Live Only") => 1.0,
                _ => 2.0,
            }
        }
        _ => 0.0,
    }
}
