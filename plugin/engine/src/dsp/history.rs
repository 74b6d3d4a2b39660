//! The recent past of a signal.

use super::lanes::WIDTH;

/// A delay line. Delay 0 is the sample pushed last; delays beyond the capacity wrap round.
pub struct History {
    /// It grows into room that is reserved, so a line that is never used takes no memory.
    samples: Vec<f64>,
    /// The capacity, which is a power of two, less one.
    mask: usize,
    /// How many samples have been pushed. The next will lie at this index, wrapped round.
    pushed: u64,
}

impl History {
    /// Holds at least `seconds`, and the few samples more that interpolation needs.
    pub fn new(seconds: f64, sample_rate_hz: f64) -> Self {
        let len = ((seconds * sample_rate_hz) as usize + 8).next_power_of_two();
        Self { samples: Vec::with_capacity(len), mask: len - 1, pushed: 0 }
    }

    /// The longest delay that can be read.
    pub fn longest(&self) -> usize {
        self.mask - 3
    }

    pub fn clear(&mut self) {
        self.samples.clear();
        self.pushed = 0;
    }

    #[inline]
    pub fn push(&mut self, sample: f64) {
        match self.samples.get_mut(self.pushed as usize & self.mask) {
            Some(oldest) => *oldest = sample,
            None => self.samples.push(sample),
        }
        self.pushed += 1;
    }

    #[inline]
    pub fn at(&self, delay: usize) -> f64 {
        self.samples.get((self.pushed as usize).wrapping_sub(delay).wrapping_sub(1) & self.mask).copied().unwrap_or(0.0)
    }

    /// The `len` samples that end `delay` samples ago, the oldest first, in two pieces. The silence before the
    /// first sample pushed is left out.
    #[inline]
    pub(crate) fn stretch(&self, delay: usize, len: usize) -> [&[f64]; 2] {
        let len = self.pushed.saturating_sub(delay as u64).min(len.min(self.samples.len()) as u64) as usize;
        let first = (self.pushed as usize).wrapping_sub(delay + len) & self.mask;
        let (wrapped, unwrapped) = self.samples.split_at(first.min(self.samples.len()));
        let unwrapped = &unwrapped[..len.min(unwrapped.len())];
        [unwrapped, &wrapped[..len - unwrapped.len()]]
    }

    /// The sum of the squares of a [`stretch`](Self::stretch).
    pub(crate) fn energy(&self, delay: usize, len: usize) -> f64 {
        let mut sums = [0.0; WIDTH];
        for piece in self.stretch(delay, len) {
            let (lines, rest) = piece.as_chunks::<WIDTH>();
            lines.iter().for_each(|line| sums = std::array::from_fn(|lane| sums[lane] + line[lane] * line[lane]));
            sums.iter_mut().zip(rest).for_each(|(sum, sample)| *sum += sample * sample);
        }
        sums.iter().sum()
    }

    /// The signal a fractional number of samples ago, by cubic Lagrange interpolation.
    #[inline]
    pub fn between(&self, delay: f64) -> f64 {
        let (first, weights) = Self::interpolation(delay);
        weights.iter().enumerate().map(|(tap, weight)| weight * self.at(first + tap)).sum()
    }

    /// The first of the four delays that [`between`](Self::between) reads, and their weights.
    #[inline]
    pub fn interpolation(delay: f64) -> (usize, [f64; 4]) {
        let first = (delay as usize).saturating_sub(1);
        (first, cubic_weights(delay - first as f64))
    }
}

/// Lagrange's weights for the values at 0, 1, 2 and 3, to give that at `place`.
#[inline]
pub(crate) fn cubic_weights(place: f64) -> [f64; 4] {
    let (a, b, c, d) = (place, place - 1.0, place - 2.0, place - 3.0);
    [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)]
}
