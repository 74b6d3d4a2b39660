//! The unknowns of today's instrument and loop, how each of them wanders, and the model that they make.
//!
//! Against a mode's measured pole `-rate + j angular` and residue, at an energy `E`:
//!
//! ```text
//! stretch  = (GLIDE + OWN_GLIDE) E
//! pole     = -rate (1 + RATE) (1 + LOSS sqrt(E)) - HAND + j angular (1 + DRIFT + PITCH) (1 + stretch)
//! coupling = GAIN exp(-j angular LAG) (1 + COUPLING + TILT stretch)
//! ```
//!
//! What the modes share is learnt from whichever of them sounds, and serves those that are silent too.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use super::band::{Sums, Window};
use super::kalman::Kalman;
use crate::model::{Glide, LoopMode, LoopModel, MODE_SLOTS};

// What all modes share. `LAG` is in seconds, and `DIRECT` is added to the path that bypasses the instrument.
const GAIN: usize = 0;
const LAG: usize = 1;
const DIRECT: usize = 2;
const DRIFT: usize = 3;
const GLIDE: usize = 4;
const LOSS: usize = 5;
const TILT: [usize; 2] = [6, 7];
const SHARED: usize = 8;
// Each `Mode n`'s own.
const RATE: usize = 0;
const HAND: usize = 1;
const PITCH: usize = 2;
const COUPLING: [usize; 2] = [3, 4];
const OWN_GLIDE: usize = 5;
const OWN: usize = 6;
const UNKNOWNS: usize = SHARED + OWN * MODE_SLOTS;

const CENT: f64 = LN_2 / 1200.0;

/// An unknown's standard deviation just after a probe, which it regains when nothing is heard, and how far it wanders
/// in one second.
type Wander = (f64, f64);
/// A warming coil. A knob is turned far too quickly for this, and opens an inquiry.
const GAIN_WANDER: Wander = (0.004, 0.0005);
/// A probe that finds the gain changed knows it to this share.
const PROBED_GAIN: f64 = 0.03;
/// A twentieth of a sample. Converters keep time, and only slip by whole ones.
const LAG_WANDER: Wander = (1e-6, 1e-7);
/// A room's climate moves a bar by 3.5 cents in two days (Boutin, Besnainou and Polack 2015); stage lights are quicker.
const DRIFT_WANDER: Wander = (2.5 * CENT, 0.5 * CENT);
const PITCH_WANDER: Wander = (1.5 * CENT, 0.5 * CENT);
/// What a measurement leaves of a decay rate, and of a residue.
const RATE_WANDER: Wander = (0.03, 0.003);
const COUPLING_WANDER: Wander = (0.004, 0.0005);
/// Leads that are moved. It is a share of the strongest residue, and so in seconds: that mode's response 160 Hz from
/// its peak, 50 dB down.
const DIRECT_WANDER: Wander = (3e-6, 5e-7);
/// A coil or a piezo's load makes the coupling rise or fall by up to the first power of the pitch.
const TILT_WANDER: Wander = (0.4, 0.02);
/// A slack tom's forte stroke, at -12 dBFS, starts 500 cents sharp with three times the damping.
const UNKNOWN_GLIDE: Glide = Glide { pitch: 20.0, loss: 15.0 };
/// As a share of the glide itself, once it is known.
const GLIDE_WANDER: Wander = (0.1, 0.01);
/// Modes differ in their glide, and so do strokes: by this share, which is forgotten in this time.
const OWN_GLIDE_FADING: (f64, f64) = (0.05, 2.0);
/// A player's hold adds about this decay rate (1/s), and a hand's pressure changes in this time.
const HAND_FADING: (f64, f64) = (0.7, 0.3);
/// Less than the first of these (1/s) is noise. An inquiry can judge the second more, and this share of the shift.
const SLIGHT_HANDS: (f64, f64) = (0.2, 0.7);
const SLIGHT_SHARE: f64 = 0.01;
/// No mode loses less than this share of its measured damping, and no hand takes more than the second away.
const LEAST_RATE: (f64, f64) = (0.5, 0.1);
/// Damping beyond this multiple of the measured is somebody's doing, and is left to them.
const OWN_RATE: f64 = 1.03;
/// A gain of zero could not be divided by.
pub(super) const LEAST_GAIN: f64 = 0.05;
/// One mode's coupling stays within this factor of the loop's. A transducer that is moved further needs a measurement.
const WIDEST_COUPLING: f64 = 3.0;
/// Of the variance of a sudden change, this share is one mode's own.
const OWN_SHARE: f64 = 0.05;
/// A quick change is this much less likely to be the instrument's than a knob's, if control shifts the pitch by more than
/// this share: 10 cents.
const BENT_SHARE: f64 = 0.2;
const LEAST_TELLING_SHIFT: f64 = 10.0 * CENT;
/// An instrument that is a major third from its measurement is another.
const FURTHEST_DRIFT: f64 = 0.25;
/// A glide counts from this many standard deviations, so that a linear instrument has none.
const SIGNIFICANT: f64 = 3.0;

/// What is known of one `Mode n` from its measurement alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub slot: usize,
    /// In rad/s.
    pub pole: Complex64,
    /// In 1/s.
    pub residue: Complex64,
    /// The rest of the response at its pole, over its residue.
    pub surround_s: Complex64,
}

/// How a window misses the belief.
pub(super) struct Miss {
    pub value: Complex64,
    /// The power of how it differs from a steady miss.
    pub unsteady: f64,
    /// The part of the equation that the actuator accounts for.
    pub driven: Complex64,
    /// What the window's `drive` and `slope` count for in that.
    pub per_drive: Complex64,
    pub per_slope: Complex64,
    slopes: [(usize, Complex64); SHARED + OWN],
}

pub(super) struct Belief {
    filter: Kalman,
    /// The values that make the model: the likeliest, given that there is no more glide than stands clear.
    applied: [f64; UNKNOWNS],
    slots: usize,
    /// Whether an inquiry has found a hand on each mode, which has not yet faded.
    is_touched: [bool; MODE_SLOTS],
    /// The strongest residue, in 1/s.
    strongest: f64,
}

fn own(slot: usize, unknown: usize) -> usize {
    SHARED + OWN * slot + unknown
}

fn own_coupling(values: &[f64], slot: usize, stretch: f64) -> Complex64 {
    let complex = |[re, im]: [usize; 2]| Complex64::new(values[re], values[im]);
    1.0 + complex(COUPLING.map(|part| own(slot, part))) + complex(TILT) * stretch
}

impl Belief {
    pub fn new() -> Self {
        Self {
            filter: Kalman::new(UNKNOWNS),
            applied: [0.0; UNKNOWNS],
            slots: 0,
            is_touched: [false; MODE_SLOTS],
            strongest: 0.0,
        }
    }

    fn get(&self, index: usize) -> f64 {
        self.filter.values[index]
    }

    /// Believes a measurement.
    pub fn start(&mut self, model: &LoopModel) {
        self.slots = model.slots.len();
        self.strongest = model.slot_modes().map(|mode| model.strength(mode)).fold(0.0, f64::max);
        self.filter.clear(SHARED + OWN * self.slots);
        let pairs = [(GLIDE, model.glide.pitch, UNKNOWN_GLIDE.pitch), (LOSS, model.glide.loss, UNKNOWN_GLIDE.loss)];
        for (index, value, unknown) in pairs {
            self.filter.set(index, value, if value == 0.0 { unknown } else { GLIDE_WANDER.0 * value });
        }
        TILT.into_iter().for_each(|index| self.filter.set(index, 0.0, TILT_WANDER.0));
        self.set_loop(1.0);
        self.set_drift(0.0);
    }

    /// Believes a probe that found this gain, and a round trip that is now the model's.
    pub fn set_loop(&mut self, gain: f64) {
        self.filter.set(GAIN, gain, if gain == 1.0 { GAIN_WANDER.0 } else { PROBED_GAIN * gain });
        self.filter.set(LAG, 0.0, LAG_WANDER.0);
        self.filter.set(DIRECT, 0.0, DIRECT_WANDER.0 * self.strongest);
        for index in (0..self.slots).flat_map(|slot| COUPLING.map(|part| own(slot, part))) {
            self.filter.set(index, 0.0, COUPLING_WANDER.0);
        }
    }

    /// Forgets what each mode has done by itself, and believes that all are sharp by this share.
    pub fn set_drift(&mut self, share: f64) {
        self.filter.set(DRIFT, share, DRIFT_WANDER.0);
        for slot in 0..self.slots {
            self.filter.set(own(slot, PITCH), 0.0, PITCH_WANDER.0);
            self.filter.set(own(slot, RATE), 0.0, RATE_WANDER.0);
            self.filter.set(own(slot, HAND), 0.0, HAND_FADING.0);
        }
    }

    /// Lets time pass.
    pub fn age(&mut self, seconds: f64) {
        let (gain, glide, loss) = (self.get(GAIN), self.get(GLIDE), self.get(LOSS));
        let mut wander = |index: usize, (widest, pace): Wander, scale: f64| {
            let room = (widest * scale).powi(2) - self.filter.variance(index);
            self.filter.widen(index, room.clamp(0.0, (pace * scale).powi(2) * seconds));
        };
        wander(GAIN, GAIN_WANDER, gain);
        wander(LAG, LAG_WANDER, 1.0);
        wander(DIRECT, DIRECT_WANDER, self.strongest);
        wander(DRIFT, DRIFT_WANDER, 1.0);
        wander(GLIDE, GLIDE_WANDER, glide);
        wander(LOSS, GLIDE_WANDER, loss);
        TILT.into_iter().for_each(|index| wander(index, TILT_WANDER, 1.0));
        for slot in 0..self.slots {
            wander(own(slot, RATE), RATE_WANDER, 1.0);
            wander(own(slot, PITCH), PITCH_WANDER, 1.0);
            COUPLING.into_iter().for_each(|part| wander(own(slot, part), COUPLING_WANDER, 1.0));
        }
        let (hand_kept, glide_kept) = ((-seconds / HAND_FADING.1).exp(), (-seconds / OWN_GLIDE_FADING.1).exp());
        for slot in 0..self.slots {
            let (pressed, variance) = (self.get(own(slot, HAND)), self.filter.variance(own(slot, HAND)));
            self.is_touched[slot] &= pressed > HAND_FADING.0 || variance > 2.0 * HAND_FADING.0.powi(2);
            let hand = HAND_FADING.0.hypot(if self.is_touched[slot] { pressed } else { 0.0 });
            for (unknown, kept, size) in [(HAND, hand_kept, hand), (OWN_GLIDE, glide_kept, OWN_GLIDE_FADING.0 * glide)]
            {
                self.filter.shrink(own(slot, unknown), kept);
                self.filter.widen(own(slot, unknown), size * size * (1.0 - kept * kept));
            }
        }
    }

    pub fn miss(&self, known: &Known, window: &Window) -> Miss {
        let (slot, rate, angular) = (known.slot, -known.pole.re, known.pole.im);
        let (glide, loss) = (self.get(GLIDE) + self.get(own(slot, OWN_GLIDE)), self.get(LOSS));
        let (damping, pitch) = (1.0 + self.get(own(slot, RATE)), 1.0 + self.get(DRIFT) + self.get(own(slot, PITCH)));
        let (stretch, turn) = (glide * window.energy, Complex64::cis(-angular * self.get(LAG)));
        let (coupling, looped) = (own_coupling(&self.filter.values, slot, stretch), self.get(GAIN) * turn);
        let (direct_s, rising) = (self.get(DIRECT) / known.residue, Complex64::new(0.0, angular));
        let (per_drive, per_slope) = (looped * coupling, looped * known.surround_s);
        let driven = |sums: &Sums| per_drive * sums.drive + per_slope * sums.slope;
        let misses = window.sums.each_ref().map(|sums| {
            let lost = rate * (damping * (sums.motion + loss * sums.loud) - sums.motion);
            let turned = rising * (pitch * (sums.motion + glide * sums.stretched) - sums.motion);
            sums.change + lost + self.get(own(slot, HAND)) * sums.motion - turned - driven(sums) - direct_s * sums.slope
        });

        // A steady miss is in step with the motion, or with the drive where the sensor hears nothing of that.
        let sums = &window.sums[0];
        let unlike = |shape: &dyn Fn(&Sums) -> Complex64| {
            let ratio = misses[0] / shape(sums);
            (1..misses.len())
                .map(|earlier| (misses[earlier] - ratio * shape(&window.sums[earlier])).norm_sqr())
                .sum::<f64>()
        };
        let unsteady = unlike(&|sums| sums.motion).min(unlike(&driven)) / (misses.len() - 1) as f64;
        let (turning, gliding) = (rising * (sums.motion + glide * sums.stretched), rising * pitch * sums.stretched);
        let pushed = looped * sums.drive;
        let slopes = [
            (GAIN, driven(sums) / self.get(GAIN)),
            (LAG, -rising * driven(sums)),
            (DIRECT, sums.slope / known.residue),
            (DRIFT, turning),
            (GLIDE, gliding),
            (LOSS, -rate * damping * sums.loud),
            (TILT[0], stretch * pushed),
            (TILT[1], Complex64::I * stretch * pushed),
            (own(slot, RATE), -rate * (sums.motion + loss * sums.loud)),
            (own(slot, HAND), -sums.motion),
            (own(slot, PITCH), turning),
            (own(slot, COUPLING[0]), pushed),
            (own(slot, COUPLING[1]), Complex64::I * pushed),
            (own(slot, OWN_GLIDE), gliding),
        ];
        Miss { value: misses[0], unsteady, driven: driven(sums), per_drive, per_slope, slopes }
    }

    pub fn surprise(&self, miss: &Miss, variance: f64) -> f64 {
        self.filter.surprise(&miss.slopes, miss.value, variance)
    }

    /// The variance that the unknowns leave in a miss.
    pub fn uncertainty(&self, miss: &Miss) -> f64 {
        self.filter.uncertainty(&miss.slopes)[..2].iter().sum()
    }

    /// Returns the part of the miss that it has taken in.
    pub fn learn(&mut self, known: &Known, miss: &Miss, variance: f64) -> Complex64 {
        let left = self.filter.learn(&miss.slopes, miss.value, variance);
        self.filter.keep_above(own(known.slot, HAND), LEAST_RATE.1 * known.pole.re);
        self.filter.keep_above(own(known.slot, RATE), LEAST_RATE.0 - 1.0);
        self.filter.values[GAIN] = self.get(GAIN).max(LEAST_GAIN);
        miss.value - left
    }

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
        self.filter.widen(GLIDE, (share / energy).abs().min(self.get(GLIDE).abs()).powi(2));
    }

    /// The same for a change of its coupling by about this share, which the whole loop may have a part in.
    pub fn loosen_coupling(&mut self, known: &Known, change: Complex64) {
        self.filter.widen(GAIN, self.get(GAIN).powi(2) * change.norm_sqr());
        self.filter.widen(LAG, change.norm_sqr() / known.pole.im.powi(2));
        COUPLING.into_iter().for_each(|part| self.filter.widen(own(known.slot, part), OWN_SHARE * change.norm_sqr()));
    }

    /// Works out the values that make the model. Returns the whole samples that it has taken out of the lag, for the
    /// model's delay to carry.
    pub fn settle(&mut self, sample_rate_hz: f64) -> isize {
        let samples = self.get(LAG) * sample_rate_hz;
        // Past a half, so that a lag of just that does not go to and fro.
        let whole = if samples.abs() > 0.6 { samples.round() } else { 0.0 };
        self.filter.values[LAG] -= whole / sample_rate_hz;
        self.applied.copy_from_slice(&self.filter.values);
        let kept = [GLIDE, LOSS].map(|index| {
            let doubt = SIGNIFICANT.powi(2) * self.filter.variance(index) / self.get(index).powi(2);
            if doubt < 1.0 { (1.0 - doubt.powi(4)) * self.get(index) } else { 0.0 }
        });
        let kept = [(GLIDE, kept[0]), (LOSS, kept[1].max(0.0))];
        kept.into_iter().for_each(|(index, value)| self.filter.suppose(&mut self.applied, index, value));
        kept.into_iter().for_each(|(index, value)| self.applied[index] = value);
        self.applied[GAIN] = self.applied[GAIN].max(LEAST_GAIN);
        whole as isize
    }

    /// False if it has come to something that no instrument is.
    pub fn is_sane(&self) -> bool {
        let is_near = |slot: usize| (self.get(DRIFT) + self.get(own(slot, PITCH))).abs() < FURTHEST_DRIFT;
        self.filter.values.iter().sum::<f64>().is_finite() && (0..self.slots).all(is_near)
    }

    pub fn gain(&self) -> f64 {
        self.applied[GAIN]
    }

    pub fn lag_s(&self) -> f64 {
        self.applied[LAG]
    }

    pub fn direct(&self) -> f64 {
        self.applied[DIRECT]
    }

    /// The share by which a `Mode n`, or a mode without parameters, is sharp when quiet.
    pub fn drift(&self, slot: Option<usize>) -> f64 {
        self.applied[DRIFT] + slot.map_or(0.0, |slot| self.applied[own(slot, PITCH)])
    }

    pub fn glide(&self, slot: Option<usize>) -> Glide {
        let own = slot.filter(|_| self.applied[GLIDE] != 0.0).map_or(0.0, |slot| self.applied[own(slot, OWN_GLIDE)]);
        Glide { pitch: self.applied[GLIDE] + own, loss: self.applied[LOSS] }
    }

    /// The standard deviations of a mode's coupling and of its pitch at this energy, each as a share.
    pub fn doubts(&self, known: &Known, energy: f64) -> (f64, f64) {
        let deviation = |slopes: &[(usize, Complex64)]| {
            let [re, im, _] = self.filter.uncertainty(slopes);
            (re + im).max(0.0).sqrt()
        };
        let (one, at) = (Complex64::ONE, |unknown: usize| own(known.slot, unknown));
        let (gain, lag) = ((GAIN, one / self.gain()), (LAG, Complex64::new(0.0, -known.pole.im)));
        (
            deviation(&[gain, lag, (at(COUPLING[0]), one), (at(COUPLING[1]), Complex64::I)]),
            deviation(&[(DRIFT, one), (at(PITCH), one), (GLIDE, energy * one), (at(OWN_GLIDE), energy * one)]),
        )
    }

    /// The variance of a mode's pole at this energy, in (rad/s)^2.
    pub fn pole_variance(&self, known: &Known, energy: f64) -> f64 {
        (self.doubts(known, energy).1 * known.pole.im).powi(2) + self.filter.variance(own(known.slot, HAND))
    }

    /// A measured resonance as it is now, but for its pole in `z`.
    pub fn resonance(&self, measured: &LoopMode, slot: Option<usize>, energy: f64) -> LoopMode {
        let value = |unknown: usize| slot.map_or(0.0, |slot| self.applied[own(slot, unknown)]);
        let (glide, rate) = (self.glide(slot), -measured.measured.re);
        let touched = rate * (1.0 + value(RATE)) + value(HAND);
        let untouched = touched.clamp(LEAST_RATE.1 * rate, OWN_RATE * rate);
        let quiet = Complex64::new(-untouched, measured.measured.im * (1.0 + self.drift(slot)));
        let hand_per_s = (touched - untouched).max(0.0);
        let current = glide.pole_at(quiet, energy) - hand_per_s;
        let coupling = slot.map_or(Complex64::ONE, |slot| own_coupling(&self.applied, slot, glide.stretch(energy)));
        let gain = measured.gain * self.gain() * Complex64::cis(-measured.measured.im * self.lag_s()) * coupling;
        LoopMode { current, departure: current - quiet, hand_per_s, gain, ..*measured }
    }
}
