//! The predictor as the reed uses it: with a wide observer, on a model that follows the tube's temperature.
//!
//! If the first mode lies `d` rad/s above the model's, a note at `w` leaves the innovation
//!
//! ```text
//! mean(e conj(x)) = gain |x|^2 j d / (j w - observer's pole)
//! ```
//!
//! where `x` is the mode's state. Solved for `d`, this moves all the model's resonances as a change of the speed of
//! sound would. Without it the observer pulls the note almost half way to the model's pitch.

use num_complex::Complex64;

use super::calibration::Calibration;
use crate::controllers::modal::{PerMode, Placement, distance};
use crate::controllers::predictor::Predictor;
use crate::model::LoopModel;

/// The observer adds this share of the distance to the nearest other mode to each mode's decay rate.
const OBSERVER_SHARE: f64 = 0.15;
/// After this many updates of a sounding note, the model moves by this share of its error, within the next two limits.
const UPDATES_PER_STEP: u32 = 30;
const STEP_SHARE: f64 = 0.25;
const STEP_SIZES: (f64, f64) = (1e-6, 0.002);
/// A quarter tone, or 17 degrees Celsius.
const WIDEST_DRIFT: f64 = 0.03;

pub(super) struct Observer {
    pub predictor: Predictor,
    model: LoopModel,
    placement: Placement,
    /// The share by which the tube is sharper than the model that was given.
    drift: f64,
    /// The sums of `e conj(x)` and `|x|^2`, and the updates in them.
    evidence: (Complex64, f64, u32),
}

impl Observer {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            predictor: Predictor::new(sample_rate_hz),
            model: LoopModel::empty(sample_rate_hz),
            placement: Placement::default(),
            drift: 0.0,
            evidence: Default::default(),
        }
    }

    pub fn forget_drift(&mut self) {
        self.drift = 0.0;
    }

    /// Takes a model, and keeps the motion if it `may_continue` and the model has the same form.
    pub fn load(&mut self, model: &LoopModel, calibration: &Calibration, may_continue: bool) {
        if !(may_continue && self.predictor.fits(model)) {
            self.predictor.start(model);
        }
        self.model.clone_from(model);
        self.placement.observe(model, &observer_poles(model));
        self.evidence = Default::default();
        self.shift(calibration, self.drift);
    }

    /// Sharpens the tube by a share. The part of the first mode's stiffness that is the cone's stays as it is.
    fn shift(&mut self, calibration: &Calibration, share: f64) {
        for index in (calibration.first..self.model.resonances).filter(|_| share != 0.0) {
            let pole = self.model.modes[index].current;
            let moving = if index == calibration.first { calibration.resonance.powi(2) / pole.im } else { pole.im };
            self.model.move_mode(index, pole + Complex64::new(0.0, share * moving));
        }
        self.predictor.load(&self.model);
        self.predictor.set_observer_gains(&self.placement.observer_gains);
    }

    /// Call it at control rate, before the predictor is flushed, while a note sounds.
    pub fn track(&mut self, calibration: &Calibration, period: usize) {
        let first = calibration.first;
        let (correlation, power, updates) = &mut self.evidence;
        *correlation += self.predictor.correlation(first);
        *power += period as f64 * self.predictor.late(first).norm_sqr();
        *updates += 1;
        if *updates < UPDATES_PER_STEP {
            return;
        }
        let (correlation, power, _) = std::mem::take(&mut self.evidence);
        let Some((mode, pole)) = self.model.modes.get(first).zip(self.placement.observer_poles.get(first)) else {
            return;
        };
        let error = (correlation / (mode.gain * power) * (Complex64::new(0.0, calibration.resonance) - pole)).im;
        let step =
            (STEP_SHARE * error * mode.current.im / calibration.resonance.powi(2)).clamp(-STEP_SIZES.1, STEP_SIZES.1);
        if step.abs() > STEP_SIZES.0 && (self.drift + step).abs() < WIDEST_DRIFT {
            self.drift += step;
            self.shift(calibration, step);
        }
    }
}

/// Wide, so that the reed follows the real tube rather than the model, but narrow where modes are close together.
fn observer_poles(model: &LoopModel) -> PerMode {
    let modes = model.modes.get(..model.resonances).unwrap_or_default();
    let poles = modes.iter().enumerate().map(|(index, mode)| {
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| modes.get(other));
        let spacing = neighbours.map(|other| distance(other.current, mode.current));
        mode.current - OBSERVER_SHARE * spacing.fold(2.0 * mode.current.im, f64::min)
    });
    poles.collect()
}
