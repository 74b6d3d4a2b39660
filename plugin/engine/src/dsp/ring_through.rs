//! Runs resonators through a stretch of a signal's past.
//!
//! It is Goertzel's recurrence, `s[n] = x[n] + 2 Re(p) s[n-1] - |p|^2 s[n-2]`, which leaves `s[n] - conj(p) s[n-1]` in a
//! resonator of pole `p` for two multiply-adds a sample.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::lanes::{Line, Octet, WIDTH};
use super::{History, VectorPath};

/// Resonators that are stepped side by side, so that none waits for its own last step.
const OCTETS: usize = 2;

/// For each pair of `(pole, state)`, does `state = pole state + x` for the `len` samples `x` of `signal` that end
/// `delay` samples ago.
pub fn ring_through(resonators: &mut [(Complex64, Complex64)], signal: &History, delay: usize, len: usize) {
    VectorPath::best().0.dispatch(Pass { resonators, samples: signal.stretch(delay, len), len });
}

struct Pass<'a> {
    resonators: &'a mut [(Complex64, Complex64)],
    samples: [&'a [f64]; 2],
    len: usize,
}

impl WithSimd for Pass<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for resonators in self.resonators.chunks_mut(OCTETS * WIDTH) {
            let (mut poles, mut states) = ([Octet::default(); OCTETS], [Octet::default(); OCTETS]);
            for (index, &(pole, state)) in resonators.iter().enumerate() {
                poles[index / WIDTH].set(index, pole);
                states[index / WIDTH].set(index, state);
            }
            let mut rung = from_rest(simd, &poles, self.samples);
            if resonators.iter().any(|(_, state)| *state != Complex64::ZERO) {
                for at in 0..OCTETS {
                    rung[at] = rung[at] + states[at] * poles[at].powu(self.len);
                }
            }
            for (index, (_, state)) in resonators.iter_mut().enumerate() {
                *state = rung[index / WIDTH].get(index);
            }
        }
    }
}

#[inline(always)]
fn from_rest<S: Simd>(simd: S, poles: &[Octet; OCTETS], samples: [&[f64]; 2]) -> [Octet; OCTETS] {
    let [mut twice_real, mut radius_squared, mut last, mut before] = [[Line::default(); OCTETS]; 4];
    for (at, pole) in poles.iter().enumerate() {
        twice_real[at] = Line::from_fn(|lane| 2.0 * pole.re.0[lane]);
        radius_squared[at] = Line::from_fn(|lane| pole.get(lane).norm_sqr());
    }
    for samples in samples {
        for &sample in samples {
            let sample = simd.splat_f64s(sample);
            for at in 0..OCTETS {
                for part in 0..Line::parts::<S>() {
                    let (older, old) = (before[at].load::<S>(part), last[at].load::<S>(part));
                    let rest = simd.negate_mul_add_e_f64s(radius_squared[at].load::<S>(part), older, sample);
                    last[at].store::<S>(part, simd.mul_add_e_f64s(twice_real[at].load::<S>(part), old, rest));
                    before[at].store::<S>(part, old);
                }
            }
        }
    }
    let mut rung = [Octet::default(); OCTETS];
    for at in 0..OCTETS {
        rung[at] = Octet::from_fn(|lane| last[at].0[lane] - poles[at].get(lane).conj() * before[at].0[lane]);
    }
    rung
}
