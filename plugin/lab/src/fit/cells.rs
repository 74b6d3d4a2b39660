//! Thins a spectrum by averaging neighbouring points into cells: narrow near the modes, wide between them.
//!
//! What is averaged is the difference from the current model, which is then added back at the cell's centre. So the
//! curvature of a peak biases nothing once the model has that peak.

use std::ops::Range;

use antinode_engine::model::{MAX_MODES, MODE_SLOTS};
use num_complex::Complex64;

use super::poles::Rational;
use super::spectrum::Spectrum;

/// A cell's greatest width, as a share of its frequency.
const WIDTH_BY_FREQUENCY: f64 = 0.03;
/// The band is cut into at least this many cells; it needs none finer than the second number, except at the modes.
const CELLS_IN_BAND: (f64, f64) = (120.0, 4000.0);
/// A cell's greatest width, as a share of its distance from the nearest pole.
const WIDTH_BY_POLE: f64 = 0.5;
/// Halves that differ by this many variances stay apart: noise does so once in ten million times.
const DISTINCT: f64 = 16.0;
/// Without a model, halves also merge if they differ by less than this share, as on a peak at [`WIDTH_BY_POLE`].
const STEP_WITHOUT_MODEL: f64 = 0.2;
/// With a model, they merge if they differ by less than this many tolerances.
const STEP_WITH_MODEL: f64 = 4.0;
/// Above the [`knee`], the tolerance is at least this share of what the model leaves unexplained there.
const FORGIVEN: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub s: Complex64,
    /// With [`Cells::delay_s`] taken out.
    pub value: Complex64,
    /// The variance of `value`.
    pub noise: f64,
    /// One over the standard deviation of its real or imaginary part, tolerance included.
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub struct Cells {
    pub cells: Vec<Cell>,
    pub delay_s: f64,
}

/// Sums over a run of points, weighted by their inverse variances.
#[derive(Clone, Copy)]
struct Run {
    weight: f64,
    omega: f64,
    difference: Complex64,
    magnitude: f64,
    widest: f64,
}

struct Merger<'a> {
    spectrum: &'a Spectrum,
    points: Vec<Run>,
    rms: f64,
    has_model: bool,
    coarseness: f64,
}

impl Merger<'_> {
    fn merge(&self, range: Range<usize>, runs: &mut Vec<Run>) {
        if range.len() == 1 {
            return runs.push(self.points[range.start]);
        }
        let (before, middle) = (runs.len(), range.start + range.len() / 2);
        self.merge(range.start..middle, runs);
        self.merge(middle..range.end, runs);
        let &[a, b] = &runs[before..] else { return };
        let both = Run {
            weight: a.weight + b.weight,
            omega: a.omega + b.omega,
            difference: a.difference + b.difference,
            magnitude: a.magnitude + b.magnitude,
            widest: a.widest.min(b.widest),
        };
        let level = both.magnitude / both.weight;
        let step = match self.has_model {
            true => STEP_WITH_MODEL * self.spectrum.tolerance.at(level, self.rms),
            false => STEP_WITHOUT_MODEL * level,
        };
        let allowed = DISTINCT * (1.0 / a.weight + 1.0 / b.weight) + (step * self.coarseness.powi(2)).powi(2);
        let width = 2.0 * (b.omega / b.weight - a.omega / a.weight);
        let alike = (a.difference / a.weight - b.difference / b.weight).norm_sqr() <= allowed;
        if alike && width <= both.widest * self.coarseness.sqrt() {
            runs.truncate(before);
            runs.push(both);
        }
    }
}

/// When the poles are running out, the modes that get parameters come first: the tolerance grows in proportion to
/// frequency above this one, in rad/s.
fn knee(model: &Rational) -> f64 {
    let mut omegas: Vec<f64> = model.poles.iter().map(|pole| pole.im).filter(|&omega| omega > 0.0).collect();
    omegas.sort_unstable_by(f64::total_cmp);
    if omegas.len() > MAX_MODES - MODE_SLOTS { omegas[MODE_SLOTS] } else { f64::INFINITY }
}

impl Cells {
    /// At most `limit` cells. `model` may have no poles, and then gives only its delay.
    pub fn new(spectrum: &Spectrum, model: &Rational, limit: usize) -> Self {
        let (low, high) = spectrum.band();
        let at = |omega| Complex64::new(spectrum.damping_per_s, omega);
        let modelled = model.along(spectrum.damping_per_s, &spectrum.omegas);
        let mut nearest = vec![f64::MAX; modelled.len()];
        for pole in &model.poles {
            for (nearest, &omega) in nearest.iter_mut().zip(&spectrum.omegas) {
                let distance = (at(omega) - pole).norm_sqr();
                *nearest = if distance < *nearest { distance } else { *nearest };
            }
        }
        let point = |(index, &omega): (usize, &f64)| {
            let weight = 1.0 / spectrum.variances[index];

            let by_band =
                (WIDTH_BY_FREQUENCY * omega).clamp((high - low) / CELLS_IN_BAND.1, (high - low) / CELLS_IN_BAND.0);
            Run {
                weight,
                omega: weight * omega,
                difference: weight * (spectrum.undelayed(index, model.delay_s) - modelled[index]),
                magnitude: weight * spectrum.values[index].norm_sqr().sqrt(),
                widest: by_band.min(WIDTH_BY_POLE * nearest[index].sqrt()),
            }
        };
        let points = spectrum.omegas.iter().enumerate().map(point).collect();
        let (rms, has_model) = (spectrum.rms(), !model.poles.is_empty());
        let mut merger = Merger { spectrum, points, rms, has_model, coarseness: 1.0 };
        let mut runs = Vec::new();
        while runs.is_empty() || (runs.len() > limit && merger.coarseness < 1e9) {
            runs.clear();
            merger.merge(0..spectrum.omegas.len(), &mut runs);
            merger.coarseness *= 1.3;
        }
        let cell = |run: &Run| {
            let s = at(run.omega / run.weight);
            let value = model.undelayed(s) + run.difference / run.weight;
            Cell { s, value, noise: 1.0 / run.weight, weight: 0.0 }
        };
        let mut cells: Vec<Cell> = runs.iter().map(cell).collect();
        let knee = knee(model);
        let magnitudes: Vec<f64> = cells.iter().map(|cell| cell.value.norm()).collect();
        let misfits: Vec<f64> = runs.iter().map(|run| (run.difference / run.weight).norm()).collect();
        for (index, cell) in cells.iter_mut().enumerate() {
            let around = index.saturating_sub(4)..(index + 5).min(runs.len());
            let local = |values: &[f64]| values[around.clone()].iter().sum::<f64>() / around.len() as f64;
            // The neighbours keep the bottom of an antiresonance from taking all the weight.
            let mut tolerance = spectrum.tolerance.at(magnitudes[index].max(0.5 * local(&magnitudes)), rms);
            if cell.s.im > knee {
                tolerance = (tolerance * cell.s.im / knee).max(FORGIVEN * local(&misfits));
            }
            cell.weight = (2.0 / (cell.noise + tolerance * tolerance)).sqrt();
        }
        Self { cells, delay_s: model.delay_s }
    }

    /// The weighted values with `delay_s` taken out: real and imaginary parts in turn.
    pub fn target(&self, delay_s: f64) -> Vec<f64> {
        let turned = |cell: &Cell| cell.weight * cell.value * Complex64::cis(cell.s.im * (delay_s - self.delay_s));
        self.cells.iter().map(turned).flat_map(|value| [value.re, value.im]).collect()
    }

    /// The index of the cell nearest to `omega`.
    pub fn nearest(&self, omega: f64) -> usize {
        let above = self.cells.partition_point(|cell| cell.s.im < omega).clamp(1, self.cells.len() - 1);
        above - usize::from(omega - self.cells[above - 1].s.im < self.cells[above].s.im - omega)
    }
}
