//! Tells which channel of a recording, if any, drove the others: its spectrum is smooth where theirs have peaks.

use super::{pulses, shaker};
use crate::fit::algebra::median;
use crate::ringdown::levels::Levels;
use crate::ringdown::spectrum::mean_power;

/// The samples that are looked at, around the loudest: 11 s at 48 kHz.
const EXCERPT: usize = 1 << 19;
/// The frames of a spectrum, whose lines are then 2 to 4 Hz apart. A short record is cut into this many all the same.
const FRAME: (f64, usize) = (0.25, 8);
/// A force stands less than this above its surroundings, in dB. A resonance with a Q of 8 stands the second number.
const PEAKINESS_DB: (f64, f64) = (2.5, 4.0);
/// The ratio of two independent signals has a roughness of 1, and a peak only two lines wide has this one.
const RELATED: f64 = 0.4;

/// The index of a channel that holds a hammer's blows, a noise or a sweep, to which another channel rings.
pub(crate) fn find_force(channels: &[Vec<f32>], rate_hz: f64) -> Option<usize> {
    let [first, _, ..] = channels else { return None };
    let loudest = (0..first.len()).max_by(|&a, &b| first[a].abs().total_cmp(&first[b].abs()))?;
    let start = loudest.saturating_sub(EXCERPT / 2).min(first.len().saturating_sub(EXCERPT));
    let channels: Vec<&[f32]> = channels.iter().map(|x| &x[start..x.len().min(start + EXCERPT)]).collect();
    let pulses: Vec<_> = channels.iter().map(|x| pulses::find(x, rate_hz)).collect();
    let peakiness: Vec<f64> = channels.iter().map(|x| peakiness_db(x, rate_hz)).collect();
    let ringing = (0..channels.len()).filter(|&index| pulses[index].is_none() && peakiness[index] > PEAKINESS_DB.1);
    let motion = channels[ringing.max_by(|&a, &b| peakiness[a].total_cmp(&peakiness[b]))?];

    let levels = Levels::of(motion, rate_hz);
    let is_hammer = |&index: &usize| {
        pulses[index].as_ref().is_some_and(|pulses| pulses.blows.iter().any(|blow| levels.rises_at(blow.start)))
    };
    let is_shaker = |&index: &usize| {
        pulses[index].is_none()
            && peakiness[index] < PEAKINESS_DB.0
            && !dies_away(channels[index])
            && shaker::whole(channels[index], motion, rate_hz, &mut Vec::new()).response.roughness() < RELATED
    };
    (0..channels.len()).find(is_hammer).or_else(|| (0..channels.len()).find(is_shaker))
}

/// Whether a signal has most of its energy early, as a strike has and a shaker's force has not.
fn dies_away(samples: &[f32]) -> bool {
    /// An exponential has 20 times the energy in the first half of its way down to where it counts as off.
    const EARLY_RATIO: f64 = 5.0;
    let signal = shaker::centred(samples);
    let on = &signal[shaker::while_on(&signal)];
    let energy = |half: &[f64]| half.iter().map(|x| x * x).sum::<f64>();
    energy(&on[..on.len() / 2]) > EARLY_RATIO * energy(&on[on.len() / 2..])
}

/// Whether a signal has peaks that no force would have.
pub(super) fn rings(samples: &[f32], rate_hz: f64) -> bool {
    peakiness_db(&samples[..samples.len().min(EXCERPT)], rate_hz) > PEAKINESS_DB.1
}

/// How far the spectrum stands above the half octave to either side, on average over its power.
fn peakiness_db(samples: &[f32], rate_hz: f64) -> f64 {
    const LEAST_REACH: usize = 6;
    let power = mean_power(
        samples,
        ((FRAME.0 * rate_hz) as usize).min(samples.len() / FRAME.1).clamp(64, 1 << 15).next_power_of_two(),
    );
    // Every few lines do for a median.
    let level = |lines: &[f64]| median(lines.iter().step_by(lines.len() / 32 + 1).copied().collect());
    let height_db = |line: usize| {
        let reach = (line * 2 / 5).max(LEAST_REACH);
        let (below, above) =
            (&power[line.saturating_sub(reach).max(2)..=line], &power[line..power.len().min(line + reach)]);
        // The higher side, so that a slope or the edge of a band is no peak.
        10.0 * (power[line] / level(below).max(level(above))).max(1.0).log10()
    };
    // The first lines hold the offset.
    let lines = || (2..power.len()).filter(|&line| power[line] > 0.0);
    let total: f64 = lines().map(|line| power[line]).sum();
    lines().map(|line| power[line] / total * height_db(line)).sum()
}
