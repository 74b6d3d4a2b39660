//! What the real loop may be, beside the model that a controller is designed on.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::contour::Contour;
use crate::dsp::{cents_from_ratio, ratio_from_cents};
use crate::model::{LoopModel, ModalModel};
use crate::stimulus::FORTE;

/// How far the loop may be from its measurement. Each is tried alone, in both directions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncertainty {
    /// Of all modes together.
    pub cents: f64,
    /// As a share.
    pub gain: f64,
    /// A constant phase and a delay, tried together.
    pub phase_deg: f64,
    pub delay_s: f64,
}

impl Uncertainty {
    /// While the model follows the instrument's drift.
    pub const TRACKED: Self = Self { cents: 1.0, gain: 0.02, phase_deg: 0.4, delay_s: 2.5e-6 };
    /// A bar drifts by about this much from one day to the next (Boutin, Besnainou and Polack 2015).
    pub const FROZEN: Self = Self { cents: 3.5, ..Self::TRACKED };

    pub fn scaled(self, share: f64) -> Self {
        Self {
            cents: share * self.cents,
            gain: share * self.gain,
            phase_deg: share * self.phase_deg,
            delay_s: share * self.delay_s,
        }
    }
}

/// The estimator follows a glide by the lowest mode, which holds most of the energy. The others are off by up to this
/// share of the glide, for as long as it takes a howl to build.
const OVERTONE_GLIDE_DOUBT: f64 = 0.04;

pub(super) const SCENARIOS: usize = 7;

/// A loop as measured: its model, plus whatever the fit left over.
#[derive(Clone, Debug)]
pub struct Truth {
    pub model: LoopModel,
    /// Measured minus fitted, by rising frequency in rad/s, without the round trip.
    leftover: Vec<(f64, Complex64)>,
    round_trip_s: f64,
    /// How far the modes above the lowest may be off while the instrument glides.
    overtone_cents: f64,
}

impl Truth {
    /// A loop that is exactly its model.
    pub fn exact(model: LoopModel) -> Self {
        Self { round_trip_s: model.round_trip_s(), model, leftover: Vec::new(), overtone_cents: 0.0 }
    }

    /// `model` is `measured` as sampled for today, with today's round trip and gain.
    pub fn measured(model: LoopModel, measured: &ModalModel, round_trip_s: f64, gain: f64) -> Self {
        let leftover = measured.evidence.points.iter().map(|point| {
            let s = Complex64::new(measured.evidence.damping_per_s, TAU * point.frequency_hz);
            // Where the two sweeps disagree, the difference is noise, and says nothing of the instrument.
            (s.im, gain * point.coherence.powi(8) * (point.response - measured.undelayed_response(s)))
        });
        Self { model, leftover: leftover.collect(), round_trip_s, overtone_cents: 0.0 }
    }

    /// Allows for the glide of strokes with this energy, or of a usual forte if none has been heard. That leaves the
    /// overtones unsure by some cents. They go in steps, so that not every stroke calls for new limits.
    pub(crate) fn allow_for_glide(&mut self, energy: f64) {
        let stretch = self.model.glide.stretch(if energy > 0.0 { energy } else { FORTE * FORTE });
        let cents = OVERTONE_GLIDE_DOUBT * cents_from_ratio(1.0 + stretch).abs();
        self.overtone_cents = if cents > 1.0 { ((2.0 * cents.log2()).round() / 2.0).exp2() } else { 0.0 };
    }

    pub(crate) fn overtone_cents(&self) -> f64 {
        self.overtone_cents
    }

    /// The point of the z plane for a frequency in rad/s.
    pub fn z(&self, angular: f64) -> Complex64 {
        Complex64::cis(angular / self.model.sample_rate_hz)
    }

    fn leftover(&self, angular: f64) -> Complex64 {
        let above = self.leftover.partition_point(|(at, _)| *at < angular);
        let (Some(low), Some(high)) = (self.leftover.get(above.wrapping_sub(1)), self.leftover.get(above)) else {
            return Complex64::ZERO;
        };
        (low.1 + (high.1 - low.1) * (angular - low.0) / (high.0 - low.0)) * Complex64::cis(-angular * self.round_trip_s)
    }

    /// The measured response.
    pub fn response(&self, frequency_hz: f64) -> Complex64 {
        self.model.response(frequency_hz) + self.leftover(TAU * frequency_hz)
    }

    /// A contour that resolves this loop, and a law with these poles and this delay.
    pub(super) fn contour(&self, features: impl FnOnce(&mut dyn FnMut(Complex64)), delay_s: f64) -> Contour {
        let poles = |visit: &mut dyn FnMut(Complex64)| {
            self.model.modes.iter().for_each(|mode| visit(mode.current));
            features(visit);
        };
        Contour::new(poles, self.model.round_trip_s() + delay_s, self.model.sample_rate_hz)
    }
}

/// The ways in which a loop may differ from its model.
pub(super) struct Doubts<'a> {
    pub truth: &'a Truth,
    uncertainty: Uncertainty,
    drifted: [LoopModel; 2],
}

impl<'a> Doubts<'a> {
    pub fn new(truth: &'a Truth, uncertainty: Uncertainty) -> Self {
        let further_cents = (truth.overtone_cents - uncertainty.cents).max(0.0);
        let mut drifted = [truth.model.clone(), truth.model.clone()];
        for (model, side) in drifted.iter_mut().zip([-1.0, 1.0]) {
            model.detune(ratio_from_cents(side * uncertainty.cents));
            let first_overtone = model.slots.first().map_or(0, |lowest| lowest + 1);
            for index in (first_overtone..model.resonances).filter(|_| further_cents > 0.0) {
                let pole = model.modes[index].current;
                model.move_mode(index, Complex64::new(pole.re, pole.im * ratio_from_cents(side * further_cents)));
            }
        }
        Self { truth, uncertainty, drifted }
    }

    /// Drifted poles that are too sharp to be resolved along with the model's.
    pub fn poles(&self) -> impl Iterator<Item = Complex64> {
        let modes = self.drifted.iter().flat_map(|model| &model.modes[..model.resonances]);
        let drift = ratio_from_cents(self.uncertainty.cents.max(self.truth.overtone_cents)) - 1.0;
        modes.map(|mode| mode.current).filter(move |pole| drift * pole.im > -0.3 * pole.re)
    }

    /// The true response minus the model's, in each scenario.
    pub fn errors(&self, angular: f64, z: Complex64) -> [Complex64; SCENARIOS] {
        let Uncertainty { gain, phase_deg, delay_s, .. } = self.uncertainty;
        let (modelled, leftover) = (self.truth.model.response_at(z), self.truth.leftover(angular));
        let turn = Complex64::cis(phase_deg.to_radians() + angular * delay_s);
        let [flat, sharp] = [0, 1].map(|side| self.drifted[side].response_at(z) + leftover);
        let measured = modelled + leftover;
        [
            measured,
            flat,
            sharp,
            measured * (1.0 - gain),
            measured * (1.0 + gain),
            measured * turn,
            measured * turn.conj(),
        ]
        .map(|response| response - modelled)
    }
}
