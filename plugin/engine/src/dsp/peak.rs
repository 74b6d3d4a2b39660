//! Holds a peak in one instruction, where `f64::max` takes four.

/// The higher of the two. `held` must be a number; a `value` that is none is passed over.
#[inline(always)]
pub(crate) fn higher(held: f64, value: f64) -> f64 {
    if value > held { value } else { held }
}
