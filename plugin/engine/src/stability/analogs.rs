//! The factor on all the analogs' gains at which the real discrete loop turns unstable.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::crossings::critical_gains;
use super::truth::{Truth, Uncertainty};
use crate::controllers::analogs::Analogs;
use crate::dsp::ratio_from_cents;
use crate::feedback::LinearLaw;
use crate::model::LoopModel;

/// The gains may come to this share of those that howl: on an exact model, and on a measured one.
const EXACT_SHARE: f64 = 0.97;
const MEASURED_SHARE: f64 = 0.9;

/// A law that closes the same loop round an instrument as the analogs do, and is proportional to their gains.
struct Opened<'a> {
    analogs: &'a Analogs,
    /// What the analogs take the instrument to be, and what it is.
    model: &'a LoopModel,
    truth: &'a Truth,
    /// A further phase in radians, and a further lead in seconds.
    turn: (f64, f64),
}

impl LinearLaw for Opened<'_> {
    fn response(&self, z: Complex64, _model: &LoopModel) -> Complex64 {
        let angular = z.arg() * self.model.sample_rate_hz;
        let instrument = self.truth.response(angular / TAU);
        let turned = instrument * Complex64::cis(self.turn.0 + angular * self.turn.1);
        self.analogs.open_loop(z, turned, self.model) / instrument
    }

    fn features(&self, visit: &mut dyn FnMut(Complex64)) {
        self.analogs.filter_poles(visit);
        self.model.modes.iter().for_each(|mode| visit(mode.current));
    }

    fn places_poles(&self) -> bool {
        false
    }
}

impl Opened<'_> {
    async fn largest_gain(&self) -> f64 {
        let mut largest = f64::INFINITY;
        if self.analogs.is_active() {
            critical_gains(self.truth, self, |gain| largest = if gain > 0.0 { largest.min(gain) } else { largest })
                .await;
        }
        largest
    }
}

/// For analogs that were started on `truth.model`. It is infinite if no gain makes the loop unstable.
pub async fn largest_stable_gain(truth: &Truth, analogs: &Analogs) -> f64 {
    Opened { analogs, model: &truth.model, truth, turn: (0.0, 0.0) }.largest_gain().await
}

/// What the gains must be multiplied by, up to 1, to stay stable however the loop differs from its model.
pub async fn stable_loop_gain(truth: &Truth, analogs: &Analogs, uncertainty: Option<Uncertainty>) -> f64 {
    let Some(Uncertainty { cents, phase_deg, delay_s, .. }) = uncertainty else {
        return (EXACT_SHARE * largest_stable_gain(truth, analogs).await).min(1.0);
    };
    let mut largest = f64::INFINITY;
    for sign in [-1.0, 1.0] {
        let (mut drifted, model) = (truth.clone(), &truth.model);
        drifted.model.detune(ratio_from_cents(sign * cents));
        let turn = (sign * phase_deg.to_radians(), sign * delay_s);
        largest = largest.min(Opened { analogs, model, truth: &drifted, turn: (0.0, 0.0) }.largest_gain().await);
        largest = largest.min(Opened { analogs, model, truth, turn }.largest_gain().await);
    }
    (MEASURED_SHARE * largest).min(1.0)
}
