//! The modal kernel: a bank of complex one-pole resonators that answers every sample at once.
//!
//! ```text
//! x <- pole x + force + push excitation        sensor = 2 Re(sum of sensor x), and likewise the sound
//! ```
//!
//! With `pole = exp(s / sample_rate)` each resonator has exactly the frequency and decay of `s`, at any rate.
//! The force reaches every resonator with weight 1: its coupling belongs in the output weights.

mod stepping;
mod stride;

use num_complex::Complex64;

use super::lanes::{Octet, VectorPath, WIDTH};
pub(crate) use stride::STRIDE;
use stride::{Block, SENSOR, SOUND, Samples};

/// The coefficients of one resonator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Resonator {
    pub pole: Complex64,
    /// How the excitation (a mallet, or audio) moves it.
    pub push: Complex64,
    pub sensor: Complex64,
    pub sound: Complex64,
}

pub struct ModalBank {
    blocks: Box<[Block]>,
    len: usize,
    /// The first `pending` of these have yet to reach the states.
    inputs: [[f64; 2]; STRIDE],
    pending: usize,
    /// Whether any of those is not zero, for each input.
    is_fed: [bool; 2],
    /// Each output through this stride if there were no inputs, and whether that has been worked out.
    free: [Samples; 2],
    is_foreseen: [bool; 2],
    /// Each output's response to the inputs by lag, and whether that and the blocks suit the coefficients.
    responses: [[Samples; 2]; 2],
    is_prepared: bool,
    path: VectorPath,
}

impl ModalBank {
    /// An empty bank with room for `capacity` resonators.
    pub fn new(capacity: usize) -> Self {
        Self::on_path(capacity, VectorPath::best())
    }

    pub fn on_path(capacity: usize, path: VectorPath) -> Self {
        let blocks = vec![Block::default(); capacity.div_ceil(WIDTH)].into();
        let (inputs, is_fed, free, is_foreseen, responses) = Default::default();
        Self { blocks, len: 0, inputs, pending: 0, is_fed, free, is_foreseen, responses, is_prepared: false, path }
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn capacity(&self) -> usize {
        self.blocks.len() * WIDTH
    }

    /// Replaces the coefficients and keeps the motion. Resonators beyond the capacity are left out.
    pub fn tune(&mut self, resonators: impl IntoIterator<Item = Resonator>) {
        self.catch_up();
        let mut len = 0;
        for resonator in resonators.into_iter().take(self.capacity()) {
            self.change(len, |old| *old = resonator);
            len += 1;
        }
        self.resize(len);
    }

    /// Leaves `len` resonators. New ones keep what [`change`](Self::change) and `set_state` have given them.
    pub(crate) fn resize(&mut self, len: usize) {
        self.catch_up();
        for unused in len..self.len {
            self.change(unused, |old| *old = Resonator::default());
            self.set_state(unused, Complex64::ZERO);
        }
        (self.len, self.is_prepared) = (len.min(self.capacity()), false);
    }

    #[inline]
    pub(crate) fn resonator(&self, index: usize) -> Resonator {
        self.blocks.get(index / WIDTH).map_or_else(Resonator::default, |block| Resonator {
            pole: block.pole.get(index),
            push: block.push.get(index),
            sensor: block.weights[SENSOR].get(index),
            sound: block.weights[SOUND].get(index),
        })
    }

    /// Changes one resonator's coefficients, and keeps its motion.
    #[inline]
    pub(crate) fn change(&mut self, index: usize, change: impl FnOnce(&mut Resonator)) {
        self.catch_up();
        let mut resonator = self.resonator(index);
        change(&mut resonator);
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.pole.set(index, resonator.pole);
            block.push.set(index, resonator.push);
            block.weights[SENSOR].set(index, resonator.sensor);
            block.weights[SOUND].set(index, resonator.sound);
        }
        self.is_prepared = false;
    }

    /// Moves one resonator's pole, and keeps its weights and its motion.
    #[inline]
    pub fn set_pole(&mut self, index: usize, pole: Complex64) {
        self.change(index, |resonator| resonator.pole = pole);
    }

    #[inline]
    pub fn state(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| {
            let step = |state: Complex64, [force, excitation]: &[f64; 2]| {
                block.pole.get(index) * state + force + block.push.get(index) * excitation
            };
            self.inputs.iter().take(self.pending).fold(block.state.get(index), step)
        })
    }

    #[inline]
    pub fn set_state(&mut self, index: usize, state: Complex64) {
        self.catch_up();
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.state.set(index, state);
        }
    }

    /// The amplitude with which one resonator sounds.
    pub fn sound_level(&self, index: usize) -> f64 {
        2.0 * (self.state(index) * self.resonator(index).sound).norm()
    }

    pub fn silence(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.state = Octet::default());
        self.begin_stride();
    }

    /// Zeroes negligible states, and begins a new stride. Call it at control rate.
    pub fn flush(&mut self) {
        self.catch_up();
        let blocks = &mut self.blocks[..self.len.div_ceil(WIDTH)];
        self.path.0.dispatch(
            #[inline(always)]
            || {
                for block in blocks {
                    block.state.flush();
                }
            },
        );
    }
}
