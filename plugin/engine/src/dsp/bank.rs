//! The modal kernel: a bank of complex one-pole resonators, stepped one sample at a time.
//!
//! ```text
//! x <- pole x + force + push excitation        sensor = 2 Re(sum of sensor x), and likewise the sound
//! ```
//!
//! With `pole = exp(s / sample_rate)` each resonator has exactly the frequency and decay of `s`, at any rate.
//! The force reaches every resonator with weight 1: its coupling belongs in the output weights.
//!
//! Storing the states is what limits the speed, so they are stored at every other sample. Each pass over the bank also
//! sums what it would give one sample later if left alone. That sample's force adds a known amount to the outputs, and
//! is applied to the states by the next pass. Nothing is delayed or approximated.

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
    pole_squared: Octet,
    /// The weights of an output for this sample, and for the next.
    sensor: [Octet; 2],
    sound: [Octet; 2],
    push: Octet,
}

/// How the stored states stand to the present.
#[derive(Clone, Copy)]
enum Lag {
    Current,
    /// Current, and the outputs one sample later are known but for the force. The sound is known only after `play`.
    Foreseen {
        sensor: f64,
        sound: Option<f64>,
    },
    /// One sample behind, with this force still to be applied.
    Behind {
        force: f64,
    },
}

pub struct ModalBank {
    blocks: Box<[Block]>,
    len: usize,
    lag: Lag,
    /// What a force of 1 adds at once to the sensor and to the sound.
    direct: (f64, f64),
    path: VectorPath,
}

impl ModalBank {
    /// An empty bank with room for `capacity` resonators.
    pub fn new(capacity: usize) -> Self {
        Self::on_path(capacity, VectorPath::best())
    }

    pub fn on_path(capacity: usize, path: VectorPath) -> Self {
        let blocks = vec![Block::default(); capacity.div_ceil(WIDTH)].into();
        Self { blocks, len: 0, lag: Lag::Current, direct: (0.0, 0.0), path }
    }

    /// Replaces the coefficients and keeps the motion. Resonators beyond the capacity are left out.
    pub fn tune(&mut self, resonators: impl IntoIterator<Item = Resonator>) {
        self.catch_up();
        let mut len = 0;
        self.direct = (0.0, 0.0);
        for resonator in resonators.into_iter().take(self.blocks.len() * WIDTH) {
            self.set(len, resonator);
            self.direct = (self.direct.0 + 2.0 * resonator.sensor.re, self.direct.1 + 2.0 * resonator.sound.re);
            len += 1;
        }
        for unused in len..self.len {
            self.set(unused, Resonator::default());
            self.set_state(unused, Complex64::ZERO);
        }
        self.len = len;
    }

    fn set(&mut self, index: usize, Resonator { pole, push, sensor, sound }: Resonator) {
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.pole.set(index, pole);
            block.pole_squared.set(index, pole * pole);
            block.push.set(index, push);
            for (weights, weight) in [(&mut block.sensor, sensor), (&mut block.sound, sound)] {
                weights[0].set(index, weight);
                weights[1].set(index, weight * pole);
            }
        }
    }

    /// Moves one resonator's pole, and keeps its weights and its motion.
    pub fn set_pole(&mut self, index: usize, pole: Complex64) {
        self.catch_up();
        if let Some(block) = self.blocks.get(index / WIDTH) {
            let [push, sensor, sound] = [&block.push, &block.sensor[0], &block.sound[0]].map(|octet| octet.get(index));
            self.set(index, Resonator { pole, push, sensor, sound });
        }
    }

    pub fn state(&self, index: usize) -> Complex64 {
        self.blocks.get(index / WIDTH).map_or(Complex64::ZERO, |block| match self.lag {
            Lag::Behind { force } => block.pole.get(index) * block.state.get(index) + force,
            _ => block.state.get(index),
        })
    }

    pub fn set_state(&mut self, index: usize, state: Complex64) {
        self.catch_up();
        if let Some(block) = self.blocks.get_mut(index / WIDTH) {
            block.state.set(index, state);
        }
    }

    /// The amplitude with which one resonator sounds.
    pub fn sound_level(&self, index: usize) -> f64 {
        self.blocks.get(index / WIDTH).map_or(0.0, |block| 2.0 * (self.state(index) * block.sound[0].get(index)).norm())
    }

    pub fn silence(&mut self) {
        self.blocks.iter_mut().for_each(|block| block.state = Octet::default());
        self.lag = Lag::Current;
    }

    /// Zeroes negligible states. Call it at control rate.
    pub fn flush(&mut self) {
        self.blocks.iter_mut().take(self.len.div_ceil(WIDTH)).for_each(|block| block.state.flush());
    }

    /// Applies a force for one sample and returns the next sample of the sensor.
    #[inline]
    pub fn step(&mut self, force: f64) -> f64 {
        match self.lag {
            Lag::Foreseen { sensor, .. } => {
                self.lag = Lag::Behind { force };
                sensor + self.direct.0 * force
            }
            Lag::Behind { force: earlier } => self.pass::<false, true>(force, earlier).0,
            Lag::Current => self.pass::<false, false>(force, 0.0).0,
        }
    }

    /// As [`step`](Self::step), with an excitation; returns the sensor and the sound.
    #[inline]
    pub fn play(&mut self, force: f64, excitation: f64) -> (f64, f64) {
        match self.lag {
            Lag::Foreseen { sensor, sound: Some(sound) } if excitation == 0.0 => {
                self.lag = Lag::Behind { force };
                (sensor + self.direct.0 * force, sound + self.direct.1 * force)
            }
            Lag::Behind { force: earlier } if excitation == 0.0 => self.pass::<true, true>(force, earlier),
            _ => {
                self.catch_up();
                self.pass::<true, false>(force, excitation)
            }
        }
    }

    fn catch_up(&mut self) {
        if let Lag::Behind { force } = self.lag {
            self.pass::<false, false>(force, 0.0);
        }
        self.lag = Lag::Current;
    }

    #[inline]
    fn pass<const SOUNDS: bool, const DOUBLE: bool>(&mut self, force: f64, other: f64) -> (f64, f64) {
        let blocks = self.blocks.get_mut(..self.len.div_ceil(WIDTH)).unwrap_or_default();
        self.path.0.dispatch(Pass::<SOUNDS, DOUBLE> { blocks, lag: &mut self.lag, force, other })
    }
}

/// Advances the states by one sample, or if `DOUBLE` by two.
struct Pass<'a, const SOUNDS: bool, const DOUBLE: bool> {
    blocks: &'a mut [Block],
    /// Gets the outputs one sample later.
    lag: &'a mut Lag,
    force: f64,
    /// If `DOUBLE` the force of the sample before, and otherwise the excitation.
    other: f64,
}

impl<const SOUNDS: bool, const DOUBLE: bool> WithSimd for Pass<'_, SOUNDS, DOUBLE> {
    /// The sensor and the sound.
    type Output = (f64, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let (force, other) = (simd.splat_f64s(self.force), simd.splat_f64s(self.other));
        let (mut sensor, mut sound) = ([Vector::zero(simd); 2], [Vector::zero(simd); 2]);
        for block in self.blocks {
            for part in 0..Octet::parts::<S>() {
                let (turn, input) =
                    if DOUBLE { (&block.pole_squared, &block.pole) } else { (&block.pole, &block.push) };
                let state = block.state.load(part).rotate(simd, turn.load(part), force);
                let state = state.add_scaled(simd, input.load(part), other);
                block.state.store(part, state);
                for when in 0..2 {
                    sensor[when] = sensor[when].accumulate(simd, block.sensor[when].load(part), state);
                    if SOUNDS {
                        sound[when] = sound[when].accumulate(simd, block.sound[when].load(part), state);
                    }
                }
            }
        }
        *self.lag = Lag::Foreseen { sensor: sensor[1].total(simd), sound: SOUNDS.then(|| sound[1].total(simd)) };
        (sensor[0].total(simd), if SOUNDS { sound[0].total(simd) } else { 0.0 })
    }
}
