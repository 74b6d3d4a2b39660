//! The passes that take a bank of resonators over a stride of samples at once.
//!
//! Every power of a pole `p` is `p^k = g_k p - |p|^2 g_(k-1)`, for real numbers `g` that begin 0, 1, `2 Re p`. So a
//! stride's inputs reach a state, and a state gives a stride's outputs, in two real multiply-adds a sample each.

use pulp::{Simd, WithSimd};

use crate::dsp::lanes::{Line, Octet, Vector};

pub(crate) const STRIDE: usize = 8;
/// The inputs and the outputs, by index.
pub(super) const FORCE: usize = 0;
pub(super) const EXCITATION: usize = 1;
pub(super) const SENSOR: usize = 0;
pub(super) const SOUND: usize = 1;

/// A value for each sample of a stride, or for each lag.
pub(super) type Samples = [f64; STRIDE];

/// Eight resonators.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub state: Octet,
    pub pole: Octet,
    pub push: Octet,
    pub weights: [Octet; 2],
    // `Prepare` works out the rest.
    radius_squared: Line,
    /// From `g_2` on.
    g: [Line; STRIDE - 2],
    /// `p^STRIDE`.
    leap: Octet,
    /// Each output's weight for the state of one and of two samples ago.
    delayed: [[Octet; 2]; 2],
}

impl Block {
    #[inline(always)]
    fn g<S: Simd>(&self, k: usize, part: usize) -> S::f64s {
        self.g[k - 2].load::<S>(part)
    }

    /// Adds to `sums` the samples of a free ringing that begins with `first` and `second`.
    #[inline(always)]
    fn ring<S: Simd>(&self, simd: S, part: usize, [first, second]: [S::f64s; 2], sums: &mut [S::f64s; STRIDE]) {
        let back = simd.mul_f64s(self.radius_squared.load::<S>(part), first);
        sums[0] = simd.add_f64s(sums[0], first);
        sums[1] = simd.add_f64s(sums[1], second);
        sums[2] = simd.mul_add_e_f64s(self.g::<S>(2, part), second, simd.sub_f64s(sums[2], back));
        for (k, sum) in sums.iter_mut().enumerate().skip(3) {
            *sum = simd.negate_mul_add_e_f64s(self.g::<S>(k - 1, part), back, *sum);
            *sum = simd.mul_add_e_f64s(self.g::<S>(k, part), second, *sum);
        }
    }

    /// The sum of `p^age` times an input, which is given by age.
    #[inline(always)]
    fn gather<S: Simd>(&self, simd: S, part: usize, input: &[S::f64s; STRIDE]) -> Vector<S> {
        let (mut along, mut back) = (input[1], input[2]);
        for k in 2..STRIDE {
            along = simd.mul_add_e_f64s(self.g::<S>(k, part), input[k], along);
            if k + 1 < STRIDE {
                back = simd.mul_add_e_f64s(self.g::<S>(k, part), input[k + 1], back);
            }
        }
        let pole = self.pole.load::<S>(part);
        let rest = simd.negate_mul_add_e_f64s(self.radius_squared.load::<S>(part), back, input[0]);
        Vector { re: simd.mul_add_e_f64s(pole.re, along, rest), im: simd.mul_f64s(pole.im, along) }
    }
}

/// Twice the sum of each vector's lanes: a resonator counts with its conjugate.
#[inline(always)]
fn totals<S: Simd>(simd: S, sums: [S::f64s; STRIDE]) -> Samples {
    let mut totals = [0.0; STRIDE];
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total = 2.0 * simd.reduce_sum_f64s(sum);
    }
    totals
}

/// Works out what the other passes need, and each output's response to each input, by lag.
pub(super) struct Prepare<'a> {
    pub blocks: &'a mut [Block],
    pub responses: &'a mut [[Samples; 2]; 2],
}

impl WithSimd for Prepare<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for block in &mut *self.blocks {
            for part in 0..Line::parts::<S>() {
                let pole = block.pole.load::<S>(part);
                let (twice_real, radius_squared) = (simd.add_f64s(pole.re, pole.re), pole.norm_sqr(simd));
                block.radius_squared.store::<S>(part, radius_squared);
                let (mut before, mut g) = (simd.splat_f64s(1.0), twice_real);
                for line in &mut block.g {
                    line.store::<S>(part, g);
                    (before, g) = (g, simd.negate_mul_add_e_f64s(radius_squared, before, simd.mul_f64s(twice_real, g)));
                }
                let mut leap = pole;
                for _ in 0..STRIDE.ilog2() {
                    leap = leap.times(simd, leap);
                }
                block.leap.store(part, leap);
                for (weights, [once, twice]) in block.weights.iter().zip(&mut block.delayed) {
                    once.store(part, weights.load(part).times(simd, pole));
                    twice.store(part, once.load(part).times(simd, pole));
                }
            }
        }
        for (output, responses) in self.responses.iter_mut().enumerate() {
            for input in [FORCE, EXCITATION] {
                let mut sums = [simd.splat_f64s(0.0); STRIDE];
                for block in &*self.blocks {
                    for part in 0..Line::parts::<S>() {
                        let (now, next) = (block.weights[output].load::<S>(part), block.delayed[output][0].load(part));
                        let push = block.push.load(part);
                        let pushed = [now.real_product(simd, push), next.real_product(simd, push)];
                        block.ring(simd, part, if input == FORCE { [now.re, next.re] } else { pushed }, &mut sums);
                    }
                }
                responses[input] = totals(simd, sums);
            }
        }
    }
}

/// What the first `OUTPUTS` outputs would be through the next stride if the bank were left alone.
pub(super) struct Foresee<'a, const OUTPUTS: usize> {
    pub blocks: &'a [Block],
    pub free: &'a mut [Samples; 2],
}

impl<const OUTPUTS: usize> WithSimd for Foresee<'_, OUTPUTS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for output in 0..OUTPUTS {
            let mut sums = [simd.splat_f64s(0.0); STRIDE];
            // Backwards, to begin with what `Absorb` has left in the cache.
            for block in self.blocks.iter().rev() {
                for part in 0..Line::parts::<S>() {
                    let (state, [once, twice]) = (block.state.load::<S>(part), &block.delayed[output]);
                    let start = [state.real_product(simd, once.load(part)), state.real_product(simd, twice.load(part))];
                    block.ring(simd, part, start, &mut sums);
                }
            }
            self.free[output] = totals(simd, sums);
        }
    }
}

/// Takes the states over a whole stride. An input that is not `FORCED` or `EXCITED` is zero throughout.
pub(super) struct Absorb<'a, const FORCED: bool, const EXCITED: bool> {
    pub blocks: &'a mut [Block],
    pub inputs: &'a [[f64; 2]; STRIDE],
}

impl<const FORCED: bool, const EXCITED: bool> WithSimd for Absorb<'_, FORCED, EXCITED> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut by_age = [[simd.splat_f64s(0.0); STRIDE]; 2];
        for (age, inputs) in self.inputs.iter().rev().enumerate() {
            by_age[FORCE][age] = simd.splat_f64s(inputs[FORCE]);
            by_age[EXCITATION][age] = simd.splat_f64s(inputs[EXCITATION]);
        }
        for block in self.blocks {
            for part in 0..Line::parts::<S>() {
                let (leap, mut state) = (block.leap.load(part), block.state.load::<S>(part));
                state = match FORCED {
                    true => block.gather(simd, part, &by_age[FORCE]).add_product(simd, leap, state),
                    false => leap.times(simd, state),
                };
                if EXCITED {
                    let gathered = block.gather(simd, part, &by_age[EXCITATION]);
                    state = state.add_product(simd, block.push.load(part), gathered);
                }
                block.state.store(part, state);
            }
        }
    }
}

/// Takes the states over a part of a stride, a sample at a time.
pub(super) struct CatchUp<'a> {
    pub blocks: &'a mut [Block],
    pub inputs: &'a [[f64; 2]],
}

impl WithSimd for CatchUp<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for &[force, excitation] in self.inputs {
            let (force, excitation) = (simd.splat_f64s(force), simd.splat_f64s(excitation));
            for block in &mut *self.blocks {
                for part in 0..Line::parts::<S>() {
                    let push = block.push.load::<S>(part);
                    let re = simd.mul_add_e_f64s(push.re, excitation, force);
                    let added = Vector { re, im: simd.mul_f64s(push.im, excitation) };
                    block.state.store(part, added.add_product(simd, block.pole.load(part), block.state.load(part)));
                }
            }
        }
    }
}
