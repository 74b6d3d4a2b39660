//! The recent past of a signal.

/// A delay line. Delay 0 is the sample pushed last; delays beyond the capacity wrap round.
pub struct History {
    samples: Box<[f64]>,
    /// How many samples have been pushed. The newest lies at this index, wrapped round.
    pushed: u64,
}

impl History {
    /// Holds at least `seconds`, and the few samples more that interpolation needs.
    pub fn new(seconds: f64, sample_rate_hz: f64) -> Self {
        let len = ((seconds * sample_rate_hz) as usize + 8).next_power_of_two();
        Self { samples: vec![0.0; len].into(), pushed: 0 }
    }

    /// The longest delay that can be read.
    pub fn longest(&self) -> usize {
        self.samples.len() - 4
    }

    pub fn clear(&mut self) {
        let used = self.pushed.min(self.samples.len() as u64) as usize + 1;
        self.samples.iter_mut().take(used).for_each(|sample| *sample = 0.0);
        self.pushed = 0;
    }

    #[inline]
    pub fn push(&mut self, sample: f64) {
        self.pushed += 1;
        self.samples[self.pushed as usize & (self.samples.len() - 1)] = sample;
    }

    #[inline]
    pub fn at(&self, delay: usize) -> f64 {
        self.samples[(self.pushed as usize).wrapping_sub(delay) & (self.samples.len() - 1)]
    }

    /// The `len` samples that end `delay` samples ago, the oldest first, in two pieces.
    #[inline]
    pub(crate) fn stretch(&self, delay: usize, len: usize) -> [&[f64]; 2] {
        let len = len.min(self.samples.len());
        let first = (self.pushed as usize).wrapping_sub(delay + len).wrapping_add(1) & (self.samples.len() - 1);
        let (wrapped, unwrapped) = self.samples.split_at(first);
        let unwrapped = &unwrapped[..len.min(unwrapped.len())];
        [unwrapped, &wrapped[..len - unwrapped.len()]]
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
        let a = delay - first as f64;
        let (b, c, d) = (a - 1.0, a - 2.0, a - 3.0);
        (first, [b * c * d * (-1.0 / 6.0), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1.0 / 6.0)])
    }
}
