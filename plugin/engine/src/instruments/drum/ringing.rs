//! The drum as one resonator for each of its poles, which is the form in which it can glide.
//!
//! It is the same system as [`Body`](super::Body) in other coordinates, so the motion passes between them exactly.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use crate::dsp::{ModalBank, Resonator};
use crate::instruments::gliding::Strain;
use crate::physics::drum::{Groups, MAX_ROOTS, PerMembraneMode, Spectrum, State};

/// One pole. Its state counts in units of the actuator's push, as a `LoopModel`'s does.
#[derive(Clone, Copy)]
struct Part {
    /// The impulse of current that a state of 1 stands for.
    impulse: Complex64,
    pressure: Complex64,
    resonator: Resonator,
}

pub(super) struct Ringing {
    parts: ArrayVec<Part, MAX_ROOTS>,
    /// The state that an impulse of current gives, apart from the midpoint rule's `1 / behind`.
    per_impulse: f64,
    /// Its excitation is an impulse of force, and its sound the volume velocity.
    pub bank: ModalBank,
    pub sensor: f64,
}

impl Ringing {
    pub fn new() -> Self {
        Self { parts: ArrayVec::new(), per_impulse: 0.0, bank: ModalBank::new(MAX_ROOTS), sensor: 0.0 }
    }

    /// Takes over the motion in `state`. `full_scale` is the actuator's current, and `speed` the sensor's scale.
    pub fn take(&mut self, state: &State, spectrum: &Spectrum, groups: &Groups, [step, full_scale, speed]: [f64; 3]) {
        self.per_impulse = 1.0 / (full_scale * step);
        self.parts.clear();
        self.parts.extend(spectrum.poles.iter().map(|pole| {
            let (ahead, behind) = (1.0 + 0.5 * step * pole.s, 1.0 - 0.5 * step * pole.s);
            let impulse = full_scale * step / behind;
            let (sensor, sound) = (pole.velocity * speed * impulse, pole.flow * impulse);
            let resonator = Resonator { pole: ahead / behind, push: Complex64::ZERO, sensor, sound };
            Part { impulse, pressure: pole.pressure * impulse, resonator }
        }));
        self.bank.tune(self.parts.iter().map(|part| part.resonator));
        self.sensor = 0.0;
        for (index, (part, pole)) in self.parts.iter().zip(&spectrum.poles).enumerate() {
            let motion = pole.impulse_in(groups, state) / part.impulse;
            self.bank.set_state(index, motion);
            self.sensor += 2.0 * (part.resonator.sensor * motion).re;
        }
    }

    /// The motion, for the spectrum and the groups that it was taken with.
    pub fn state(&self, spectrum: &Spectrum, groups: &Groups) -> State {
        let mut state = State::default();
        for (index, (part, pole)) in self.parts.iter().zip(&spectrum.poles).enumerate() {
            pole.add_motion(part.impulse * self.bank.state(index), groups, &mut state);
        }
        state
    }

    /// Moves the stroke to where the modes have this `shape`.
    pub fn aim(&mut self, spectrum: &Spectrum, groups: &Groups, shape: &PerMembraneMode) {
        self.bank.tune(self.parts.iter().zip(&spectrum.poles).map(|(part, pole)| Resonator {
            push: pole.impulse_of_stroke(groups, shape) * self.per_impulse,
            ..part.resonator
        }));
    }

    /// What the pole at `index` does to the tension, for an impulse of 1 where the modes have the shape `stroke`.
    pub fn strain(&self, index: usize, spectrum: &Spectrum, groups: &Groups, stroke: &PerMembraneMode) -> Strain {
        let (Some(part), Some(pole)) = (self.parts.get(index), spectrum.poles.get(index)) else {
            return Strain { per_state: 0.0, full_stroke: 0.0 };
        };
        Strain {
            per_state: pole.strain(groups) * part.impulse.norm_sqr(),
            full_stroke: pole.impulse_of_stroke(groups, stroke).norm() * self.per_impulse,
        }
    }

    /// In atmospheres.
    pub fn pressure(&self) -> f64 {
        self.parts.iter().enumerate().map(|(index, part)| 2.0 * (part.pressure * self.bank.state(index)).re).sum()
    }
}
