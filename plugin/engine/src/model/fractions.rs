//! Sums of partial fractions, each counted with its conjugate.

use num_complex::Complex64;

use crate::dsp::lanes::{Octet, WIDTH};
use crate::dsp::widely;

/// Fractions that are worked out side by side.
const LANES: usize = 4;

/// `residue / (s - pole)` and its conjugate term.
#[inline]
pub fn pole_pair(s: Complex64, pole: Complex64, residue: Complex64) -> Complex64 {
    pole_pairs(s, pole)(residue)
}

/// [`pole_pair`] for any residue, at the price of one real division.
#[inline(always)]
pub(crate) fn pole_pairs(s: Complex64, pole: Complex64) -> impl Fn(Complex64) -> Complex64 {
    let apart = s - pole.re;
    let product = Complex64::new(apart.re * apart.re - (s.im - pole.im) * (s.im + pole.im), 2.0 * apart.re * s.im);
    let inverse = product.conj() * (2.0 / product.norm_sqr());
    move |residue| (residue.re * apart - residue.im * pole.im) * inverse
}

/// The sum of [`pole_pair`] over `len` terms, of which `term` gives the pole and the residue.
#[inline(always)]
pub(crate) fn sum_of_pairs(s: Complex64, len: usize, term: impl Fn(usize) -> (Complex64, Complex64)) -> Complex64 {
    let pair = |(pole, residue)| pole_pairs(s, pole)(residue);
    let whole = len - len % LANES;
    let rest: Complex64 = (whole..len).map(|index| pair(term(index))).sum();
    if whole == 0 {
        return rest;
    }
    widely(
        #[inline(always)]
        || {
            let (mut re, mut im) = ([0.0; LANES], [0.0; LANES]);
            for first in (0..whole).step_by(LANES) {
                let mut terms = [(Complex64::ZERO, Complex64::ZERO); LANES];
                for (lane, one) in terms.iter_mut().enumerate().rev() {
                    *one = term(first + lane);
                }
                for (lane, (pole, residue)) in terms.into_iter().enumerate() {
                    let value = pole_pairs(s, pole)(residue);
                    (re[lane], im[lane]) = (re[lane] + value.re, im[lane] + value.im);
                }
            }
            rest + Complex64::new(re.iter().sum(), im.iter().sum())
        },
    )
}

/// The sum of [`pole_pair`] over pairs of pole and residue, at each of many points. That is several times as fast as
/// one point after another.
pub(crate) fn sums_of_pairs<const N: usize>(
    points: [Complex64; N],
    terms: impl Iterator<Item = (Complex64, Complex64)> + Clone,
) -> [Complex64; N] {
    let mut sums = [Complex64::ZERO; N];
    widely(
        #[inline(always)]
        || {
            for (points, sums) in points.chunks(WIDTH).zip(sums.chunks_mut(WIDTH)) {
                let (points, mut sum) = (Octet::from_fn(|lane| points[lane % points.len()]), Octet::default());
                for (pole, residue) in terms.clone() {
                    for lane in 0..WIDTH {
                        sum.set(lane, sum.get(lane) + pole_pairs(points.get(lane), pole)(residue));
                    }
                }
                sums.iter_mut().enumerate().for_each(|(lane, one)| *one = sum.get(lane));
            }
        },
    );
    sums
}
