//! Finds where one mode really is, from the predictor's innovation while the mode rings freely.
//!
//! Over a Hann window, let the estimate `late` turn as `z^n`, and let `eta` be the part of the innovation in step with
//! it. A mode whose pole lies `delta` from the model's `p` leaves `delta x` unexplained in each sample, so
//!
//! ```text
//! delta = eta (R (z - p) + c l) / (c + eta R)        R = 1 + sum over all other poles of c l / (z - p)
//! ```
//!
//! This holds whatever the actuator does, and a strike enters only through the observer's transient, which is waited out.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::controllers::Placed;
use crate::dsp::control_period;
use crate::model::{LoopModel, pole_pair};

/// A window lasts one decay time, within these bounds.
const WINDOW_MS: (f64, f64) = (16.0, 80.0);

/// A finding counts if its deviation is under this share of what noise alone would give, or of the offset itself.
const CLEAR: f64 = 0.15;

/// What one window has shown, in rad/s.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finding {
    /// The mode's true pole minus the model's.
    pub offset: Complex64,
    /// The standard deviation of that, were the innovation white noise.
    pub deviation: f64,
    /// The pole at which the mode was ringing.
    pub ringing: Complex64,
    /// The share of the mode's motion that was at its own target, not forced by other modes or from outside.
    pub purity: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Listener {
    previous: Complex64,
    done: u32,
    len: u32,
    correlation: Complex64,
    turn: Complex64,
    energy: f64,
    innovation_energy: f64,
    /// A ring at the target and its step in a control period; its weighted energy, and its product with the estimate.
    ideal: (Complex64, Complex64),
    ideal_energy: f64,
    likeness: Complex64,
}

impl Listener {
    /// Drops the window in progress.
    pub fn wait(&mut self, placed: &Placed, index: usize) {
        *self = Self { previous: placed.predictor.late(index), ..Self::default() };
    }

    /// Takes one control period of the mode at `index`.
    pub fn listen(&mut self, placed: &Placed, model: &LoopModel, index: usize) -> Option<Finding> {
        let (predictor, target) = (placed.predictor, *placed.placement.poles.get(index)?);
        if self.len == 0 {
            self.len = (1000.0 / target.re.abs()).clamp(WINDOW_MS.0, WINDOW_MS.1) as u32;
            self.ideal = (Complex64::ONE, model.z(target * control_period(model.sample_rate_hz) as f64));
        }
        let late = predictor.late(index);
        let weight = hann((f64::from(self.done) + 0.5) / f64::from(self.len));
        self.correlation += weight * predictor.correlation(index);
        self.turn += weight * late * self.previous.conj();
        self.energy += weight * self.previous.norm_sqr();
        self.innovation_energy += weight * weight * predictor.surprise().energy * late.norm_sqr();
        self.likeness += weight * self.previous * self.ideal.0.conj();
        self.ideal_energy += weight * self.ideal.0.norm_sqr();
        self.ideal.0 *= self.ideal.1;
        (self.previous, self.done) = (late, self.done + 1);
        if self.done < self.len {
            return None;
        }
        let finding = self.conclude(placed, model, index, target);
        // Driven by noise alone, a mode's pole is uncertain by the root of its decay rate over the window's length.
        let of_noise = (target.re.abs().max(0.1) * 1000.0 / f64::from(self.len)).sqrt();
        self.wait(placed, index);
        finding.filter(|finding| {
            finding.offset.is_finite() && finding.deviation < CLEAR * of_noise.max(finding.offset.norm())
        })
    }

    fn conclude(&self, placed: &Placed, model: &LoopModel, index: usize, target: Complex64) -> Option<Finding> {
        let period = control_period(model.sample_rate_hz) as f64;
        let period_s = period / model.sample_rate_hz;
        let ringing = target + (self.turn / self.energy * (-target * period_s).exp()).ln() / period_s;
        let energy = period * self.turn.norm();
        let (eta, z) = (self.correlation / energy, model.z(ringing));

        let gains = &placed.placement.observer_gains;
        let (mode, own_gain) = (model.modes.get(index)?, *gains.get(index)?);
        let own = mode.gain * own_gain;
        let others = model.modes.iter().zip(gains).enumerate().filter(|(other, _)| *other != index);
        let rest = 1.0
            + own.conj() / (z - mode.pole.conj())
            + others.map(|(_, (other, gain))| pole_pair(z, other.pole, other.gain * gain)).sum::<Complex64>();
        let delta = eta * (rest * (z - mode.pole) + own) / (mode.gain + eta * rest);
        Some(Finding {
            offset: (1.0 + delta / mode.pole).ln() * model.sample_rate_hz,
            deviation: own_gain.norm() * self.innovation_energy.sqrt() / energy * model.sample_rate_hz,
            ringing,
            purity: self.likeness.norm_sqr() / (self.ideal_energy * self.energy),
        })
    }
}

/// Bhaskara's rational form of the sine is close enough for a window, and far cheaper.
fn hann(share: f64) -> f64 {
    let arch = share * (1.0 - share) * PI * PI;
    (16.0 * arch / (5.0 * PI * PI - 4.0 * arch)).powi(2)
}
