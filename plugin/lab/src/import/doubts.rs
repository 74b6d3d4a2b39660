//! Says when a fit does not explain its data, and names the likely cause.

use antinode_engine::model::{ModalModel, Mode};

use super::ImportError;
use crate::fit::Quality;
use crate::impact::{Test, mean_coherence};
use crate::response::Response;

/// Below this, a tenth of the response's power does not come from the force.
const LOW_COHERENCE: f64 = 0.9;
/// Past this error, the modes leave a quarter of a recording's energy unexplained.
const POOR_RECORDING: f64 = 0.5;

fn differs(model: &ModalModel, cause: &str) -> String {
    format!("the model differs from the data by {:.0} %: {cause}", 100.0 * model.evidence.relative_error)
}

/// `cause` is the likeliest one if the model is not simply full.
fn of_fit(model: &ModalModel, cause: &str) -> Option<String> {
    match Quality::of(model) {
        Quality::Good { .. } => None,
        Quality::Crowded { highest_hz } => {
            Some(differs(model, &format!("it is full at {highest_hz:.0} Hz, and --band fits what lies above")))
        }
        Quality::Rough { .. } => Some(differs(model, cause)),
    }
}

pub(super) fn of_response(model: &ModalModel, response: &Response) -> Option<String> {
    let cause = match mean_coherence(response) {
        Some(coherence) if coherence < LOW_COHERENCE => {
            &format!("its coherence is only {coherence:.2}, so measure again")
        }
        _ if 2.0 * response.roughness() > model.evidence.relative_error.powi(2) => {
            "the response is noisy, or its points lie too far apart for its peaks or its delay"
        }
        _ if response.has_phase => "a column or a unit may be misread, or level and phase were smoothed apart",
        _ => "the curve may be smoothed or on another scale, or hold more than resonances",
    };
    of_fit(model, cause)
}

pub(super) fn of_test(model: &ModalModel, test: &Test) -> Option<String> {
    let too_long = model.modes.iter().find(|mode| mode.chosen && mode.decay_s > test.longest_sure_decay_s);
    match mean_coherence(&test.response) {
        _ if let Some(Mode { frequency_hz, .. }) = too_long => Some(format!(
            "the record is too short for the mode at {frequency_hz:.1} Hz, whose Q comes out low: record for longer, or until it has died away"
        )),
        Some(coherence) if coherence < LOW_COHERENCE => Some(format!(
            "the coherence is only {coherence:.2}: there is much noise, the hits differ, or --force-channel should name another channel"
        )),
        _ => of_fit(
            model,
            "there is noise where the force is weak, or the instrument rattles or glides; --band narrows the fit",
        ),
    }
}

pub(super) fn of_impulse(model: &ModalModel) -> Option<String> {
    of_fit(model, "the file may hold noise, echoes or several strikes, and not one impulse response")
}

pub(super) fn of_recording(model: &ModalModel, channels: usize) -> Option<String> {
    let cause = "the pitch glides, the room rings, or the sound is not one free decay";
    let remedy = if channels > 1 { "; if a channel holds the force, --force-channel names it" } else { "" };
    (model.evidence.relative_error > POOR_RECORDING).then(|| differs(model, &format!("{cause}{remedy}")))
}

/// A decay is a difference of two rates, which fails when the window's is nearly all.
///
/// `taken_out_per_s` is as much of the window as `model` is already free of.
pub(super) fn of_window(
    model: &ModalModel,
    window_per_s: f64,
    taken_out_per_s: f64,
) -> Result<Option<String>, ImportError> {
    /// The window's share of a mode's rate: an error of 1 % in the fit is then 10 % of the decay, or all of it.
    const DOUBTFUL: f64 = 0.9;
    const IMPOSSIBLE: f64 = 0.99;
    let longest = model.modes.iter().filter(|mode| mode.chosen).max_by(|a, b| a.decay_s.total_cmp(&b.decay_s));
    let Some(Mode { frequency_hz, decay_s, .. }) = longest else { return Ok(None) };
    let share = window_per_s / (decay_s.recip() + taken_out_per_s);
    if share > IMPOSSIBLE {
        let cause = format!(
            "the mode at {frequency_hz:.1} Hz decays no faster than the window alone, so the window was longer"
        );
        return Err(ImportError::Ambiguous { cause, flag: "--exponential-window" });
    }
    Ok((share > DOUBTFUL).then(|| {
        format!("the window is over nine tenths of the decay at {frequency_hz:.1} Hz, so that Q is uncertain")
    }))
}
