//! Where a mode's target lies at this moment, on an instrument that glides and is touched.

use num_complex::Complex64;

use super::Shift;
use crate::dsp::cents_from_ratio;
use crate::model::LoopMode;

/// The pole (rad/s) for a mode that is to be shifted.
///
/// The shift is a ratio to the mode as it is at the present level, so a moved mode takes its glide with it. What a hand
/// adds comes on top, and a mode of which the model is unsure goes only part of the way.
pub fn target(mode: &LoopMode, shift: Shift) -> Complex64 {
    let untouched = mode.current + mode.hand_per_s;
    if mode.eased == 0.0 && mode.hand_per_s == 0.0 {
        return shift.applied_to(untouched);
    }
    mode.current + (1.0 - mode.eased) * (shift.applied_to(untouched) - untouched)
}

/// The cents that make a mode's present glide `amount` times as wide.
pub fn cents_for_amount(mode: &LoopMode, amount: f64) -> f64 {
    (amount - 1.0) * cents_from_ratio(mode.current.im / mode.quiet().im)
}
