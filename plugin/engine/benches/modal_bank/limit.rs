//! The most multiply-adds that this processor can do on f64.

use std::hint::black_box;
use std::time::Instant;

use pulp::{Arch, Simd, WithSimd};

/// More than any processor's multiply-adds in flight, and fewer than its registers.
const CHAINS: usize = 12;
const STEPS: usize = 1 << 19;

struct Chains;

impl WithSimd for Chains {
    /// The multiply-adds done.
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        let (factor, term) = (simd.splat_f64s(black_box(0.5)), simd.splat_f64s(black_box(1.0)));
        let mut chains = black_box([term; CHAINS]);
        for _ in 0..STEPS {
            for chain in &mut chains {
                *chain = simd.mul_add_e_f64s(*chain, factor, term);
            }
        }
        let mut sum = term;
        for chain in chains {
            sum = simd.add_f64s(sum, chain);
        }
        black_box(sum);
        STEPS * CHAINS * size_of::<S::f64s>() / size_of::<f64>()
    }
}

/// On the widest vectors.
pub fn multiply_adds_per_ns() -> f64 {
    let start = Instant::now();
    Arch::new().dispatch(Chains) as f64 / (1e9 * start.elapsed().as_secs_f64())
}
