//! The level of a recording over time, and where it jumps.

use std::ops::Range;

use super::spectrum::quantile;

/// Longer than half a period of the lowest audible note.
const BLOCK_S: f64 = 0.025;
/// A strike is this much louder than each of the blocks before it. Coming out of a beat's null reaches 1.4.
const JUMP_RATIO: f32 = 1.6;
const BLOCKS_BEFORE: usize = 5;
/// Relative to the loudest sample, anything softer is not a strike.
const SOFTEST_RATIO: f32 = 0.02;
/// The attack starts at the first sample that has come this far from the level before to the strike's peak.
const ONSET_RATIO: f32 = 0.1;
/// A ring that has fallen by 26 dB no longer matters to the next.
const REST_RATIO: f32 = 0.05;
/// The answer to a blow comes within this many blocks, even through an interface.
const ANSWER_BLOCKS: usize = 4;

pub(crate) struct Levels {
    pub offset: f32,
    /// In samples, as is `block`.
    pub length: usize,
    block: usize,
    /// The peak of each block.
    levels: Vec<f32>,
}

impl Levels {
    pub fn of(samples: &[f32], sample_rate_hz: f64) -> Self {
        let offset = (samples.iter().map(|&x| f64::from(x)).sum::<f64>() / samples.len() as f64) as f32;
        let block = ((BLOCK_S * sample_rate_hz) as usize).max(1);
        let levels =
            samples.chunks(block).map(|x| x.iter().fold(0.0, |peak, x| (x - offset).abs().max(peak))).collect();
        Self { offset, length: samples.len(), block, levels }
    }

    fn highest(&self, blocks: Range<usize>) -> f32 {
        self.levels[blocks.start..blocks.end.min(self.levels.len())].iter().copied().fold(0.0, f32::max)
    }

    fn before(&self, index: usize) -> f32 {
        self.highest(index.saturating_sub(BLOCKS_BEFORE)..index)
    }

    pub fn peak(&self, samples: Range<usize>) -> f32 {
        self.highest(samples.start / self.block..samples.end.div_ceil(self.block))
    }

    /// The samples from each jump to the next, in whole blocks. The first stretch starts at 0, jump or not.
    pub fn stretches(&self) -> Vec<Range<usize>> {
        let (peak, mut starts) = (self.peak(0..self.length), Vec::<usize>::new());
        for (index, &level) in self.levels.iter().enumerate() {
            // An attack can rise over more than one block.
            let same_attack = starts.last().is_some_and(|&start| start > 0 && index <= start + 2);
            if index == 0 || (level > SOFTEST_RATIO * peak && level > JUMP_RATIO * self.before(index) && !same_attack) {
                starts.push(index);
            }
        }
        let ends = starts.iter().skip(1).map(|end| end * self.block).chain([self.length]);
        starts.iter().zip(ends).map(|(start, end)| start * self.block..end).collect()
    }

    /// The sample at which the strike of a stretch begins.
    pub fn attack(&self, samples: &[f32], stretch: &Range<usize>) -> usize {
        // It may have begun at the very end of the block before.
        let first = (stretch.start / self.block).saturating_sub(1);
        let threshold = self.before(first) + ONSET_RATIO * (self.peak(stretch.clone()) - self.before(first));
        let strike = &samples[first * self.block..stretch.end];
        first * self.block + strike.iter().position(|x| (x - self.offset).abs() > threshold).unwrap_or(0)
    }

    /// A block before each jump that none of these blows, in rising order, explains.
    pub fn onsets_without(&self, blows: &[Range<usize>]) -> Vec<usize> {
        let is_stray = |&start: &usize| {
            let earlier = &blows[..blows.partition_point(|blow| blow.start < start + 2 * self.block)];
            earlier.last().is_none_or(|blow| start > blow.end + ANSWER_BLOCKS * self.block)
        };
        self.stretches()
            .iter()
            .skip(1)
            .map(|stretch| stretch.start)
            .filter(is_stray)
            .map(|start| start - self.block)
            .collect()
    }

    /// The level before a blow at this sample, over the level after it.
    fn share_before(&self, sample: usize) -> f32 {
        let index = sample.saturating_sub(self.block / 8) / self.block;
        self.highest(index.saturating_sub(1)..index) / self.highest(index..index + ANSWER_BLOCKS)
    }

    pub fn rises_at(&self, sample: usize) -> bool {
        JUMP_RATIO * self.share_before(sample) < 1.0
    }

    pub fn is_at_rest(&self, sample: usize) -> bool {
        self.share_before(sample) < REST_RATIO
    }

    /// Whether these samples end softer than they began, by as much as a strike would raise them.
    pub fn falls(&self, samples: Range<usize>) -> bool {
        JUMP_RATIO * self.at_end(&samples) < self.peak(samples)
    }

    fn at_end(&self, samples: &Range<usize>) -> f32 {
        let last = samples.end / self.block;
        self.highest(last.saturating_sub(1)..last)
    }

    pub fn dies_away(&self, samples: Range<usize>) -> bool {
        self.at_end(&samples) < REST_RATIO * self.peak(samples)
    }

    /// Twice as far into these samples as their last sound above the noise, or their end if they ring on.
    pub fn end_of_ring(&self, samples: Range<usize>) -> usize {
        /// A shorter record would leave a low peak too few lines.
        const LEAST_BLOCKS: usize = 20;
        let blocks = &self.levels[samples.start / self.block..samples.end / self.block];
        if blocks.len() <= LEAST_BLOCKS || !self.dies_away(samples.clone()) {
            return samples.end;
        }
        let noise = quantile(blocks.iter().map(|&level| level.into()).collect(), 0.25) as f32;
        let ring = blocks.iter().rposition(|&level| level > 2.0 * noise).map_or(blocks.len(), |last| last + 1);
        samples.end.min(samples.start + (2 * ring).max(LEAST_BLOCKS) * self.block)
    }
}

/// Places in a recording as seconds, for a note.
pub(crate) fn times(samples: impl ExactSizeIterator<Item = usize>, sample_rate_hz: f64) -> String {
    const MOST: usize = 5;
    let more = samples.len().saturating_sub(MOST);
    let listed: Vec<String> =
        samples.take(MOST).map(|sample| format!("{:.2}", sample as f64 / sample_rate_hz)).collect();
    format!("{} s{}", listed.join(", "), if more > 0 { format!(" and {more} more") } else { String::new() })
}
