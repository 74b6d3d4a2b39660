//! Which of many values have changed, told from any thread to the audio thread.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

const BITS: usize = u64::BITS as usize;

pub(super) struct Changes(Box<[AtomicU64]>);

impl Changes {
    pub fn new(count: usize) -> Self {
        Self((0..count.div_ceil(BITS)).map(|_| AtomicU64::new(0)).collect())
    }

    /// Call it after the value has been stored.
    pub fn mark(&self, index: usize) {
        self.0[index / BITS].fetch_or(1 << (index % BITS), Release);
    }

    /// The indices that were marked since the last call.
    pub fn take(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().filter(|(_, word)| word.load(Relaxed) != 0).flat_map(|(at, word)| {
            let without_lowest = |bits: &u64| Some(bits & bits.wrapping_sub(1));
            let left = std::iter::successors(Some(word.swap(0, Acquire)), without_lowest).take_while(|&bits| bits != 0);
            left.map(move |bits| at * BITS + bits.trailing_zeros() as usize)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_mark_is_taken_once() {
        let changes = Changes::new(130);
        [129, 0, 64, 63, 0].into_iter().for_each(|index| changes.mark(index));
        assert_eq!(changes.take().collect::<Vec<_>>(), [0, 63, 64, 129]);
        assert_eq!(changes.take().count(), 0);
    }
}
