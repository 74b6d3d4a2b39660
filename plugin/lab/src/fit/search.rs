//! The course of a fit: peaks, delay, then rounds of adding, moving and removing poles.

use std::borrow::Cow;

use antinode_engine::model::{MAX_MODES, ModalModel};
use num_complex::Complex64;

use super::cells::Cells;
use super::delay::{self, Arrival};
use super::describe::{Fitted, describe};
use super::poles::{Limits, Rational};
use super::solve::{Problem, Solution};
use super::spectrum::Spectrum;
use super::{candidates, hum, order};

const MOST_CELLS: usize = 2000;
const MOST_ROUNDS: usize = 16;
/// The multiplications after which no more poles are sought: about a second's worth.
const WORK: f64 = 1.6e10;
/// Steps and least gain of a polish between rounds, and of the last one.
const ROUGH: (usize, f64) = (6, 0.02);
const FINE: (usize, f64) = (12, 0.001);

pub struct Search<'a> {
    pub arrival: Arrival,
    /// The shortest delay allowed.
    pub earliest_s: f64,
    /// An earlier fit to nearly the same data.
    pub start: Option<&'a ModalModel>,
    /// The share of the usual work that may be spent.
    pub effort: f64,
}

/// Fits `spectrum`, or gives `None` if it has no significant resonance.
pub fn search(spectrum: &Spectrum, plan: &Search) -> Option<Fitted> {
    if spectrum.rms() == 0.0 {
        return None;
    }
    let (low, high) = spectrum.band();
    let blank = Rational { delay_s: plan.arrival.likeliest_s, ..Rational::default() };
    let problem = Problem {
        cells: Cells::new(spectrum, &blank, MOST_CELLS),
        limits: Limits { low, high, earliest_s: plan.earliest_s },
        work: 0.0.into(),
    };
    let mut fit = Fit { spectrum: Cow::Borrowed(spectrum), problem, budget: plan.effort * WORK };
    let seed = match plan.start {
        Some(model) => {
            let broad = model.remainder.poles.iter().map(|broad| broad.pole);
            let poles = model.modes.iter().map(|mode| mode.pole()).chain(broad).collect();
            fit.problem.solve(poles, model.interface.round_trip_s)?
        }
        None => fit.seed(plan.arrival)?,
    };
    let mut best = fit.grow(seed)?;
    best = fit.without_hum(best)?;
    best = fit.polish(best, FINE);
    best = fit.with_plainest_delay(best, plan.arrival);
    best = fit.rethin(&best.model)?;
    best = fit.polish(best, FINE);
    best = fit.prune(best, 0)?;
    describe(&fit.spectrum, &fit.problem, &best)
}

struct Fit<'a> {
    spectrum: Cow<'a, Spectrum>,
    problem: Problem,
    budget: f64,
}

impl Fit<'_> {
    fn is_spent(&self) -> bool {
        self.problem.work.get() > self.budget
    }

    fn polish(&self, solution: Solution, (steps, share): (usize, f64)) -> Solution {
        self.problem.polish(solution, if self.is_spent() { steps.min(2) } else { steps }, share)
    }

    fn rethin(&mut self, model: &Rational) -> Option<Solution> {
        self.problem.cells = Cells::new(&self.spectrum, model, MOST_CELLS);
        self.problem.solve(model.poles.clone(), model.delay_s)
    }

    /// The visible peaks and a slow real pole for AC coupling, at the delay that suits them.
    fn seed(&mut self, arrival: Arrival) -> Option<Solution> {
        let mut poles = candidates::peaks(&self.problem);
        poles.truncate(MAX_MODES.min(self.problem.cells.cells.len() / 4));
        poles.push(Complex64::from(-0.25 * self.problem.limits.low));
        let delay_s = delay::scan(&self.problem, &poles, arrival.range_s)?;
        let poles = self.polish(self.problem.solve(poles, delay_s)?, ROUGH).model.poles;
        let delay_s = delay::scan(&self.problem, &poles, arrival.range_s)?;
        self.problem.solve(poles, delay_s)
    }

    /// Removes what is not worth keeping, then polishes for `steps`.
    fn prune(&self, solution: Solution, steps: usize) -> Option<Solution> {
        let survivors = order::survivors(&self.problem, &solution)?;
        if survivors.len() == solution.model.poles.len() {
            return Some(solution);
        }
        Some(self.polish(self.problem.solve(survivors, solution.model.delay_s)?, (steps, ROUGH.1)))
    }

    /// How much better `new` is than `old`, counted in poles' worth, after paying for its extra poles.
    fn advantage(new: &Solution, old: &Solution) -> f64 {
        let extra = new.model.poles.len() as f64 - old.model.poles.len() as f64;
        (old.cost - new.cost) / (order::WORTH * new.misfit().min(old.misfit())) - extra
    }

    /// One round on the present cells, if it finds anything better.
    fn extended(&self, from: &Solution) -> Option<Solution> {
        let added = order::additions(&self.problem, from).filter(|added| !added.is_empty())?;
        let larger = self.problem.solve([&from.model.poles[..], &added].concat(), from.model.delay_s)?;
        let pruned = self.prune(self.polish(larger, ROUGH), ROUGH.0)?;
        (Self::advantage(&pruned, from) > 0.1).then_some(pruned)
    }

    fn grow(&mut self, mut best: Solution) -> Option<Solution> {
        for _ in 0..MOST_ROUNDS {
            best = self.rethin(&best.model)?;
            best = self.polish(best, ROUGH);
            let Some(better) = (!self.is_spent()).then(|| self.extended(&best)).flatten() else { break };
            best = better;
        }
        self.prune(best, ROUGH.0)
    }

    fn without_hum(&mut self, best: Solution) -> Option<Solution> {
        let lines = hum::lines(&self.spectrum, &self.problem, &best)?;
        if lines.is_empty() {
            return Some(best);
        }
        let in_line = |omega: f64| lines.iter().any(|line| (line.0..line.1).contains(&omega));
        let (spectrum, rms) = (self.spectrum.to_mut(), best.model.undelayed(Complex64::ZERO).norm());
        for (index, _) in spectrum.omegas.iter().enumerate().filter(|(_, omega)| in_line(**omega)) {
            spectrum.variances[index] += 1e4 * (spectrum.values[index].norm() + rms).powi(2);
        }
        let masked = self.rethin(&best.model)?;
        let pruned = self.prune(masked, ROUGH.0)?;
        self.grow(pruned)
    }

    /// Broad poles can stand in for a wrong delay. Tries again without them, and then at the delay that aligns the
    /// residues, and takes either if it is as good.
    fn with_plainest_delay(&self, mut best: Solution, arrival: Arrival) -> Solution {
        let limits = self.problem.limits;
        let essential = |solution: &Solution| -> Vec<Complex64> {
            let poles = solution.model.poles.iter().copied();
            poles.filter(|&pole| limits.is_mode(pole) || pole.norm() < 2.0 * limits.low).collect()
        };
        let regrown = |poles: Vec<Complex64>, delay_s: f64| {
            let mut trial = self.prune(self.polish(self.problem.solve(poles, delay_s)?, ROUGH), ROUGH.0)?;
            for _ in 0..3 {
                let Some(better) = (!self.is_spent()).then(|| self.extended(&trial)).flatten() else { break };
                trial = better;
            }
            Some(self.polish(trial, FINE))
        };
        let poles = essential(&best);
        if poles.len() < best.model.poles.len() && !self.is_spent() {
            let trial = delay::scan(&self.problem, &poles, arrival.range_s).and_then(|delay_s| regrown(poles, delay_s));
            best = trial.filter(|trial| Self::advantage(trial, &best) > 0.0).unwrap_or(best);
        }
        let aligned_s = delay::aligning(&self.problem, &best.model);
        if (aligned_s - best.model.delay_s).abs() * limits.high > 0.1 && !self.is_spent() {
            let trial = regrown(essential(&best), aligned_s);
            best = trial.filter(|trial| Self::advantage(trial, &best) > -2.0).unwrap_or(best);
        }
        best
    }
}
