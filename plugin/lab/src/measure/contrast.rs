//! Finds the glide and the transducers' distortion from how the firm sweep differs from the soft one.
//!
//! The two have one shape, so the firm sweep's answer less the scaled answer to the soft one is zero for a linear loop,
//! however badly it is modelled. The same difference of the simulated modes is fitted to it by Gauss-Newton. Both are
//! taken only once in a stride: that folds the spectrum, which least squares does not mind.

use std::ops::Range;

use antinode_engine::dsp::lanes::{Octet, widely};
use antinode_engine::model::Glide;

use super::ringing::{Bend, Nonlinearity, Ringing, STRIDE};
use super::run::Run;
use crate::fit::algebra::{Matrix, dot};

/// A glide can turn a ring by many radians, which leaves false minima. So the fit starts on the stretch that holds
/// the first of these shares of the answer's energy, and follows the ring from there.
const HORIZONS: [f64; 5] = [0.03, 0.08, 0.2, 0.4, 0.75];
/// The first so many are too short to tell a glide from a touch.
const SHORT_HORIZONS: usize = 2;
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

/// The distortion's three, and the glide's two.
type Unknowns = [f64; 5];
const LINEAR: Unknowns = [0.0; 5];
const DISTORTION: Range<usize> = 0..3;
const GLIDE: Range<usize> = 3..5;
/// No instrument rings longer for being loud, so this one is never negative.
const LOSS: usize = 4;

fn nonlinearity([square, cube, lopsided, pitch, loss]: Unknowns) -> Nonlinearity {
    Nonlinearity { glide: Glide { pitch, loss }, square, cube, lopsided }
}

#[derive(Clone)]
struct Trial {
    unknowns: Unknowns,
    misses: Vec<f64>,
}

impl Trial {
    fn cost(&self) -> f64 {
        self.cost_of(self.misses.len())
    }

    fn cost_of(&self, count: usize) -> f64 {
        dot(&self.misses[..count], &self.misses)
    }
}

struct Contrast<'a> {
    ringing: &'a Ringing,
    instants: Vec<usize>,
    /// Which instants start the soft sweep and the firm one.
    starts: [usize; 2],
    ratio: f64,
    /// Those of the drive, of its square and of its cube.
    pushes: [Vec<Octet>; 3],
    /// The difference at each instant of the firm sweep, and its variance.
    measured: Vec<f64>,
    noise_power: f64,
    /// That of the modes' linear answer to the firm sweep, before each instant.
    energies: Vec<f64>,
}

/// Whatever is beyond doubt. A glide that is `known` from an earlier fit is tried first.
pub fn estimate(run: &Run, ringing: &Ringing, known: Nonlinearity) -> Nonlinearity {
    let contrast = Contrast::new(run, ringing);
    let count = contrast.measured.len();
    let plain = contrast.trial(LINEAR, count);
    let distorted = contrast.improved(plain.clone(), DISTORTION);
    let none = if contrast.explains(&plain, &distorted) { distorted.unknowns } else { LINEAR };
    let perfect = Trial { unknowns: LINEAR, misses: vec![contrast.noise_power.sqrt(); count] };
    if !contrast.is_glide(&distorted, &perfect) {
        return nonlinearity(none);
    }
    let holds = |trial: &Trial| contrast.is_glide(&plain, trial) && contrast.is_glide(&distorted, trial);
    let whole = |start: Unknowns| {
        let trial = (0..STEPS).fold(contrast.trial(start, count), |from, _| contrast.improved(from, 0..GLIDE.end));
        holds(&trial).then_some(trial.unknowns)
    };
    let followed = || {
        let trials = contrast.followed();
        // Where the modes do not share the law, it still holds for the first of them, until the others join in.
        let begun = trials[SHORT_HORIZONS..].iter().rfind(|trial| holds(trial)).map(|trial| trial.unknowns);
        whole(trials[trials.len() - 1].unknowns).or(begun)
    };
    let Nonlinearity { glide, square, cube, lopsided } = known;
    let refined = (glide != Glide::NONE).then(|| whole([square, cube, lopsided, glide.pitch, glide.loss])).flatten();
    nonlinearity(refined.or_else(followed).unwrap_or(none))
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
        let noise_power = (1.0 + run.ratio.powi(2)) * run.noise_power();
        let (measured, energies) = (Vec::new(), vec![0.0]);
        let mut contrast =
            Self { ringing, instants, starts, ratio: run.ratio, pushes, measured, noise_power, energies };
        contrast.measured = contrast.difference(&sensor);
        for y in &contrast.heard(LINEAR, contrast.measured.len())[starts[1]..] {
            contrast.energies.push(contrast.energies[contrast.energies.len() - 1] + y * y);
        }
        contrast
    }

    fn difference(&self, heard: &[f64]) -> Vec<f64> {
        let [soft, firm] = self.starts.map(|start| &heard[start..]);
        firm.iter().zip(soft).map(|(firm, soft)| firm - self.ratio * soft).collect()
    }

    /// The modes at each instant, until `count` of them into the firm sweep.
    fn heard(&self, unknowns: Unknowns, count: usize) -> Vec<f64> {
        let (effects, exponents) = (nonlinearity(unknowns), self.ringing.exponents());
        let Nonlinearity { glide, square, cube, .. } = effects;
        let mut states = vec![Octet::default(); exponents.len()];
        let (mut carries, mut span, mut last) = (states.clone(), 0.0, 0);
        let mut heard = vec![0.0; self.starts[1] + count];
        widely(
            #[inline(always)]
            || {
                for (index, (heard, &instant)) in heard.iter_mut().zip(&self.instants).enumerate() {
                    let samples = (instant - std::mem::replace(&mut last, instant)) as f64;
                    if std::mem::replace(&mut span, samples) != samples {
                        carries = self.ringing.carries(samples);
                    }
                    let [linear, squared, cubed] = self.pushes.each_ref().map(|all| &all[index * exponents.len()..]);
                    let bend = Bend::new(glide, &states, samples);
                    for (k, state) in states.iter_mut().enumerate() {
                        *state = *state * carries[k] * bend.of(&exponents[k]) + linear[k];
                        // The pushes are far larger than the caches, so they are read only where they count.
                        if square != 0.0 || cube != 0.0 {
                            *state = *state + squared[k] * square + cubed[k] * cube;
                        }
                    }
                    *heard = effects.sensed(&states);
                }
            },
        );
        heard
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
            unknowns[LOSS] = unknowns[LOSS].max(0.0);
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

    /// The glide alone, fitted up to each horizon in turn.
    fn followed(&self) -> Vec<Trial> {
        let total = self.energies[self.energies.len() - 1];
        let fitted = |unknowns: &mut Unknowns, share: &f64| {
            let count = self.energies.partition_point(|energy| *energy < share * total);
            let trial = (0..STEPS).fold(self.trial(*unknowns, count), |from, _| self.improved(from, GLIDE));
            *unknowns = trial.unknowns;
            Some(trial)
        };
        HORIZONS.iter().scan(LINEAR, fitted).collect()
    }

    /// Whether `after` accounts for what `before` misses, as far as it goes.
    fn explains(&self, before: &Trial, after: &Trial) -> bool {
        let count = after.misses.len() as f64;
        let (before, after) = (before.cost_of(after.misses.len()), after.cost());
        before - after > (EXPLAINED * (before - count * self.noise_power)).max(SIGNIFICANT * after / count)
    }

    fn is_glide(&self, before: &Trial, after: &Trial) -> bool {
        let count = after.misses.len();
        self.explains(before, after)
            && before.cost_of(count) - after.cost() > LEAST_GLIDE.powi(2) * self.energies[count]
    }
}
