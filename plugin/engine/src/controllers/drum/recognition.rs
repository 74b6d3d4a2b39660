//! What a model's modes are to a drum, with the help of the `Drum` settings where they describe it.

use num_complex::Complex64;

use crate::feedback::distance;
use crate::model::{LoopMode, LoopModel};
use crate::physics::drum::{ATMOSPHERE_PA, FULL_SCALE_M_PER_S, FULL_SCALE_PA, Groups, Spectrum};
use crate::settings::DrumSettings;

/// A mode whose pole is within this share of a described one is that mode.
const SAME_MODE: f64 = 0.05;
/// A loudspeaker that can move a drum's air resonates below this.
const HIGHEST_SPEAKER_HZ: f64 = 150.0;
/// A head's second axisymmetric mode lies at 2.3 times its first in a vacuum, and air raises that by a tenth at most.
const WIDEST_HEAD_RATIO: f64 = 2.6;
/// Its third lies at 1.57 times its second, so a wider step above a mode marks it as the first.
const NARROWEST_FIRST_STEP: f64 = 1.72;
/// A head's own modes have similar Qs or similar decay rates. A mode with less of the next one's Q than this is neither.
const SPEAKER_Q_SHARE: f64 = 0.35;

/// The drum of the settings.
#[derive(Clone, Default)]
pub(super) struct Description {
    pub settings: Option<DrumSettings>,
    pub groups: Groups,
    pub spectrum: Spectrum,
}

impl Description {
    pub fn follow(&mut self, settings: &DrumSettings) {
        if self.settings != Some(*settings) {
            self.groups = Groups::new(settings);
            (self.spectrum, self.settings) = (Spectrum::new(&self.groups), Some(*settings));
        }
    }

    /// The index of the described pole that a mode of the model is, if there is one.
    fn find(&self, model: &LoopModel, mode: &LoopMode, transposition: f64) -> Option<usize> {
        // This undoes the warping of the midpoint rule, and hardly changes a real drum's low modes.
        let angular = 2.0 * model.sample_rate_hz * (0.5 * mode.measured / model.sample_rate_hz).tanh();
        let s = angular / (self.groups.rate_per_s * transposition);
        let away = |index: &usize| distance(self.spectrum.poles[*index].s, s);
        let nearest = (0..self.spectrum.poles.len()).min_by(|a, b| away(a).total_cmp(&away(b)));
        nearest.filter(|index| away(index) < SAME_MODE * s.norm())
    }

    /// Whether the model has the described modes, up to the first membrane mode.
    pub fn fits(&self, model: &LoopModel, transposition: f64) -> bool {
        let is_at = |index: usize| self.find(model, &model.modes[index], transposition) == Some(index);
        model.resonances > self.spectrum.membrane && (0..=self.spectrum.membrane).all(is_at)
    }

    /// Which `Mode n` is the first membrane mode, from 0. Unless the description fits, it is the lowest that does not
    /// look like a loudspeaker's: low, and far below the head, below what must be the head's first, or much more damped.
    pub fn membrane_slot(&self, model: &LoopModel, transposition: f64) -> usize {
        let described = model.slots.iter().position(|&index| index == self.spectrum.membrane);
        if let Some(slot) = described.filter(|_| self.fits(model, transposition)) {
            return slot;
        }
        let mut modes = model.slot_modes().map(|mode| mode.measured);
        let (Some(lowest), Some(next)) = (modes.next(), modes.next()) else { return 0 };
        if lowest.im > std::f64::consts::TAU * HIGHEST_SPEAKER_HZ * transposition {
            return 0;
        }
        let q = |pole: Complex64| pole.im / -pole.re;
        let is_next_first = modes.next().is_some_and(|third| third.im > NARROWEST_FIRST_STEP * next.im);
        usize::from(next.im > WIDEST_HEAD_RATIO * lowest.im || is_next_first || q(lowest) < SPEAKER_Q_SHARE * q(next))
    }

    /// The pressure sensor over the head's sensor while one mode rings; zero for a mode that is not described.
    pub fn pressure_ratio(&self, model: &LoopModel, mode: &LoopMode, transposition: f64) -> Complex64 {
        let scales = (ATMOSPHERE_PA / FULL_SCALE_PA) / (self.groups.wave_speed_m_per_s / FULL_SCALE_M_PER_S);
        let pole = self.find(model, mode, transposition).map(|index| self.spectrum.poles[index]);
        pole.map_or(Complex64::ZERO, |pole| scales * pole.pressure / pole.velocity)
    }
}
