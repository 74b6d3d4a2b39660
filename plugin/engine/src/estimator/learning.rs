//! What the estimator does with each window: learns from it, or takes it to an inquiry.

use num_complex::Complex64;

use super::band::Window;
use super::belief::Miss;
use super::inquiry::{Bounds, Cause, Inquiry};
use super::trust::{EXPLAINED_S, UNEXPLAINED_S, WEAKEST_GAIN};
use super::witness::{Clue, FURTHEST_LAG};
use super::{Estimator, Watch};
use crate::Doubt;
use crate::model::{LoopMode, MODE_SLOTS};

/// The equation itself is only so good: to this many rad/s, and to these shares of the drive's term, of the decay rate
/// and of the glide.
const ROUGH_PER_S: f64 = 0.3;
const ROUGH_SHARES: (f64, f64, f64) = (0.02, 0.03, 0.03);
/// The innovation at other frequencies leaves a miss of up to this (1/s) times its amplitude. A control period's sum
/// folds a twentieth of it onto the mode, where the observer and the window's derivative multiply it.
const LEAK_PER_S: f64 = 25.0;
/// Other instruments reach the sensor some 40 dB below the player's own strokes, and some 30 rad/s from a mode. So the
/// tail of a note counts for less.
const BLEED_PER_S: f64 = 0.3;
/// A mode is quiet this far below the player's strokes: 30 dB.
const QUIET_SHARE: f64 = 0.03;
/// Windows overlap, so that it takes this many to tell as much as one apart.
const REDUNDANCY: f64 = 2.0;
/// A miss of five standard deviations is not learnt from. Two such running, or a long run of half that surprise, are
/// no drift: the surprise is averaged at this pace, and judged by the last of these.
const SURPRISING: f64 = 25.0;
const SURPRISE_PACE: f64 = 0.3;
const SUSPECT: f64 = 12.0;
/// A mode that noise or hum could keep up is not learnt from. Its own loss must be this many times the background,
/// with a decay rate (1/s) held within these bounds.
const CLEAR: f64 = 3.0;
const TELLING_RATES: (f64, f64) = (3.0, 30.0);
/// A change of the loop is found to this share. A mode that had no part in finding it may be
/// out of phase by up to the next, in radians.
const JUMP_DOUBT: f64 = 0.05;
const LARGEST_PHASE_DOUBT: f64 = 0.5;

impl Watch {
    /// The variance of a window's miss, but for what is unsteady in it.
    fn variance(&self, mode: &LoopMode, miss: &Miss, window: &Window) -> f64 {
        let (driven, rate, glide) = ROUGH_SHARES;
        let of_pole = ROUGH_PER_S.powi(2) + (rate * mode.current.re).powi(2) + (glide * mode.departure.im).powi(2);
        let outside = self.background.level().powi(2) + (BLEED_PER_S * mode.played).powi(2);
        let own = of_pole * window.sums[0].motion.norm_sqr() + driven * driven * miss.driven.norm_sqr();
        own + outside + LEAK_PER_S * LEAK_PER_S * window.stray_power
    }

    fn stands_clear(&self, motion: f64) -> bool {
        motion * (-self.known.pole.re).clamp(TELLING_RATES.0, TELLING_RATES.1) > CLEAR * self.background.level()
    }
}

impl Estimator {
    /// Takes the windows that are due. Returns whether the belief has jumped.
    pub(super) fn learn(&mut self) -> bool {
        let slots = self.today.slots.len();
        // An update costs the square of the number of unknowns, so there is one a period and the modes take turns.
        let mut may_update = true;
        let first = (self.clock / 3) as usize;
        for slot in (first..first + slots).map(|turn| turn % slots) {
            let (watch, mode) = (&mut self.watches[slot], &self.today.modes[self.today.slots[slot]]);
            let Some(window) = watch.band.take_window(-mode.current.re) else { continue };
            let (miss, motion) = (self.belief.miss(&watch.known, &window), window.sums[0].motion.norm());
            let steady = watch.variance(mode, &miss, &window);
            let (variance, is_clear) = (steady + miss.noise, watch.stands_clear(motion));
            let is_quiet = mode.played == 0.0 || motion < QUIET_SHARE * mode.played;
            watch.background.hear(miss.value.norm(), is_quiet, watch.band.hop() as f64 * self.period_s);
            if !variance.is_normal() {
                continue;
            }
            let surprise = self.belief.surprise(&miss, variance).min(SURPRISING);
            watch.surprise += SURPRISE_PACE * (surprise - watch.surprise);
            if let Some(t) = std::env::var("WIN").ok() { let v: Vec<u64> = t.split(',').map(|x| x.parse().unwrap()).collect(); if slot as u64 == v[0] && (v[1]..v[2]).contains(&self.clock) { let y = window.sums[0].motion; eprintln!("{} Y {:.4} d {:.2} drv {:.1} noise {:.2} bg {:.2} leak {:.2} sd {:.2} nis {:.1} clear {} E {:.4} tr {:.2} f {:.2} s {:.2}", self.clock, y.norm(), miss.value / y, miss.driven / y, miss.noise.sqrt() / y.norm(), watch.background.level() / y.norm(), LEAK_PER_S * window.stray_power.sqrt() / y.norm(), variance.sqrt() / y.norm(), self.belief.surprise(&miss, variance), is_clear, window.energy, watch.trust.share, mode.current.im, -mode.current.re); } } // TRACE
            if watch.surprise > SUSPECT {
                self.suspect(slot);
            }
            if self.inquiry.is_some() {
                self.testify(slot, &window, &miss, steady);
            } else if is_clear && surprise < SURPRISING && std::mem::take(&mut may_update) {
                let watch = &self.watches[slot];
                self.belief.learn(&watch.known, &miss, REDUNDANCY * variance);
                self.was_cut &= watch.trust.kept < 1.0 || miss.driven.norm_sqr() < SURPRISING * variance;
                self.has_news = true;
            }
        }
        let causes = self.inquiry.as_mut().and_then(Inquiry::update);
        causes.inspect(|causes| self.conclude(causes)).is_some()
    }

    fn suspect(&mut self, slot: usize) {
        let bounds = self.today.slot_modes().zip(&self.watches).map(|(mode, watch)| Bounds {
            angular: mode.current.im,
            variance: self.belief.pole_variance(&watch.known, self.energy),
            spare_per_s: 0.5 * (mode.hand_per_s - mode.current.re) + mode.hand_per_s,
        });
        if self.inquiry.get_or_insert_with(|| Inquiry::new(bounds)).suspect(slot) {
            self.watches[slot].trust.ease();
        }
    }

    /// Gives the inquiry a window, unless it can tell nothing.
    fn testify(&mut self, slot: usize, window: &Window, miss: &Miss, steady: f64) {
        let round_trip = self.round_trip();
        let (Some(inquiry), watch) = (&mut self.inquiry, &self.watches[slot]) else { return };
        let (eased_for, sums) = (inquiry.eased_for(slot), &window.sums[0]);
        if eased_for.is_none() && miss.driven.norm_sqr() < steady {
            return;
        }
        let mode = &self.today.modes[self.today.slots[slot]];
        // The easing itself makes the miss unsteady, and that is the evidence. Only what is larger than any drive is noise.
        let is_easing = eased_for.is_some_and(|periods| periods > round_trip);
        let excused = if is_easing { (miss.driven / watch.trust.kept).norm_sqr() } else { 0.0 };
        let lagged = watch.band.lagged_drives(&self.sent, &self.today, mode);
        let off = (sums.slope / sums.drive).im;
        let clue = Clue {
            miss: miss.value,
            variance: steady + (miss.noise - excused).max(0.0),
            motion: sums.motion,
            driven: lagged.map(|(drive, slope)| watch.known.residue * (miss.per_drive * drive + miss.per_slope * slope)),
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
        if std::env::var_os("TRACE").is_some() { eprintln!("{} {:.3?}", self.clock, &causes[..self.today.slots.len()]); } // TRACE
        let is_loop = causes.contains(&Some(Cause::Loop));
        if is_loop {
            let counts = |slot: usize| matches!(causes[slot], None | Some(Cause::Loop | Cause::Either(..)));
            self.change_loop(&inquiry, counts);
        }
        for (watch, cause) in self.watches.iter_mut().zip(causes) {
            let (returning_s, doubt) = match *cause {
                None => continue,
                Some(Cause::Outside(miss)) if !is_loop => {
                    watch.background.blame_outside(miss / SUSPECT.sqrt());
                    (UNEXPLAINED_S, Doubt::Pitch)
                }
                Some(Cause::Pole(change)) if !is_loop => {
                    self.belief.loosen_pole(&watch.known, change, self.energy);
                    (EXPLAINED_S, if change.re.abs() > change.im.abs() { Doubt::Hand } else { Doubt::Pitch })
                }
                Some(Cause::Either(coupling, pole)) if !is_loop => {
                    self.belief.loosen_coupling(watch.known.slot, coupling);
                    self.belief.loosen_pole(&watch.known, pole, self.energy);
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
        let witnesses = self.watches.iter().zip(change.rests).filter(|(_, rest)| rest.is_some());
        let highest = witnesses.map(|(watch, _)| watch.known.pole.im).fold(0.0, f64::max);
        if std::env::var_os("TRACE").is_some() { eprintln!("   gain {:.3} slip {:.2} {:.3?}", change.gain_ratio, slip_s * self.today.sample_rate_hz, &change.rests[..self.today.slots.len()]); } // TRACE
        self.belief.jump_loop(change.gain_ratio, slip_s, JUMP_DOUBT, highest);
        for (watch, rest) in self.watches.iter().zip(change.rests).take(self.today.slots.len()) {
            let (slot, turn) = (watch.known.slot, (watch.known.pole.im * slip_s).abs());
            match rest.filter(|rest| is_alive && rest.is_finite()) {
                Some(rest) => self.belief.jump_coupling(slot, rest, JUMP_DOUBT),
                None => self.belief.jump_coupling(slot, Complex64::ONE, turn.clamp(JUMP_DOUBT, LARGEST_PHASE_DOUBT)),
            }
        }
        self.was_cut = false;
    }
}
