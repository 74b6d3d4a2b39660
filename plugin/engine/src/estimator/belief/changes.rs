//! Opens the belief to changes that are too quick for its unknowns' wandering.

use num_complex::Complex64;

use super::wander::{CENT, HAND_FADING, RATE_WANDER};
use super::{Belief, COUPLING, DRIFT, GAIN, GLIDE, HAND, Known, LAG, LEAST_GAIN, PITCH, own, own_coupling};

/// Less than the first of these (1/s) is noise. An inquiry can judge the second more, and this share of the shift.
const SLIGHT_HANDS: (f64, f64) = (0.2, 0.7);
const SLIGHT_SHARE: f64 = 0.01;
/// One mode's coupling stays within this factor of the loop's. A transducer that is moved further needs a measurement.
const WIDEST_COUPLING: f64 = 3.0;
/// A glide belongs to the instrument, and one stroke shows it wrong by this share at most. A hand takes the energy away
/// faster than it can be followed, which must not be mistaken for another glide.
const WIDEST_GLIDE: f64 = 0.15;
/// Of the variance of a sudden change, this share is one mode's own.
const OWN_SHARE: f64 = 0.05;
/// A quick change is this much less likely to be the instrument's than a knob's, if control shifts the pitch by more than
/// this share: 10 cents.
const BENT_SHARE: f64 = 0.2;
const LEAST_TELLING_SHIFT: f64 = 10.0 * CENT;

impl Belief {
    /// A pitch is moving faster than drift, by this variance in (rad/s)^2. Where control `shifts` the pole by a good deal
    /// more than that (rad/s), a knob that is being turned is the likelier cause.
    pub fn quicken(&mut self, known: &Known, variance: f64, shifts: Complex64) {
        self.filter.widen(DRIFT, BENT_SHARE * variance / known.pole.im.powi(2));
        self.blame_loop(known, Complex64::new(0.0, variance.sqrt()), shifts);
    }

    /// Damping that no inquiry has found to be a hand may be a slip or a knob. If it is too slight for an inquiry, it is
    /// put down to those as it lasts; `pace` is the share of a hand's usual time that has passed. If not, it is
    /// forgotten, and this returns true to call for one.
    pub fn question_hand(&mut self, known: &Known, pace: f64, shifts: Complex64) -> bool {
        let (index, noise) = (own(known.slot, HAND), -RATE_WANDER.0 * known.pole.re);
        let lasting = if self.is_touched[known.slot] { 0.0 } else { self.get(index) - noise.max(SLIGHT_HANDS.0) };
        let is_testable = lasting > SLIGHT_HANDS.1 + SLIGHT_SHARE * shifts.norm();
        if is_testable {
            self.filter.set(index, 0.0, HAND_FADING.0);
        } else if lasting > 0.0 {
            self.blame_loop(known, (lasting * pace.sqrt()).into(), shifts);
        }
        is_testable
    }

    /// Widens the gain and the lag by what it would take for them to move a pole by `change`.
    fn blame_loop(&mut self, known: &Known, change: Complex64, shifts: Complex64) {
        let share = change * shifts.conj() / (shifts.norm_sqr() + (LEAST_TELLING_SHIFT * known.pole.im).powi(2));
        self.filter.widen(GAIN, (self.get(GAIN) * share.re).powi(2));
        self.filter.widen(LAG, (share.im / known.pole.im).powi(2));
    }

    /// Takes a sudden change of the whole loop, of which it is unsure by this share at `angular` rad/s.
    pub fn jump_loop(&mut self, gain_ratio: f64, lag_s: f64, doubt: f64, angular: f64) {
        let gain = (self.get(GAIN) * gain_ratio).clamp(LEAST_GAIN, LEAST_GAIN.recip());
        self.filter.set(GAIN, gain, doubt * gain);
        self.filter.set(LAG, self.get(LAG) + lag_s, doubt / angular);
    }

    /// Takes a sudden change of one mode's coupling, of which it is unsure by this share.
    pub fn jump_coupling(&mut self, slot: usize, ratio: Complex64, doubt: f64) {
        let coupling = ratio * own_coupling(&self.filter.values, slot, 0.0);
        let coupling =
            Complex64::from_polar(coupling.norm().clamp(WIDEST_COUPLING.recip(), WIDEST_COUPLING), coupling.arg());
        for (part, value) in COUPLING.into_iter().zip([coupling.re - 1.0, coupling.im]) {
            self.filter.set(own(slot, part), value, doubt * coupling.norm().max(1.0));
        }
    }

    /// Opens the belief to a sudden change of a mode's pole by about this much (rad/s). The next windows settle it.
    /// If it `is_shared`, the other modes are taken to have moved alike.
    pub fn loosen_pole(&mut self, known: &Known, change: Complex64, energy: f64, is_shared: bool) {
        let share = change.im / known.pole.im;
        self.is_touched[known.slot] = true;
        self.filter.widen(own(known.slot, HAND), change.norm_sqr());
        if is_shared {
            self.filter.widen(DRIFT, share * share);
            (0..self.slots).for_each(|slot| self.filter.widen(own(slot, PITCH), OWN_SHARE * share * share));
        } else {
            self.filter.widen(own(known.slot, PITCH), share * share);
        }
        self.filter.widen(GLIDE, (share / energy).abs().min(WIDEST_GLIDE * self.get(GLIDE).abs()).powi(2));
    }

    /// The same for a change of its coupling by about this share, which the whole loop may have a part in.
    pub fn loosen_coupling(&mut self, known: &Known, change: Complex64) {
        self.filter.widen(GAIN, self.get(GAIN).powi(2) * change.norm_sqr());
        self.filter.widen(LAG, change.norm_sqr() / known.pole.im.powi(2));
        COUPLING.into_iter().for_each(|part| self.filter.widen(own(known.slot, part), OWN_SHARE * change.norm_sqr()));
    }
}
