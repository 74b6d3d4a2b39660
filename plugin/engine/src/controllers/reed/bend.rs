//! Bends the note on a real tube.
//!
//! A cone that gives way raises the tube's first resonance, from `w0` to `wc`, and decoupling cancels that. A further
//! push of `a` times the pressure moves it as a share `-a` of the cone would:
//!
//! ```text
//! w^2 = w0^2 - a (wc^2 - w0^2)
//! ```
//!
//! The cone has friction as well as mass, so that push alone would also damp a sharp note and feed a flat one. It is
//! made to lag by the friction's angle, and then moves only the pitch.

use num_complex::Complex64;

use super::calibration::Calibration;
use crate::dsp::{Smoothed, flushed, ratio_from_cents};
use crate::model::LoopModel;

/// A bend goes no further than a whole tone, and takes no more force than the decoupling does.
const WIDEST_CENTS: f64 = 200.0;
const WIDEST_SHARE: f64 = 1.0;
/// The lag comes from an integrator, which leaks below this share of the pitch.
const LEAK_SHARE: f64 = 1.0 / 6.0;

#[derive(Default)]
pub(super) struct Bend {
    /// The weight of the pressure, and that of its integral relative to it.
    push: Smoothed,
    lag: f64,
    leak: f64,
    integral: f64,
}

impl Bend {
    /// Call it at control rate. A piston has no give to work with.
    pub fn aim(&mut self, cents: f64, calibration: &Calibration, model: &LoopModel) {
        (self.push.target, self.integral) = (0.0, flushed(self.integral));
        let Some((cone, first)) = calibration.cone.zip(model.modes.get(calibration.first)).filter(|_| cents != 0.0)
        else {
            return;
        };
        let (pitch, ratio) = (calibration.resonance, ratio_from_cents(cents.clamp(-WIDEST_CENTS, WIDEST_CENTS)));
        let share = (1.0 - ratio * ratio) / ((first.quiet().im / pitch).powi(2) - 1.0);

        let s = Complex64::new(0.0, pitch * ratio);
        let (angle, leak) = ((s / cone.impedance(s)).arg().clamp(0.0, std::f64::consts::FRAC_PI_4), LEAK_SHARE * pitch);
        let lag = angle.tan() * (s + leak).norm_sqr() / (s.im - leak * angle.tan());
        let push = share.clamp(-WIDEST_SHARE, WIDEST_SHARE) * angle.cos() / (1.0 + lag / (s + leak)).norm();
        if push.is_finite() {
            (self.push.target, self.lag, self.leak) = (push, lag / model.sample_rate_hz, leak / model.sample_rate_hz);
        }
    }

    pub fn settle(&mut self) {
        self.push.settle();
    }

    /// What is added to the drive for one sample of the pressure.
    #[inline]
    pub fn step(&mut self, pressure: f64, pace: f64) -> f64 {
        let push = self.push.step(pace);
        self.integral = if push == 0.0 { 0.0 } else { self.integral + pressure - self.leak * self.integral };
        push * (pressure + self.lag * self.integral)
    }
}
