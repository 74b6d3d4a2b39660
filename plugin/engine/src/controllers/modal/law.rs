//! Turns the wishes into poles, and keeps them placed as the model moves.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::easing::Easing;
use super::{glide, sustain, wishes};
use crate::controllers::placed::{Placed, is_under_way};
use crate::controllers::{Context, Controller};
use crate::dsp::{Smoothed, control_period, gain_from_db};
use crate::feedback::{LinearLaw, PerMode, Placement, Predictor, Reach, Restraint, Shift, is_within};
use crate::model::{Glide, LoopModel, MODE_SLOTS};
use crate::scene::Sensors;
use crate::settings::Settings;

/// The noise from which a sustained mode starts in perfect silence.
const SEED_LEVEL: f64 = 1e-5;

/// What is being done with one mode. Shifts are relative to where the mode is now, drift included.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goal {
    /// The wish within the mode's own reach.
    pub reachable: Shift,
    /// The same, once all modes are considered together.
    pub held: Shift,
    pub restraint: Option<Restraint>,
    /// From 0 to 1.
    pub sustain: f64,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    goal: Goal,
    cents: Smoothed,
    octaves: Smoothed,
    /// The sensor amplitude being sustained, or 0.
    sustained_level: f64,
}

pub struct Modal {
    predictor: Predictor,
    placement: Placement,
    slots: ArrayVec<Slot, MODE_SLOTS>,
    updates_per_s: f64,
    easing: Easing,
    is_sustaining: bool,
    /// The model has changed since the gains were computed.
    is_stale: bool,
    /// Its modes have moved since then.
    has_moved: bool,
    sensor: f64,
    noise: fastrand::Rng,
}

impl Modal {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            predictor: Predictor::for_control(sample_rate_hz),
            placement: Placement::default(),
            slots: ArrayVec::new(),
            updates_per_s: sample_rate_hz / control_period(sample_rate_hz) as f64,
            easing: Easing::default(),
            is_sustaining: false,
            is_stale: false,
            has_moved: false,
            sensor: 0.0,
            noise: fastrand::Rng::with_seed(1),
        }
    }

    pub fn goals(&self) -> impl Iterator<Item = Goal> {
        self.slots.iter().map(|slot| slot.goal)
    }

    /// The reach of `Mode n`.
    pub fn reach(context: &Context, slot: usize) -> Option<Reach> {
        let model = context.model?;
        let headroom = context.path.ceiling / gain_from_db(context.settings.modal.playing_level_db);
        let mode = model.slot_modes().nth(slot)?;
        Some(Reach::new(model, mode, context.limits.stable.get(slot)?, headroom).as_played(
            model,
            mode,
            context.path.ceiling,
        ))
    }

    fn choose_goals(&mut self, context: &Context, model: &LoopModel) {
        let wishes = wishes(&context.settings.modal, context.performance, model);
        self.slots.truncate(wishes.len());
        self.slots.extend((self.slots.len()..wishes.len()).map(|_| Slot::default()));
        for (index, ((slot, wish), mode)) in self.slots.iter_mut().zip(wishes).zip(model.slot_modes()).enumerate() {
            let sustain = if context.held.is_some() { wish.sustain } else { 0.0 };
            let shift = Shift { cents: wish.pitch_cents, octaves: wish.decay_ratio.log2() };
            // A mode of which nothing is asked is left to drift; any other is kept where it was asked to be.
            let is_neutral = shift.cents.abs() < 1e-3 && shift.octaves.abs() < 1e-5 && sustain == 0.0;
            let reach = (!is_neutral).then(|| Self::reach(context, index)).flatten();
            let asked = |reach: Reach| reach.hold(Shift::between(mode.quiet(), shift.applied_to(mode.measured)));
            let (reachable, mut restraint) = reach.map_or((Shift::NONE, None), asked);
            let share = context.limits.together[index];
            if share < 1.0 && !is_neutral {
                restraint = Some(Restraint::Together);
            }
            slot.goal = Goal { reachable, held: reachable.scaled(share), restraint, sustain };
            (slot.cents.target, slot.octaves.target) = (slot.goal.held.cents, slot.goal.held.octaves);
        }
    }

    fn place(&mut self, context: &Context, model: &LoopModel) {
        let mut poles: PerMode = model.modes.iter().take(model.resonances).map(|mode| mode.current).collect();
        let (amount, mut budget) = (context.settings.modal.glide_amount, glide::Budget::new(context.path.ceiling));
        for (number, (slot, &index)) in self.slots.iter().zip(&model.slots).enumerate() {
            let (mode, mut shift) =
                (&model.modes[index], Shift { cents: slot.cents.value, octaves: slot.octaves.value });
            let added_cents = glide::cents_for_amount(model, number, amount);
            if added_cents != 0.0 {
                let wish = Shift { cents: shift.cents + added_cents, ..shift };
                let cents = Self::reach(context, number).map_or(shift.cents, |reach| reach.hold(wish).0.cents);
                let drive_per_distance = 2.0 * self.predictor.early(index).norm() / model.sample_rate_hz;
                shift = budget.spend(mode, shift, cents, drive_per_distance);
            }
            poles[index] = glide::target(mode, shift.scaled(self.easing.share));
        }

        // The observer need not follow a glide closely, and costs the most.
        let observer = Placement::observer_for(model, &poles);
        let is_near = |(new, old): (&Complex64, &Complex64)| is_within(*new, *old, (0.1 * new.re).into());
        let is_gliding = self.easing.share < 1.0
            || self.slots.iter().any(|slot| !slot.cents.is_settled() || !slot.octaves.is_settled());
        let may_lag = if std::mem::take(&mut self.has_moved) {
            self.placement.still_observes(model, &observer)
        } else {
            is_gliding && observer.iter().zip(&self.placement.observer_poles).all(is_near)
        };
        if self.is_stale || !(may_lag || observer == self.placement.observer_poles) {
            self.placement.observe(model, &observer);
            self.predictor.set_observer_gains(&self.placement.observer_gains);
        }

        let count = self.slots.iter().filter(|slot| slot.goal.sustain > 0.0).count();
        for (slot, &index) in self.slots.iter_mut().zip(&model.slots) {
            let (mode, ceiling) = (&model.modes[index], context.path.ceiling);
            slot.sustained_level = 0.0;
            if slot.goal.sustain > 0.0 {
                let amplitude = 2.0 * (mode.gain * self.predictor.early(index)).norm();
                slot.sustained_level = sustain::level(model, mode, poles[index], slot.goal.sustain, count, ceiling);
                let (level, pose) = (slot.sustained_level, &context.performance.pose);
                poles[index] = sustain::pole(model, mode, poles[index], amplitude, level, ceiling, pose);
            }
        }
        self.placement.place(model, &poles, context.path);
        self.predictor.set_weights(&self.placement.weights);
        (self.is_sustaining, self.is_stale) = (count > 0, false);
    }
}

impl Controller for Modal {
    fn start(&mut self, context: &Context) {
        self.slots.clear();
        self.noise.seed(1);
        self.easing = Easing::default();
        let Some(model) = context.model else {
            self.predictor.start(&LoopModel::empty(1.0));
            (self.placement, self.is_sustaining) = (Placement::default(), false);
            return;
        };
        self.predictor.start(model);
        self.choose_goals(context, model);
        for slot in &mut self.slots {
            slot.cents.settle();
            slot.octaves.settle();
        }
        self.is_stale = true;
        self.place(context, model);
    }

    fn update(&mut self, context: &Context) {
        self.predictor.flush();
        let Some(model) = context.model else { return };
        if context.changed || self.is_stale {
            self.choose_goals(context, model);
        }
        let mut is_moving = self.easing.update(context.path.allowance) || self.is_stale || self.is_sustaining;
        is_moving |= self.has_moved || (context.changed && model.glide != Glide::NONE);
        // Three time constants cover 95 % of the way.
        let pace = Smoothed::pace(context.settings.modal.glide_ms.max(1.0) / 3000.0, self.updates_per_s);
        for slot in &mut self.slots {
            is_moving |= !slot.cents.is_settled() || !slot.octaves.is_settled() || slot.goal.sustain > 0.0;
            slot.cents.step(pace);
            slot.octaves.step(pace);
        }
        if is_moving {
            self.place(context, model);
        }
    }

    fn remodel(&mut self, context: &Context) {
        match context.model {
            Some(model) if self.predictor.fits(model) && model.resonances == self.placement.poles.len() => {
                self.predictor.load(model);
                self.is_stale = true;
            }
            _ => self.start(context),
        }
    }

    fn follow(&mut self, context: &Context) {
        let Some(model) = context.model else { return };
        self.predictor.follow(model);
        self.has_moved = true;
        // Making up for drift is no change of pitch, and does not wait for `Glide`. Changed settings are the update's.
        if !context.changed {
            let before: ArrayVec<_, MODE_SLOTS> = self.goals().map(|goal| goal.held).collect();
            self.choose_goals(context, model);
            for (slot, before) in self.slots.iter_mut().zip(before) {
                slot.cents.carry(before.cents);
                slot.octaves.carry(before.octaves);
            }
        }
    }

    fn eases_itself(&self) -> bool {
        true
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        self.sensor = sensors.main;
        self.predictor.reading() + if self.is_sustaining { SEED_LEVEL * (self.noise.f64() - 0.5) } else { 0.0 }
    }

    #[inline]
    fn sent(&mut self, actuator: f64) {
        self.easing.note(self.predictor.reading());
        self.predictor.advance(self.sensor, actuator);
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        true
    }

    fn is_driving(&self) -> bool {
        self.is_sustaining
    }

    fn placed(&self) -> Option<Placed<'_>> {
        Some(Placed {
            predictor: &self.predictor,
            placement: &self.placement,
            sustained_levels: std::array::from_fn(|slot| self.slots.get(slot).map_or(0.0, |slot| slot.sustained_level)),
            is_under_way: self.easing.share < 1.0
                || self.slots.iter().any(|slot| is_under_way(&slot.cents, &slot.octaves)),
            is_strained: self.easing.is_strained(),
            is_overtaxed: self.easing.is_stuck(),
        })
    }

    fn linear(&self) -> Option<&dyn LinearLaw> {
        Some(&self.placement)
    }
}
