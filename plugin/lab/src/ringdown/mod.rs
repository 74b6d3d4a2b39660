//! Modes from the free decay of a struck instrument.
//!
//! The loudest strike is cut out and transformed at every length from all of it down to a few milliseconds, since a
//! mode stands out best over a few of its own decay times. Each peak that the modes found so far do not explain is
//! then followed through time in a narrow band, where it resolves into one mode or several, or proves to be hum.

mod band;
mod envelope;
mod esprit;
mod partial;
mod scales;
mod search;
pub(crate) mod spectrum;
mod strike;

use std::f64::consts::TAU;

use antinode_engine::model::{Evidence, Interface, MAX_MODES, ModalModel, Mode, Origin};

use band::Component;
pub use partial::{Partial, partial_near};

/// The range of hearing.
const DEFAULT_BAND_HZ: (f64, f64) = (20.0, 20_000.0);
/// Shorter than this, a recording cannot hold a resonance and its decay.
const MIN_SAMPLES: usize = 256;
/// Modes with less energy than this, relative to the strongest, are left out: 60 dB.
const KEPT_RATIO: f64 = 1e-6;
/// Modes above the strongest get parameters down to 45 dB below it.
const CHOSEN_ABOVE_RATIO: f64 = 3e-5;
/// Those below it are often the room or the stand, and would take `Mode 1`: they must come within 25 dB.
const CHOSEN_BELOW_RATIO: f64 = 3e-3;
const CHOSEN_CONFIDENCE: f64 = 0.3;
/// The twin's actuator reaches every mode at least this well, relative to the best.
const MIN_PEAK: f64 = 0.05;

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

/// Fits up to [`MAX_MODES`] modes to the loudest strike in a recording, within `band_hz` or the range of hearing.
///
/// A recording says nothing of an actuator. The residues are those of a sensor and an actuator at one point, real and
/// positive and in proportion to the strike, scaled so that the highest peak is 1.
pub fn fit(samples: &[f32], sample_rate_hz: f64, band_hz: Option<(f64, f64)>) -> Result<ModalModel, RingdownError> {
    if !(sample_rate_hz.is_finite() && samples.iter().all(|x| x.is_finite())) {
        return Err(RingdownError::NotFinite);
    }
    let (low_hz, high_hz) = band_hz.unwrap_or(DEFAULT_BAND_HZ);
    if !(low_hz < high_hz && low_hz < sample_rate_hz / 2.0) {
        return Err(RingdownError::EmptyBand { low_hz, high_hz });
    }
    let high_hz = high_hz.min(sample_rate_hz / 2.0);
    let decay = strike::free_decay(samples, sample_rate_hz).ok_or(RingdownError::Silent)?;
    if decay.len() < MIN_SAMPLES {
        return Err(RingdownError::TooShort { samples: decay.len() });
    }

    let mut found =
        search::search(decay, sample_rate_hz, low_hz * TAU / sample_rate_hz..=high_hz * TAU / sample_rate_hz);
    let energy = |component: &Component| component.energy(decay.len());
    found.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
    let strongest = *found.first().ok_or(RingdownError::NoResonance { low_hz, high_hz })?;
    found.retain(|component| energy(component) >= KEPT_RATIO * energy(&strongest));
    found.truncate(MAX_MODES);
    found.sort_by(|a, b| a.pole.im.total_cmp(&b.pole.im));

    let height = |component: &Component| component.amplitude.norm() / -component.pole.re;
    let highest = found.iter().map(height).fold(0.0, f64::max);
    let loudest = found.iter().map(|component| component.amplitude.norm()).fold(0.0, f64::max);
    let mode = |component: &Component| {
        let (pole, confidence) = (component.pole, component.confidence);
        let peak = (height(component) / highest).max(MIN_PEAK);
        let least = if pole.im < strongest.pole.im { CHOSEN_BELOW_RATIO } else { CHOSEN_ABOVE_RATIO };
        let significant = confidence >= CHOSEN_CONFIDENCE && energy(component) >= least * energy(&strongest);
        Mode {
            strike: component.amplitude.norm() / loudest,
            confidence,
            chosen: significant || pole == strongest.pole,
            ..Mode::with_peak(pole.im * sample_rate_hz / TAU, pole.im / (-2.0 * pole.re), peak.into())
        }
    };
    Ok(ModalModel {
        origin: Origin::Recording,
        modes: found.iter().map(mode).collect(),
        interface: Interface { sample_rate_hz, ..Interface::default() },
        evidence: Evidence { relative_error: relative_error(decay, &found), ..Evidence::default() },
        ..ModalModel::default()
    })
}

/// What the modes leave of the waveform, in the 2-norm. The knock, the room and any glide of pitch count against it.
fn relative_error(decay: &[f32], components: &[Component]) -> f64 {
    let norm = |signal: &[f32]| signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>().sqrt();
    norm(&search::remove(decay, components)) / norm(decay)
}
