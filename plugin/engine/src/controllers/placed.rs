//! What a controller that places poles shows of itself.

use num_complex::Complex64;

use crate::dsp::Smoothed;
use crate::feedback::{Placement, Predictor};
use crate::model::{LoopModel, MODE_SLOTS};

pub struct Placed<'a> {
    pub predictor: &'a Predictor,
    pub placement: &'a Placement,
    /// The sensor amplitude at which each `Mode n` is being sustained, or 0.
    pub sustained_levels: [f64; MODE_SLOTS],
    /// Whether any mode is still audibly short of where it is held.
    pub is_under_way: bool,
    /// Whether the demand has just been more than the actuator can keep up.
    pub is_strained: bool,
    /// Whether the actuator cannot afford the shifts, with no sign of relief.
    pub is_overtaxed: bool,
}

impl Placed<'_> {
    /// The square of a mode's amplitude at the sensor.
    pub fn energy(&self, model: &LoopModel, index: usize) -> f64 {
        model.modes.get(index).map_or(0.0, |mode| 4.0 * (mode.gain * self.predictor.late(index)).norm_sqr())
    }

    pub fn moves_any_mode(&self) -> bool {
        self.placement.weights.iter().any(|weight| *weight != Complex64::ZERO)
    }
}

/// Whether a glide of pitch and decay is still audibly short of its end.
pub(super) fn is_under_way(cents: &Smoothed, octaves: &Smoothed) -> bool {
    (cents.target - cents.value).abs() > 1.0 || (octaves.target - octaves.value).abs() > 0.05
}
