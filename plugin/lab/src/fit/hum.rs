//! Tells mains hum from a sharp resonance at the same frequency: a resonance has skirts, and hum has none.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::order;
use super::solve::{Problem, Solution};
use super::spectrum::Spectrum;

pub const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// The mains stays within this share of its nominal frequency.
pub const MAINS_TOLERANCE: f64 = 0.002;
pub const HIGHEST_HARMONIC: f64 = 40.0;
/// A windowed spectral line covers this many points on either side.
const LINE_POINTS: f64 = 2.5;

/// Whether `omega` is a harmonic of the mains, give or take `slack` (both in rad/s).
pub fn is_mains(omega: f64, slack: f64) -> bool {
    MAINS_HZ.iter().any(|mains_hz| {
        let harmonic = (omega / TAU / mains_hz).round().clamp(1.0, HIGHEST_HARMONIC);
        (omega - TAU * mains_hz * harmonic).abs() <= MAINS_TOLERANCE * omega + slack
    })
}

/// The frequency ranges (rad/s) of the lines that were fitted as poles but have no support outside their own points.
pub(super) fn lines(spectrum: &Spectrum, problem: &Problem, solution: &Solution) -> Option<Vec<(f64, f64)>> {
    let line = |pole: &Complex64| {
        let step = spectrum.spacing(pole.im);
        let narrow = problem.limits.is_mode(*pole) && -pole.re < 1.5 * step && is_mains(pole.im, step);
        narrow.then_some((pole.im - LINE_POINTS * step, pole.im + LINE_POINTS * step))
    };
    let mut suspects: Vec<_> = solution.model.poles.iter().filter_map(line).collect();
    if suspects.is_empty() {
        return Some(suspects);
    }
    let mut masked = Problem { cells: problem.cells.clone(), limits: problem.limits, work: 0.0.into() };
    for cell in &mut masked.cells.cells {
        if suspects.iter().any(|line| (line.0..line.1).contains(&cell.s.im)) {
            cell.weight *= 1e-6;
        }
    }
    let survivors = order::survivors(&masked, &masked.solve(solution.model.poles.clone(), solution.model.delay_s)?)?;
    suspects
        .retain(|line| !survivors.iter().any(|pole| (line.0..line.1).contains(&pole.im) && -pole.re < line.1 - line.0));
    Some(suspects)
}
