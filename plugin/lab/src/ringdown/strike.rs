//! Cuts one free decay out of a recording that may hold silence and several strikes.

/// Longer than half a period of the lowest audible note.
const BLOCK_S: f64 = 0.025;
/// A strike is this much louder than each of the blocks before it. Coming out of a beat's null reaches 1.4.
const JUMP_RATIO: f32 = 1.6;
const BLOCKS_BEFORE: usize = 5;
/// Relative to the loudest sample, anything softer is not a strike.
const SOFTEST_RATIO: f32 = 0.02;
/// Strikes within 6 dB of the loudest are as good as it, and the one that rings longest is taken.
const LOUD_RATIO: f32 = 0.5;
/// The attack starts at the first sample that has come this far from the level before to the strike's peak.
const ONSET_RATIO: f32 = 0.1;
/// The end of a recording is often faded, or damped by hand.
const USED_SHARE: f64 = 0.8;
const MAX_DECAY_S: f64 = 10.0;
/// Bounds the work at very high sample rates.
const MAX_DECAY_SAMPLES: usize = 1 << 21;

/// The samples from the loudest strike to shortly before the next one, or `None` if all are the same.
pub(super) fn free_decay(samples: &[f32], sample_rate_hz: f64) -> Option<&[f32]> {
    let last = *samples.last()?;
    let samples = &samples[..=samples.iter().rposition(|&x| x != last)?];
    let offset = (samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64) as f32;
    let block = ((BLOCK_S * sample_rate_hz) as usize).max(1);
    let highest = |values: &[f32]| values.iter().copied().fold(0.0, f32::max);
    let levels: Vec<f32> =
        samples.chunks(block).map(|x| x.iter().fold(0.0, |peak, x| (x - offset).abs().max(peak))).collect();
    let peak = highest(&levels);
    let before = |index: usize| highest(&levels[index.saturating_sub(BLOCKS_BEFORE)..index]);

    let mut starts: Vec<usize> = Vec::new();
    for (index, &level) in levels.iter().enumerate() {
        // An attack can rise over more than one block.
        let same_attack = starts.last().is_some_and(|&start| start > 0 && index <= start + 2);
        if index == 0 || (level > SOFTEST_RATIO * peak && level > JUMP_RATIO * before(index) && !same_attack) {
            starts.push(index);
        }
    }
    let ends = starts.iter().skip(1).copied().chain([levels.len()]);
    let strikes =
        starts.iter().copied().zip(ends).filter(|&(start, end)| highest(&levels[start..end]) >= LOUD_RATIO * peak);
    let (start, end) = strikes.max_by_key(|&(start, end)| end - start)?;

    // The attack may have begun at the very end of the block before.
    let first = start.saturating_sub(1);
    let threshold = before(first) + ONSET_RATIO * (highest(&levels[start..end]) - before(first));
    let strike = &samples[first * block..(end * block).min(samples.len())];
    let decay = &strike[strike.iter().position(|x| (x - offset).abs() > threshold).unwrap_or(0)..];
    let length = (USED_SHARE * decay.len() as f64).min(MAX_DECAY_S * sample_rate_hz) as usize;
    Some(&decay[..length.min(MAX_DECAY_SAMPLES)])
}
