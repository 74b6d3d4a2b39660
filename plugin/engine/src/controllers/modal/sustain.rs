//! Self-oscillation at a regulated level.
//!
//! The mode's decay rate is made proportional to the logarithm of its level over the wanted one, so it grows while too
//! quiet and decays while too loud. The level is read from the predictor, ahead of the round trip.

use num_complex::Complex64;

use crate::feedback::distance;
use crate::model::{LoopMode, LoopModel};
use crate::perform::Pose;

/// Full sustain, at the mode's own pitch, takes this share of the ceiling.
const NOMINAL_DRIVE: f64 = 0.15;
/// Sustained modes together take at most this share once they have settled, and one at most the next while it swells.
const STEADY_DRIVE: f64 = 0.35;
const SWELLING_DRIVE: f64 = 0.7;
/// The decay rate (1/s) per neper of excess level, and the fastest growth, through a short round trip.
const BRISKEST: f64 = 25.0;
/// The same for an arpeggio, whose steps must speak within a sixteenth note.
const BRISKEST_SOLO: f64 = 100.0;

/// The sensor amplitude for a `Mode n Sustain` of `share`, with `count` modes sustained and this one at `target`.
pub fn level(model: &LoopModel, mode: &LoopMode, target: Complex64, share: f64, count: usize, ceiling: f64) -> f64 {
    let strength = ceiling * model.strength(mode);
    let full = model.loudest.min(NOMINAL_DRIVE * strength / -mode.measured.re);
    let affordable = STEADY_DRIVE * strength / distance(Complex64::new(0.0, target.im), mode.current + mode.hand_per_s);
    (share * full).min(affordable / (count as f64).sqrt())
}

/// Where to put the pole now, for a mode at `amplitude` that should be at `level`.
pub fn pole(
    model: &LoopModel,
    mode: &LoopMode,
    target: Complex64,
    amplitude: f64,
    level: f64,
    ceiling: f64,
    pose: &Pose,
) -> Complex64 {
    let briskest = if pose.is_soloing() { BRISKEST_SOLO } else { BRISKEST };
    let briskness = briskest.min(0.25 / model.round_trip_s()).min(0.02 * mode.current.im);
    let untouched = mode.current.re + mode.hand_per_s;
    let affordable_growth = SWELLING_DRIVE * ceiling * model.strength(mode) / amplitude.max(1e-30) + untouched;
    let growth = briskness * (level / amplitude.max(1e-30)).ln();
    // A hand must stop the note, so the drive does not rise to make up for it.
    let fastest = if mode.is_held() { 0.0 } else { briskness.min(affordable_growth).min(pose.fastest_growth()) };
    let growth = growth.min(fastest).max((target.re + mode.hand_per_s).min(untouched));
    Complex64::new(growth - mode.hand_per_s - mode.eased * (growth - untouched), target.im)
}
