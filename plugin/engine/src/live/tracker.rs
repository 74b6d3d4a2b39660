//! Keeps the model on a drifting instrument, and raises an alarm when it is more than drift.

use num_complex::Complex64;

use super::Alarm;
use super::howl::{HowlDetector, Moment};
use super::listener::Listener;
use super::track::{Occasion, Track};
use crate::controllers::Placed;
use crate::controllers::modal::{Placement, distance};
use crate::dsp::gain_from_db;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::settings::Settings;

/// An innovation this many times its recent peak is a strike. The peak is held with this factor a millisecond, which
/// bridges the troughs of mains hum.
const STRIKE_JUMP: f64 = 2.5;
const PEAK_HOLD: f64 = 0.94;
/// The noise floor is let rise by a tenth in a second.
const FLOOR_RISE: f64 = 1.0001;
/// A good fit is right to this share of the highest peak.
const FIT_ERROR: f64 = 0.002;
/// The longest contact of a mallet.
const CONTACT_S: f64 = 0.003;
/// The longest that the observer is given to take a strike in. The actuator's answer then takes a round trip more.
const LONGEST_ATTACK_S: f64 = 0.03;
/// With no strike for this long, the instrument is silent, or else bowed or blown.
const UNSTRUCK_S: f64 = 1.0;
/// A ring that swells against the model to this many times its strike, and to the actuator's limit, is a howl.
const OUTGROWN: f64 = 2.5;
/// How long a swell can outlast the glide that caused it.
const SWELLING_S: f64 = 0.1;
/// Listening starts after this many of the observer's time constants. What is heard after this many of the mode's is
/// no longer the strike's ring, and is not learnt from.
const SETTLING: f64 = 6.0;
const RINGING: f64 = 6.0;
/// A neighbour, or a ring that is off its target, is close within this many of the observer's widths.
const NEAR: f64 = 2.0;
/// An innovation under this share of the level shows that the model is right.
const EXPLAINED: f64 = 0.05;
/// A ring that outlasts its strike is suspect from this share of the playing level.
const AUDIBLE: f64 = 0.25;
/// A sustained mode counts as struck this often.
const SUSTAINED_STRIKES_PER_S: f64 = 4.0;

#[derive(Default)]
pub(super) struct Outcome {
    pub is_struck: bool,
    /// The model accounts for what the sensor hears.
    pub is_explained: bool,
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
    glided_at_s: f64,
    innovation_peak: f64,
    /// The lowest recent peak: the sensor's noise.
    innovation_floor: f64,
    /// The innovation that a good fit may leave at full drive.
    fit_error: f64,
    level: f64,
    /// The highest level while the last strike was taking effect, and since.
    struck_level: f64,
    highest_level: f64,
}

impl Tracker {
    /// How many strikes have been heard.
    pub fn strikes(&self) -> u64 {
        self.strikes
    }

    /// The amplitude of all modes together.
    pub fn level(&self) -> f64 {
        self.level
    }

    /// Starts afresh with the controller. Whatever is ringing then counts as just struck.
    pub fn restart(&mut self, model: Option<&LoopModel>) {
        let height = |model: &LoopModel| {
            model.slot_modes().map(|mode| model.strength(mode) / -mode.measured.re).fold(0.0, f64::max)
        };
        self.fit_error = FIT_ERROR * model.map_or(0.0, height);
        (self.listeners, self.struck_at_s) = (Default::default(), self.time_s);
        (self.innovation_peak, self.innovation_floor, self.level) = (0.0, f64::MAX, 0.0);
    }

    /// Takes the outcome of a probe: the alarm that it showed to be false, if any.
    pub fn conclude(&mut self, false_alarm: Option<Alarm>) {
        if false_alarm != Some(Alarm::Mismatch) {
            self.howl.restart(false_alarm.is_some());
        }
        self.tracks.iter_mut().for_each(|track| track.restart(false_alarm == Some(Alarm::Mismatch)));
    }

    /// Call it every millisecond, before the controller's own update.
    pub fn update(&mut self, placed: &Placed, model: &mut LoopModel, settings: &Settings) -> Outcome {
        self.time_s += 0.001;
        let peak = placed.predictor.surprise().peak;
        let mut outcome = Outcome { is_struck: peak > STRIKE_JUMP * self.innovation_peak, ..Outcome::default() };
        if outcome.is_struck {
            (self.strikes, self.struck_at_s, self.highest_level) = (self.strikes + 1, self.time_s, 0.0);
        }
        self.innovation_peak = peak.max(PEAK_HOLD * self.innovation_peak).max(1e-9);
        self.innovation_floor = self.innovation_peak.min(FLOOR_RISE * self.innovation_floor);
        let playing_level = gain_from_db(settings.modal.playing_level_db);
        self.follow_modes(placed, model, settings.wiring.tracking, playing_level, &mut outcome);
        if self.hears_howl(placed, model, playing_level) {
            outcome.alarm = Some(Alarm::Howl);
        }
        outcome.is_explained = !self.is_surprised(EXPLAINED);
        outcome
    }

    /// Whether the innovation stands out from noise and from the fit's own error, and is more than this share of the level.
    fn is_surprised(&self, share: f64) -> bool {
        self.innovation_peak > (share * self.level).max(3.0 * self.innovation_floor).max(self.fit_error)
    }

    fn follow_modes(
        &mut self,
        placed: &Placed,
        model: &mut LoopModel,
        may_learn: bool,
        playing_level: f64,
        outcome: &mut Outcome,
    ) {
        for slot in 0..model.slots.len() {
            let (index, placement) = (model.slots[slot], placed.placement);
            let Some((&target, observer)) = placement.poles.get(index).zip(placement.observer_poles.get(index)) else {
                break;
            };
            // A close neighbour's transient is slow, and would be taken for an error of this mode.
            let near =
                [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| placement.observer_poles.get(other));
            let near = near.filter(|other| (other.im - target.im).abs() < -NEAR * observer.re);
            let settling_rate = near.fold(-observer.re, |slowest, other| slowest.min(-other.re));
            let settled_s = self.time_s - self.struck_at_s - model.round_trip_s() - SETTLING / settling_rate;
            if settled_s < 0.0 {
                self.listeners[slot].wait(placed, index);
                continue;
            }
            let Some(finding) = self.listeners[slot].listen(placed, model, index) else { continue };
            let is_sustained = placed.sustained_levels[slot] > 0.0;
            let is_fresh = is_sustained || settled_s * -target.re < RINGING;
            let strike = if is_sustained { (self.time_s * SUSTAINED_STRIKES_PER_S) as u64 } else { self.strikes };
            let occasion = Occasion { time_s: self.time_s, strike, target, is_sustained, is_fresh };
            let is_audible = is_fresh || placed.energy(model, index).sqrt() > AUDIBLE * playing_level;
            if is_audible
                && is_own_ring(placement, model, index, finding.ringing)
                && self.tracks[slot].suspects(&finding, &model.modes[index], occasion)
            {
                outcome.alarm = Some(Alarm::Mismatch);
            }
            if is_fresh
                && may_learn
                && let Some(pole) = self.tracks[slot].learn(&finding, &model.modes[index], occasion)
            {
                self.move_modes(model, slot, pole);
                outcome.has_moved_model = true;
            }
        }
    }

    fn hears_howl(&mut self, placed: &Placed, model: &LoopModel, playing_level: f64) -> bool {
        let (placement, age_s) = (placed.placement, self.time_s - self.struck_at_s);
        self.level = (0..model.resonances).map(|index| placed.energy(model, index)).sum::<f64>().sqrt();
        let slowest = placement.observer_poles.iter().map(|pole| -pole.re).fold(f64::MAX, f64::min);
        if placed.is_under_way {
            self.glided_at_s = self.time_s;
        }
        // Moving a ringing mode can make it swell, but then the model has foreseen it.
        let is_predicted = !self.is_surprised(0.5 * EXPLAINED);
        let is_foreseen = self.time_s - self.glided_at_s < SWELLING_S && is_predicted;
        let is_just_struck = age_s < model.round_trip_s() + (CONTACT_S + 1.0 / slowest).min(LONGEST_ATTACK_S);
        self.highest_level = self.highest_level.max(self.level);
        if is_just_struck {
            self.struck_level = self.highest_level;
        }
        let moment = match age_s {
            _ if is_just_struck || is_foreseen => Moment::Attack,
            ..UNSTRUCK_S => Moment::Ring,
            _ => Moment::Unstruck,
        };
        let sustained: f64 = placed.sustained_levels.iter().sum();
        let expected = playing_level.max(1.3 * sustained);
        let is_growing = self.howl.update(self.level, expected, moment);
        // Modes that are moved together can beat, but their first crest comes early.
        let is_late = age_s > 2.0 * LONGEST_ATTACK_S;
        let is_swelling = is_late && moment == Moment::Ring && !is_predicted && self.level == self.highest_level;
        let has_outgrown = is_swelling && placed.is_strained && self.level > OUTGROWN * self.struck_level.max(expected);
        // With its sensor gone, the controller can oscillate by itself, and the model explains nothing.
        let is_deaf = placed.is_overtaxed && self.is_surprised(0.5) && is_late;
        is_deaf || has_outgrown || (is_growing && placed.moves_any_mode())
    }

    /// Modes that are not heard drift with the lowest one that is, unless they are much sharper than it.
    fn move_modes(&self, model: &mut LoopModel, slot: usize, pole: Complex64) {
        let ratio = pole.im / model.modes[model.slots[slot]].current.im;
        model.move_mode(model.slots[slot], pole);
        let is_heard = |slot: usize| self.tracks[slot].is_heard(self.time_s);
        if !(0..slot).any(is_heard) {
            for other in 0..model.resonances {
                let current = model.modes[other].current;
                let is_sharper = current.im / current.re < 2.0 * pole.im / pole.re;
                if !is_sharper && !model.slots.iter().position(|&index| index == other).is_some_and(is_heard) {
                    model.move_mode(other, Complex64::new(current.re, ratio * current.im));
                }
            }
        }
    }
}

/// Whether a mode's estimate can be ringing there by itself, even after a slip. If not, another mode is shaking it.
fn is_own_ring(placement: &Placement, model: &LoopModel, index: usize, ringing: Complex64) -> bool {
    let (target, observer) = (placement.poles[index], placement.observer_poles[index]);
    let away = distance(ringing, target);
    away < distance(target, model.modes[index].current) - NEAR * observer.re
        && placement.poles.iter().all(|&other| distance(ringing, other) >= 0.25 * away)
}
