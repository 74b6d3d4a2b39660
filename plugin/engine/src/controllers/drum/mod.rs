//! Retunes a drum's first membrane mode through its loudspeaker, after Wijnand et al. (2019).
//!
//! The [`Predictor`] follows every modelled mode through the round trip. The laws act on its estimate of the two
//! resonances that head and loudspeaker share, so nothing spills over into the upper modes.

mod law;
mod recognition;

use num_complex::Complex64;

pub use law::{FiniteTimeLaw, Jet};

use super::modal::{Goal, Modal, glide};
use super::placed::{Placed, is_under_way};
use super::{Context, Controller};
use crate::dsp::{Smoothed, control_period};
use crate::feedback::{LinearLaw, PerMode, Placement, Predictor, Shift};
use crate::model::{LoopMode, LoopModel, MODE_SLOTS};
use crate::scene::Sensors;
use crate::settings::{DrumLaw, Settings};
use recognition::Description;

/// The time constant of a change of pitch or decay.
const GLIDE_S: f64 = 0.01;

/// One of the paper's laws, joined to the predictor.
#[derive(Clone, Copy)]
struct Steering {
    law: FiniteTimeLaw,
    /// The two resonances, and the weights on their `early` states that give the jet.
    modes: [usize; 2],
    weights: [[Complex64; 2]; 4],
    /// The dimensionless current of a full-scale actuator.
    full_scale: f64,
}

pub struct DrumControl {
    predictor: Predictor,
    placement: Placement,
    description: Description,
    /// The model as the observer sees it: from the actuator to `main + pressure_weight pressure`.
    observed: LoopModel,
    pressure_weight: f64,
    /// Whether the samples carry a pressure, and whether they did when the model was loaded.
    has_pressure: bool,
    had_pressure: bool,
    /// The `Mode n` that is moved, from 0.
    slot: usize,
    goal: Goal,
    cents: Smoothed,
    octaves: Smoothed,
    pace: f64,
    steering: Option<Steering>,
    sensor: f64,
}

impl DrumControl {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            predictor: Predictor::for_control(sample_rate_hz),
            placement: Placement::default(),
            description: Description::default(),
            observed: LoopModel::empty(sample_rate_hz),
            pressure_weight: 0.0,
            has_pressure: false,
            had_pressure: false,
            slot: 0,
            goal: Goal::default(),
            cents: Smoothed::default(),
            octaves: Smoothed::default(),
            pace: Smoothed::pace(GLIDE_S, sample_rate_hz / control_period(sample_rate_hz) as f64),
            steering: None,
            sensor: 0.0,
        }
    }

    /// Which `Mode n` is taken for the first membrane mode, from 0.
    pub fn slot(&self) -> usize {
        self.slot
    }

    /// The wish within reach, and why it differs.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// Takes the drum that `other` has worked out from its settings.
    pub(crate) fn learn_from(&mut self, other: &Self) {
        if other.description.settings.is_some() && self.description.settings != other.description.settings {
            self.description.clone_from(&other.description);
        }
    }

    /// Makes the model that the observer sees.
    ///
    /// The pressure is added to the head's sensor, scaled so that the first membrane mode is as strong in both. The one
    /// is in quadrature with the other, so no mode cancels; and the modes with nodal diameters, which a sensor off the
    /// centre picks up and no model knows, are absent from the pressure. A measurement does not cover that sensor, so it
    /// is used only while the settings describe the drum.
    fn observe(&mut self, context: &Context, model: &LoopModel) {
        self.observed.clone_from(model);
        (self.pressure_weight, self.had_pressure) = (0.0, self.has_pressure);
        if self.has_pressure && self.description.fits(model, context.transposition) {
            let ratio = |mode: &LoopMode| self.description.pressure_ratio(model, mode, context.transposition);
            self.pressure_weight = 1.0 / ratio(&model.modes[self.description.spectrum.membrane]).norm();
            for mode in &mut self.observed.modes {
                mode.gain *= 1.0 + self.pressure_weight * ratio(mode);
            }
        }
    }

    /// Takes the model and keeps the motion.
    fn load(&mut self, context: &Context, model: &LoopModel) {
        self.observe(context, model);
        self.predictor.load(&self.observed);
    }

    fn choose_goal(&mut self, context: &Context, model: &LoopModel) {
        let wish = &context.settings.drum_control;
        self.slot = match wish.mode {
            0 => self.description.membrane_slot(model, context.transposition),
            number => number - 1,
        };
        let shift = Shift {
            cents: wish.pitch_cents + context.performance.moved_cents(&context.settings.modal),
            octaves: wish.decay_ratio.log2() + context.performance.pose.ring_octaves(),
        };
        let is_neutral = shift.cents.abs() < 1e-3 && shift.octaves.abs() < 1e-5;
        let (held, restraint) = match (model.slot_modes().nth(self.slot), Modal::reach(context, self.slot)) {
            (Some(mode), Some(reach)) if !is_neutral => {
                reach.hold(Shift::between(mode.quiet(), shift.applied_to(mode.measured)))
            }
            _ => (Shift::NONE, None),
        };
        self.goal = Goal { reachable: held, held, restraint, sustain: 0.0 };
        (self.cents.target, self.octaves.target) = (held.cents, held.octaves);
    }

    fn place(&mut self, context: &Context) {
        let (model, mut shift) = (&self.observed, Shift { cents: self.cents.value, octaves: self.octaves.value });
        let mut poles: PerMode = model.modes.iter().take(model.resonances).map(|mode| mode.current).collect();
        let added_cents = glide::cents_for_amount(model, self.slot, context.settings.modal.glide_amount);
        if added_cents != 0.0 {
            let wish = Shift { cents: shift.cents + added_cents, ..shift };
            shift.cents = Modal::reach(context, self.slot).map_or(shift, |reach| reach.hold(wish).0).cents;
        }
        let moved = model.slots.get(self.slot).copied().filter(|_| shift != Shift::NONE);
        if let Some(index) = moved {
            poles[index] = glide::target(&model.modes[index], shift);
        }
        self.placement.place(model, &poles, context.path);
        self.placement.observe(model, &Placement::observer_for(model, &poles));
        self.predictor.set_observer_gains(&self.placement.observer_gains);
        self.predictor.set_weights(&self.placement.weights);
        self.steering = moved.and_then(|index| self.steering(context, index, poles[index]));
        self.predictor.read(self.steering.iter().flat_map(|steering| steering.modes));
    }

    /// The paper's laws take the resonance below the membrane's for the loudspeaker's. With none, the law is `Smooth`.
    fn steering(&self, context: &Context, membrane: usize, wanted: Complex64) -> Option<Steering> {
        let (kind, groups) = (context.settings.drum_control.law, &self.description.groups);
        let modes = [membrane.checked_sub(1).filter(|_| kind != DrumLaw::Smooth)?, membrane];
        // The unit of time in which the described drum has the pitch of this one.
        let rate_per_s = self.observed.modes[membrane].current.im / self.description.spectrum.membrane_pole().im;
        let poles = modes.map(|index| self.observed.modes[index].current / rate_per_s);
        let step = rate_per_s / self.observed.sample_rate_hz;
        let law = FiniteTimeLaw::new(kind, groups, poles, wanted / rate_per_s, step);
        let full_scale = context.settings.drum.full_scale_a / groups.unit_current_a;
        // What a current that is held for a step leaves in a mode.
        let held = poles.map(|pole| full_scale * ((pole * step).exp() - 1.0) / pole);
        let weights = law.jet_weights().map(|weights| [weights[0] * held[0], weights[1] * held[1]]);
        Some(Steering { law, modes, weights, full_scale })
    }
}

impl Controller for DrumControl {
    fn start(&mut self, context: &Context) {
        let Some(model) = context.model else {
            self.predictor.start(&LoopModel::empty(1.0));
            (self.placement, self.steering, self.goal) = Default::default();
            return;
        };
        self.description.follow(&context.settings.drum);
        self.predictor.start(model);
        self.load(context, model);
        self.choose_goal(context, model);
        self.cents.settle();
        self.octaves.settle();
        self.place(context);
    }

    fn update(&mut self, context: &Context) {
        self.predictor.flush();
        let Some(model) = context.model else { return };
        let is_rewired = self.has_pressure != self.had_pressure;
        if is_rewired {
            self.load(context, model);
        }
        if context.changed {
            self.choose_goal(context, model);
        }
        if is_rewired || context.changed || !self.cents.is_settled() || !self.octaves.is_settled() {
            self.cents.step(self.pace);
            self.octaves.step(self.pace);
            self.place(context);
        }
    }

    fn remodel(&mut self, context: &Context) {
        match context.model {
            Some(model) if self.predictor.fits(model) && model.resonances == self.observed.resonances => {
                self.description.follow(&context.settings.drum);
                self.load(context, model);
                self.choose_goal(context, model);
                self.place(context);
            }
            _ => self.start(context),
        }
    }

    fn follow(&mut self, context: &Context) {
        let Some(model) = context.model else { return };
        self.observe(context, model);
        self.predictor.follow(&self.observed);
        self.choose_goal(context, model);
        self.place(context);
    }

    fn eases_itself(&self) -> bool {
        true
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        self.has_pressure = sensors.pressure.is_some();
        self.sensor = sensors.main + self.pressure_weight * sensors.pressure.unwrap_or(0.0);
        let Some(Steering { law, modes, weights, full_scale }) = &self.steering else {
            return self.predictor.reading();
        };
        let [speaker, membrane] = modes.map(|index| self.predictor.early(index));
        law.current(&weights.map(|weights| 2.0 * (weights[0] * speaker + weights[1] * membrane).re)) / full_scale
    }

    #[inline]
    fn sent(&mut self, actuator: f64) {
        self.predictor.advance(self.sensor, actuator);
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        true
    }

    fn placed(&self) -> Option<Placed<'_>> {
        (self.steering.is_none() && self.pressure_weight == 0.0).then(|| Placed {
            predictor: &self.predictor,
            placement: &self.placement,
            sustained_levels: [0.0; MODE_SLOTS],
            is_under_way: is_under_way(&self.cents, &self.octaves),
            is_strained: false,
            is_overtaxed: false,
        })
    }

    fn linear(&self) -> Option<&dyn LinearLaw> {
        self.placed().map(|placed| placed.placement as _)
    }
}
