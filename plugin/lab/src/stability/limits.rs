//! The engine's searches for limits, each finished at once.

use antinode_engine::controllers::LinearLaw;
use antinode_engine::controllers::bands::Bands;
use antinode_engine::controllers::modal::{Shift, StableRegion};
use antinode_engine::model::MODE_SLOTS;
use antinode_engine::safety::ActuatorPath;
use antinode_engine::settings::BAND_COUNT;
use antinode_engine::stability::{self as search, SHARE_OF_CRITICAL, Truth, Uncertainty, finish};

/// The stable shifts of `Mode slot + 1` while the others are left alone.
pub fn stable_region(truth: &Truth, uncertainty: Uncertainty, path: ActuatorPath, slot: usize) -> StableRegion {
    finish(search::stable_region(truth, uncertainty, path, slot))
}

/// The share of each slot's shift that is stable beside all the others.
pub fn stable_shares(
    truth: &Truth,
    uncertainty: Uncertainty,
    path: ActuatorPath,
    shifts: &[Shift],
) -> [f64; MODE_SLOTS] {
    finish(search::stable_shares(truth, uncertainty, path, shifts))
}

/// The lowest and highest gain of each band in use.
pub fn band_gain_limits(truth: &Truth, bands: &Bands, path: ActuatorPath) -> [(f64, f64); BAND_COUNT] {
    finish(search::band_gain_limits(truth, bands, path))
}

/// The signed factors on the law's gain at which a pole of the closed loop crosses into or out of instability.
pub fn critical_gains(truth: &Truth, law: &dyn LinearLaw) -> Vec<f64> {
    let mut gains = Vec::new();
    finish(search::critical_gains(truth, law, |gain| gains.push(gain)));
    gains
}

/// The largest factor, up to 1, on the output of a law that is stable by itself, to which the loop stays stable.
pub fn stable_loop_gain(truth: &Truth, law: &dyn LinearLaw) -> f64 {
    let gains = critical_gains(truth, law).into_iter().filter(|&gain| gain > 0.0);
    gains.fold(1.0, |lowest, gain| lowest.min(SHARE_OF_CRITICAL * gain))
}
