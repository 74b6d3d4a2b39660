//! The modal kernel: a bank of complex one-pole resonators, stepped one sample at a time.
//!
//! ```text
//! x <- pole x + force + push excitation        sensor = 2 Re(sum of sensor x), and likewise the sound
//! ```
//!
//! With `pole = exp(s / sample_rate)` each resonator has exactly the frequency and decay of `s`, at any rate.
//! The force reaches every resonator with weight 1: its coupling belongs in the output weights.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::lanes::{Octet, Vector, VectorPath, WIDTH};

/// The coefficients of one resonator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Resonator {
    pub pole: Complex64,
    /// How the excitation (a mallet, or audio) moves it.
    pub push: Complex64,
    pub sensor: Complex64,
    pub sound: Complex64,
}

#[derive(Clone, Copy, Default)]
struct Block {
    state: Octet,
    pole: Octet,
    sensor: Octet,
    push: Octet,
    sound: Octet,
}

pub struct ModalBank {
    blocks: Box<[Block]>,
    len: usize,
    path: VectorPath,
}

impl ModalBank {
    /// An empty bank with room for `capacity` resonators.
    pub fn new(capacity: usize) -> Self {
        Self::on_path(capacity, VectorPath::best())
    }

    pub fn on_path(capacity: usize, path: VectorPath) -> Self {
        Self { blocks: vec![Block::default(); capacity.div_ceil(WIDTH)].into(), len: 0, path }
    }

    /// Replaces the coefficients and keeps the motion. Resonators beyond the capacity are left out.
    pub fn tune(&mut self, resonators: impl IntoIterator<Item = Resonator>) {
        let mut len = 0;
        for resonator in resonators.into_iter().take(self.blocks.len() * WIDTH) {
            self.set(len, resonator);
            len += 1;
        }
        for unused in len..self.len {
            self.set(unused, Resonator::default());
            self.set_state(unused, Complex64::ZERO);
        }
        self.len = len;
    }

    fn set(&mut self, index: usize, resonator: Resonator) {
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.pole.set(index, resonator.pole);
            block.push.set(index, resonator.push);
            block.sensor.set(index, resonator.sensor);
            block.sound.set(index, resonator.sound);
        }
    }

    pub fn state(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| block.state.get(index))
    }

    pub fn set_state(&mut self, index: usize, state: Complex64) {
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.state.set(index, state);
        }
    }

    /// The amplitude with which one resonator sounds.
    pub fn sound_level(&self, index: usize) -> f64 {
        self.blocks
            .get(index / WIDTH)
            .map_or(0.0, |block| 2.0 * (block.state.get(index) * block.sound.get(index)).norm())
    }

    pub fn silence(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.state = Octet::default());
    }

    /// Zeroes negligible states. Call it at control rate.
    pub fn flush(&mut self) {
        self.active().iter_mut().for_each(|block| block.state.flush());
    }

    /// Applies a force for one sample and returns the next sample of the sensor.
    #[inline]
    pub fn step(&mut self, force: f64) -> f64 {
        self.path.0.dispatch(Step::<false> { blocks: self.active(), force, excitation: 0.0 }).0
    }

    /// As [`step`](Self::step), with an excitation; returns the sensor and the sound.
    #[inline]
    pub fn play(&mut self, force: f64, excitation: f64) -> (f64, f64) {
        self.path.0.dispatch(Step::<true> { blocks: self.active(), force, excitation })
    }

    #[inline]
    fn active(&mut self) -> &mut [Block] {
        self.blocks.get_mut(..self.len.div_ceil(WIDTH)).unwrap_or_default()
    }
}

struct Step<'a, const PLAYED: bool> {
    blocks: &'a mut [Block],
    force: f64,
    excitation: f64,
}

impl<const PLAYED: bool> WithSimd for Step<'_, PLAYED> {
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> (f64, f64) {
        let (force, excitation) = (simd.splat_f64s(self.force), simd.splat_f64s(self.excitation));
        let (mut sensor, mut sound) = (Vector::zero(simd), Vector::zero(simd));
        for block in self.blocks {
            for part in 0..Octet::parts::<S>() {
                let mut state = block.state.load(part).rotate(simd, block.pole.load(part), force);
                if PLAYED {
                    state = state.add_scaled(simd, block.push.load(part), excitation);
                    sound = sound.accumulate(simd, block.sound.load(part), state);
                }
                sensor = sensor.accumulate(simd, block.sensor.load(part), state);
                block.state.store(part, state);
            }
        }
        (sensor.total(simd), if PLAYED { sound.total(simd) } else { 0.0 })
    }
}
