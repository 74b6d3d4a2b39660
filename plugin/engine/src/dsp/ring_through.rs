//! Runs resonators through a stretch of a signal's past.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::lanes::{Octet, WIDTH};
use super::{History, VectorPath};

/// Resonators that are stepped side by side, so that none waits for its own last step.
const OCTETS: usize = 2;

/// For each pair of `(pole, state)`, does `state = pole state + x` for the `len` samples `x` of `signal` that end
/// `delay` samples ago.
pub fn ring_through(resonators: &mut [(Complex64, Complex64)], signal: &History, delay: usize, len: usize) {
    for resonators in resonators.chunks_mut(OCTETS * WIDTH) {
        let mut pass = Pass { poles: Default::default(), states: Default::default(), signal, delay, len };
        for (index, &(pole, state)) in resonators.iter().enumerate() {
            pass.poles[index / WIDTH].set(index, pole);
            pass.states[index / WIDTH].set(index, state);
        }
        let states = VectorPath::best().0.dispatch(pass);
        for (index, (_, state)) in resonators.iter_mut().enumerate() {
            *state = states[index / WIDTH].get(index);
        }
    }
}

struct Pass<'a> {
    poles: [Octet; OCTETS],
    states: [Octet; OCTETS],
    signal: &'a History,
    delay: usize,
    len: usize,
}

impl WithSimd for Pass<'_> {
    type Output = [Octet; OCTETS];

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Self::Output {
        for age in (self.delay..self.delay + self.len).rev() {
            let input = simd.splat_f64s(self.signal.at(age));
            for (states, poles) in self.states.iter_mut().zip(&self.poles) {
                for part in 0..Octet::parts::<S>() {
                    states.store(part, states.load(part).rotate(simd, poles.load(part), input));
                }
            }
        }
        self.states
    }
}
