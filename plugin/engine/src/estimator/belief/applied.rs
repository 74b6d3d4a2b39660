//! What the model takes from the belief, and how sure that is.

use num_complex::Complex64;

use super::{
    Belief, COUPLING, DIRECT, DRIFT, GAIN, GLIDE, HAND, Known, LAG, LEAST_GAIN, LEAST_RATE, LOSS, OWN_GLIDE, PITCH,
    RATE, own, own_coupling,
};
use crate::dsp::cis;
use crate::model::{Glide, LoopMode};

/// Damping beyond this multiple of the measured is somebody's doing, and is left to them.
const OWN_RATE: f64 = 1.03;
/// An instrument that is a major third from its measurement is another.
const FURTHEST_DRIFT: f64 = 0.25;
/// A glide counts from this many standard deviations, so that a linear instrument has none.
const SIGNIFICANT: f64 = 3.0;
/// From twice as many it counts for good.
const BEYOND_DOUBT: f64 = 0.25;

impl Belief {
    /// Works out the values that make the model. Returns the whole samples that it has taken out of the lag, for the
    /// model's delay to carry.
    pub fn settle(&mut self, sample_rate_hz: f64) -> isize {
        let samples = self.get(LAG) * sample_rate_hz;
        // Past a half, so that a lag of just that does not go to and fro.
        let whole = if samples.abs() > 0.6 { samples.round() } else { 0.0 };
        self.filter.values[LAG] -= whole / sample_rate_hz;
        self.applied.copy_from_slice(&self.filter.values);
        let kept = [(0, GLIDE), (1, LOSS)].map(|(which, index)| {
            let doubt = SIGNIFICANT.powi(2) * self.filter.variance(index) / self.get(index).powi(2);
            self.is_nonlinear[which] |= doubt < BEYOND_DOUBT;
            let share = if self.is_nonlinear[which] { 1.0 } else { 1.0 - doubt.min(1.0).powi(4) };
            share * self.get(index)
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
        let (filter, at) = (&self.filter, |unknown: usize| own(known.slot, unknown));
        let size = filter.variance_of([(GAIN, self.gain().recip()), (at(COUPLING[0]), 1.0)]);
        let phase = filter.variance_of([(LAG, -known.pole.im), (at(COUPLING[1]), 1.0)]);
        let pitch = filter.variance_of([(DRIFT, 1.0), (GLIDE, energy), (at(PITCH), 1.0), (at(OWN_GLIDE), energy)]);
        ((size + phase).max(0.0).sqrt(), pitch.max(0.0).sqrt())
    }

    /// The variance of a mode's pole at this energy, in (rad/s)^2.
    pub fn pole_variance(&self, known: &Known, energy: f64) -> f64 {
        (self.doubts(known, energy).1 * known.pole.im).powi(2) + self.filter.variance(own(known.slot, HAND))
    }

    /// A measured resonance as it is now, but for its pole in `z`.
    #[inline]
    pub fn resonance(&self, measured: &LoopMode, slot: Option<usize>, energy: f64) -> LoopMode {
        let value = |unknown: usize| slot.map_or(0.0, |slot| self.applied[own(slot, unknown)]);
        let (glide, rate) = (self.glide(slot), -measured.measured.re);
        let touched = rate * (1.0 + value(RATE)) + value(HAND);
        let untouched = touched.clamp(LEAST_RATE.1 * rate, OWN_RATE * rate);
        let quiet = Complex64::new(-untouched, measured.measured.im * (1.0 + self.drift(slot)));
        let hand_per_s = (touched - untouched).max(0.0);
        let current = glide.pole_at(quiet, energy) - hand_per_s;
        let coupling = slot.map_or(Complex64::ONE, |slot| own_coupling(&self.applied, slot, glide.stretch(energy)));
        let gain = measured.gain * self.gain() * cis(-measured.measured.im * self.lag_s()) * coupling;
        LoopMode { current, departure: current - quiet, hand_per_s, gain, ..*measured }
    }
}
