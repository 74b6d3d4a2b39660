//! Where to try poles: first at the peaks of the magnitude, then wherever the residual looks like a resonance.

use num_complex::Complex64;

use super::poles::overlap;
use super::solve::{Problem, Solution};

/// How many resonances of the residual are examined in a round.
const SHORTLIST: usize = 40;

/// A pole for each peak that falls by 3 dB and by more than the noise on both sides, the highest first.
pub fn peaks(problem: &Problem) -> Vec<Complex64> {
    let cells = &problem.cells.cells;
    let heights: Vec<f64> = cells.iter().map(|cell| cell.value.norm()).collect();
    let mut found = Vec::new();
    for (top, &height) in heights.iter().enumerate() {
        let foot = |side: &mut dyn Iterator<Item = usize>| {
            let fallen = |&i: &usize| {
                heights[i] < height / 1.4 && height - heights[i] > 4.0 * (cells[top].noise + cells[i].noise).sqrt()
            };
            side.take_while(|&i| heights[i] < height || (heights[i] == height && i > top)).find(fallen)
        };
        if let (Some(left), Some(right)) = (foot(&mut (0..top).rev()), foot(&mut (top + 1..cells.len()))) {
            found.push((
                height,
                problem.limits.confine(lorentzian([left, top, right].map(|i| (cells[i].s, heights[i])))),
            ));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|(_, pole)| pole).collect()
}

/// The pole of the peak through three points `(s, |H|)`: `1/|H|^2` is a parabola in frequency, whatever the delay.
pub fn lorentzian(points: [(Complex64, f64); 3]) -> Complex64 {
    let (s, top) = points[1];
    let x = points.map(|point| point.0.im - s.im);
    let rise = points.map(|point| (top / point.1).powi(2).min(1e6) - 1.0);
    let curvature = (rise[2] / x[2] - rise[0] / x[0]) / (x[2] - x[0]);
    let centre = (x[2] - rise[2] / x[2] / curvature) / 2.0;
    let width = (1.0 / curvature - centre * centre).max((0.02 * (x[2] - x[0])).powi(2)).sqrt();
    Complex64::new(-(width - s.re).max(0.1 * width), s.im + centre)
}

/// The resonances that correlate best with the residual, at every width, and a fixed set of broad poles.
pub fn in_residual(problem: &Problem, solution: &Solution) -> Vec<Complex64> {
    let (cells, residual) = (&problem.cells.cells, solution.residual.column(0));
    let (last, damping) = (cells.len() - 1, cells[0].s.re);
    let score = |pole: Complex64, centre: usize, reach: usize| {
        let (mut sum, mut energy) = (Complex64::ZERO, 0.0);
        for i in centre.saturating_sub(reach)..=(centre + reach).min(last) {
            let offset = cells[i].s - pole;
            let scale = cells[i].weight / offset.norm_sqr();
            sum += Complex64::new(residual[2 * i], residual[2 * i + 1]) * offset * scale;
            energy += scale * cells[i].weight;
        }
        sum.norm_sqr() / energy
    };
    let mut scored = Vec::new();
    let mut consider = |omega: f64, width: f64, centre: usize, reach: usize| {
        let pole = problem.limits.confine(Complex64::new(-(width - damping).max(0.1 * width), omega));
        scored.push((score(pole, centre, reach), pole));
    };
    for i in 0..last {
        let step = cells[i + 1].s.im - cells[i].s.im;
        consider(cells[i].s.im + 0.25 * step, 0.2 * step, i, 6);
        consider(cells[i].s.im + 0.75 * step, 0.2 * step, i, 6);
    }
    for half in (0..).map(|octave| 1 << octave).take_while(|half| 8 * half < last) {
        for i in (0..=last).step_by(half) {
            let width = (cells[(i + half).min(last)].s.im - cells[i.saturating_sub(half)].s.im) / 2.0;
            consider(cells[i].s.im, width, i, 6 * half);
        }
    }
    scored.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut shortlist: Vec<Complex64> = Vec::new();
    for (_, pole) in scored {
        if shortlist.len() < SHORTLIST && shortlist.iter().all(|&other| overlap(pole, other, damping) < 0.5) {
            shortlist.push(pole);
        }
    }
    shortlist.extend(broad(problem));
    shortlist
}

/// Real and well damped poles across the band, and resonances just outside it.
fn broad(problem: &Problem) -> impl Iterator<Item = Complex64> {
    let (low, high) = (problem.limits.low, problem.limits.high);
    let across = move |share: f64| low * (high / low).powf(share);
    let real = [0.25 * low, across(0.1), across(0.4), across(0.7), high].map(|rate| Complex64::new(-rate, 0.0));
    let damped = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| across(share) * Complex64::new(-0.5, 1.0));
    let span = high - low;
    let outside = [low - 0.3 * low.min(span), low - 0.05 * low.min(span), high + 0.02 * span, high + 0.2 * span];
    let poles = real.into_iter().chain(damped).chain(outside.map(|omega| Complex64::new(0.0, omega)));
    poles.map(|pole| problem.limits.confine(pole))
}
