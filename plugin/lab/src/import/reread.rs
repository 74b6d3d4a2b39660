//! Fits a response, and where the fit shows that the file meant something else, reads it in that way.

use antinode_engine::model::ModalModel;
use num_complex::Complex64;

use super::doubts;
use crate::fit::peaks::Peaks;
use crate::fit::{FitError, FitOptions, Quality, fit};
use crate::response::Response;

/// The other sign of phase must leave no more than this share of the error.
const CLEARLY_BETTER: f64 = 0.6;
/// Another scale must give one mode for each peak, and at most this error.
const CLOSE_FIT: f64 = 0.03;

pub(super) fn fit_likeliest(
    response: &Response,
    options: &FitOptions,
    notes: &mut Vec<String>,
    warnings: &mut Vec<String>,
) -> Result<ModalModel, FitError> {
    let plain = match fit(response, options) {
        Err(error @ (FitError::Malformed(_) | FitError::EmptyBand { .. } | FitError::TooFewPoints { .. })) => {
            return Err(error);
        }
        plain => plain,
    };
    let other = if response.has_phase {
        with_other_sign(response, options, plain.as_ref().ok(), notes)
    } else {
        let peaks = Peaks::of(response, options.band_hz);
        let is_misshapen = peaks.are_misshapen(plain.as_ref().ok());
        let rescaled = is_misshapen.then(|| on_other_scale(response, options, &peaks, notes)).flatten();
        if is_misshapen && rescaled.is_none() && peaks.are_windowed() {
            warnings.push(format!(
                "the peaks have the shape of the analyser's window, not of resonances: each Q is only the least that it can be, \
                 and a steady tone would look the same. Fit the recording itself, or use finer steps than {:.3} Hz",
                peaks.step_hz
            ));
            return Ok(peaks.model(response));
        }
        warnings.extend(rescaled.as_ref().or(plain.as_ref().ok()).and_then(|model| peaks.blur(model)));
        rescaled
    };
    let model = other.map_or(plain, Ok)?;
    warnings.extend(doubts::of_response(&model, response));
    Ok(model)
}

fn mapped(response: &Response, map: impl Fn(Complex64) -> Complex64) -> Response {
    Response { values: response.values.iter().map(|&value| map(value)).collect(), ..response.clone() }
}

/// Acousticians often write time as `exp(-j omega t)`, and some analysers show lag as positive.
fn with_other_sign(
    response: &Response,
    options: &FitOptions,
    plain: Option<&ModalModel>,
    notes: &mut Vec<String>,
) -> Option<ModalModel> {
    // A resonance turns clockwise as the frequency rises. Only a late time zero can undo that.
    let turn: f64 = response.values.windows(2).map(|pair| (pair[1] * pair[0].conj()).im).sum();
    if turn <= 0.0 && !plain.is_some_and(|model| Quality::of(model).is_rough()) {
        return None;
    }
    let model = fit(&mapped(response, |value| value.conj()), options).ok()?;
    let is_better = match plain {
        Some(plain) => model.evidence.relative_error < CLEARLY_BETTER * plain.evidence.relative_error,
        None => !Quality::of(&model).is_rough(),
    };
    notes.extend(is_better.then(|| "the phase rises through each resonance, so its sign is reversed".into()));
    is_better.then_some(model)
}

/// A power taken for a magnitude has peaks of the wrong shape, each of which takes several modes. So has the reverse.
fn on_other_scale(
    response: &Response,
    options: &FitOptions,
    peaks: &Peaks,
    notes: &mut Vec<String>,
) -> Option<ModalModel> {
    let scales = [
        (0.5, "the peaks have the shape of a power, so the square root of the values is fitted"),
        (2.0, "the peaks have the shape of a magnitude's root, so the square of the values is fitted"),
    ];
    scales.into_iter().filter(|_| !peaks.is_from_audacity).find_map(|(exponent, note)| {
        let model = fit(&mapped(response, |value| value.norm().powf(exponent).into()), options).ok()?;
        let suits = model.evidence.relative_error < CLOSE_FIT && peaks.have_one_mode_each(&model);
        notes.extend(suits.then(|| note.into()));
        suits.then_some(model)
    })
}
