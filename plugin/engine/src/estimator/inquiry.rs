//! Finds the cause of a miss that is too large to be drift, by an experiment.
//!
//! While a mode rings under steady control its drive is a fixed multiple of its motion, so a knob, a slip, a hand and a
//! sound from outside can all leave the same miss. Easing the control off tells them apart: the miss of a changed loop
//! shrinks with the drive, that of a changed pole stays with the motion, and a sound from outside follows neither.
//! The moment at which the easing is heard also times the loop, which a steady tone does only to whole periods.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::noise::USUALLY;
use super::witness::{Clue, FURTHEST_LAG, LAGS, LoopFit, Witness};
use crate::model::MODE_SLOTS;

/// A cause may leave one variance in each window, as noise does, within these shares of what there was to explain. With
/// twice as many it may be a part of the truth.
const UNEXPLAINED: (f64, f64) = (0.03, 0.25);
/// Windows overlap, so a cause is twenty times as likely as another that leaves this many variances more. Pitches
/// seldom jump, and that counts as much again.
const DECISIVE: f64 = 6.0;
/// A mode is judged once this many of its windows have lain wholly after the easing.
const WINDOWS_AFTER: u32 = 3;
/// An inquiry that cannot decide ends after this many control periods, which is a stroke or two.
const PATIENCE: usize = 250;
/// Easing has brought relief if it leaves less than this share of the miss.
const RELIEF: f64 = 0.5;
/// An easing that is heard makes more than this share of the drive differ from a multiple of the motion.
const LEAST_VARIETY: f64 = 0.03;
/// A drive of fewer variances than this tells nothing of the loop.
const TELLING: f64 = 16.0;
/// A mode is bent or pressed by a semitone at most. A hand moves its pitch by less than this share of what it damps.
const WIDEST_BEND: f64 = 0.06;
const HAND_BEND: f64 = 0.3;
/// The slip is searched for in steps of this phase at the highest mode that was driven.
const SLIP_STEP: f64 = 0.3;
/// Short slips are the likelier: each control period counts as this many variances, and as this many times what the
/// fit leaves. A glide leaves more than the variances allow for, and a far slip would fit some of that by chance.
const SLIP_COST: (f64, f64) = (0.3, 1.0);

/// What has changed in one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    Loop,
    /// The pole, by this much in rad/s.
    Pole(Complex64),
    /// The coupling by this share, or the pole by this much. The experiment was too faint to tell, or it is both.
    Either(Complex64, Complex64),
    /// Nothing: a sound from outside leaves a miss of this size.
    Outside(f64),
}

/// What is known of a mode when the inquiry opens.
#[derive(Clone, Copy, Default)]
pub(super) struct Bounds {
    /// Its frequency, and the distance to the nearest other mode, in rad/s.
    pub angular: f64,
    pub gap: f64,
    pub variance: f64,
    /// The most by which its decay rate can fall.
    pub spare_per_s: f64,
    /// The loop's gain. A drive that is taken to do little may be doing its usual work again.
    pub gain: f64,
}

/// A change of the whole loop.
pub(super) struct LoopChange {
    pub gain_ratio: f64,
    /// In control periods.
    pub slip: f64,
    /// The highest frequency (rad/s) that had a part in finding it.
    pub highest: f64,
    /// For each mode that had a part in finding it, what is left of the change of its coupling, as a factor.
    pub rests: [Option<Complex64>; MODE_SLOTS],
}

#[derive(Clone, Copy, Default)]
struct Hearing {
    witness: Witness,
    bounds: Bounds,
    /// The age of the inquiry at which the mode was eased off, and its windows that have lain wholly after that.
    eased_at: Option<usize>,
    windows_after: u32,
    /// The lag at which a changed loop leaves the fewest variances, and those.
    best_loop_fit: Option<(usize, f64)>,
}

impl Hearing {
    fn loop_fit(&self, lag: usize) -> LoopFit {
        self.witness.loop_fit(lag, self.bounds.variance)
    }

    fn is_telling(&self, fit: &LoopFit) -> bool {
        fit.size > TELLING * self.bounds.gain.min(1.0).powi(2)
    }

    fn hear(&mut self, clue: &Clue) {
        self.witness.hear(clue);
        let fits = (0..LAGS).map(|lag| (lag, self.loop_fit(lag))).filter(|(_, fit)| self.is_telling(fit));
        let cost = |(lag, fit): (usize, LoopFit)| (lag, fit.left + SLIP_COST.0 * lag.abs_diff(FURTHEST_LAG) as f64);
        self.best_loop_fit = fits.map(cost).min_by(|a, b| a.1.total_cmp(&b.1));
    }

    fn cause(&self) -> Cause {
        let (Bounds { angular, spare_per_s, .. }, missed) = (self.bounds, self.witness.missed());
        let (exactly, partly) = (UNEXPLAINED.0 * missed, UNEXPLAINED.1 * missed);
        let allowed = f64::from(self.witness.windows).clamp(exactly, partly);
        let loop_left = self.best_loop_fit.filter(|_| self.windows_after > 0).map_or(f64::MAX, |(_, left)| left);

        // A pole that is both bent and damped is what a dying note from outside looks like, unless it fits exactly.
        let (pole, pole_left) = self.witness.pole_fit();
        let is_bent = pole.im.abs() > HAND_BEND * pole.re.abs();
        let rate_change = if is_bent && pole_left > exactly { pole.re.abs() } else { pole.re };
        let is_possible = rate_change < spare_per_s && pole.im.abs() < WIDEST_BEND * angular;
        let pole_left = if is_possible { pole_left } else { f64::MAX };

        // The variances are those of the worst case, and the better fit shows by how much.
        let scale = (pole_left.min(loop_left) / f64::from(self.witness.windows)).clamp(USUALLY, 1.0);
        let lead = (pole_left - loop_left) / scale + if is_bent { DECISIVE } else { 0.0 };
        let is_tested = self.witness.variety() > LEAST_VARIETY;
        let unslipped = self.loop_fit(FURTHEST_LAG);
        let coupling =
            if self.is_telling(&unslipped) { unslipped.shared / unslipped.size - 1.0 } else { Complex64::ZERO };
        match () {
            () if loop_left < allowed && lead > DECISIVE && (is_tested || pole_left > partly) => Cause::Loop,
            () if pole_left < allowed && lead < -DECISIVE => Cause::Pole(pole),
            () if loop_left.min(pole_left) < partly.min(2.0 * allowed) => {
                Cause::Either(coupling, if is_possible { pole } else { Complex64::ZERO })
            }
            () => Cause::Outside(self.witness.largest),
        }
    }
}

#[derive(Default)]
pub(super) struct Inquiry {
    hearings: [Hearing; MODE_SLOTS],
    age: usize,
}

impl Inquiry {
    pub fn new(bounds: impl Iterator<Item = Bounds>) -> Self {
        let mut inquiry = Self::default();
        inquiry.hearings.iter_mut().zip(bounds).for_each(|(hearing, bounds)| hearing.bounds = bounds);
        inquiry
    }

    /// Makes a mode a suspect. Returns whether it was none before, and is now to be eased off.
    pub fn suspect(&mut self, slot: usize) -> bool {
        let hearing = &mut self.hearings[slot];
        let is_new = hearing.eased_at.is_none();
        if is_new {
            *hearing = Hearing { eased_at: Some(self.age), bounds: hearing.bounds, ..Hearing::default() };
        }
        is_new
    }

    /// The control periods since a mode was eased off; `None` if it is no suspect.
    pub fn eased_for(&self, slot: usize) -> Option<usize> {
        self.hearings[slot].eased_at.map(|eased_at| self.age - eased_at)
    }

    /// Whether its miss has fallen well below the largest, as it does when easing off removes the cause.
    pub fn is_relieved(&self, slot: usize) -> bool {
        let witness = &self.hearings[slot].witness;
        witness.latest < RELIEF * witness.largest
    }

    /// Whether the actuator drove it hard enough to tell of the loop.
    pub fn was_driven(&self, slot: usize) -> bool {
        self.hearings[slot].best_loop_fit.is_some()
    }

    /// Takes a window that reaches back over drive that was sent up to `reach` control periods ago.
    pub fn hear(&mut self, slot: usize, clue: &Clue, reach: usize) {
        let (eased_for, hearing) = (self.eased_for(slot), &mut self.hearings[slot]);
        hearing.hear(clue);
        // A longer round trip is believed only once the easing has come through it.
        let lag = hearing.best_loop_fit.map_or(0, |(lag, _)| lag.saturating_sub(FURTHEST_LAG));
        hearing.windows_after =
            if eased_for.is_some_and(|periods| periods > reach + lag) { hearing.windows_after + 1 } else { 0 };
    }

    /// Call it every control period. Once it is over, gives the cause for each suspect.
    pub fn update(&mut self) -> Option<[Option<Cause>; MODE_SLOTS]> {
        self.age += 1;
        let is_late = self.age > PATIENCE;
        let mut suspects = self.hearings.iter().filter(|hearing| hearing.eased_at.is_some());
        if !is_late && suspects.any(|hearing| hearing.windows_after < WINDOWS_AFTER) {
            return None;
        }
        let causes = self.hearings.each_ref().map(|hearing| hearing.eased_at.map(|_| hearing.cause()));
        // One mode's clear cause settles those that cannot tell.
        let is_settled = causes.iter().any(|cause| matches!(cause, Some(Cause::Loop | Cause::Pole(_))));
        let settled = |cause: Option<Cause>| match cause {
            Some(Cause::Either(_, pole)) if is_settled && !causes.contains(&Some(Cause::Loop)) => {
                Some(Cause::Pole(pole))
            }
            other => other,
        };
        let is_open = causes.iter().any(|cause| matches!(cause, Some(Cause::Either(..))));
        (is_late || is_settled || !is_open).then(|| causes.map(settled))
    }

    /// The change that best explains the modes that `counts`, if the round trip can be up to `shortest` control periods
    /// shorter. Modes that have not missed are witnesses too.
    pub fn loop_change(&self, counts: impl Fn(usize) -> bool, shortest: usize, period_s: f64) -> LoopChange {
        let is_telling = |slot: &usize| counts(*slot) && self.was_driven(*slot);
        let slots: ArrayVec<usize, MODE_SLOTS> = (0..MODE_SLOTS).filter(is_telling).collect();
        let turn = |slot: usize| self.hearings[slot].witness.angular() * period_s;
        let steps = (slots.iter().map(|&slot| turn(slot)).fold(0.0, f64::max) / SLIP_STEP).ceil().max(1.0);

        // At each whole lag, the best of the fractions of a period that turn the modes' phases. The lags are tried from
        // the most promising on, until one could not do better even with every mode in phase.
        let fits_at = |lag: usize| -> ArrayVec<_, MODE_SLOTS> {
            slots.iter().map(|&slot| (self.hearings[slot].loop_fit(lag), turn(slot))).collect()
        };
        let cost = |left: f64, slip: f64| left + (SLIP_COST.0 + SLIP_COST.1 * left) * slip.abs();
        let promise = |lag: usize| {
            let fits = fits_at(lag);
            let size: f64 = fits.iter().map(|(fit, _)| fit.size).sum();
            let unexplained: f64 = fits.iter().map(|(fit, _)| fit.left + fit.shared.norm_sqr() / fit.size).sum();
            let in_phase: f64 = fits.iter().map(|(fit, _)| fit.shared.norm_sqr().sqrt()).sum();
            let nearest = (lag.abs_diff(FURTHEST_LAG) as f64 - 0.5).max(0.0);
            (cost(unexplained - in_phase * in_phase / size, nearest), lag, size, unexplained)
        };
        let mut lags: ArrayVec<_, LAGS> = (FURTHEST_LAG.saturating_sub(shortest)..LAGS).map(promise).collect();
        lags.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut best, first) = ((f64::MAX, FURTHEST_LAG, 0.0, 1.0), 0.5 / steps - 0.5);
        let turns = |&slot: &usize| (Complex64::cis(turn(slot) * first), Complex64::cis(turn(slot) / steps));
        let turns: ArrayVec<_, MODE_SLOTS> = slots.iter().map(turns).collect();
        for (least, lag, size, unexplained) in lags {
            if least >= best.0 {
                break;
            }
            let fits = fits_at(lag);
            let mean_turn = fits.iter().map(|(fit, turn)| fit.size * turn).sum::<f64>() / size;
            let term =
                |((fit, _), (start, step)): (&(LoopFit, f64), &(Complex64, Complex64))| (fit.shared * start, *step);
            let mut terms: ArrayVec<_, MODE_SLOTS> = fits.iter().zip(&turns).map(term).collect();
            for step in 0..steps as u32 {
                let shared: Complex64 = terms.iter().map(|term| term.0).sum();
                terms.iter_mut().for_each(|term| term.0 *= term.1);
                // What is left within a step is made up by a phase that all modes share.
                let rest = (-shared.im / (shared.re * mean_turn)).clamp(-0.5 / steps, 0.5 / steps);
                let angle = mean_turn * rest;
                let in_phase = ((shared.re - angle * shared.im) / (1.0 + angle * angle).sqrt()).max(0.0);
                let fraction = first + f64::from(step) / steps + rest;
                let slip = lag as f64 - FURTHEST_LAG as f64 + fraction;
                let left = cost(unexplained - in_phase * in_phase / size, slip);
                if left < best.0 {
                    best = (left, lag, fraction, in_phase / size);
                }
            }
        }
        let (_, lag, fraction, gain_ratio) = best;
        let mut rests = [None; MODE_SLOTS];
        // A mode that was only shaken by the drive for another shows the error of that one.
        let is_own =
            |hearing: &Hearing| (hearing.witness.angular() - hearing.bounds.angular).abs() < 0.5 * hearing.bounds.gap;
        for slot in slots.iter().copied().filter(|&slot| is_own(&self.hearings[slot])) {
            let fit = self.hearings[slot].loop_fit(lag);
            rests[slot] = Some(fit.shared / fit.size * Complex64::cis(turn(slot) * fraction) / gain_ratio);
        }
        let highest = slots.iter().map(|&slot| turn(slot) / period_s).fold(0.0, f64::max);
        LoopChange { gain_ratio, highest, slip: lag as f64 - FURTHEST_LAG as f64 + fraction, rests }
    }
}
