//! What the estimator does with each window: learns from it, or takes it to an inquiry.

use num_complex::Complex64;

use super::band::Window;
use super::belief::Miss;
use super::inquiry::{Bounds, Cause, Clue, Inquiry};
use super::trust::{EXPLAINED_S, UNEXPLAINED_S, WEAKEST_GAIN};
use super::{Estimator, Watch};
use crate::Doubt;

/// The equation itself is only so good: to this many rad/s, and to these shares of the drive's term, of the decay rate
/// and of the glide.
const ROUGH_PER_S: f64 = 0.3;
const ROUGH_SHARES: (f64, f64, f64) = (0.02, 0.03, 0.03);
/// Other instruments reach the sensor some 40 dB below the player's own strokes, and some 30 rad/s from a mode. So the
/// tail of a note counts for less.
const BLEED_PER_S: f64 = 0.3;
/// Windows overlap, so that it takes this many to tell as much as one apart.
const REDUNDANCY: f64 = 2.0;
/// Five standard deviations, in two windows running, are no drift.
const SURPRISING: f64 = 25.0;
/// The background falls to a smaller miss with this time constant, and rises by at most this share a second.
const BACKGROUND: (f64, f64) = (0.5, 0.7);
/// A mode that noise or hum could keep up is not learnt from. Its own loss must be this many times the background,
/// with a decay rate (1/s) held within these bounds.
const CLEAR: f64 = 3.0;
const TELLING_RATES: (f64, f64) = (3.0, 30.0);
/// A change of the loop is found to this share. A mode that had no part in finding a slip is this unsure of it, since
/// the slip may be wrong by whole periods of those that had.
const JUMP_DOUBT: (f64, f64) = (0.05, 0.5);

impl Watch {
    /// The variance of a window's miss, for a mode that is played at this level and glides by this share.
    fn variance(&self, miss: &Miss, window: &Window, played: f64, stretch: f64) -> f64 {
        let (pole, (driven, rate, glide)) = (self.known.pole, ROUGH_SHARES);
        let of_pole = ROUGH_PER_S.powi(2) + (rate * pole.re).powi(2) + (glide * stretch * pole.im).powi(2);
        let outside = self.background.unwrap_or(f64::MAX).powi(2) + (BLEED_PER_S * played).powi(2);
        miss.noise + outside + of_pole * window.sums[0].motion.norm_sqr() + driven * driven * miss.driven.norm_sqr()
    }

    fn hear_background(&mut self, miss: f64, seconds: f64) {
        let (miss, (falling_s, rise)) = (miss.max(1e-12), BACKGROUND);
        let next = |before: f64| before * (seconds * ((miss / before).ln() / falling_s).min(rise)).exp();
        self.background = Some(self.background.map_or(miss, next));
    }

    fn stands_clear(&self, motion: Complex64) -> bool {
        let rate = (-self.known.pole.re).clamp(TELLING_RATES.0, TELLING_RATES.1);
        self.background.is_some_and(|background| motion.norm() * rate > CLEAR * background)
    }
}

impl Estimator {
    /// Takes the windows that are due. Returns whether the belief has jumped.
    pub(super) fn learn(&mut self) -> bool {
        let slots = self.today.slots.len();
        let round_trip = (self.today.round_trip_s() / self.period_s).ceil() as usize;
        // An update costs the square of the number of unknowns, so there is one a period and the modes take turns.
        let mut may_update = true;
        for slot in (0..slots).map(|turn| (turn + (self.clock / 3) as usize) % slots) {
            let (watch, mode) = (&mut self.watches[slot], &self.today.modes[self.today.slots[slot]]);
            let Some(window) = watch.band.take_window(-mode.current.re) else { continue };
            let (miss, sums) = (self.belief.miss(&watch.known, &window), &window.sums[0]);
            let stretch = mode.departure.im / mode.current.im;
            let variance = watch.variance(&miss, &window, self.strokes.played[slot], stretch);
            let is_clear = watch.stands_clear(sums.motion);
            watch.hear_background(miss.value.norm(), watch.band.hop() as f64 * self.period_s);
            if !variance.is_normal() {
                continue;
            }
            let is_surprised = self.belief.surprise(&miss, variance) > SURPRISING;
            if std::mem::replace(&mut watch.was_surprised, is_surprised)
                && is_surprised
                && self.inquiry.get_or_insert_with(Inquiry::default).suspect(slot)
            {
                watch.trust.ease();
            }
            if let Some(inquiry) = &mut self.inquiry {
                let off = (sums.slope / sums.drive).im;
                let angular = mode.current.im + if off.abs() < mode.current.im { off } else { 0.0 };
                let clue = Clue { miss: miss.value, variance, motion: sums.motion, driven: miss.driven, angular };
                inquiry.hear(slot, clue, round_trip + watch.band.len());
            } else if is_clear && !is_surprised && std::mem::take(&mut may_update) {
                self.belief.learn(&watch.known, &miss, REDUNDANCY * variance);
                self.was_cut &= watch.trust.kept < 1.0 || miss.driven.norm_sqr() < SURPRISING * variance;
                self.has_news = true;
            }
        }
        self.inquiry.iter_mut().for_each(Inquiry::wait);
        self.inquiry.take_if(|inquiry| inquiry.is_over()).inspect(|inquiry| self.conclude(inquiry)).is_some()
    }

    fn conclude(&mut self, inquiry: &Inquiry) {
        let mut causes = [None; crate::model::MODE_SLOTS];
        for (slot, mode) in self.today.slot_modes().enumerate() {
            let bounds = Bounds {
                angular: mode.current.im,
                spare_per_s: mode.hand_per_s - 0.5 * (mode.current.re + mode.hand_per_s),
            };
            causes[slot] = inquiry.cause(slot, bounds);
        }
        if std::env::var_os("TRACE").is_some() {
            eprintln!("{} {:.3?}", self.clock, &causes[..self.today.slots.len()]);
        } // TRACE
        let is_coupling = |slot: usize| matches!(causes[slot], Some(Cause::Coupling(_)));
        let lowest = (0..causes.len()).find(|&slot| is_coupling(slot));
        let (mut gain_ratio, mut slip_s) = (1.0, 0.0);
        if let Some(lowest) = lowest {
            let counts = |slot: usize| is_coupling(slot) || !inquiry.is_suspect(slot);
            (gain_ratio, slip_s) = inquiry.loop_change(counts, self.today.round_trip_s());
            // What is left of a loop that is all but dead has no phase to speak of.
            slip_s = if self.belief.gain() * gain_ratio < 0.5 * WEAKEST_GAIN { 0.0 } else { slip_s };
            if std::env::var_os("TRACE").is_some() {
                eprintln!("   gain {gain_ratio:.3} slip {:.2}", slip_s * self.today.sample_rate_hz);
            } // TRACE
            self.belief.jump_loop(gain_ratio, slip_s, JUMP_DOUBT.0, self.watches[lowest].known.pole.im);
            self.was_cut = false;
        }
        let is_alive = self.belief.gain() >= 0.5 * WEAKEST_GAIN;
        for (slot, watch) in self.watches.iter_mut().enumerate().take(self.today.slots.len()) {
            match causes[slot] {
                Some(Cause::Coupling(ratio)) => {
                    let rest = ratio / Complex64::from_polar(gain_ratio, -inquiry.angular(slot) * slip_s);
                    let is_own = is_alive && (0.5..2.0).contains(&rest.norm());
                    self.belief.jump_coupling(slot, if is_own { rest } else { Complex64::ONE }, JUMP_DOUBT.0);
                    watch.trust.restore(EXPLAINED_S, Doubt::Loop);
                }
                Some(Cause::Pole(change)) => {
                    self.belief.loosen_pole(&watch.known, change, self.energy);
                    watch.trust.restore(
                        EXPLAINED_S,
                        if change.re.abs() > change.im.abs() { Doubt::Hand } else { Doubt::Pitch },
                    );
                }
                Some(Cause::Outside(miss)) => {
                    watch.background = Some(miss / SURPRISING.sqrt());
                    watch.trust.restore(UNEXPLAINED_S, Doubt::Pitch);
                }
                None if lowest.is_some() => {
                    let turn = (watch.known.pole.im * slip_s).abs();
                    self.belief.jump_coupling(slot, Complex64::ONE, turn.clamp(JUMP_DOUBT.0, JUMP_DOUBT.1));
                }
                None => {}
            }
            watch.was_surprised = false;
        }
    }
}
