//! The modes of one stretch of a recording, and the stretch that holds a single free decay.

use std::ops::{Range, RangeInclusive};

use antinode_engine::model::MAX_MODES;

use super::band::Component;
use super::blows::{BOUNCE_S, later_blows};
use super::search::{Findings, remove, search};
use super::steady::{Lead, is_waver};

/// Shorter than this, a recording cannot hold a resonance and its decay.
pub(super) const MIN_SAMPLES: usize = 256;
/// Modes with less energy than this, relative to the strongest, are left out: 60 dB.
const KEPT_RATIO: f64 = 1e-6;
/// A steady tone within 25 dB of the strongest mode is worth a word.
const LOUD_TONE_RATIO: f64 = 3e-3;
/// A fit this close has met no second blow.
const CLEAN_ERROR: f64 = 0.02;
/// A blow is real if the fit without it leaves no more than this share of the error.
const BETTER: f64 = 0.8;
/// Under an analyser's window, a steady tone decays as the window does, within this share.
const WINDOW_TOLERANCE: f64 = 0.02;

/// Frequencies are in rad per sample, and rates per sample.
pub(super) struct Recording<'a> {
    pub samples: &'a [f32],
    pub sample_rate_hz: f64,
    pub band: RangeInclusive<f64>,
    pub window_rate: f64,
    pub lead: Lead<'a>,
}

pub(super) struct Decay {
    pub length: usize,
    /// The strongest first. There is at least one.
    pub modes: Vec<Component>,
    pub tones: Vec<Component>,
    /// What they leave of the waveform, in the 2-norm. The knock, the room and any glide of pitch count against it.
    pub error: f64,
}

impl Recording<'_> {
    fn decay(&self, span: Range<usize>) -> Option<Decay> {
        let samples = self.samples.get(span).filter(|samples| samples.len() >= MIN_SAMPLES)?;
        let Findings { mut modes, steady: mut tones } = search(samples, self.sample_rate_hz, self.band.clone());
        let all = modes.clone();
        let is_tone = |found: &mut Component| {
            self.lead.is_tone(found, samples.len(), &all)
                || (found.pole.re + self.window_rate).abs() < WINDOW_TOLERANCE * self.window_rate
        };
        tones.extend(modes.extract_if(.., is_tone));
        modes.retain(|mode| !tones.iter().any(|tone| is_waver(mode, tone)));
        let energy = |component: &Component| component.energy(samples.len());
        modes.sort_by(|a, b| energy(b).total_cmp(&energy(a)));
        let strongest = energy(modes.first()?);
        modes.retain(|mode| energy(mode) >= KEPT_RATIO * strongest);
        modes.truncate(MAX_MODES);
        tones.retain(|tone| energy(tone) >= LOUD_TONE_RATIO * strongest);
        tones.sort_by(|a, b| energy(b).total_cmp(&energy(a)));

        let norm = |signal: &[f32]| signal.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>().sqrt();
        let sound = remove(samples, &tones);
        let error = norm(&remove(&sound, &modes)) / norm(&sound);
        Some(Decay { length: samples.len(), modes, tones, error })
    }

    /// The decay in `span`, or in the part of it that lies after a bounce and before a knock.
    pub fn undisturbed(&self, span: Range<usize>, notes: &mut Vec<String>) -> Option<Decay> {
        let whole = self.decay(span.clone());
        let error = whole.as_ref().map_or(f64::INFINITY, |decay| decay.error);
        if error < CLEAN_ERROR {
            return whole;
        }
        let samples = |time_s: f64| (time_s * self.sample_rate_hz) as usize;
        let blows = later_blows(&self.samples[span.clone()], self.sample_rate_hz);
        let (bounces, knocks) = blows.split_at(blows.partition_point(|&blow| blow < samples(BOUNCE_S)));
        let start = span.start + bounces.last().unwrap_or(&0);
        // A blow is placed a few frames after it began.
        let end = knocks.first().map_or(span.end, |knock| span.start + knock - knock / 16);
        let Some(part) =
            ((start..end) != span).then(|| self.decay(start..end)).flatten().filter(|part| part.error < BETTER * error)
        else {
            return whole;
        };
        let seconds = |sample: usize| sample as f64 / self.sample_rate_hz;
        if start > span.start {
            notes.push(format!(
                "a double hit is left out: the fit starts after its last blow, at {:.3} s, so the modes' levels are those of both",
                seconds(start)
            ));
        }
        notes.extend(
            knocks
                .first()
                .map(|knock| format!("a knock at {:.2} s is left out, with all after it", seconds(span.start + knock))),
        );
        Some(part)
    }
}
