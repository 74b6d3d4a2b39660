//! Complex numbers laid out for SIMD, and the choice of instruction set.

use num_complex::Complex64;
use pulp::{Arch, Simd};

use super::flushed;

pub const WIDTH: usize = 8;

/// The instructions that the resonator loops run on.
#[derive(Clone, Copy, Debug)]
pub struct VectorPath(pub(crate) Arch);

impl VectorPath {
    /// The widest that this processor has: AVX-512, AVX2 with FMA, or NEON.
    pub fn best() -> Self {
        Self(Arch::new())
    }

    /// Plain arithmetic, for any processor.
    pub fn portable() -> Self {
        Self(Arch::Scalar)
    }

    /// Every path that this processor can run, with its name.
    pub fn available() -> Vec<(&'static str, Self)> {
        let mut paths = vec![("portable", Self::portable())];
        #[cfg(target_arch = "x86_64")]
        {
            paths.extend(pulp::x86::V3::try_new().map(|simd| ("avx2", Self(Arch::V3(simd)))));
            paths.extend(pulp::x86::V4::try_new().map(|simd| ("avx512", Self(Arch::V4(simd)))));
        }
        #[cfg(target_arch = "aarch64")]
        paths.push(("neon", Self::best()));
        paths
    }
}

/// Eight complex numbers: a cache line of real parts, then one of imaginary parts.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Octet {
    re: [f64; WIDTH],
    im: [f64; WIDTH],
}

impl Octet {
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re[lane % WIDTH], self.im[lane % WIDTH])
    }

    pub fn set(&mut self, lane: usize, value: Complex64) {
        self.re[lane % WIDTH] = value.re;
        self.im[lane % WIDTH] = value.im;
    }

    pub fn flush(&mut self) {
        self.re = self.re.map(flushed);
        self.im = self.im.map(flushed);
    }

    /// How many of the processor's vectors make an octet.
    #[inline(always)]
    pub fn parts<S: Simd>() -> usize {
        WIDTH * size_of::<f64>() / size_of::<S::f64s>()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, part: usize) -> Vector<S> {
        Vector { re: S::as_simd_f64s(&self.re).0[part], im: S::as_simd_f64s(&self.im).0[part] }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, part: usize, value: Vector<S>) {
        S::as_mut_simd_f64s(&mut self.re).0[part] = value.re;
        S::as_mut_simd_f64s(&mut self.im).0[part] = value.im;
    }
}

/// One register of real parts and one of imaginary parts.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd> {
    pub re: S::f64s,
    pub im: S::f64s,
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self { re: simd.splat_f64s(0.0), im: simd.splat_f64s(0.0) }
    }

    /// `self * pole + input`, for a real input.
    #[inline(always)]
    pub fn rotate(self, simd: S, pole: Self, input: S::f64s) -> Self {
        Self {
            re: simd.negate_mul_add_e_f64s(pole.im, self.im, simd.mul_add_e_f64s(pole.re, self.re, input)),
            im: simd.mul_add_e_f64s(pole.re, self.im, simd.mul_f64s(pole.im, self.re)),
        }
    }

    /// `self + weights * value`, for a real value.
    #[inline(always)]
    pub fn add_scaled(self, simd: S, weights: Self, value: S::f64s) -> Self {
        Self {
            re: simd.mul_add_e_f64s(weights.re, value, self.re),
            im: simd.mul_add_e_f64s(weights.im, value, self.im),
        }
    }

    /// Adds to the two running sums whose difference is the real part of `weights . state`.
    #[inline(always)]
    pub fn accumulate(self, simd: S, weights: Self, state: Self) -> Self {
        Self {
            re: simd.mul_add_e_f64s(weights.re, state.re, self.re),
            im: simd.mul_add_e_f64s(weights.im, state.im, self.im),
        }
    }

    /// `2 Re(weights . state)` over everything accumulated.
    #[inline(always)]
    pub fn total(self, simd: S) -> f64 {
        2.0 * simd.reduce_sum_f64s(simd.sub_f64s(self.re, self.im))
    }
}
