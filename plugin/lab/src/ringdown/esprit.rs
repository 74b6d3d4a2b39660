//! A short sequence as a sum of complex exponentials, by ESPRIT (Roy and Kailath 1989).
//!
//! The leading left singular vectors `U` of the sequence's Hankel matrix span the exponentials. Shifting them by one
//! row multiplies each exponential by its ratio, so the ratios are the eigenvalues of the map from `U` to the shifted `U`.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::Complex64;

use super::spectrum::powers;

/// A band a few bins wide has no room for more.
const MAX_TERMS: usize = 6;

/// `first`, `first ratio`, `first ratio²` and so on.
#[derive(Clone, Copy)]
pub(super) struct Term {
    pub first: Complex64,
    pub ratio: Complex64,
}

impl Term {
    pub fn energy(&self, count: usize) -> f64 {
        powers(self.first, self.ratio).take(count).map(|value| value.norm_sqr()).sum()
    }
}

pub(super) fn energy(sequence: &[Complex64]) -> f64 {
    sequence.iter().map(Complex64::norm_sqr).sum()
}

/// What is left of `sequence` without these terms.
pub(super) fn without(sequence: &[Complex64], terms: impl IntoIterator<Item = Term>) -> Vec<Complex64> {
    let mut rest = sequence.to_vec();
    for term in terms {
        rest.iter_mut().zip(powers(term.first, term.ratio)).for_each(|(value, part)| *value -= part);
    }
    rest
}

/// The fewest terms that leave no more than `tolerance` of energy, or else the best fit. Also the energy that is left.
pub(super) fn decompose(sequence: &[Complex64], tolerance: f64) -> (Vec<Term>, f64) {
    let mut best = (Vec::new(), energy(sequence));
    let rows = sequence.len() / 2;
    let hankel = Mat::from_fn(rows, sequence.len() + 1 - rows, |row, column| sequence[row + column]);
    let Ok(svd) = hankel.thin_svd() else { return best };
    for order in 1..=MAX_TERMS.min(rows / 2) {
        let (upper, lower) = (svd.U().submatrix(0, 0, rows - 1, order), svd.U().submatrix(1, 0, rows - 1, order));
        let shift = upper.qr().solve_lstsq(lower);
        let Some(ratios) = shift.is_all_finite().then(|| shift.eigenvalues().ok()).flatten() else { continue };
        let basis = Mat::from_fn(sequence.len(), order, |row, column| ratios[column].powu(row as u32));
        let firsts = basis.qr().solve_lstsq(Mat::from_fn(sequence.len(), 1, |row, _| sequence[row]));
        let terms: Vec<Term> =
            (0..order).map(|index| Term { first: firsts[(index, 0)], ratio: ratios[index] }).collect();
        let left = energy(&without(sequence, terms.iter().copied()));
        if left < best.1 {
            best = (terms, left);
        }
        if best.1 <= tolerance {
            break;
        }
    }
    best
}
