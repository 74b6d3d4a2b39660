//! Complex numbers laid out for SIMD, and the choice of instruction set.

use std::ops::{Add, Mul};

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

/// Runs plain arithmetic on the widest vectors, with the same result. Only what is inlined into `work` gains, so mark
/// it `#[inline(always)]`.
#[inline(always)]
pub fn widely<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// Eight real numbers: a cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Line(pub [f64; WIDTH]);

impl Line {
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> f64) -> Self {
        let mut line = Self::default();
        for lane in 0..WIDTH {
            line.0[lane] = value(lane);
        }
        line
    }

    /// How many of the processor's vectors make a line.
    #[inline(always)]
    pub fn parts<S: Simd>() -> usize {
        size_of::<Self>() / size_of::<S::f64s>()
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, part: usize) -> S::f64s {
        S::as_simd_f64s(&self.0).0[part]
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, part: usize, value: S::f64s) {
        S::as_mut_simd_f64s(&mut self.0).0[part] = value;
    }
}

/// Eight complex numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Octet {
    pub re: Line,
    pub im: Line,
}

impl Octet {
    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> Complex64) -> Self {
        let mut octet = Self::default();
        for lane in 0..WIDTH {
            octet.set(lane, value(lane));
        }
        octet
    }

    #[inline(always)]
    pub fn splat(value: Complex64) -> Self {
        Self { re: Line([value.re; WIDTH]), im: Line([value.im; WIDTH]) }
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Complex64 {
        Complex64::new(self.re.0[lane % WIDTH], self.im.0[lane % WIDTH])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, value: Complex64) {
        self.re.0[lane % WIDTH] = value.re;
        self.im.0[lane % WIDTH] = value.im;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        self.re = Line::from_fn(|lane| flushed(self.re.0[lane]));
        self.im = Line::from_fn(|lane| flushed(self.im.0[lane]));
    }

    /// `(self - other) (self - conj(other))`.
    #[inline(always)]
    pub fn apart_from_pair(self, other: Complex64) -> Self {
        Self::from_fn(|lane| {
            let Complex64 { re, im } = self.get(lane) - other.re;
            Complex64::new(re * re - (im - other.im) * (im + other.im), 2.0 * re * im)
        })
    }

    #[inline(always)]
    pub fn powu(mut self, mut exponent: usize) -> Self {
        let mut power = Self::splat(Complex64::ONE);
        while exponent > 0 {
            if exponent % 2 == 1 {
                power = power * self;
            }
            (self, exponent) = (self * self, exponent / 2);
        }
        power
    }

    #[inline(always)]
    pub fn load<S: Simd>(&self, part: usize) -> Vector<S> {
        Vector { re: self.re.load::<S>(part), im: self.im.load::<S>(part) }
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, part: usize, value: Vector<S>) {
        self.re.store::<S>(part, value.re);
        self.im.store::<S>(part, value.im);
    }
}

impl Add for Octet {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::from_fn(|lane| self.get(lane) + other.get(lane))
    }
}

impl Mul for Octet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::from_fn(|lane| self.get(lane) * other.get(lane))
    }
}

impl Mul<f64> for Octet {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        Self::from_fn(|lane| self.get(lane) * factor)
    }
}

/// One register of real parts and one of imaginary parts.
#[derive(Clone, Copy)]
pub struct Vector<S: Simd> {
    pub re: S::f64s,
    pub im: S::f64s,
}

impl<S: Simd> Vector<S> {
    /// The real part of `self * other`.
    #[inline(always)]
    pub fn real_product(self, simd: S, other: Self) -> S::f64s {
        simd.negate_mul_add_e_f64s(self.im, other.im, simd.mul_f64s(self.re, other.re))
    }

    #[inline(always)]
    pub fn times(self, simd: S, other: Self) -> Self {
        let im = simd.mul_add_e_f64s(self.im, other.re, simd.mul_f64s(self.re, other.im));
        Self { re: self.real_product(simd, other), im }
    }

    /// `self + a * b`.
    #[inline(always)]
    pub fn add_product(self, simd: S, a: Self, b: Self) -> Self {
        Self {
            re: simd.negate_mul_add_e_f64s(a.im, b.im, simd.mul_add_e_f64s(a.re, b.re, self.re)),
            im: simd.mul_add_e_f64s(a.im, b.re, simd.mul_add_e_f64s(a.re, b.im, self.im)),
        }
    }

    #[inline(always)]
    pub fn norm_sqr(self, simd: S) -> S::f64s {
        simd.mul_add_e_f64s(self.im, self.im, simd.mul_f64s(self.re, self.re))
    }
}
