//! The modal kernel: a bank of complex one-pole resonators that answers every sample at once.
//!
//! ```text
//! x <- pole x + force + push excitation        sensor = 2 Re(sum of sensor x), and likewise the sound
//! ```
//!
//! With `pole = exp(s / sample_rate)` each resonator has exactly the frequency and decay of `s`, at any rate.
//! The force reaches every resonator with weight 1: its coupling belongs in the output weights.
//!
//! The states are worked out only once in a [stride](super::stride). In between, an output is what the bank would give
//! if left alone, plus its impulse response to the stride's inputs so far. Nothing is delayed or approximated.

use num_complex::Complex64;

use super::lanes::{Octet, VectorPath, WIDTH};
use super::stride::{Absorb, Block, CatchUp, EXCITATION, FORCE, Foresee, Prepare, SENSOR, SOUND, STRIDE, Samples};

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

    /// Applies a force for one sample and returns the next sample of the sensor.
    #[inline(always)]
    pub fn step(&mut self, force: f64) -> f64 {
        self.sense(force, 0.0)
    }

    /// As [`step`](Self::step), with an excitation.
    #[inline(always)]
    pub(crate) fn sense(&mut self, force: f64, excitation: f64) -> f64 {
        self.advance::<1>([force, excitation])[SENSOR]
    }

    /// As [`step`](Self::step), with an excitation; returns the sensor and the sound.
    #[inline(always)]
    pub fn play(&mut self, force: f64, excitation: f64) -> (f64, f64) {
        self.advance::<2>([force, excitation]).into()
    }

    /// A whole stride as an observer: each sample's excitation is its `target` less the sensor so far, which is `sensor`
    /// at first. Returns those excitations, and the sensor after the last.
    #[inline]
    pub(crate) fn track(&mut self, forces: Samples, targets: Samples, mut sensor: f64) -> (Samples, f64) {
        if self.pending > 0 {
            self.catch_up();
        }
        if !self.is_foreseen[SENSOR] {
            self.foresee::<1>();
        }
        let (mut sensors, mut excitations, responses) = (self.free[SENSOR], [0.0; STRIDE], &self.responses[SENSOR]);
        let mut add = |input: usize, now: usize, value: f64| {
            sensors[now..].iter_mut().zip(&responses[input]).for_each(|(sum, response)| *sum += response * value);
            sensors[now]
        };
        for (now, force) in forces.into_iter().enumerate() {
            add(FORCE, now, force);
        }
        for (now, target) in targets.into_iter().enumerate() {
            excitations[now] = target - sensor;
            sensor = add(EXCITATION, now, excitations[now]);
        }
        (self.inputs, self.is_fed) =
            (std::array::from_fn(|now| [forces[now], excitations[now]]), [forces != [0.0; STRIDE], true]);
        self.absorb();
        (excitations, sensor)
    }

    /// Each place in the stride has its own code, so that its sums need no loop.
    #[inline(always)]
    fn advance<const OUTPUTS: usize>(&mut self, inputs: [f64; 2]) -> [f64; OUTPUTS] {
        if !self.is_foreseen[OUTPUTS - 1] {
            self.foresee::<OUTPUTS>();
        }
        match self.pending {
            0 => self.advance_at::<0, OUTPUTS>(inputs),
            1 => self.advance_at::<1, OUTPUTS>(inputs),
            2 => self.advance_at::<2, OUTPUTS>(inputs),
            3 => self.advance_at::<3, OUTPUTS>(inputs),
            4 => self.advance_at::<4, OUTPUTS>(inputs),
            5 => self.advance_at::<5, OUTPUTS>(inputs),
            6 => self.advance_at::<6, OUTPUTS>(inputs),
            _ => self.advance_at::<{ STRIDE - 1 }, OUTPUTS>(inputs),
        }
    }

    #[inline(always)]
    fn advance_at<const NOW: usize, const OUTPUTS: usize>(&mut self, inputs: [f64; 2]) -> [f64; OUTPUTS] {
        let mut outputs: [f64; OUTPUTS] = std::array::from_fn(|output| self.free[output][NOW]);
        for input in [FORCE, EXCITATION] {
            self.inputs[NOW][input] = inputs[input];
            if inputs[input].to_bits() << 1 != 0 {
                self.is_fed[input] = true;
            } else if !self.is_fed[input] {
                continue;
            }
            for (output, responses) in outputs.iter_mut().zip(&self.responses) {
                let term = |then: usize| responses[input][NOW - then] * self.inputs[then][input];
                let mut sum = term(0);
                for then in 1..NOW + 1 {
                    sum += term(then);
                }
                *output += sum;
            }
        }
        self.pending = NOW + 1;
        if NOW + 1 == STRIDE {
            self.absorb();
        }
        outputs
    }

    fn foresee<const OUTPUTS: usize>(&mut self) {
        let blocks = &mut self.blocks[..self.len.div_ceil(WIDTH)];
        if !self.is_prepared {
            self.path.0.dispatch(Prepare { blocks, responses: &mut self.responses });
        }
        self.path.0.dispatch(Foresee::<OUTPUTS> { blocks, free: &mut self.free });
        (self.is_prepared, self.is_foreseen) = (true, [true, OUTPUTS > SOUND]);
    }

    fn absorb(&mut self) {
        let (blocks, inputs, path) = (&mut self.blocks[..self.len.div_ceil(WIDTH)], &self.inputs, self.path.0);
        match self.is_fed {
            [false, false] => path.dispatch(Absorb::<false, false> { blocks, inputs }),
            [false, true] => path.dispatch(Absorb::<false, true> { blocks, inputs }),
            [true, false] => path.dispatch(Absorb::<true, false> { blocks, inputs }),
            [true, true] => path.dispatch(Absorb::<true, true> { blocks, inputs }),
        }
        self.begin_stride();
    }

    /// Brings the states up to the present, so that they or the coefficients can be changed.
    #[inline]
    fn catch_up(&mut self) {
        if self.pending > 0 {
            let blocks = &mut self.blocks[..self.len.div_ceil(WIDTH)];
            self.path.0.dispatch(CatchUp { blocks, inputs: &self.inputs[..self.pending] });
        }
        self.begin_stride();
    }

    #[inline]
    fn begin_stride(&mut self) {
        (self.pending, self.is_fed, self.is_foreseen) = Default::default();
    }
}
