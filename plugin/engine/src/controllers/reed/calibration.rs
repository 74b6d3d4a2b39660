//! What a model of the loop says about the rig, given only the loudspeaker's data and the bore.
//!
//! The loop is `G = k Z / (Zm + Z)` with an unknown gain `k`, or `k Z` with a piston. Two facts about any tube give
//! the gain and the timing: its `Z / Zc` has a geometric mean of 1 over frequency, and its residues are real.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::dsp::exp;
use crate::model::{LoopMode, LoopModel};
use crate::physics::tube::{Cone, uncoupled_resonance};

/// A pole with a lower Q is the cone's, not the air's.
const LEAST_AIR_Q: f64 = 4.0;
/// The mean is taken from the first resonance to this multiple of it, which is over four modes of a clarinet...
const BAND_RATIO: f64 = 9.0;
const BAND_POINTS: usize = 32;
/// ... and this far to the right of the frequency axis, in units of the first resonance, where the peaks are low.
const SMOOTHING: f64 = 0.2;
/// The most by which a fitted round trip is taken to be wrong.
const LARGEST_LAG_S: f64 = 250e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Calibration {
    /// `None` for a piston.
    pub cone: Option<Cone>,
    /// The index of the air's first resonance in the model.
    pub first: usize,
    /// Where that resonance lies with a rigid cone, in rad/s.
    pub resonance: f64,
    /// `k`, with its sign: sensor units for one unit of the actuator.
    pub gain: f64,
    /// By how much the modes lag those of a rig whose actuator is held for one sample and has no other delay.
    pub lag_s: f64,
}

impl Calibration {
    /// The timing is taken from the modes below `highest` (rad/s). `None` if nothing in the model can be played.
    pub fn new(model: &LoopModel, cone: Option<Cone>, highest: f64) -> Option<Self> {
        let is_air =
            |index: &usize| model.modes[*index].current.im > -2.0 * LEAST_AIR_Q * model.modes[*index].current.re;
        let first = model.slots.iter().copied().find(is_air).or(model.slots.first().copied())?;
        let coupled = model.modes[first].current.im;
        let resonance = cone.map_or(coupled, |cone| uncoupled_resonance(coupled, cone));
        let mut calibration = Self { cone, first, resonance, gain: 1.0, lag_s: 0.0 };
        let air = || model.slots.iter().filter(|&&index| index >= first).map(|&index| &model.modes[index]);
        calibration.gain = air().take(2).map(|mode| calibration.air_residue(model, mode).re).sum::<f64>().signum();

        // A line through the origin, fitted to one phase after another so that none needs unwrapping.
        let (mut moment, mut spread) = (0.0, 0.0);
        for mode in air().skip(1).take_while(|mode| mode.current.im < highest) {
            let angular = mode.current.im;
            moment += angular * (angular * calibration.lag_s - calibration.air_residue(model, mode).arg());
            spread += angular * angular;
            calibration.lag_s = (moment / spread).clamp(-LARGEST_LAG_S, LARGEST_LAG_S);
        }
        calibration.gain *= calibration.level(model, coupled);
        calibration.gain.is_normal().then_some(calibration)
    }

    /// A mode's share of the tube's own impedance. It is real and positive in a tube that is modelled rightly.
    pub fn air_residue(&self, model: &LoopModel, mode: &LoopMode) -> Complex64 {
        let pole = mode.current;
        let residue = mode.gain * exp(pole * self.lag_s) * Complex64::new(0.0, pole.im) / (mode.pole - 1.0);
        residue / (self.gain * model.sample_rate_hz) * self.cone.map_or(Complex64::ONE, |cone| cone.impedance(pole))
    }

    /// `G / k` at `s` (rad/s), without the delay and the lag, but with the half sample for which the actuator is held.
    pub fn response(&self, model: &LoopModel, s: Complex64) -> Complex64 {
        let advance_s = model.delay as f64 / model.sample_rate_hz + self.lag_s;
        model.response_at(model.z(s)) * (s * advance_s).exp() / self.gain
    }

    /// The `|k|` for which `Z = Zm G / (k - G)` has a geometric mean of 1, under a Hann window.
    fn level(&self, model: &LoopModel, lowest: f64) -> f64 {
        let top = model.slot_modes().last().map_or(lowest, |mode| mode.current.im);
        let highest = top.clamp(2.0 * lowest, BAND_RATIO * lowest).min(0.9 * PI * model.sample_rate_hz);
        let step = Complex64::new(0.0, (highest - lowest) / BAND_POINTS as f64);
        let first = Complex64::new(SMOOTHING * lowest, lowest) + 0.5 * step;
        let (sample_s, window_step) = (model.sample_rate_hz.recip(), Complex64::new(0.0, TAU / BAND_POINTS as f64));
        let (window, advance_s) = (exponentials(0.5 * window_step, window_step), self.lag_s + 0.5 * sample_s);
        let responses = model.undelayed_responses(exponentials(first * sample_s, step * sample_s));
        let advances = exponentials(first * advance_s, step * advance_s);
        let points: [_; BAND_POINTS] = std::array::from_fn(|at| {
            let weight = (1.0 - window[at].re) / BAND_POINTS as f64;
            (weight, first + at as f64 * step, responses[at] * advances[at] / self.gain)
        });
        let mean = |value: &dyn Fn(Complex64, Complex64) -> Complex64| {
            points
                .iter()
                .map(|&(weight, s, response)| 0.5 * weight * value(s, response).norm_sqr().ln())
                .sum::<f64>()
                .exp()
        };
        let Some(cone) = self.cone else { return mean(&|_, response| response) };
        let unloaded = mean(&|s, response| cone.impedance(s) * response);
        (0..2).fold(unloaded, |level, _| unloaded / mean(&|_, response| 1.0 - response * level.recip()))
    }
}

/// `exp(first + n step)` for each point `n` of the band.
fn exponentials(first: Complex64, step: Complex64) -> [Complex64; BAND_POINTS] {
    let (mut next, ratio) = (first.exp(), step.exp());
    std::array::from_fn(|_| {
        let value = next;
        next *= ratio;
        value
    })
}
