//! Turns a solution into a model: which poles are modes, how sure each is, and the evidence.

use std::f64::consts::TAU;

use antinode_engine::model::{BroadPole, Evidence, MAX_BROAD_POLES, MeasuredPoint, ModalModel, Mode, Remainder};
use num_complex::Complex64;

use super::cells::{Cell, Cells};
use super::poles::{Rational, quality};
use super::solve::{Problem, Solution};
use super::spectrum::Spectrum;
use super::{hum, order};

const EVIDENCE_POINTS: usize = 1500;
/// The significance, in units of the local misfit, at which a mode's confidence is one half and it is chosen.
const SIGNIFICANT: f64 = 100.0;
/// A pole under this significance barely pays for itself.
const MARGINAL: f64 = 400.0;
/// A chosen mode's peak, as a share of the rest of the response there, is this many times the fit's typical error...
const PROMINENCE_PER_ERROR: f64 = 12.0;
/// ... held between these shares.
const PROMINENCE: (f64, f64) = (0.005, 0.5);
/// A mode under this Q must show as a peak of the whole response, or it may be part of a slope.
const SHARP_Q: f64 = 8.0;
/// A pole under these odds of being a mode, and under this Q, only shapes a slope. It goes to the remainder if it fits.
const FILLER: (f64, f64) = (0.3, 20.0);
/// So many points above 0 Hz show an analyser's offset and drift rather than the instrument.
const FIRST_POINTS: f64 = 3.5;
/// A line at a mains harmonic that rings longer than this is hum.
const LONGEST_MAINS_DECAY_S: f64 = 20.0;

pub struct Fitted {
    pub model: ModalModel,
    /// The highest signal-to-noise ratio of a chosen mode: about one over the relative error of its residue.
    pub clarity: f64,
}

pub fn describe(spectrum: &Spectrum, problem: &Problem, solution: &Solution) -> Option<Fitted> {
    let fitted = &solution.model;
    // The fit turns only the phase by the delay. Under an exponential window a delay also attenuates.
    let scale = (spectrum.damping_per_s * fitted.delay_s).exp();
    let mut model = ModalModel {
        remainder: Remainder { poles: Vec::new(), constant: scale * fitted.constant, slope_s: scale * fitted.slope_s },
        evidence: evidence(spectrum, fitted, scale),
        ..ModalModel::default()
    };
    model.interface.round_trip_s = fitted.delay_s;
    let significances = order::significances(problem, solution)?;
    let support_of = |index: usize| {
        let centre = problem.cells.nearest(fitted.poles[index].im);
        let misfit = solution.misfit_of(centre.saturating_sub(20)..(centre + 21).min(problem.cells.cells.len()));
        significances[index].min(support(problem, fitted.poles[index], fitted.residues[index])) / misfit
    };
    let supports: Vec<f64> = (0..fitted.poles.len()).map(support_of).collect();
    let is_ripple = |&index: &usize| {
        problem.limits.is_mode(fitted.poles[index])
            && supports[index] < MARGINAL
            && prominence(spectrum, fitted, index) < PROMINENCE.1
    };
    // Where several poles barely pay, the response is rippled throughout, and only what stands out is a mode.
    let least_prominence = match (0..supports.len()).filter(is_ripple).count() {
        0 | 1 => (PROMINENCE_PER_ERROR * systematic_error(problem, solution)).clamp(PROMINENCE.0, PROMINENCE.1),
        _ => PROMINENCE.1,
    };
    let broad = fitted.poles.iter().filter(|&&pole| !problem.limits.is_mode(pole)).count();
    let (mut clarity, mut room) = (0.0_f64, MAX_BROAD_POLES.saturating_sub(broad));
    for (index, significance) in significances.iter().enumerate() {
        let (pole, residue) = (fitted.poles[index], scale * fitted.residues[index]);
        if !problem.limits.is_mode(pole) {
            model.remainder.poles.push(BroadPole { pole, residue });
            continue;
        }
        let standing = (prominence(spectrum, fitted, index) / least_prominence).min(1.0);
        let odds = supports[index] / SIGNIFICANT * standing * standing;
        let is_hum = -pole.re * LONGEST_MAINS_DECAY_S < 1.0 && hum::is_mains(pole.im, 0.0);
        let chosen = odds >= 1.0 && standing >= 1.0 && !is_hum;
        if odds < FILLER.0 && quality(pole) < FILLER.1 && room > 0 {
            model.remainder.poles.push(BroadPole { pole, residue });
            room -= 1;
            continue;
        }
        clarity = clarity.max(if chosen { significance.sqrt() } else { 0.0 });
        model.modes.push(Mode {
            frequency_hz: pole.im / TAU,
            decay_s: -1.0 / pole.re,
            residue,
            strike: residue.norm(),
            confidence: if chosen { odds / (1.0 + odds) } else { 0.5 * odds / (1.0 + odds) },
            chosen,
        });
    }
    model.modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    let loudest = model.modes.iter().map(|mode| mode.strike).fold(f64::MIN_POSITIVE, f64::max);
    model.modes.iter_mut().for_each(|mode| mode.strike /= loudest);
    (clarity > 0.0).then_some(Fitted { model, clarity })
}

/// A mode's weighted energy outside its two strongest cells. A glitch in the data has none.
fn support(problem: &Problem, pole: Complex64, residue: Complex64) -> f64 {
    let energy = |cell: &Cell| cell.weight.powi(2) * residue.norm_sqr() / (cell.s - pole).norm_sqr();
    let mut energies: Vec<f64> = problem.cells.cells.iter().map(energy).collect();
    energies.sort_unstable_by(f64::total_cmp);
    energies.iter().rev().skip(2).sum()
}

/// A mode's own peak over the rest of the response there, or zero if it is broad and makes no peak.
fn prominence(spectrum: &Spectrum, fitted: &Rational, index: usize) -> f64 {
    let pole = fitted.poles[index];
    let at = |widths: f64| fitted.undelayed(Complex64::new(0.0, pole.im - widths * pole.re));
    let is_slope = quality(pole) < SHARP_Q && at(0.0).norm() < 1.2 * at(-2.0).norm().max(at(2.0).norm());
    if is_slope || pole.im < FIRST_POINTS * spectrum.spacing(pole.im) {
        return 0.0;
    }
    // A peak narrower than the step between points counts only as high as the data can show it.
    let s = Complex64::new(0.25 * spectrum.spacing(pole.im), pole.im);
    let own = fitted.residues[index] / (s - pole);
    own.norm() / (fitted.undelayed(s) - own).norm()
}

/// The relative error of the fit that noise does not account for.
fn systematic_error(problem: &Problem, solution: &Solution) -> f64 {
    let (mut error, mut total) = (0.0, 0.0);
    for (cell, pair) in problem.cells.cells.iter().zip(solution.residual.column(0).chunks_exact(2)) {
        error += pair[0] * pair[0] + pair[1] * pair[1] - cell.weight.powi(2) * cell.noise;
        total += (cell.weight * cell.value).norm_sqr();
    }
    (error.max(0.0) / total).sqrt()
}

fn evidence(spectrum: &Spectrum, fitted: &Rational, scale: f64) -> Evidence {
    let point = |cell: &Cell| MeasuredPoint {
        frequency_hz: cell.s.im / TAU,
        response: scale * cell.value,
        coherence: cell.value.norm_sqr() / (cell.value.norm_sqr() + cell.noise),
    };
    let modelled = fitted.along(spectrum.damping_per_s, &spectrum.omegas);
    let errors =
        modelled.iter().enumerate().map(|(i, value)| (spectrum.undelayed(i, fitted.delay_s) - value).norm_sqr());
    let mean_error = errors.sum::<f64>() / modelled.len() as f64;
    Evidence {
        damping_per_s: spectrum.damping_per_s,
        points: Cells::new(spectrum, fitted, EVIDENCE_POINTS).cells.iter().map(point).collect(),
        relative_error: mean_error.sqrt() / spectrum.rms(),
    }
}
