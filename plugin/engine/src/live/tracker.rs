//! Keeps the model on a drifting instrument, and raises an alarm when it is more than drift.

use num_complex::Complex64;

use super::Alarm;
use super::howl::HowlDetector;
use super::listener::Listener;
use super::track::{Occasion, Track};
use crate::controllers::modal::Modal;
use crate::dsp::gain_from_db;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::settings::Settings;

/// An innovation this many times its recent peak is a strike. The peak is held with this factor a millisecond, which
/// bridges the troughs of mains hum.
const STRIKE_JUMP: f64 = 2.5;
const PEAK_HOLD: f64 = 0.94;
/// The longest contact of a mallet.
const CONTACT_S: f64 = 0.003;
/// Listening starts after this many of the observer's time constants. What is heard after this many of the mode's is
/// no longer the strike's ring, and is not learnt from.
const SETTLING: f64 = 6.0;
const RINGING: f64 = 6.0;
/// An innovation under this share of the level shows that the model is right.
const EXPLAINED: f64 = 0.05;
/// A sustained mode counts as struck this often.
const SUSTAINED_STRIKES_PER_S: f64 = 4.0;

#[derive(Default)]
pub(super) struct Outcome {
    pub has_moved_model: bool,
    pub alarm: Option<Alarm>,
}

#[derive(Default)]
pub(super) struct Tracker {
    listeners: [Listener; MODE_SLOTS],
    tracks: [Track; MODE_SLOTS],
    howl: HowlDetector,
    time_s: f64,
    strikes: u64,
    struck_at_s: f64,
    innovation_peak: f64,
    level: f64,
    /// A bit for each slot that is being moved, and when that last changed.
    moved: u32,
    regrouped_at_s: f64,
}

impl Tracker {
    /// How many strikes have been heard.
    pub fn strikes(&self) -> u64 {
        self.strikes
    }

    /// The level of the modes that are being moved, if the model accounts for what the sensor hears.
    pub fn explained_level(&self) -> Option<f64> {
        Some(self.level).filter(|level| self.innovation_peak < EXPLAINED * level)
    }

    /// Starts afresh with the controller. Whatever is ringing then counts as just struck.
    pub fn restart(&mut self) {
        (self.listeners, self.struck_at_s) = (Default::default(), self.time_s);
        (self.innovation_peak, self.level) = (0.0, 0.0);
    }

    /// Takes the outcome of a probe: the alarm that it showed to be false, if any.
    pub fn conclude(&mut self, false_alarm: Option<Alarm>) {
        if false_alarm != Some(Alarm::Mismatch) {
            self.howl.restart(false_alarm.is_some());
        }
        self.tracks.iter_mut().for_each(|track| track.restart(false_alarm == Some(Alarm::Mismatch)));
    }

    /// Call it every millisecond, before the controller's own update.
    pub fn update(&mut self, modal: &Modal, model: &mut LoopModel, settings: &Settings) -> Outcome {
        self.time_s += 0.001;
        let peak = modal.predictor().surprise().peak;
        if peak > STRIKE_JUMP * self.innovation_peak {
            (self.strikes, self.struck_at_s) = (self.strikes + 1, self.time_s);
        }
        self.innovation_peak = peak.max(PEAK_HOLD * self.innovation_peak).max(1e-9);
        let age_s = self.time_s - self.struck_at_s;

        let (mut outcome, mut energy, mut sustained, mut is_attack) = (Outcome::default(), 0.0, 0.0, false);
        let (mut moved, attack_age_s) = (0, age_s.min(self.time_s - self.regrouped_at_s));
        for slot in 0..model.slots.len() {
            let (index, placement) = (model.slots[slot], modal.placement());
            let Some((&target, observer)) = placement.poles.get(index).zip(placement.observer_poles.get(index)) else {
                break;
            };
            if target != model.modes[index].current {
                energy += 4.0 * (model.modes[index].gain * modal.predictor().late(index)).norm_sqr();
                sustained += modal.sustained_level(slot);
                is_attack |= (attack_age_s - CONTACT_S) * -observer.re < 1.0;
                moved |= 1 << slot;
            }

            let is_sustained = modal.sustained_level(slot) > 0.0;
            let settled_s = age_s - model.round_trip_s() + SETTLING / observer.re;
            let may_learn = settings.wiring.tracking && (is_sustained || settled_s * -target.re < RINGING);
            if settled_s < 0.0 {
                self.listeners[slot].wait(modal, index);
            } else if let Some(finding) = self.listeners[slot].listen(modal, model, index) {
                let strike = if is_sustained { (self.time_s * SUSTAINED_STRIKES_PER_S) as u64 } else { self.strikes };
                let occasion = Occasion { time_s: self.time_s, strike, target, is_sustained };
                if self.tracks[slot].suspects(&finding, &model.modes[index], occasion) {
                    outcome.alarm = Some(Alarm::Mismatch);
                }
                if may_learn && let Some(pole) = self.tracks[slot].learn(&finding, &model.modes[index], occasion) {
                    self.move_modes(model, slot, pole);
                    outcome.has_moved_model = true;
                }
            }
        }
        // A ringing mode that begins to be moved makes the level jump, as a strike does.
        if std::mem::replace(&mut self.moved, moved) != moved {
            (self.regrouped_at_s, is_attack) = (self.time_s, true);
        }
        let expected = gain_from_db(settings.modal.playing_level_db).max(1.3 * sustained);
        self.level = energy.sqrt();
        if self.howl.update(self.level, expected, is_attack) {
            outcome.alarm = Some(Alarm::Howl);
        }
        outcome
    }

    /// Modes that are not heard drift with the lowest one that is.
    fn move_modes(&self, model: &mut LoopModel, slot: usize, pole: Complex64) {
        let ratio = pole.im / model.modes[model.slots[slot]].current.im;
        model.move_mode(model.slots[slot], pole);
        let is_heard = |slot: usize| self.tracks[slot].is_heard(self.time_s);
        if !(0..slot).any(is_heard) {
            for other in 0..model.resonances {
                if !model.slots.iter().position(|&index| index == other).is_some_and(is_heard) {
                    let current = model.modes[other].current;
                    model.move_mode(other, Complex64::new(current.re, ratio * current.im));
                }
            }
        }
    }
}
