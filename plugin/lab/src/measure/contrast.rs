//! Finds the glide and the actuator's distortion from how the firm sweep differs from the soft one.
//!
//! The two have one shape, so the firm sweep's answer less the scaled answer to the soft one is zero for a linear loop,
//! however badly it is modelled. The same difference of the simulated modes is fitted to it by Gauss-Newton. Both are
//! taken only once in a stride: that folds the spectrum, which least squares does not mind.

use std::ops::Range;

use antinode_engine::model::Glide;
use num_complex::Complex64;

use super::ringing::{Nonlinearity, Ringing, STRIDE, bend, energy};
use super::run::Run;
use crate::fit::algebra::{Matrix, dot};

/// A glide can turn a ring by many radians, which leaves false minima. So the fit starts on the stretch that holds
/// the first of these shares of the answer's energy, and follows the ring from there.
const HORIZONS: [f64; 5] = [0.03, 0.08, 0.2, 0.4, 0.75];
/// Steps at each horizon, and the shares of a step that are tried until one gains.
const STEPS: usize = 2;
const SHARES: [f64; 3] = [1.0, 0.4, 0.1];
/// An effect is believed if it explains this share of the difference that is not noise. A bump or a drift does not.
const EXPLAINED: f64 = 0.8;
/// It must also gain this many times the variance of what is left, which is ten standard deviations.
const SIGNIFICANT: f64 = 100.0;
/// A glide that changes the firm sweep's answer by less than this share is none.
const LEAST_GLIDE: f64 = 0.01;
/// The change of each unknown from which its slope is taken: small beside any that matters, large beside rounding.
const NUDGE: f64 = 1e-6;

/// Square, cube, pitch and loss.
type Unknowns = [f64; 4];
const DISTORTION: Range<usize> = 0..2;
const GLIDE: Range<usize> = 2..4;

fn nonlinearity([square, cube, pitch, loss]: Unknowns) -> Nonlinearity {
    Nonlinearity { glide: Glide { pitch, loss }, square, cube }
}

#[derive(Clone)]
struct Trial {
    unknowns: Unknowns,
    misses: Vec<f64>,
}

impl Trial {
    fn cost(&self) -> f64 {
        dot(&self.misses, &self.misses)
    }
}

struct Contrast<'a> {
    ringing: &'a Ringing,
    instants: Vec<usize>,
    /// Which instants start the soft sweep and the firm one.
    starts: [usize; 2],
    ratio: f64,
    /// Those of the drive, of its square and of its cube.
    pushes: [Vec<Complex64>; 3],
    measured: Vec<f64>,
}

/// Whatever of the two is beyond doubt. A glide that is `known` from an earlier fit is only refined.
pub fn estimate(run: &Run, ringing: &Ringing, known: Nonlinearity) -> Nonlinearity {
    let contrast = Contrast::new(run, ringing);
    let count = contrast.measured.len();
    let noise = count as f64 * (1.0 + run.ratio.powi(2)) * run.noise_power();
    let explains = |before: f64, after: f64| {
        before - after > (EXPLAINED * (before - noise)).max(SIGNIFICANT * after / count as f64)
    };
    let plain = contrast.trial([0.0; 4], count);
    let distorted = contrast.improved(plain.clone(), DISTORTION);
    let answer = contrast.heard(plain.unknowns, count).split_off(contrast.starts[1]);
    let least = LEAST_GLIDE.powi(2) * dot(&answer, &answer);
    if explains(distorted.cost(), noise) && distorted.cost() > least {
        let Nonlinearity { glide, square, cube } = known;
        let start =
            if glide == Glide::NONE { contrast.followed(&answer) } else { [square, cube, glide.pitch, glide.loss] };
        let gliding = (0..STEPS).fold(contrast.trial(start, count), |from, _| contrast.improved(from, 0..4));
        if explains(distorted.cost(), gliding.cost()) && distorted.cost() - gliding.cost() > least {
            return nonlinearity(gliding.unknowns);
        }
    }
    nonlinearity(if explains(plain.cost(), distorted.cost()) { distorted.unknowns } else { plain.unknowns })
}

impl<'a> Contrast<'a> {
    fn new(run: &Run, ringing: &'a Ringing) -> Self {
        let [soft, firm] = run.starts;
        let mut instants: Vec<usize> = (soft % STRIDE..firm).step_by(STRIDE).collect();
        let starts = [soft / STRIDE, instants.len()];
        instants.extend((firm..run.sensor.len()).step_by(STRIDE).take(starts[1] - starts[0]));
        let drive = ringing.arriving(&run.actuator);
        let pushes = [1, 2, 3].map(|n| ringing.pushes(&drive.iter().map(|u| u.powi(n)).collect::<Vec<_>>(), &instants));
        let sensor: Vec<f64> = instants.iter().map(|&instant| run.sensor[instant]).collect();
        let mut contrast = Self { ringing, instants, starts, ratio: run.ratio, pushes, measured: Vec::new() };
        contrast.measured = contrast.difference(&sensor);
        contrast
    }

    fn difference(&self, heard: &[f64]) -> Vec<f64> {
        let [soft, firm] = self.starts.map(|start| &heard[start..]);
        firm.iter().zip(soft).map(|(firm, soft)| firm - self.ratio * soft).collect()
    }

    /// The modes at each instant, until `count` of them into the firm sweep.
    fn heard(&self, unknowns: Unknowns, count: usize) -> Vec<f64> {
        let (Nonlinearity { glide, square, cube }, exponents) = (nonlinearity(unknowns), &self.ringing.exponents);
        let mut states = vec![Complex64::ZERO; exponents.len()];
        let (mut carries, mut span, mut last) = (states.clone(), 0.0, 0);
        let at = |(index, &instant): (usize, &usize)| {
            let samples = (instant - std::mem::replace(&mut last, instant)) as f64;
            if std::mem::replace(&mut span, samples) != samples {
                carries = exponents.iter().map(|exponent| (exponent * samples).exp()).collect();
            }
            let [linear, squared, cubed] = self.pushes.each_ref().map(|all| &all[index * exponents.len()..]);
            let energy = energy(&states);
            for (k, state) in states.iter_mut().enumerate() {
                let carried = *state * carries[k] * bend(glide, exponents[k], energy, samples);
                *state = carried + linear[k] + square * squared[k] + cube * cubed[k];
            }
            states.iter().map(|state| state.re).sum()
        };
        self.instants[..self.starts[1] + count].iter().enumerate().map(at).collect()
    }

    /// How `unknowns` fit the first `count` instants.
    fn trial(&self, unknowns: Unknowns, count: usize) -> Trial {
        let simulated = self.difference(&self.heard(unknowns, count));
        Trial {
            unknowns,
            misses: self.measured.iter().zip(simulated).map(|(real, simulated)| real - simulated).collect(),
        }
    }

    /// One step of the `free` unknowns, if it gains anything.
    fn improved(&self, from: Trial, free: Range<usize>) -> Trial {
        let count = from.misses.len();
        let moved = |first: usize, step: &[f64], share: f64| {
            let mut unknowns = from.unknowns;
            unknowns[first..].iter_mut().zip(step).for_each(|(unknown, by)| *unknown += share * by);
            self.trial(unknowns, count)
        };
        let nudged: Vec<Trial> = free.clone().map(|which| moved(which, &[NUDGE], 1.0)).collect();
        let slopes = Matrix::from_fn(count, nudged.len(), |i, j| (from.misses[i] - nudged[j].misses[i]) / NUDGE);
        let step = slopes.gram().solve(&slopes.inner(&Matrix::from_column(from.misses.clone())));
        let mut trials = step
            .iter()
            .flat_map(|step| SHARES.map(|share| (step, share)))
            .map(|(step, share)| moved(free.start, step.column(0), share));
        trials.find(|trial| trial.cost() < from.cost()).unwrap_or(from)
    }

    /// The glide alone, over ever more of the modes' linear `answer` to the firm sweep.
    fn followed(&self, answer: &[f64]) -> Unknowns {
        let total = dot(answer, answer);
        HORIZONS.iter().fold([0.0; 4], |unknowns, share| {
            let sums = answer.iter().scan(0.0, |sum, y| Some(std::mem::replace(sum, *sum + y * y)));
            let count = sums.take_while(|sum| *sum <= share * total).count();
            (0..STEPS).fold(self.trial(unknowns, count), |from, _| self.improved(from, GLIDE)).unknowns
        })
    }
}
