//! Keeps the model on a drifting instrument, and raises an alarm when it is more than drift.
//!
//! Temperature moves a mode's pitch slowly and hardly touches its decay. Only findings of that kind move the model,
//! two must agree, and they move it no faster than an instrument drifts. A hand on the bar, another instrument and a
//! slip of latency all look different, and are never learnt.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use super::Alarm;
use super::howl::HowlDetector;
use super::listener::{Finding, Listener};
use crate::controllers::modal::{Modal, distance};
use crate::dsp::gain_from_db;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::settings::Settings;

const RATIO_PER_CENT: f64 = LN_2 / 1200.0;
/// An innovation this many times its recent peak is a strike.
const STRIKE_JUMP: f64 = 3.0;
/// Listening starts after this many of the observer's time constants, and ends after this many of the mode's.
const SETTLING: f64 = 6.0;
const RINGING: f64 = 6.0;
/// The model moves by at most this many cents a second, and can save up the next.
const FASTEST_CENTS_PER_S: f64 = 3.0;
const LARGEST_STEP_CENTS: f64 = 4.0;
/// A finding further off than this is of something else.
const FURTHEST_CENTS: f64 = 40.0;
/// The model's decay rate stays within these shares of the measured one. Too low a rate only damps too much, but too
/// high a rate can howl.
const RATE_SHARES: (f64, f64) = (0.75, 1.03);
/// Findings older than this say nothing of the present.
const MEMORY_MS: u64 = 10_000;
/// This many suspect findings in a row, this far apart, raise an alarm.
const SUSPECTS: u32 = 3;
const SUSPECT_GAP_MS: u64 = 200;
/// After an alarm that came to nothing, the next must wait this long; and twice as long each time after.
const PATIENCE_MS: u64 = 30_000;

#[derive(Clone, Copy, Default)]
struct Track {
    listener: Listener,
    /// The last pole found, and when.
    last: Option<(Complex64, u64)>,
    learnt_at_ms: Option<u64>,
    suspects: u32,
    suspected_at_ms: u64,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub has_moved_model: bool,
    pub has_heard_strike: bool,
    pub alarm: Option<Alarm>,
}

#[derive(Default)]
pub(super) struct Tracker {
    tracks: [Track; MODE_SLOTS],
    howl: HowlDetector,
    now_ms: u64,
    strike_age_ms: u32,
    innovation_peak: f64,
    false_alarms: u32,
    patient_until_ms: u64,
}

impl Tracker {
    /// Starts afresh with the controller. Whatever is ringing then counts as just struck.
    pub fn restart(&mut self) {
        (self.tracks, self.strike_age_ms, self.innovation_peak) = (Default::default(), 0, 0.0);
    }

    /// Takes what the probe made of an alarm, or of arming.
    pub fn learn_from_probe(&mut self, alarm: Option<Alarm>, has_slipped: bool) {
        let false_alarm = alarm.filter(|_| !has_slipped);
        self.howl.restart(false_alarm == Some(Alarm::Howl));
        if false_alarm == Some(Alarm::Mismatch) {
            self.patient_until_ms = self.now_ms + (PATIENCE_MS << self.false_alarms.min(5));
            self.false_alarms += 1;
        } else if false_alarm.is_none() {
            (self.false_alarms, self.patient_until_ms) = (0, 0);
        }
    }

    /// Call it every millisecond, before the controller's own update.
    pub fn update(&mut self, modal: &Modal, model: &mut LoopModel, settings: &Settings) -> Outcome {
        let peak = modal.predictor().surprise().peak;
        let mut outcome = Outcome { has_heard_strike: peak > STRIKE_JUMP * self.innovation_peak, ..Outcome::default() };
        self.innovation_peak = peak.max(0.97 * self.innovation_peak).max(1e-9);
        self.strike_age_ms = if outcome.has_heard_strike { 0 } else { self.strike_age_ms.saturating_add(1) };
        self.now_ms += 1;

        let (mut energy, mut sustained, mut is_acting) = (0.0, 0.0, false);
        for slot in 0..model.slots.len() {
            let (index, placement) = (model.slots[slot], modal.placement());
            let Some((target, observer)) = placement.poles.get(index).zip(placement.observer_poles.get(index)) else {
                break;
            };
            let is_sustained = modal.sustained_level(slot) > 0.0;
            energy += 4.0 * (model.modes[index].gain * modal.predictor().late(index)).norm_sqr();
            sustained += modal.sustained_level(slot);
            is_acting |= *target != model.modes[index].current;

            let settled_s = f64::from(self.strike_age_ms) / 1000.0 - model.round_trip_s() + SETTLING / observer.re;
            if !settings.wiring.tracking || settled_s < 0.0 || (!is_sustained && settled_s * -target.re > RINGING) {
                self.tracks[slot].listener.wait(modal, index);
            } else if let Some(finding) = self.tracks[slot].listener.listen(modal, model, index) {
                self.weigh(finding, slot, *target, is_sustained, model, &mut outcome);
            }
        }
        let expected = gain_from_db(settings.modal.playing_level_db).max(1.3 * sustained);
        if self.howl.update(energy.sqrt(), expected, self.strike_age_ms) && is_acting {
            outcome.alarm = Some(Alarm::Howl);
        }
        outcome
    }

    fn weigh(
        &mut self,
        finding: Finding,
        slot: usize,
        target: Complex64,
        is_sustained: bool,
        model: &mut LoopModel,
        outcome: &mut Outcome,
    ) {
        let Finding { offset, deviation, ringing } = finding;
        let (pole, track) = (model.modes[model.slots[slot]].current, &mut self.tracks[slot]);
        let cent = RATIO_PER_CENT * pole.im;
        if deviation > (0.3 * cent).max(0.15 * offset.norm()) {
            return;
        }

        let (rate, wanted_rate) = (-pole.re, if is_sustained { -pole.re } else { -target.re });
        // A steady tone from elsewhere does not die away, so what does not must agree more closely.
        let slack = if is_sustained || -ringing.re > 0.3 * wanted_rate {
            0.25 * rate.max(wanted_rate) + 0.1 * offset.im.abs()
        } else {
            0.15 * rate.min(wanted_rate) + 0.03 * offset.im.abs()
        };
        let damping_error = offset.re.abs() - 3.0 * deviation;
        let is_drift = damping_error < slack && offset.im.abs() < FURTHEST_CENTS * cent;

        // A wrong round trip or a pulled cable changes the pole by at most twice what the controller does.
        let is_audible = !is_drift || damping_error > 0.2 * wanted_rate + 0.1 * offset.im.abs();
        if !is_audible {
            track.suspects = 0;
        } else if offset.norm() < 2.5 * distance(target, pole) && self.now_ms >= track.suspected_at_ms + SUSPECT_GAP_MS
        {
            track.suspects = if self.now_ms < track.suspected_at_ms + MEMORY_MS { track.suspects + 1 } else { 1 };
            track.suspected_at_ms = self.now_ms;
            if track.suspects >= SUSPECTS && self.now_ms >= self.patient_until_ms {
                outcome.alarm = Some(Alarm::Mismatch);
            }
        }

        let last = std::mem::replace(&mut track.last, is_drift.then_some((pole + offset, self.now_ms)));
        let agrees = |(last, then_ms): (Complex64, u64)| {
            let drift = FASTEST_CENTS_PER_S * cent * (self.now_ms - then_ms).min(500) as f64 / 1000.0;
            self.now_ms - then_ms < MEMORY_MS
                && distance(last, pole + offset) < 0.2 * offset.norm() + 4.0 * deviation + drift
        };
        if is_drift && last.is_some_and(agrees) {
            self.learn(finding, slot, model);
            outcome.has_moved_model = true;
        }
    }

    fn learn(&mut self, Finding { offset, deviation, .. }: Finding, slot: usize, model: &mut LoopModel) {
        let (index, now_ms) = (model.slots[slot], self.now_ms);
        let mode = model.modes[index];
        let cent = RATIO_PER_CENT * mode.current.im;
        let waited_s =
            self.tracks[slot].learnt_at_ms.replace(now_ms).map_or(f64::MAX, |then| (now_ms - then) as f64 / 1000.0);
        let largest = cent * (FASTEST_CENTS_PER_S * waited_s).min(LARGEST_STEP_CENTS);
        // A Kalman gain: a finding counts for less as its noise passes the size of the change expected.
        let trust = |expected: f64| expected * expected / (expected * expected + deviation * deviation);
        let step = (0.7 * trust(0.1 * cent + 0.3 * offset.im.abs()) * offset.im).max(-largest).min(largest);
        let rate = -mode.current.re - 0.2 * trust(0.005 * mode.current.re) * offset.re;
        let rate = rate.max(-mode.measured.re * RATE_SHARES.0).min(-mode.measured.re * RATE_SHARES.1);
        model.move_mode(index, Complex64::new(-rate, mode.current.im + step));

        // Modes that are not heard drift with the lowest one that is.
        let is_heard = |slot: usize| self.tracks[slot].learnt_at_ms.is_some_and(|then| now_ms - then < MEMORY_MS);
        if !(0..slot).any(is_heard) {
            for other in 0..model.resonances {
                if !model.slots.iter().position(|&index| index == other).is_some_and(is_heard) {
                    let current = model.modes[other].current;
                    model.move_mode(other, Complex64::new(current.re, current.im * (1.0 + step / mode.current.im)));
                }
            }
        }
    }
}
