//! The course of a fit: peaks, delay, then rounds of adding, moving and removing poles.

use std::borrow::Cow;

use antinode_engine::model::{MAX_MODES, MODE_SLOTS, ModalModel};
use num_complex::Complex64;

use super::arrival::Arrival;
use super::cells::Cells;
use super::describe::{Fitted, describe};
use super::poles::{Limits, Rational};
use super::solve::{Problem, Solution};
use super::spectrum::Spectrum;
use super::{candidates, delay, hum, order};

const MOST_CELLS: usize = 2000;
const MOST_ROUNDS: usize = 16;
/// The multiplications after which no more poles are sought: about a second's worth.
const WORK: f64 = 1.6e10;
/// Steps and least gain of a polish between rounds, and of the last one.
const ROUGH: (usize, f64) = (6, 0.02);
const FINE: (usize, f64) = (12, 0.001);
/// A delay from a scan, or from aligning the residues, is not worth a trial within so many radians at the top of the band.
const SAME_DELAY: (f64, f64) = (0.75, 0.1);
/// A response with many peaks is first fitted in stretches of this many, each with a margin of so many more.
const STRETCH: (usize, usize) = (10, 2);
/// At most this many stretches are fitted, from the bottom up, each with this share of the work.
const STRETCHES: (usize, f64) = (7, 0.05);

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
    let blank = Rational { delay_s: plan.arrival.likeliest_s, ..Rational::default() };
    let start = plan.start.map(|model| Rational::of(model, spectrum.damping_per_s));
    let mut fit = Fit::new(spectrum, start.as_ref().unwrap_or(&blank), plan.earliest_s, plan.effort * WORK);
    let seed = match start {
        Some(start) => fit.polish(fit.problem.solve(start.poles, start.delay_s)?, FINE),
        None => fit.seed(plan.arrival)?,
    };
    let mut best = fit.grow(seed)?;
    best = fit.without_hum(best)?;
    best = fit.polish(best, FINE);
    best = fit.with_plainest_delay(best, plan.arrival);

    describe(&fit.spectrum, &fit.problem, &best)
}

struct Fit<'a> {
    spectrum: Cow<'a, Spectrum>,
    problem: Problem,
    budget: f64,
}

impl<'a> Fit<'a> {
    fn new(spectrum: &'a Spectrum, start: &Rational, earliest_s: f64, budget: f64) -> Self {
        let ((low, high), cells) = (spectrum.band(), Cells::new(spectrum, start, MOST_CELLS));
        let problem = Problem { cells, limits: Limits { low, high, earliest_s }, work: 0.0.into() };
        Self { spectrum: Cow::Borrowed(spectrum), problem, budget }
    }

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
        let peaks = candidates::peaks(&self.problem);
        let coupling = Complex64::from(-0.25 * self.problem.limits.low);
        let highest = &peaks[..peaks.len().min(MAX_MODES).min(self.problem.cells.cells.len() / 4)];
        let mut poles = [highest, &[coupling]].concat();
        let delay_s = delay::scan(&self.problem, &poles, arrival.range_s)?;
        if highest.len() > 2 * STRETCH.0 {
            poles = [self.by_stretches(peaks, delay_s), vec![coupling]].concat();
        } else {
            poles = self.polish(self.problem.solve(poles, delay_s)?, ROUGH).model.poles;
        }
        let delay_s = delay::scan(&self.problem, &poles, arrival.range_s)?;
        self.problem.solve(poles, delay_s)
    }

    /// The modes found by fitting a stretch of the band at a time, which costs far less than all at once. If there are
    /// too many, those that stand out most and lie lowest.
    fn by_stretches(&self, mut peaks: Vec<Complex64>, delay_s: f64) -> Vec<Complex64> {
        peaks.sort_by(|a, b| a.im.total_cmp(&b.im));
        let below = |index: usize| match (index, peaks.get(index)) {
            (0, _) => 0.0,
            (_, Some(peak)) => (peaks[index - 1].im + peak.im) / 2.0,
            (_, None) => f64::INFINITY,
        };
        let mut found = Vec::new();
        for first in (0..peaks.len()).step_by(STRETCH.0) {
            let (from, to) = (first.saturating_sub(STRETCH.1), (first + STRETCH.0 + STRETCH.1).min(peaks.len()));
            let fitted = || {
                let spectrum = self.spectrum.between(below(from), below(to))?;
                let start = Rational { delay_s, ..Rational::default() };
                let mut part = Fit::new(&spectrum, &start, self.problem.limits.earliest_s, STRETCHES.1 * WORK);
                let seed = part.polish(part.problem.solve(peaks[from..to].to_vec(), delay_s)?, ROUGH);
                let model = part.grow(seed)?.model;
                self.problem.work.set(self.problem.work.get() + part.problem.work.get());
                let share = |(&pole, residue): (&Complex64, &Complex64)| {
                    let s = Complex64::new(spectrum.damping_per_s, pole.im);
                    (pole, (residue / (s - pole) / model.undelayed(s)).norm().min(1.0))
                };
                Some(model.poles.iter().zip(&model.residues).map(share).collect::<Vec<_>>())
            };
            let unfitted = || peaks[from..to].iter().map(|&peak| (peak, 1.0)).collect();
            let modes = (first < STRETCHES.0 * STRETCH.0).then(fitted).flatten().unwrap_or_else(unfitted);
            let own = below(first)..below(first + STRETCH.0);
            found.extend(
                modes.into_iter().filter(|(pole, _)| own.contains(&pole.im) && self.problem.limits.is_mode(*pole)),
            );
        }
        let merit = |(pole, share): &(Complex64, f64)| share / pole.im.max(peaks[MODE_SLOTS].im);
        found.sort_by(|a, b| merit(b).total_cmp(&merit(a)));
        found.into_iter().map(|(pole, _)| pole).take(MAX_MODES.min(self.problem.cells.cells.len() / 4)).collect()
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
        let (rms, spectrum) = (self.spectrum.rms(), self.spectrum.to_mut());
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
            let is_new = |delay_s: &f64| (delay_s - best.model.delay_s).abs() * limits.high > SAME_DELAY.0;
            let delay_s = delay::scan(&self.problem, &poles, arrival.range_s).filter(is_new);
            let trial = delay_s.and_then(|delay_s| regrown(poles, delay_s));
            best = trial.filter(|trial| Self::advantage(trial, &best) > 0.0).unwrap_or(best);
        }
        let aligned_s = delay::aligning(&self.problem, &best.model);
        if (aligned_s - best.model.delay_s).abs() * limits.high > SAME_DELAY.1 && !self.is_spent() {
            let trial = regrown(essential(&best), aligned_s);
            best = trial.filter(|trial| Self::advantage(trial, &best) > -2.0).unwrap_or(best);
        }
        best
    }
}
