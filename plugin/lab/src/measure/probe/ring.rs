//! The drift as told by the instrument's own ringing, which hides the probe's response just where the drift shows.

use std::f64::consts::TAU;

use antinode_engine::model::{ModalModel, Mode};
use num_complex::Complex64;

use super::echo::{CENT, Echo};
use crate::fit::algebra::median;
use crate::fit::hum::is_mains;

/// The drifts around which a ring is sought, in cents, and how far from the model it may lie.
const TRIALS_CENTS: [f64; 5] = [-32.0, -16.0, 0.0, 16.0, 32.0];
const FURTHEST_CENTS: f64 = 45.0;
/// A ring advances its phase from frame to frame by the same angle, to within this many radians. Noise does not.
const STEADY: f64 = 0.03;
/// Modes closer than this share their tiles, which matters unless one dies much sooner.
const APART_HZ: f64 = 25.0;

/// The median drift of the modes that ring steadily, if any does.
pub fn drift_cents(echo: &Echo, model: &ModalModel) -> Option<f64> {
    let is_alone = |mode: &&Mode| {
        let apart_hz = APART_HZ + CENT * FURTHEST_CENTS * mode.frequency_hz;
        let rivals = model.modes.iter().filter(|other| other.decay_s > mode.decay_s / 4.0);
        rivals.filter(|other| (other.frequency_hz - mode.frequency_hz).abs() < apart_hz).count() == 1
    };
    let drifts: Vec<f64> = model.modes.iter().filter(is_alone).filter_map(|mode| drift_of(echo, mode)).collect();
    (!drifts.is_empty()).then(|| median(drifts))
}

fn drift_of(echo: &Echo, mode: &Mode) -> Option<f64> {
    let rows = TRIALS_CENTS
        .map(|cents| mode.frequency_hz * (CENT * cents).exp())
        .map(|hz| (hz, echo.tiling.row(&echo.heard, hz)));
    let power = |row: &[Complex64]| median(row.iter().map(Complex64::norm_sqr).collect());
    let (near_hz, row) = rows.into_iter().max_by(|a, b| power(&a.1).total_cmp(&power(&b.1)))?;
    let expected = Complex64::cis(-TAU * near_hz * echo.tiling.hop_s);
    let advances: Vec<f64> = row.windows(2).map(|pair| (pair[1] * pair[0].conj() * expected).arg()).collect();
    let advance = median(advances.clone());
    let is_steady = !advances.is_empty() && median(advances.iter().map(|a| (a - advance).abs()).collect()) < STEADY;
    let hz = near_hz + advance / (TAU * echo.tiling.hop_s);
    let cents = (hz / mode.frequency_hz).ln() / CENT;
    // Hum is steadier still, and does not die away.
    let falls = row.windows(2).map(|pair| (pair[0].norm_sqr() / pair[1].norm_sqr()).ln() / (2.0 * echo.tiling.hop_s));
    let is_hum = is_mains(TAU * hz, 0.0) && median(falls.collect()) * mode.decay_s < 0.5;
    (is_steady && !is_hum && cents.abs() < FURTHEST_CENTS).then_some(cents)
}
