//! What the estimator does with each window: learns from it, or takes it to an inquiry.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::band::Window;
use super::belief::Miss;
use super::inquiry::{Bounds, Cause, Inquiry};
use super::noise::{FOLDED, Noise};
use super::trust::{EXPLAINED_S, UNEXPLAINED_S, WEAKEST_GAIN};
use super::witness::{Clue, FURTHEST_LAG};
use super::{Doubt, Estimator};
use crate::dsp::control_period;
use crate::model::MODE_SLOTS;

/// A mode is quiet this far below the player's strokes: 30 dB.
const QUIET_SHARE: f64 = 0.03;
/// A miss of five standard deviations is not learnt from. Two such running, or a long run of half that surprise, are
/// no drift: the surprise is averaged at this pace, and judged by the last of these.
const SURPRISING: f64 = 25.0;
const SURPRISE_PACE: f64 = 0.3;
const SUSPECT: f64 = 12.0;
/// A change of the loop is found to the first of these shares, and to the second of its own size: the follower parts
/// the modes less well while its model is wrong. A mode that differs by more than that has changed by itself.
const JUMP_DOUBT: (f64, f64) = (0.04, 0.12);
/// Within this time, drift pulls a mode by less than the first of these shares, a cent, and an error of its glide by less
/// than the second share of that glide.
const PULL_S: f64 = 0.3;
const PULL: (f64, f64) = (6e-4, 0.1);

impl Estimator {
    /// Takes the windows that are due. Returns whether the belief has jumped.
    pub(super) fn learn(&mut self) -> bool {
        let slots = self.today.slots.len();
        // An update costs the square of the number of unknowns, so there is one a period and the modes take turns.
        let mut may_update = true;
        self.lagged.forget();
        let first = (self.clock / 3) as usize;
        for slot in (first..first + slots).map(|turn| turn % slots) {
            let (watch, mode) = (&mut self.watches[slot], &self.today.modes[self.today.slots[slot]]);
            let Some(window) = watch.band.take_window(-mode.current.re) else { continue };
            let (miss, motion) = (self.belief.miss(&watch.known, &window), window.sums[0].motion.norm_sqr().sqrt());
            let noise = Noise::new(mode, &miss, &window, watch.background);
            let variance = noise.worst();
            let is_quiet = mode.played == 0.0 || motion < QUIET_SHARE * mode.played;
            watch.background.hear(miss.value.norm_sqr().sqrt(), is_quiet, watch.band.hop() as f64 * self.period_s);
            if !variance.is_normal() {
                continue;
            }
            let surprise = miss.uncertainty.surprise(miss.value, variance).min(SURPRISING);
            watch.surprise += SURPRISE_PACE * (surprise - watch.surprise);
            if watch.surprise > SUSPECT {
                self.suspect(slot);
            }
            if self.inquiry.is_some() {
                self.testify(slot, &window, &miss, &noise);
            } else if may_update && surprise < SURPRISING {
                may_update = !self.take_in(slot, &window, &miss, &noise);
            }
        }
        let causes = self.inquiry.as_mut().and_then(Inquiry::update);
        causes.inspect(|causes| self.conclude(causes)).is_some()
    }

    /// Learns from a window, if it is fit for that.
    fn take_in(&mut self, slot: usize, window: &Window, miss: &Miss, noise: &Noise) -> bool {
        let uncertainty = miss.uncertainty.variance();
        let Some(variance) = noise.usual(uncertainty) else { return false };
        let believed = self.believed_loop();
        let (watch, motion) = (&mut self.watches[slot], window.sums[0].motion);
        let taken = self.belief.learn(&watch.known, miss, variance);
        if watch.trust.kept == 1.0 && miss.driven.norm_sqr() >= SURPRISING * noise.worst() {
            self.was_cut = false;
            self.fallback.bear_out(believed);
        }

        // A knob that is turned smoothly surprises no single window, but pulls the pitch faster than drift does.
        let (mode, pace) =
            (&self.today.modes[self.today.slots[slot]], watch.band.hop() as f64 * self.period_s / PULL_S);
        let usual = PULL.0 * mode.current.im + PULL.1 * mode.departure.im.abs();
        let was_sure = uncertainty < (2.0 * usual).powi(2) * motion.norm_sqr();
        watch.pull += if was_sure { (taken / motion).im } else { 0.0 } - pace * watch.pull;
        let excess = watch.pull.abs() - usual - variance.sqrt() / motion.norm();
        if excess > 0.0 {
            self.belief.quicken(&watch.known, pace * excess * excess, miss.driven / motion);
        }
        // While a mode glides or is crowded, its damping is known too roughly for that.
        let is_plain = mode.departure.im.abs() < usual && watch.settling == 0;
        if is_plain && self.belief.question_hand(&watch.known, pace, miss.driven / motion) {
            watch.surprise = SURPRISING;
        }
        true
    }

    fn suspect(&mut self, slot: usize) {
        let bounds = self.today.slot_modes().zip(&self.watches).map(|(mode, watch)| Bounds {
            angular: mode.current.im,
            gap: self.today.spacing(self.today.slots[watch.known.slot]).min(mode.current.im),
            variance: self.belief.pole_variance(&watch.known, self.energy),
            gain: self.belief.gain(),
            spare_per_s: 0.5 * (mode.hand_per_s - mode.current.re) + mode.hand_per_s,
        });
        if self.inquiry.get_or_insert_with(|| Inquiry::new(bounds)).suspect(slot) {
            self.watches[slot].trust.ease();
            self.fallback.question();
        }
    }

    /// Gives the inquiry a window, unless it can tell nothing.
    fn testify(&mut self, slot: usize, window: &Window, miss: &Miss, noise: &Noise) {
        let round_trip = self.round_trip();
        let (Some(inquiry), watch) = (&mut self.inquiry, &self.watches[slot]) else { return };
        let (eased_for, sums) = (inquiry.eased_for(slot), &window.sums[0]);
        // Drive at other frequencies is folded onto the mode too, and would be timed wrongly.
        let samples = watch.band.len() * control_period(self.today.sample_rate_hz);
        let sent = 2.0 * self.sent.energy(self.today.delay, samples) / samples as f64;
        let stray =
            (watch.known.residue.norm_sqr() * sent - sums.drive.norm_sqr()).max(0.0) * miss.per_drive.norm_sqr();
        let steady = noise.steady() + FOLDED * FOLDED * stray;
        if eased_for.is_none() && miss.driven.norm_sqr() < steady {
            return;
        }
        let mode = &self.today.modes[self.today.slots[slot]];
        // The easing itself makes the miss unsteady, and that is the evidence. Only what is larger than any drive is noise.
        let is_easing = eased_for.is_some_and(|periods| periods > round_trip);
        let excused = if is_easing { (miss.driven / watch.trust.kept).norm_sqr() } else { 0.0 };
        let lagged = self.lagged.sums((&self.sent, &self.today), slot, &watch.band.drive_weights(-mode.current.re));
        let residue = watch.known.residue * (2.0 / control_period(self.today.sample_rate_hz) as f64);
        let (per_drive, per_slope) = (residue * miss.per_drive, residue * miss.per_slope);
        let off = (sums.slope / sums.drive).im;
        let clue = Clue {
            miss: miss.value,
            variance: steady + (noise.unsteady - excused).max(0.0),
            motion: sums.motion,
            driven: lagged.map(|[drive, slope]| per_drive * drive + per_slope * slope),
            angular: mode.current.im + if off.abs() < mode.current.im { off } else { 0.0 },
        };
        inquiry.hear(slot, &clue, round_trip + 1 + watch.band.len());
    }

    /// In whole control periods.
    fn round_trip(&self) -> usize {
        (self.today.round_trip_s() / self.period_s) as usize
    }

    fn conclude(&mut self, causes: &[Option<Cause>; MODE_SLOTS]) {
        let Some(inquiry) = self.inquiry.take() else { return };
        let is_loop = causes.contains(&Some(Cause::Loop));
        if is_loop {
            let counts = |slot: usize| matches!(causes[slot], None | Some(Cause::Loop | Cause::Either(..)));
            self.change_loop(&inquiry, counts);
        }
        for (watch, cause) in self.watches.iter_mut().zip(causes) {
            // A mode that was not driven may only have been hidden by a neighbour's note.
            let is_shared = inquiry.was_driven(watch.known.slot);
            if cause.is_some() {
                watch.background.blame_outside(0.0);
            }
            let (returning_s, doubt) = match *cause {
                None => continue,
                Some(Cause::Outside(miss)) if !is_loop => {
                    watch.background.blame_outside(miss);
                    // If the easing brought relief, the loop has a part in it after all.
                    (if inquiry.is_relieved(watch.known.slot) { UNEXPLAINED_S } else { EXPLAINED_S }, Doubt::Pitch)
                }
                Some(Cause::Pole(change)) if !is_loop => {
                    self.belief.loosen_pole(&watch.known, change, self.energy, is_shared);
                    (EXPLAINED_S, if change.re.abs() > change.im.abs() { Doubt::Hand } else { Doubt::Pitch })
                }
                Some(Cause::Either(coupling, pole)) if !is_loop => {
                    self.belief.loosen_coupling(&watch.known, coupling);
                    self.belief.loosen_pole(&watch.known, pole, self.energy, is_shared);
                    (EXPLAINED_S, Doubt::Loop)
                }
                Some(_) => (EXPLAINED_S, Doubt::Loop),
            };
            watch.trust.restore(returning_s, doubt);
            watch.surprise = 0.0;
        }
    }

    fn change_loop(&mut self, inquiry: &Inquiry, counts: impl Fn(usize) -> bool) {
        let change = inquiry.loop_change(counts, self.round_trip().min(FURTHEST_LAG), self.period_s);
        // What is left of a loop that is all but dead has no phase to speak of.
        let is_alive = self.belief.gain() * change.gain_ratio > 0.5 * WEAKEST_GAIN;
        let slip_s = if is_alive { change.slip * self.period_s } else { 0.0 };
        let size =
            (Complex64::from_polar(change.gain_ratio.min(2.0), (change.highest * slip_s).abs().min(PI)) - 1.0).norm();
        let doubt = JUMP_DOUBT.0 + JUMP_DOUBT.1 * size;
        self.belief.jump_loop(change.gain_ratio, slip_s, doubt, change.highest);
        for (slot, rest) in change.rests.into_iter().enumerate() {
            if let Some(rest) = rest.filter(|rest| is_alive && rest.is_finite() && (rest - 1.0).norm() > 2.0 * doubt) {
                self.belief.jump_coupling(slot, rest, doubt);
            }
        }
        self.was_cut = false;
    }
}
