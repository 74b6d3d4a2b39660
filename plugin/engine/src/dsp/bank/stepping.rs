//! How the bank answers every sample, though its states are worked out only once in a [stride](super::stride).
//!
//! An output is what the bank would give if left alone, plus its impulse response to the stride's inputs so far.
//! Nothing is delayed or approximated.

use super::ModalBank;
use super::stride::{Absorb, CatchUp, EXCITATION, FORCE, Foresee, Prepare, SENSOR, SOUND, STRIDE, Samples};
use crate::dsp::lanes::WIDTH;

impl ModalBank {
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
            // Whether it is not zero, in fewer instructions.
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
    pub(super) fn catch_up(&mut self) {
        if self.pending > 0 {
            let blocks = &mut self.blocks[..self.len.div_ceil(WIDTH)];
            self.path.0.dispatch(CatchUp { blocks, inputs: &self.inputs[..self.pending] });
        }
        self.begin_stride();
    }

    #[inline]
    pub(super) fn begin_stride(&mut self) {
        (self.pending, self.is_fed, self.is_foreseen) = Default::default();
    }
}
