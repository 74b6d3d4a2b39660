//! Modes from the free decay of a struck instrument.
//!
//! The best strike is cut out and transformed at every length from all of it down to a few milliseconds, since a
//! mode stands out best over a few of its own decay times. Each peak that the modes found so far do not explain is
//! then followed through time in a narrow band, where it resolves into one mode or several, or proves to be hum.

mod band;
pub(crate) mod blows;
mod choice;
mod decay;
mod envelope;
mod esprit;
pub(crate) mod levels;
mod partial;
mod scales;
mod search;
pub(crate) mod spectrum;
pub(crate) mod steady;
mod strike;

use std::f64::consts::{LN_10, TAU};

use antinode_engine::model::{Evidence, Interface, ModalModel, Mode, Origin};

use band::Component;
use choice::Choice;
use decay::{Decay, MIN_SAMPLES, Recording};
pub use partial::{Partial, partial_near};
use steady::Lead;

/// The range of hearing.
const DEFAULT_BAND_HZ: (f64, f64) = (20.0, 20_000.0);
/// The twin's actuator reaches every mode at least this well, relative to the best.
const MIN_PEAK: f64 = 0.05;
/// A mode that is seen to fall by fewer decibels has an uncertain decay.
const SURE_FALL_DB: f64 = 3.0;

/// Why a recording gave no model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RingdownError {
    #[error("the recording holds a sample, or has a rate, that is not a finite number")]
    NotFinite,
    #[error("no resonance found: the recording is silent")]
    Silent,
    #[error("no resonance found: the sound lasts only {samples} samples")]
    TooShort { samples: usize },
    #[error("the band {low_hz}:{high_hz} Hz is empty, or lies above half the sample rate")]
    EmptyBand { low_hz: f64, high_hz: f64 },
    #[error("no resonance found between {low_hz:.0} and {high_hz:.0} Hz: nothing there rings and dies away")]
    NoResonance { low_hz: f64, high_hz: f64 },
}

/// Fits up to [`MAX_MODES`](antinode_engine::model::MAX_MODES) modes to the best strike in a recording, within `band_hz` or the range of hearing.
///
/// A recording says nothing of an actuator. The residues are those of a sensor and an actuator at one point, real and
/// positive and in proportion to the strike, scaled so that the highest peak is 1. No peak is under a twentieth,
/// so that the twin can be controlled: a mode's height in the recording is its strike times its decay.
pub fn fit(samples: &[f32], sample_rate_hz: f64, band_hz: Option<(f64, f64)>) -> Result<ModalModel, RingdownError> {
    fit_noting(samples, sample_rate_hz, band_hz, 0.0, &mut Vec::new())
}

/// As [`fit`], with an exponential window of `window_per_s` taken out, and a note of what was left out.
pub(crate) fn fit_noting(
    samples: &[f32],
    sample_rate_hz: f64,
    band_hz: Option<(f64, f64)>,
    window_per_s: f64,
    notes: &mut Vec<String>,
) -> Result<ModalModel, RingdownError> {
    if !(sample_rate_hz.is_finite() && samples.iter().all(|x| x.is_finite())) {
        return Err(RingdownError::NotFinite);
    }
    let (low_hz, high_hz) = band_hz.unwrap_or(DEFAULT_BAND_HZ);
    if !(low_hz < high_hz && low_hz < sample_rate_hz / 2.0) {
        return Err(RingdownError::EmptyBand { low_hz, high_hz });
    }
    let high_hz = high_hz.min(sample_rate_hz / 2.0);
    let span = strike::free_decay(samples, sample_rate_hz, notes).ok_or(RingdownError::Silent)?;
    if span.len() < MIN_SAMPLES {
        return Err(RingdownError::TooShort { samples: span.len() });
    }
    let (radians_per_hz, window_rate) = (TAU / sample_rate_hz, window_per_s / sample_rate_hz);
    let (band, lead) = (low_hz * radians_per_hz..=high_hz * radians_per_hz, Lead::of(samples, sample_rate_hz));
    let decay = Recording { samples, sample_rate_hz, band, window_rate, lead }.undisturbed(span, notes);
    let Decay { length, modes: mut found, tones, error } =
        decay.ok_or(RingdownError::NoResonance { low_hz, high_hz })?;
    let choices = choice::choose(&found, length);

    let hz = |component: &Component| component.pole.im * sample_rate_hz / TAU;
    let with = |wanted: Choice| {
        found.iter().zip(&choices).filter(move |(_, choice)| **choice == wanted).map(|(found, _)| found)
    };
    notes.extend(steady::left_out(&tones.iter().map(hz).collect::<Vec<_>>()));
    notes.extend(with(Choice::Click).next().map(|click| {
        format!("what dies at once, as at {:.0} Hz, is taken for the click of the stroke and gets no number", hz(click))
    }));
    let fall_db = |mode: &Component| -mode.pole.re * length as f64 * 20.0 / LN_10;
    notes.extend(with(Choice::Numbered).find(|mode| fall_db(mode) < SURE_FALL_DB).map(|mode| {
        format!(
            "the mode at {:.1} Hz falls by only {:.1} dB while it is fitted, so its Q is uncertain",
            hz(mode),
            fall_db(mode)
        )
    }));

    // A window said to be faster than a mode leaves it as good as undamped.
    found.iter_mut().for_each(|mode| mode.pole.re = (mode.pole.re + window_rate).min(1e-3 * mode.pole.re));
    let height = |component: &Component| component.amplitude.norm() / -component.pole.re;
    let highest = found.iter().map(height).fold(0.0, f64::max);
    let loudest = found.iter().map(|component| component.amplitude.norm()).fold(0.0, f64::max);
    let mode = |(component, choice): (&Component, &Choice)| Mode {
        strike: component.amplitude.norm() / loudest,
        confidence: component.confidence,
        chosen: *choice == Choice::Numbered,
        ..Mode::with_peak(
            hz(component),
            component.pole.im / (-2.0 * component.pole.re),
            (height(component) / highest).max(MIN_PEAK).into(),
        )
    };
    let mut modes: Vec<Mode> = found.iter().zip(&choices).map(mode).collect();
    modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    Ok(ModalModel {
        origin: Origin::Recording,
        modes,
        interface: Interface { sample_rate_hz, ..Interface::default() },
        evidence: Evidence { relative_error: error, ..Evidence::default() },
        ..ModalModel::default()
    })
}
