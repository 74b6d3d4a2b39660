//! Least squares for a given number of poles: residues exactly, poles and delay by Levenberg-Marquardt.

use num_complex::Complex64;

use super::algebra::{Matrix, dot, median};
use super::cells::Cells;
use super::poles::{Limits, Rational, freedom};

/// The columns before the first pole's: the constant and the slope.
pub const DIRECT_TERMS: usize = 2;

/// The best residues for one choice of poles and delay.
#[derive(Clone)]
pub struct Solution {
    pub model: Rational,
    /// Chi-squared: about twice the number of cells when only noise is left.
    pub cost: f64,
    pub residual: Matrix,
    pub coefficients: Vec<f64>,
    pub basis: Matrix,
    gram: Matrix,
}

impl Solution {
    /// The typical squared residual of `cells`, or 1 if it is no more than noise and tolerance.
    pub fn misfit_of(&self, cells: std::ops::Range<usize>) -> f64 {
        let pairs = self.residual.column(0)[2 * cells.start..2 * cells.end].chunks_exact(2);
        (median(pairs.map(|pair| dot(pair, pair)).collect()) / (2.0 * std::f64::consts::LN_2)).max(1.0)
    }

    pub fn misfit(&self) -> f64 {
        self.misfit_of(0..self.residual.rows / 2)
    }
}

/// The problem linearised at a solution. The unknowns are the coefficients, then the poles, then the delay.
pub struct Tangent {
    /// The columns of the poles and the delay, each for a step of its unit.
    pub motion: Matrix,
    units: Vec<f64>,
    pub gram: Matrix,
    pub gradient: Matrix,
}

pub struct Problem {
    pub cells: Cells,
    pub limits: Limits,
    /// Multiplications so far, roughly. Limiting these, not the time, keeps a fit repeatable.
    pub work: std::cell::Cell<f64>,
}

impl Problem {
    /// Writes, for each cell, `a + b` and (if there is room) `j (a - b)`: the effects of the real and imaginary part
    /// of a number that multiplies `a` while its conjugate multiplies `b`.
    fn fill(&self, columns: &mut [f64], terms: impl Fn(Complex64) -> (Complex64, Complex64)) {
        let (first, second) = columns.split_at_mut(2 * self.cells.cells.len());
        let mut second = second.chunks_exact_mut(2);
        for (cell, first) in self.cells.cells.iter().zip(first.chunks_exact_mut(2)) {
            let (a, b) = terms(cell.s);
            (first[0], first[1]) = (cell.weight * (a.re + b.re), cell.weight * (a.im + b.im));
            if let Some(second) = second.next() {
                (second[0], second[1]) = (cell.weight * (b.im - a.im), cell.weight * (a.re - b.re));
            }
        }
    }

    /// The weighted columns of `poles`, after `leading` empty ones.
    pub fn columns(&self, poles: &[Complex64], leading: usize) -> Matrix {
        let count = leading + poles.iter().map(|&pole| freedom(pole)).sum::<usize>();
        let mut basis = Matrix::zeros(2 * self.cells.cells.len(), count);
        let mut next = leading;
        for &pole in poles {
            self.fill(basis.span_mut(next, freedom(pole)), |s| (reciprocal(s - pole), reciprocal(s - pole.conj())));
            next += freedom(pole);
        }
        self.charge(basis.rows, count);
        basis
    }

    fn charge(&self, rows: usize, columns: usize) {
        // Filling a column takes about as long as its products with a hundred others.
        self.work.set(self.work.get() + (rows * columns * (columns + 100)) as f64);
    }

    /// The share added to a Gram matrix's diagonal. A term as large as the data then costs 1, so large terms that
    /// cancel each other do not pay.
    pub fn ridge(&self) -> f64 {
        let energy: f64 = self.cells.cells.iter().map(|cell| (cell.weight * cell.value).norm_sqr()).sum();
        energy.recip().clamp(1e-11, 1e-4)
    }

    /// All the linear columns, and their Gram matrix with its ridge.
    pub fn basis(&self, poles: &[Complex64]) -> (Matrix, Matrix) {
        let mut basis = self.columns(poles, DIRECT_TERMS);
        self.fill(basis.span_mut(0, 1), |_| (Complex64::ONE, Complex64::ZERO));
        self.fill(basis.span_mut(1, 1), |s| (s, Complex64::ZERO));
        let (mut gram, ridge) = (basis.gram(), self.ridge());
        (0..gram.rows).for_each(|i| gram[(i, i)] *= 1.0 + ridge);
        (basis, gram)
    }

    pub fn solve(&self, poles: Vec<Complex64>, delay_s: f64) -> Option<Solution> {
        let (basis, gram) = self.basis(&poles);
        let mut residual = Matrix::from_column(self.cells.target(delay_s));
        let coefficients = gram.solve(&basis.inner(&residual))?.column(0).to_vec();
        let (mut cost, ridge) = (0.0, self.ridge());
        for (j, x) in coefficients.iter().enumerate() {
            residual.span_mut(0, 1).iter_mut().zip(basis.column(j)).for_each(|(r, b)| *r -= x * b);
            cost += ridge * gram[(j, j)] * x * x;
        }
        cost += dot(residual.column(0), residual.column(0));
        let residues = per_pole(&poles, &coefficients[DIRECT_TERMS..]);
        let model = Rational { poles, residues, constant: coefficients[0], slope_s: coefficients[1], delay_s };
        Some(Solution { model, cost, residual, coefficients, basis, gram })
    }

    pub fn tangent(&self, at: &Solution) -> Tangent {
        let linear = at.basis.columns;
        let mut motion = Matrix::zeros(at.basis.rows, linear - DIRECT_TERMS + 1);
        let mut units = Vec::new();
        for (&pole, &residue) in at.model.poles.iter().zip(&at.model.residues) {
            // The linearisation holds while a pole moves less than its distance from the data.
            let unit = (self.cells.cells[self.cells.nearest(pole.im)].s - pole).norm();
            let slope = |s: Complex64, pole: Complex64, residue: Complex64| {
                unit * residue * reciprocal((s - pole) * (s - pole))
            };
            let columns = motion.span_mut(units.len(), freedom(pole));
            self.fill(columns, |s| (slope(s, pole, residue), slope(s, pole.conj(), residue.conj())));
            units.extend(std::iter::repeat_n(unit, freedom(pole)));
        }
        let (target, residual) = (self.cells.target(at.model.delay_s), at.residual.column(0));
        let delay = motion.span_mut(units.len(), 1);
        for (i, cell) in self.cells.cells.iter().enumerate() {
            let turn = cell.s.im / self.limits.high;
            delay[2 * i] = turn * (target[2 * i + 1] - residual[2 * i + 1]);
            delay[2 * i + 1] = -turn * (target[2 * i] - residual[2 * i]);
        }
        units.push(1.0 / self.limits.high);
        (0..2).for_each(|_| self.charge(motion.rows, motion.columns));
        let (cross, own, ridge) = (at.basis.inner(&motion), motion.gram(), self.ridge());
        let size = linear + motion.columns;
        let gram = Matrix::from_fn(size, size, |i, j| match (i.min(j), i.max(j)) {
            (i, j) if j < linear => at.gram[(i, j)],
            (i, j) if i < linear => cross[(i, j - linear)],
            (i, j) if i == j => own[(i - linear, i - linear)] * (1.0 + ridge),
            (i, j) => own[(i - linear, j - linear)],
        });
        let pull = motion.inner(&at.residual);
        let gradient = Matrix::from_fn(size, 1, |i, _| if i < linear { 0.0 } else { pull[(i - linear, 0)] });
        Tangent { motion, units, gram, gradient }
    }

    /// The poles and the delay after `step`, held within the limits.
    fn moved(&self, from: &Rational, tangent: &Tangent, step: &[f64]) -> (Vec<Complex64>, f64) {
        let step: Vec<f64> = step.iter().zip(&tangent.units).map(|(x, unit)| x.clamp(-3.0, 3.0) * unit).collect();
        let damping = self.cells.cells[0].s.re;
        let shift = |(&pole, by): (&Complex64, Complex64)| {
            let narrowest = damping + (pole.re - damping) / 4.0;
            self.limits.confine(Complex64::new((pole.re + by.re).min(narrowest), (pole.im + by.im).max(pole.im / 2.0)))
        };
        let poles = from.poles.iter().zip(per_pole(&from.poles, &step)).map(shift).collect();
        (poles, (from.delay_s + step[step.len() - 1]).max(self.limits.earliest_s))
    }

    /// Which unknowns of the motion stand at a limit and are pulled beyond it.
    fn blocked(&self, from: &Rational, tangent: &Tangent) -> Vec<bool> {
        const NUDGE: f64 = 1e-4;
        let pulls = &tangent.gradient.column(0)[tangent.gram.rows - tangent.units.len()..];
        let (poles, delay_s) = self.moved(from, tangent, &pulls.iter().map(|p| NUDGE * p.signum()).collect::<Vec<_>>());
        let parts =
            |(new, &old): (&Complex64, &Complex64)| [new.re - old.re, new.im - old.im].into_iter().take(freedom(old));
        let moves = poles.iter().zip(&from.poles).flat_map(parts).chain([delay_s - from.delay_s]);
        moves.zip(&tangent.units).zip(pulls).map(|((moved, unit), p)| moved * p.signum() < 0.5 * NUDGE * unit).collect()
    }

    /// Moves poles and delay until a step gains less than `share` of the cost, for at most `steps` steps.
    pub fn polish(&self, mut best: Solution, steps: usize, share: f64) -> Solution {
        // A step of one unit is charged `caution` times the cost: weak poles are held back and strong ones are not.
        let mut caution = 1e-3;
        for _ in 0..steps {
            let (tangent, linear, before) = (self.tangent(&best), best.basis.columns, best.cost);
            let blocked = self.blocked(&best.model, &tangent);
            for _ in 0..5 {
                let mut gram = tangent.gram.clone();
                for (i, &blocked) in (linear..).zip(&blocked) {
                    gram[(i, i)] += caution * before + if blocked { 1e6 * gram[(i, i)] } else { 0.0 };
                }
                let trial = gram.solve(&tangent.gradient).and_then(|step| {
                    let (poles, delay_s) = self.moved(&best.model, &tangent, &step.column(0)[linear..]);
                    self.solve(poles, delay_s)
                });
                if let Some(trial) = trial.filter(|trial| trial.cost < before) {
                    (best, caution) = (trial, caution / 4.0);
                    break;
                }
                caution *= 10.0;
            }
            if before - best.cost <= share * before.max(best.residual.rows as f64 / 10.0) {
                break;
            }
        }
        best
    }
}

fn reciprocal(z: Complex64) -> Complex64 {
    z.conj() * z.norm_sqr().recip()
}

/// Gathers one number for each real pole and two for each other one.
fn per_pole(poles: &[Complex64], numbers: &[f64]) -> Vec<Complex64> {
    let mut numbers = numbers.iter().copied();
    let mut next = |wanted: bool| if wanted { numbers.next().unwrap_or(0.0) } else { 0.0 };
    poles.iter().map(|&pole| Complex64::new(next(true), next(freedom(pole) == 2))).collect()
}
