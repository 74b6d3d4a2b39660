//! Finds the delay by least squares, once the resonances are known.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::algebra::{Matrix, dot};
use super::poles::Rational;
use super::solve::Problem;

/// The most delays that one scan compares.
const MOST_TRIALS: f64 = 160.0;

/// The delay in `range_s` at which `poles` fit best.
pub fn scan(problem: &Problem, poles: &[Complex64], range_s: (f64, f64)) -> Option<f64> {
    let first_s = range_s.0.max(problem.limits.earliest_s);
    let span_s = (range_s.1 - first_s).max(0.0);
    let step_s = (0.5 / problem.limits.high).max(span_s / MOST_TRIALS);
    let delay_s = |trial: usize| first_s + trial as f64 * step_s;
    let (basis, gram) = problem.basis(poles);
    let mut targets = Matrix::zeros(basis.rows, (span_s / step_s) as usize + 1);
    for trial in 0..targets.columns {
        targets.span_mut(trial, 1).copy_from_slice(&problem.cells.target(delay_s(trial)));
    }
    let projections = basis.inner(&targets);
    let coefficients = gram.solve(&projections)?;
    let explained = |trial: &usize| dot(projections.column(*trial), coefficients.column(*trial));
    (0..targets.columns).max_by(|a, b| explained(a).total_cmp(&explained(b))).map(delay_s)
}

/// The delay near the model's at which the residues of its modes come closest to one axis of the complex plane.
///
/// The constant and the slope can stand in for about a sample of delay, so the error alone leaves it open. A lightly
/// damped structure settles it: its residues are all real (velocity) or all imaginary (displacement, acceleration).
pub fn aligning(problem: &Problem, model: &Rational) -> f64 {
    const TRIALS: i32 = 200;
    let modes = || model.poles.iter().zip(&model.residues).filter(|(pole, _)| problem.limits.is_mode(**pole));
    // AC coupling, a real pole below the band, turns the low modes forward.
    let couplings = || model.poles.iter().filter(|pole| pole.im == 0.0 && -pole.re < problem.limits.low);
    let lead = |omega: f64| couplings().map(|pole| (-pole.re / omega).atan()).sum::<f64>();
    let phases: Vec<(f64, f64)> = modes().map(|(pole, residue)| (pole.im, residue.arg() - lead(pole.im))).collect();
    let alignment = |shift_s: &f64| {
        let turned = phases.iter().map(|(omega, phase)| omega * (2.0 * (phase + omega * shift_s)).cos());
        turned.sum::<f64>().abs()
    };
    let shifts_s = (-TRIALS..=TRIALS).map(|trial| f64::from(trial) / f64::from(TRIALS) * PI / problem.limits.high);
    let best_s = shifts_s.max_by(|a, b| alignment(a).total_cmp(&alignment(b))).unwrap_or(0.0);
    (model.delay_s + best_s).max(problem.limits.earliest_s)
}
