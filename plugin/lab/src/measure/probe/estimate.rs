//! Gain, delay and drift by reweighted least squares on the tiles, after a search over all delays and drifts.

use antinode_engine::model::ModalModel;
use num_complex::Complex64;

use super::echo::{CENT, Echo};
use super::ring;
use super::shape::Shape;
use crate::fit::algebra::Matrix;

/// The drifts that are searched: this many steps of this many cents on each side.
const DRIFT_GRID: (i32, f64) = (5, 8.0);
/// How far a single mode may be from the common drift, at each pass. It keeps the peaks from deciding everything.
const STRAY_CENTS: [f64; 3] = [4.0, 1.5, 1.0];
/// The relative error of a prediction that is put down to the model.
const MODEL_ERROR: f64 = 0.02;
/// A drift known no better than this, in cents, is taken from the instrument's own ringing if there is any.
const VAGUE_CENTS: f64 = 0.5;

#[derive(Clone, Debug)]
pub struct Estimate {
    pub gain: f64,
    pub delay_s: f64,
    pub drift_cents: f64,
    /// The standard deviations of the first two.
    pub gain_error: f64,
    pub delay_error_s: f64,
    /// How much worse, in chi-squared, the next best delay or polarity fits.
    pub margin: f64,
    /// The RMS relative difference between the heard and the modelled response near the modes, beyond what noise explains.
    pub mismatch: f64,
}

/// The drift and the delay at which a blurred model correlates best with what was heard.
fn search(echo: &Echo, model: &ModalModel, variances: &[f64]) -> (f64, f64) {
    let blurred = echo.with_poles(model, |pole| pole - CENT * DRIFT_GRID.1 * pole.im);
    let (cross, weights) = (echo.cross_spectrum(variances), echo.bin_weights(variances));
    let trial = |step: i32| {
        let drift_cents = f64::from(step) * DRIFT_GRID.1;
        let stretch = (-CENT * drift_cents).exp();
        let stretched = |bin: usize| {
            let position = (bin as f64 * stretch).min(blurred.len() as f64 - 2.0);
            let below = position as usize;
            blurred[below] + (blurred[below + 1] - blurred[below]) * (position - below as f64)
        };
        let response: Vec<Complex64> = (0..blurred.len()).map(stretched).collect();
        let energy: f64 = response.iter().zip(&weights).map(|(g, w)| g.norm_sqr() * w).sum();
        let peak = echo.correlate(&cross, &response);
        (peak.height / energy.sqrt(), drift_cents, peak.delay_s)
    };
    let best = (-DRIFT_GRID.0..=DRIFT_GRID.0).map(trial).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or((0.0, 0.0), |(_, drift_cents, delay_s)| (drift_cents, delay_s))
}

/// The weighted least-squares factors of `columns` in what was heard, and their covariance. The last is held at zero
/// if `is_drift_known`.
fn regress(
    echo: &Echo,
    columns: &[Vec<Complex64>; 3],
    variances: &[f64],
    is_drift_known: bool,
) -> Option<([f64; 3], Matrix)> {
    let weights: Vec<f64> = variances.iter().map(|variance| 1.0 / (variance * echo.tiling.redundancy())).collect();
    let inner = |a: &[Complex64], b: &[Complex64]| {
        a.iter().zip(b).zip(&weights).map(|((a, b), weight)| (a.re * b.re + a.im * b.im) * weight).sum::<f64>()
    };
    let mut gram = Matrix::from_fn(3, 3, |i, j| inner(&columns[i], &columns[j]));
    (0..3).for_each(|i| gram[(i, i)] *= 1.0 + 1e-9);
    gram[(2, 2)] *= if is_drift_known { 1e9 } else { 1.0 };
    let covariance = gram.inverse()?;
    let factors = covariance.inner(&Matrix::from_fn(3, 1, |i, _| inner(&columns[i], &echo.heard)));
    Some(([0, 1, 2].map(|i| factors[(i, 0)]), covariance))
}

pub fn estimate(echo: &Echo, model: &ModalModel) -> Option<Estimate> {
    let mut variances = echo.tiling.variances(&echo.heard);
    let (mut drift_cents, mut delay_s) = search(echo, model, &variances);
    let (shape, mut rivalry, mut is_drift_known, mut last) = (Shape::new(&echo.tiling, model), 1.0, false, None);
    for (pass, stray_cents) in STRAY_CENTS.into_iter().enumerate() {
        let (response, change) = echo.response(model, drift_cents);
        if pass > 0 {
            // With the drift and the disturbances known better, another period may turn out to be the right one.
            let peak = echo.correlate(&echo.cross_spectrum(&variances), &response);
            (delay_s, rivalry) = (peak.delay_s, peak.rival / peak.height);
        }
        let later: Vec<Complex64> = echo.points().zip(&response).map(|(s, g)| -s * g).collect();
        let columns = [&response, &later, &change].map(|response| echo.predict(response, delay_s));
        let doubt = |gain: f64, i: usize| {
            gain * gain
                * ((MODEL_ERROR.powi(2) + shape.unmodelled(i)) * columns[0][i].norm_sqr()
                    + stray_cents.powi(2) * columns[2][i].norm_sqr())
        };
        let (mut factors, mut covariance) = regress(echo, &columns, &variances, is_drift_known)?;
        for _ in 0..2 {
            let explained = |i: usize| (0..3).map(|k| factors[k] * columns[k][i]).sum::<Complex64>();
            let residual: Vec<Complex64> = echo.heard.iter().enumerate().map(|(i, y)| y - explained(i)).collect();
            variances = echo.tiling.variances(&residual);
            variances.iter_mut().enumerate().for_each(|(i, variance)| *variance += doubt(factors[0], i));
            (factors, covariance) = regress(echo, &columns, &variances, is_drift_known)?;
        }
        let [gain, later_s, higher_cents] = factors;
        delay_s += (later_s / gain).clamp(-1e-3, 1e-3);
        drift_cents += (higher_cents / gain).clamp(-DRIFT_GRID.1 * 2.0, DRIFT_GRID.1 * 2.0);
        let drift_error = covariance[(2, 2)].sqrt() / gain.abs();
        if pass == 0
            && drift_error > VAGUE_CENTS
            && let Some(cents) = ring::drift_cents(echo, model)
        {
            (drift_cents, is_drift_known) = (cents, true);
        }
        let [predicted, ..] = columns;
        last = (delay_s.is_finite() && drift_cents.is_finite()).then_some((gain, covariance, predicted));
        last.as_ref()?;
    }
    let (gain, covariance, predicted) = last?;
    Some(Estimate {
        gain,
        delay_s,
        // A drift that may as well be none is none.
        drift_cents: if (gain * drift_cents).abs() > 2.0 * covariance[(2, 2)].sqrt() { drift_cents } else { 0.0 },
        gain_error: covariance[(0, 0)].sqrt(),
        delay_error_s: covariance[(1, 1)].sqrt() / gain.abs(),
        margin: gain * gain / covariance[(0, 0)] * (1.0 - rivalry * rivalry),
        mismatch: shape.mismatch(echo, (CENT * drift_cents).exp(), gain, &predicted, &variances),
    })
}

/// The signal-to-noise ratio of the probe itself in what was heard, whatever it passed through, and its delay.
pub fn presence(echo: &Echo) -> (f64, f64) {
    let (variances, flat) =
        (echo.tiling.variances(&echo.heard), echo.points().map(|_| Complex64::ONE).collect::<Vec<_>>());
    let delay_s = echo.correlate(&echo.cross_spectrum(&variances), &flat).delay_s;
    let tiles = echo.predict(&flat, delay_s);
    let (mut shared, mut energy) = (0.0, f64::MIN_POSITIVE);
    for ((tile, heard), variance) in tiles.iter().zip(&echo.heard).zip(&variances) {
        shared += (heard * tile.conj()).re / variance;
        energy += tile.norm_sqr() / variance;
    }
    (shared.abs() / (energy * echo.tiling.redundancy()).sqrt(), delay_s)
}
