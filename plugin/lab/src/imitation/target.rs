//! The partials of a sound that are worth imitating.

use std::f64::consts::PI;

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::model::{ModalModel, Mode, Origin};

use crate::session::Partial;

/// A resonance with less Q is a thud, or a drum's loudspeaker.
const PITCHED_Q: f64 = 10.0;
/// A mode would play a recording's partial far too loudly if that starts more than 40 dB under the strongest.
const FAINTEST_STRIKE: f64 = 0.01;
/// Two resonances this close are heard as one partial that beats.
const DOUBLET_CENTS: f64 = 25.0;
/// A partial counts by its energy to this power, which halves it for every 20 dB.
const LOUDNESS_EXPONENT: f64 = 0.15;

pub(super) struct TargetPartial {
    pub partial: Partial,
    /// How much it matters, in any unit.
    pub weight: f64,
}

/// The place of the lowest partial that has a pitch, or 0 if none has.
pub(super) fn lowest_pitched(mut partials: impl Iterator<Item = Partial>) -> usize {
    partials.position(|partial| PI * partial.frequency_hz * partial.decay_s >= PITCHED_Q).unwrap_or(0)
}

/// By rising pitch, from the fundamental up.
pub(super) fn partials(model: &ModalModel) -> Vec<TargetPartial> {
    let energy = |mode: &Mode| mode.strike.abs().max(FAINTEST_STRIKE).powi(2) * mode.decay_s;
    let is_heard = |mode: &&Mode| model.origin != Origin::Recording || mode.strike.abs() >= FAINTEST_STRIKE;
    let has_choice = model.modes.iter().any(|mode| mode.chosen);
    let heard: Vec<&Mode> = model.modes.iter().filter(|mode| mode.chosen || !has_choice).filter(is_heard).collect();
    let groups = heard.chunk_by(|low, high| cents_from_ratio(high.frequency_hz / low.frequency_hz) < DOUBLET_CENTS);
    let strongest = groups.filter_map(|group| group.iter().max_by(|a, b| energy(a).total_cmp(&energy(b))));
    let mut partials: Vec<TargetPartial> = strongest
        .map(|mode| TargetPartial { partial: mode.pole().into(), weight: energy(mode).powf(LOUDNESS_EXPONENT) })
        .collect();
    partials.drain(..lowest_pitched(partials.iter().map(|target| target.partial)));
    partials
}
