//! What was read from a file, and its way to a model.

use std::f64::consts::TAU;

use antinode_engine::model::{MAX_ROUND_TRIP_S, ModalModel, Mode};

use super::content::Reading;
use super::format::refuse_flags;
use super::{Audio, Column, Content, ExponentialWindow, ImportError, ImportOptions, Setup, doubts, impulse, reread};
use crate::fit::{FitError, FitOptions, fit_with_noise};
use crate::response::Response;
use crate::ringdown::steady::{self, Lead};
use crate::take::Take;
use crate::{impact, model_file, ringdown};

/// What was read from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The file's name without folder or extension, as plain text.
    pub name: String,
    /// `WAV`, `RF64`, `RIFX`, `AIFF`, `FLAC`, `MP3`, `Ogg`, `text`, `MAT`, `NPY`, `UFF-58`, `UFF-58b` or `Antinode model`.
    pub format: &'static str,
    pub content: Content,
    /// How the columns of a table or an array were read.
    pub columns: Vec<Column>,
    /// What was assumed or left out, one line each. Show them to the user.
    pub notes: Vec<String>,
    /// For a raw measurement or a flight recording. The content is then its sensor and its actuator.
    pub take: Option<Take>,
    /// For an impact or shaker test, the index of the channel that holds the force.
    pub force: Option<usize>,
    impulse_start_s: Option<f64>,
    window: Option<ExponentialWindow>,
}

/// A model, and what the user must know to judge it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    pub model: ModalModel,
    /// What the fit assumed or left out, beyond [`Imported::notes`].
    pub notes: Vec<String>,
    /// Why the model may be wrong, each with its likely cause.
    pub warnings: Vec<String>,
}

impl Imported {
    pub(super) fn new(name: String, reading: Reading, notes: Vec<String>, take: Option<Take>, setup: &Setup) -> Self {
        let Reading { format, content, columns, force, impulse_start_s } = reading;
        Self { name, format, content, columns, notes, take, force, impulse_start_s, window: setup.exponential_window }
    }

    /// The model of [`Self::fit`] alone.
    pub fn model(&self, options: &ImportOptions) -> Result<ModalModel, ImportError> {
        Ok(self.fit(options)?.model)
    }

    /// The model in a model file, or the one fitted to any other content. It can take seconds.
    pub fn fit(&self, options: &ImportOptions) -> Result<Fitted, ImportError> {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        let mut model = match &self.content {
            Content::Model(model) => return Ok(Fitted { model: model.clone(), notes, warnings }),
            Content::Response(response) => self.fit_response(response, options, &mut notes, &mut warnings)?,
            Content::Signal { audio, .. } if let Some(Take::Measurement(facts)) = &self.take => facts.fit(audio)?,
            Content::Signal { .. } if self.take.is_some() => {
                let cause = "the file is a flight recording, which gives no model: `antinode inspect` explains it";
                return Err(ImportError::Unsupported(cause.into()));
            }
            Content::Signal { audio, channel } => {
                self.fit_signal(audio, *channel, options, &mut notes, &mut warnings)?
            }
        };
        model.name.clone_from(&self.name);
        if model.interface.round_trip_s > MAX_ROUND_TRIP_S {
            let delay_s = std::mem::take(&mut model.interface.round_trip_s);
            notes.push(format!("a delay of {delay_s:.3} s is too long for a round trip, so it is taken for time zero"));
        }
        model_file::validate(&model)?;
        Ok(Fitted { model, notes, warnings })
    }

    /// The rate of the analyser's window on a record of this length.
    fn window_per_s(&self, record_s: f64, notes: &mut Vec<String>) -> f64 {
        let Some(rate_per_s) = self.window.map(|window| window.damping_per_s(record_s)) else { return 0.0 };
        notes.push(format!("an exponential window of {rate_per_s:.3} /s is taken out of every decay"));
        rate_per_s
    }

    fn fit_response(
        &self,
        response: &Response,
        options: &ImportOptions,
        notes: &mut Vec<String>,
        warnings: &mut Vec<String>,
    ) -> Result<ModalModel, ImportError> {
        // An analyser's record lasts one over the step between its lines.
        let span_hz = response.frequencies_hz.last().zip(response.frequencies_hz.first()).map_or(0.0, |(a, b)| a - b);
        let window_per_s = self.window_per_s((response.frequencies_hz.len() as f64 - 1.0) / span_hz, notes);
        let options = FitOptions { band_hz: options.band_hz };
        let plain = || reread::fit_likeliest(response, &options, &mut Vec::new(), &mut Vec::new());
        let response = under_window(response, window_per_s, plain, warnings)?;
        Ok(reread::fit_likeliest(&response, &options, notes, warnings)?)
    }

    fn fit_signal(
        &self,
        audio: &Audio,
        channel: usize,
        options: &ImportOptions,
        notes: &mut Vec<String>,
        warnings: &mut Vec<String>,
    ) -> Result<ModalModel, ImportError> {
        let (samples, rate_hz) = (&audio.channels[channel], audio.sample_rate_hz);
        let window_per_s = self.window_per_s(samples.len() as f64 / rate_hz, notes);
        let fit_with_window = |response: &Response, variances: &[f64], notes: &mut _, warnings: &mut _| {
            let fit =
                |response: &Response| fit_with_noise(response, variances, &FitOptions { band_hz: options.band_hz });
            let model = fit(&under_window(response, window_per_s, || fit(response), warnings)?)?;
            without_tones(model, response, &Lead::of(samples, rate_hz), rate_hz, notes).map_err(ImportError::from)
        };
        let mut model = if let Some(force) = self.force {
            refuse_flags("a test with a force", &[("--impulse-response", options.impulse_response)])?;
            let test = impact::test(&audio.channels[force], samples, rate_hz, notes, warnings)?;
            let model = fit_with_window(&test.response, &test.variances, notes, warnings)?;
            warnings.extend(doubts::of_test(&model, &test));
            model
        } else if options.impulse_response || self.impulse_start_s.is_some() {
            let (response, zero_s) = impulse::response(samples, rate_hz, notes)?;
            let mut model = fit_with_window(&response, &[], notes, warnings)?;
            warnings.extend(doubts::of_impulse(&model));
            let delay_s = model.interface.round_trip_s + zero_s + self.impulse_start_s.unwrap_or(0.0);
            model.interface.round_trip_s = delay_s.max(0.0);
            model
        } else {
            let model = ringdown::fit_noting(samples, rate_hz, options.band_hz, window_per_s, notes)?;
            warnings.extend(doubts::of_window(&model, window_per_s, window_per_s)?);
            warnings.extend(doubts::of_recording(&model, audio.channels.len()));
            model
        };
        model.interface.sample_rate_hz = rate_hz;
        Ok(model)
    }
}

/// The response, marked as lying under an analyser's window. The `plain` fit, without the mark, says whether it can.
fn under_window(
    response: &Response,
    window_per_s: f64,
    plain: impl FnOnce() -> Result<ModalModel, FitError>,
    warnings: &mut Vec<String>,
) -> Result<Response, ImportError> {
    if window_per_s > 0.0 {
        warnings.extend(doubts::of_window(&plain()?, window_per_s, 0.0)?);
    }
    Ok(Response { damping_per_s: response.damping_per_s + window_per_s, ..response.clone() })
}

/// A steady tone in a record makes a pole that is narrower than a line of its spectrum, and sounds before the strike.
fn without_tones(
    mut model: ModalModel,
    response: &Response,
    lead: &Lead,
    rate_hz: f64,
    notes: &mut Vec<String>,
) -> Result<ModalModel, FitError> {
    let hz = &response.frequencies_hz;
    let step_hz = hz.windows(2).map(|pair| pair[1] - pair[0]).fold(f64::MAX, f64::min);
    let is_narrow = |mode: &Mode| mode.decay_s * step_hz > 0.5;
    // If it does not stand out either, it is a spike of the noise.
    model.modes.retain(|mode| mode.chosen || !is_narrow(mode));
    let is_tone = |mode: &mut Mode| is_narrow(mode) && lead.holds(TAU * mode.frequency_hz / rate_hz) == Some(true);
    let tones: Vec<f64> = model.modes.extract_if(.., is_tone).map(|tone| tone.frequency_hz).collect();
    notes.extend(steady::left_out(&tones));
    let has_modes = model.modes.iter().any(|mode| mode.chosen);
    if has_modes { Ok(model) } else { Err(FitError::NoResonance { low_hz: hz[0], high_hz: hz[hz.len() - 1] }) }
}
