//! A model in a form that the audio thread can copy and drop.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::{BroadPole, Glide, MAX_BROAD_POLES, MAX_MODES, ModalModel, Mode, sum_of_pairs};

/// A [`ModalModel`] without its name and evidence, in a fixed size.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CompactModel {
    pub modes: ArrayVec<Mode, MAX_MODES>,
    pub broad: ArrayVec<BroadPole, MAX_BROAD_POLES>,
    pub constant: f64,
    pub slope_s: f64,
    pub round_trip_s: f64,
    pub glide: Glide,
}

impl From<&ModalModel> for CompactModel {
    fn from(model: &ModalModel) -> Self {
        Self {
            modes: model.modes.iter().copied().take(MAX_MODES).collect(),
            broad: model.remainder.poles.iter().copied().take(MAX_BROAD_POLES).collect(),
            constant: model.remainder.constant,
            slope_s: model.remainder.slope_s,
            round_trip_s: model.interface.round_trip_s,
            glide: model.glide,
        }
    }
}

impl CompactModel {
    /// The frequency of mode 1, which gives the instrument its pitch.
    pub fn pitch_hz(&self) -> Option<f64> {
        self.modes.iter().find(|mode| mode.chosen).or(self.modes.first()).map(|mode| mode.frequency_hz)
    }

    /// The response at `s` (rad/s) without the round trip.
    pub fn undelayed_response(&self, s: Complex64) -> Complex64 {
        let modes = sum_of_pairs(s, self.modes.len(), |at| (self.modes[at].pole(), self.modes[at].residue));
        let broad = sum_of_pairs(s, self.broad.len(), |at| (self.broad[at].pole, self.broad[at].residue));
        modes + broad + self.constant + self.slope_s * s
    }

    /// Makes everything happen `ratio` times as fast: `G(s / ratio)`.
    pub fn transpose(&mut self, ratio: f64) {
        for mode in &mut self.modes {
            mode.frequency_hz *= ratio;
            mode.decay_s /= ratio;
            mode.residue *= ratio;
        }
        for broad in &mut self.broad {
            broad.pole *= ratio;
            broad.residue *= ratio;
        }
        self.slope_s /= ratio;
        self.round_trip_s /= ratio;
    }

    /// Multiplies the response by `gain`.
    pub fn amplify(&mut self, gain: f64) {
        self.modes.iter_mut().for_each(|mode| mode.residue *= gain);
        self.broad.iter_mut().for_each(|broad| broad.residue *= gain);
        self.constant *= gain;
        self.slope_s *= gain;
    }
}
