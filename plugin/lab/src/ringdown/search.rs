//! Goes through the peaks at every scale, and keeps each mode once. Frequencies are in rad per sample.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use super::band::{Component, resolve};
use super::scales::{LOBE_BINS, Scales};
use super::spectrum::powers;

/// Bounds the work on a cymbal or a room, which have more peaks than a model has modes.
const MAX_PEAKS_PER_SCALE: usize = 100;
/// A peak is explained if the known modes give this share of its height.
const EXPLAINED_SHARE: f64 = 0.5;
const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// How far the mains stray from their frequency.
const MAINS_TOLERANCE: f64 = 0.004;
/// Over the whole recording a mode falls by at least this many nepers, and by more if it lies on a mains harmonic.
const MIN_FALL: f64 = 0.02;
const MIN_FALL_AT_MAINS: f64 = 0.1;
/// How far a real partial smears to either side, relative to its frequency.
const SPREAD: f64 = 0.02;
/// A hidden mode decays at least this many times as fast as those that hid it.
const HIDDEN_RATE_RATIO: f64 = 2.0;
/// Broader than this, a bump is the knock and not a resonance.
const MIN_Q: f64 = 4.0;

#[derive(Default)]
pub(super) struct Findings {
    pub modes: Vec<Component>,
    pub steady: Vec<Component>,
}

/// The components of `decay` within `band`.
pub(super) fn search(decay: &[f32], sample_rate_hz: f64, band: RangeInclusive<f64>) -> Findings {
    let Findings { mut modes, steady } = one_pass(decay, sample_rate_hz, &band);
    // The window's main lobe around a long decay hides a short one beside it, until the long one is taken out.
    let exact: Vec<Component> = modes.iter().filter(|mode| mode.exact).copied().collect();
    if !exact.is_empty() {
        let hidden = one_pass(&remove(decay, exact.iter().chain(&steady)), sample_rate_hz, &band).modes;
        // What an imperfect removal leaves is no broader than the mode that left it.
        let is_new = |found: &&Component| {
            let beside = |mode: &&Component| (mode.pole.im - found.pole.im).abs() < found.zone;
            let narrower = |mode: &Component| mode.exact && found.pole.re < HIDDEN_RATE_RATIO * mode.pole.re;
            found.exact && found.confidence > 0.5 && modes.iter().filter(beside).all(narrower)
        };
        modes.extend(hidden.iter().filter(is_new).copied().collect::<Vec<_>>());
    }
    let kept = |mode: &&Component| band.contains(&mode.pole.im) && !is_sideband(mode, &modes, decay.len());
    Findings { modes: modes.iter().filter(kept).copied().collect(), steady }
}

/// `decay` without these components.
pub(super) fn remove<'a>(decay: &[f32], components: impl IntoIterator<Item = &'a Component>) -> Vec<f32> {
    /// Nothing is left of a mode after this many decay times.
    const DECAY_TIMES: f64 = 14.0;
    let mut rest = decay.to_vec();
    for Component { pole, amplitude, .. } in components {
        let wave = powers(2.0 * amplitude, pole.exp()).take((DECAY_TIMES / pole.re.abs()) as usize);
        rest.iter_mut().zip(wave).for_each(|(x, value)| *x -= value.re as f32);
    }
    rest
}

fn one_pass(decay: &[f32], sample_rate_hz: f64, band: &RangeInclusive<f64>) -> Findings {
    let scales = Scales::new(decay);
    let Findings { mut modes, mut steady } = Findings::default();
    for scale in &scales.0 {
        let (length, mut budget) = (scale.length as f64, MAX_PEAKS_PER_SCALE);
        let lobe = TAU * LOBE_BINS / length;
        for (centre, height) in scale.peaks() {
            if budget == 0 || centre + lobe < *band.start() || centre - lobe > *band.end() {
                continue;
            }
            let known: f64 = modes.iter().chain(&steady).map(|known| known.in_frame(centre, length).norm()).sum();
            if known > EXPLAINED_SHARE * height {
                continue;
            }
            budget -= 1;
            let earlier = modes.len();
            for found in resolve(&scales, centre, length, &steady) {
                if is_steady(&found, scales.length(), sample_rate_hz) {
                    // Only a tone that is known well can be subtracted.
                    let is_tone = found.confidence > 0.1 && found.pole.re.abs() * scales.length() < 0.5;
                    steady.extend(is_tone.then_some(found));
                } else if found.pole.im > -2.0 * MIN_Q * found.pole.re
                    && !is_known(&found, &modes[..earlier], decay.len())
                {
                    modes.push(found);
                }
            }
        }
    }
    Findings { modes, steady }
}

/// Whether it fails to decay beyond doubt, like hum, a whine or a peak of the noise.
fn is_steady(component: &Component, length: f64, sample_rate_hz: f64) -> bool {
    let frequency_hz = component.pole.im * sample_rate_hz / TAU;
    let at_mains = MAINS_HZ.iter().any(|mains_hz| {
        (frequency_hz - (frequency_hz / mains_hz).round() * mains_hz).abs() < MAINS_TOLERANCE * frequency_hz
    });
    let least_fall = if at_mains { MIN_FALL_AT_MAINS } else { MIN_FALL };
    -component.pole.re < least_fall / length + 2.0 * component.rate_error
}

/// Whether it is a known mode over again, its attack, or several modes seen as one through a shorter window.
fn is_known(found: &Component, modes: &[Component], length: usize) -> bool {
    /// Modes 17 dB weaker cannot account for it.
    const MIN_SHARE: f64 = 0.02;
    let reach = found.zone.max(if found.clean { 0.0 } else { SPREAD * found.pole.im });
    let nearby = modes.iter().filter(|mode| (mode.pole.im - found.pole.im).abs() < reach);
    let share = nearby.clone().map(|mode| mode.energy(length)).sum::<f64>() / found.energy(length);
    // If it falls cleanly through 25 dB and holds most of the energy, what is known is only its echo in the room.
    // The start of a glide looks the same, but lies at another pitch.
    let in_tune = nearby.clone().all(|mode| (mode.pole.im - found.pole.im).abs() < -found.pole.re);
    let is_source = found.clean && found.complete && share < 0.5 && in_tune;
    let covered = share > MIN_SHARE && !is_source;
    let same = |mode: &Component| (mode.pole - found.pole).norm() < -0.5 * mode.pole.re.min(found.pole.re);
    modes.iter().any(same) || (covered && !(found.exact && nearby.into_iter().all(|mode| mode.exact)))
}

/// Whether it is only the glide, the reverberation or the uneven tail of a stronger mode.
fn is_sideband(mode: &Component, modes: &[Component], length: usize) -> bool {
    let overshadows = |other: &Component| {
        let (gap, ratio) = ((other.pole.im - mode.pole.im).abs(), other.energy(length) / mode.energy(length));
        // A clean decay in a band of its own is a mode unless it is 20 dB weaker. The modes of a split share a zone.
        let own_band = mode.clean && gap > other.zone.max(mode.zone);
        let near = gap < (2.0 * other.zone).max(SPREAD * other.pole.im) && other.zone != mode.zone;
        near && !(other.exact && mode.exact) && ratio > if own_band { 100.0 } else { 1.0 }
    };
    modes.iter().any(overshadows)
}
