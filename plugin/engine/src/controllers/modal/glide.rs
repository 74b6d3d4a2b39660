//! Where a mode's target lies at this moment, on an instrument that glides and is touched.

use num_complex::Complex64;

use crate::dsp::cents_from_ratio;
use crate::feedback::{Shift, distance};
use crate::model::{LoopMode, LoopModel};

/// A mode with less Q than this has no pitch to glide: a drum's loudspeaker, which lies under the head's modes.
const PITCHED_Q: f64 = 10.0;
/// A string's second partial is within this share of the octave. A head's is at 1.6 times the pitch or less, or at 2.3.
const OCTAVE: f64 = 0.03;
/// A mode is apart if the nearest other one is this share of the lowest mode's pitch away, as a string's partials are.
const APART: f64 = 0.7;
/// Changing the glide moves a mode by at most this share of the way to the nearest other one.
const ROOM: f64 = 0.3;
/// Changing the glide may take this share of the ceiling. The lowest modes, which carry the pitch, are served first.
const GLIDE_DRIVE: f64 = 0.8;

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

/// The cents that make the present glide of `Mode slot + 1` as wide as `amount` asks, as far as its neighbours allow.
///
/// They glide too, and none is known exactly while they do. So a mode is not moved far towards them. A head's overtones
/// keep their own glide: the drive for them would shake the lowest mode, and so stretch the head further.
pub fn cents_for_amount(model: &LoopModel, slot: usize, amount: f64) -> f64 {
    let Some(&index) = model.slots.get(slot).filter(|&&index| amount != 1.0 && model.modes[index].departure.im != 0.0)
    else {
        return 0.0;
    };
    let (mode, spacing) = (&model.modes[index], model.spacing(index));
    let mut pitched = model.slot_modes().filter(|mode| mode.measured.im > -2.0 * PITCHED_Q * mode.measured.re);
    let Some(lowest) = pitched.next() else { return 0.0 };
    let is_string =
        pitched.next().is_some_and(|next| (0.5 * next.measured.im / lowest.measured.im - 1.0).abs() < OCTAVE);
    let is_partial = is_string && mode.current.im > lowest.current.im && spacing > APART * lowest.current.im;
    let is_apart = mode.pole == lowest.pole || is_partial;
    let room = if is_apart { (ROOM * spacing / mode.current.im).min(ROOM) } else { 0.0 };
    let cents = (amount - 1.0) * cents_from_ratio(mode.current.im / mode.quiet().im);
    cents.clamp(cents_from_ratio(1.0 - room), cents_from_ratio(1.0 + room))
}

/// The drive that is left for changing the glide.
pub struct Budget(f64);

impl Budget {
    pub fn new(ceiling: f64) -> Self {
        Self(GLIDE_DRIVE * ceiling)
    }

    /// Takes a mode from `shift` as far towards `cents` as the drive allows.
    pub fn spend(&mut self, mode: &LoopMode, shift: Shift, cents: f64, drive_per_distance: f64) -> Shift {
        let drive = |cents: f64| drive_per_distance * distance(target(mode, Shift { cents, ..shift }), mode.current);
        let (least, most) = (drive(shift.cents), drive(cents));
        let share = ((self.0 - least) / (most - least).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let cents = shift.cents + share * (cents - shift.cents);
        self.0 -= drive(cents);
        Shift { cents, ..shift }
    }
}
