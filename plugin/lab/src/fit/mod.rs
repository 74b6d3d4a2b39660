//! Finds the modes in a frequency response.
//!
//! The model of [`antinode_engine::model`] is fitted by noise-weighted least squares. Residues are solved for exactly
//! and the poles and the delay follow by variable projection (Golub and Pereyra 1973, with Kaufman's Jacobian). Poles
//! are added while they explain more than noise would, and removed when the others can do without them.

pub(crate) mod algebra;
pub(crate) mod arrival;
mod candidates;
mod cells;
mod delay;
mod describe;
mod error;
pub(crate) mod fourier;
pub(crate) mod hum;
mod imported;
mod minimum_phase;
mod order;
pub(crate) mod peaks;
pub(crate) mod poles;
mod quality;
mod search;
mod solve;
pub(crate) mod spectrum;

pub use error::FitError;
pub use quality::Quality;

use std::f64::consts::TAU;

use antinode_engine::model::{ModalModel, Mode, Origin};

use crate::response::Response;
pub(crate) use describe::Fitted;
pub(crate) use search::{Search, search};

/// From magnitudes alone, a mode narrower than this share of the frequency step is an artefact of the rebuilt phase.
const NARROWEST_MAGNITUDE: f64 = 0.02;

/// What to fit. The order is never given: the fit chooses it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FitOptions {
    /// The lowest and highest frequency to fit. `None` takes all of the response, up to 20 kHz if it starts far below.
    pub band_hz: Option<(f64, f64)>,
}

/// Fits modes, a remainder and a delay to `response`.
///
/// A response without phase is given its minimum phase, and the model's origin is [`Origin::Magnitude`]. A response
/// that comes before its time zero is moved to it, so the round trip is never negative.
pub fn fit(response: &Response, options: &FitOptions) -> Result<ModalModel, FitError> {
    fit_with_noise(response, &[], options)
}

/// As [`fit`], with the least variance of each point, or none if they are to be judged from the response.
pub(crate) fn fit_with_noise(
    response: &Response,
    variances: &[f64],
    options: &FitOptions,
) -> Result<ModalModel, FitError> {
    let completed;
    response.check().map_err(FitError::Malformed)?;
    let range = imported::points_in_band(response, options.band_hz)?;
    let source = if response.has_phase {
        response
    } else {
        completed = minimum_phase::complete(response);
        &completed
    };
    let (spectrum, arrival) = imported::spectrum(source, variances, range.clone());
    let plan = Search { earliest_s: arrival.earliest_allowed_s(), arrival, start: None, effort: 1.0 };
    let step_hz = |hz: f64| spectrum.spacing(TAU * hz) / TAU;
    let is_visible = |mode: &Mode| {
        response.has_phase || mode.frequency_hz / mode.q() > NARROWEST_MAGNITUDE * step_hz(mode.frequency_hz)
    };
    let mut model = search(&spectrum, &plan).map(|Fitted { model, .. }| model).unwrap_or_default();
    model.modes.retain(is_visible);
    if !model.modes.iter().any(|mode| mode.chosen) {
        let (low_hz, high_hz) = (response.frequencies_hz[range.start], response.frequencies_hz[range.end - 1]);
        return Err(FitError::NoResonance { low_hz, high_hz });
    }
    model.origin = if response.has_phase { Origin::Response } else { Origin::Magnitude };
    model.interface.round_trip_s = if response.has_phase { model.interface.round_trip_s.max(0.0) } else { 0.0 };
    Ok(model)
}
