//! Chooses the number of poles. Each must lower chi-squared by more than noise could, with the others free to move.

use antinode_engine::model::{MAX_BROAD_POLES, MAX_MODES};
use num_complex::Complex64;

use super::algebra::{Elimination, Matrix};
use super::candidates;
use super::poles::{freedom, overlap};
use super::solve::{DIRECT_TERMS, Problem, Solution};

/// What a pole must gain, in units of the misfit. The best of some thousand tries on pure noise gains about 20.
pub const WORTH: f64 = 40.0;
/// The most poles added in one round.
const BATCH: usize = 16;
/// A round skips poles that gain less than this share of its best: they may be echoes of that one's absence.
const SHARE_OF_BEST: f64 = 0.02;

/// The columns of each pole, counted from `first`.
fn blocks(poles: &[Complex64], mut first: usize) -> Vec<Vec<usize>> {
    let block = |&pole: &Complex64| {
        first += freedom(pole);
        (first - freedom(pole)..first).collect()
    };
    poles.iter().map(block).collect()
}

/// Whether two poles fall between the same few points. The data cannot tell them apart, and they would only share
/// one mode's peak between them. An exponential window spreads them over more points, and then it can.
fn are_twins(problem: &Problem, a: Complex64, b: Complex64) -> bool {
    let (cells, index) = (&problem.cells.cells, problem.cells.nearest(a.im).max(1));
    let step = cells[index].s.im - cells[index - 1].s.im;
    let is_narrow = |pole: Complex64| 4.0 * cells[index].s.re - pole.re < step;
    a != b && is_narrow(a) && is_narrow(b) && (a.im - b.im).abs() < 1.5 * step
}

/// New poles worth adding, by forward selection among the candidates.
pub fn additions(problem: &Problem, solution: &Solution) -> Option<Vec<Complex64>> {
    let candidates = candidates::in_residual(problem, solution);
    let (columns, tangent) = (problem.columns(&candidates, 0), problem.tangent(solution));
    let (linear, moving) = (solution.basis.inner(&columns), tangent.motion.inner(&columns));
    let cross = Matrix::from_fn(tangent.gram.rows, columns.columns, |i, j| match i.checked_sub(linear.rows) {
        None => linear[(i, j)],
        Some(i) => moving[(i, j)],
    });
    let worth = WORTH * solution.misfit();
    let mut gram = tangent.gram;
    (linear.rows..gram.rows).for_each(|i| gram[(i, i)] += worth);
    let absorbed = gram.solve(&cross)?;
    let (own, shared, ridge) = (columns.gram(), cross.inner(&absorbed), problem.ridge());
    let (pull, pending) = (columns.inner(&solution.residual), absorbed.inner(&tangent.gradient));
    let entry = |i, j| own[(i, j)] * if i == j { 1.0 + ridge } else { 1.0 } - shared[(i, j)];
    let mut gains = Elimination {
        matrix: Matrix::from_fn(own.rows, own.rows, entry),
        vector: (0..own.rows).map(|i| pull[(i, 0)] - pending[(i, 0)]).collect(),
    };
    let mut open: Vec<_> = candidates.iter().copied().zip(blocks(&candidates, 0)).collect();
    open.retain(|&(pole, _)| solution.model.poles.iter().all(|&other| !are_twins(problem, pole, other)));
    // Each pole has four unknowns and each cell two numbers: leave at least half of them to judge the fit by.
    let room = (problem.cells.cells.len() / 4).saturating_sub(solution.model.poles.len()).min(BATCH);
    // A candidate is not yet in its best place, so half the worth is enough for a try.
    let (mut added, mut needed) = (Vec::new(), worth / 2.0);
    while added.len() < room {
        let best =
            open.iter().map(|(pole, block)| (gains.share(block), *pole, block)).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((gain, pole, block)) = best.filter(|best| best.0 > needed) else { break };
        for &index in block {
            gains.eliminate(index);
        }
        needed = needed.max(SHARE_OF_BEST * gain);
        open.retain(|&(other, _)| overlap(pole, other, problem.cells.cells[0].s.re) < 0.05);
        added.push(pole);
    }
    Some(added)
}

/// The estimates with their covariance, and the unknowns that belong to each pole.
fn estimates(problem: &Problem, solution: &Solution) -> Option<(Elimination, Vec<Vec<usize>>)> {
    let (mut gram, linear) = (problem.tangent(solution).gram, solution.basis.columns);
    // A pole cannot stand in for another by moving further than the linearisation holds.
    let restraint = WORTH * solution.misfit();
    (linear..gram.rows).for_each(|i| gram[(i, i)] += restraint);
    let mut vector = solution.coefficients.clone();
    vector.resize(gram.rows, 0.0);
    let poles = &solution.model.poles;
    let unknowns = blocks(poles, DIRECT_TERMS).into_iter().zip(blocks(poles, linear)).map(|(a, b)| [a, b].concat());
    Some((Elimination { matrix: gram.inverse()?, vector }, unknowns.collect()))
}

/// How much chi-squared would rise without each pole.
pub fn significances(problem: &Problem, solution: &Solution) -> Option<Vec<f64>> {
    let (losses, unknowns) = estimates(problem, solution)?;
    Some(unknowns.iter().map(|block| losses.share(block)).collect())
}

/// The poles left by backward elimination: all worth keeping, and no more than a model holds.
pub fn survivors(problem: &Problem, solution: &Solution) -> Option<Vec<Complex64>> {
    let (mut losses, unknowns) = estimates(problem, solution)?;
    let mut kept: Vec<_> = solution.model.poles.iter().copied().zip(unknowns).collect();
    let worth = WORTH * solution.misfit();
    loop {
        let modes = kept.iter().filter(|(pole, _)| problem.limits.is_mode(*pole)).count();
        let crowded =
            |pole| if problem.limits.is_mode(pole) { modes > MAX_MODES } else { kept.len() - modes > MAX_BROAD_POLES };
        let is_twin = |pole| kept.iter().any(|&(other, _)| are_twins(problem, pole, other));
        let shares = kept.iter().enumerate().map(|(index, (pole, block))| (index, losses.share(block), *pole));
        let weakest = shares
            .filter(|&(_, loss, pole)| loss < worth || crowded(pole) || is_twin(pole))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((index, ..)) = weakest else { return Some(kept.into_iter().map(|(pole, _)| pole).collect()) };
        for unknown in kept.remove(index).1 {
            losses.eliminate(unknown);
        }
    }
}
