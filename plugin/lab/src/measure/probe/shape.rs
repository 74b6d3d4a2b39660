//! Whether the response that was heard has the model's shape, as far as the model ever matched its instrument.

use std::f64::consts::TAU;

use antinode_engine::model::{MODE_SLOTS, ModalModel};
use num_complex::Complex64;

use super::echo::Echo;
use super::tiles::Tiling;

/// The shape is compared in bands of a sixth of an octave, within this many octaves of a chosen mode.
const BANDS_PER_OCTAVE: f64 = 6.0;
const NEAR_OCTAVES: f64 = 0.25;
/// No band counts as known better than this, so that a few loud ones do not decide the comparison.
const BAND_ERROR: f64 = 0.1;
/// Likewise for a tile within its band.
const TILE_ERROR: f64 = 0.4;
/// One band alone counts as a mismatch this many times smaller, once it is beyond this many times its noise.
const LONE_BAND: (f64, f64) = (1.2, 5.0);
/// The tiles within this many Hz of a mode with this decay or more are left out: its ring may pass for a response.
const RINGING: (f64, f64) = (17.0, 0.1);
/// Ringing only adds power, so a chosen mode with less than this share of its predicted power is gone.
const GONE: f64 = 0.03;

fn band_of(hz: f64) -> usize {
    (BANDS_PER_OCTAVE * hz.log2()) as usize
}

pub struct Shape<'a> {
    model: &'a ModalModel,
    /// For each tile of a frame, the squared relative error of the model against its own evidence in that band.
    unmodelled: Vec<f64>,
}

#[derive(Clone, Copy, Default)]
struct Band {
    difference: Complex64,
    energy: f64,
    noise: f64,
    unmodelled: f64,
}

impl<'a> Shape<'a> {
    pub fn new(tiling: &Tiling, model: &'a ModalModel) -> Self {
        let mut sums = vec![(0.0, f64::MIN_POSITIVE); tiling.frequencies_hz().last().map_or(0, band_of) + 1];
        for pair in model.evidence.points.windows(2) {
            let (point, width_hz) = (pair[0], pair[1].frequency_hz - pair[0].frequency_hz);
            let modelled =
                model.undelayed_response(Complex64::new(model.evidence.damping_per_s, TAU * point.frequency_hz));
            if let Some(sum) = sums.get_mut(band_of(point.frequency_hz)) {
                let error = (point.response - modelled).norm_sqr() / modelled.norm_sqr().max(f64::MIN_POSITIVE);
                *sum = (sum.0 + width_hz * error.min(4.0), sum.1 + width_hz);
            }
        }
        Self {
            model,
            unmodelled: tiling.frequencies_hz().map(|hz| sums[band_of(hz)].0 / sums[band_of(hz)].1).collect(),
        }
    }

    /// The squared relative error that the model had from the start, at a tile.
    pub fn unmodelled(&self, tile: usize) -> f64 {
        self.unmodelled[tile % self.unmodelled.len()]
    }

    /// Fits a complex gain in each band near the modes, and gives its RMS relative distance from the common `gain`,
    /// beyond what noise explains. The modes have moved by the factor `drift`.
    pub fn mismatch(&self, echo: &Echo, drift: f64, gain: f64, predicted: &[Complex64], variances: &[f64]) -> f64 {
        let modes = || self.model.modes.iter().map(|mode| (drift * mode.frequency_hz, mode));
        let slots = || modes().filter(|(_, mode)| mode.chosen).take(MODE_SLOTS).map(|(hz, _)| hz);
        let power =
            |tiles: &[Complex64], hz: f64| echo.tiling.row(tiles, hz).iter().map(Complex64::norm_sqr).sum::<f64>();
        if slots().any(|hz| power(&echo.heard, hz) < GONE * gain * gain * power(predicted, hz)) {
            return 1.0;
        }
        let compared = |hz: f64| {
            let near = slots().any(|mode_hz| (hz / mode_hz).log2().abs() < NEAR_OCTAVES);
            let rings = modes().any(|(mode_hz, mode)| mode.decay_s > RINGING.1 && (hz - mode_hz).abs() < RINGING.0);
            (near && !rings).then(|| band_of(hz))
        };
        let indices: Vec<Option<usize>> = echo.tiling.frequencies_hz().map(compared).collect();
        let mut bands = vec![Band::default(); indices.iter().flatten().max().map_or(0, |last| last + 1)];
        for (tile, index) in indices.iter().cycle().take(predicted.len()).enumerate() {
            let Some(band) = index.map(|index| &mut bands[index]) else { continue };
            let expected = gain * predicted[tile];
            let weight = 1.0 / (variances[tile] + TILE_ERROR.powi(2) * expected.norm_sqr());
            band.difference += (echo.heard[tile] - expected) * expected.conj() * weight;
            band.energy += expected.norm_sqr() * weight;
            band.noise += expected.norm_sqr() * weight * weight * variances[tile];
            band.unmodelled = self.unmodelled(tile);
        }
        let (mut excess, mut total, mut worst) = (0.0, f64::MIN_POSITIVE, 0.0_f64);
        for band in bands.into_iter().filter(|band| band.energy > 1.0) {
            let noise = 2.0 * echo.tiling.redundancy() * band.noise / band.energy.powi(2) + band.unmodelled;
            let (distance, weight) =
                ((band.difference / band.energy).norm_sqr(), (noise + BAND_ERROR.powi(2)).powi(-2));
            // Twice the noise is forgiven, so that chance alone rarely leaves an excess.
            excess += weight * (distance - 2.0 * noise);
            total += weight;
            worst = worst.max(distance - LONE_BAND.1 * noise);
        }
        (excess / total).max(worst / LONE_BAND.0.powi(2)).sqrt()
    }
}
