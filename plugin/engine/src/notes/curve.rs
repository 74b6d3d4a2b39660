//! The one smooth curve on which the gains of all partials lie, at every fret.
//!
//! Fretting leaves the pickup and the driver where they are, counted from the bridge. So on a string of open pitch `f0`
//! that is stopped to `f0'`, a partial at `f` has the residue
//!
//! ```text
//! grip (f0' / f0) sin(a f / f0) sin(b f / f0) T(f)
//! ```
//!
//! where `a` and `b` are pi times the transducers' shares of the open length, and `T` is the electronics. The partials
//! of the open strings are samples of that.

use std::f64::consts::FRAC_PI_2;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::strings::{MAX_STRINGS, OpenString};
use crate::model::{LoopMode, MAX_MODES};

/// The angles are searched for up to the middle of the string in this many steps, and then refined so often.
const ANGLE_STEPS: usize = 40;
const REFINEMENTS: usize = 7;
/// The first search takes the electronics for a low-pass at one of these (rad/s), and uses this many partials.
const CORNERS: [f64; 3] = [600.0, 4000.0, 16_000.0];
const SEARCHED_PARTIALS: usize = 8;
/// The electronics and the decay are smoothed over about this share of the frequency.
const SMOOTHING: f64 = 0.2;
/// A mode that two strings share has the sum of their residues, and counts for this little.
const SHARED: f64 = 0.03;
/// No gain is known better than this share of the curve's height.
const LEAST_DOUBT: f64 = 0.04;
const MOST_SAMPLES: usize = MAX_MODES + 16;

/// The mean of `values`, as (frequency, value, weight), near a frequency.
fn smoothed(values: impl Iterator<Item = (f64, f64, f64)>, angular: f64) -> f64 {
    let (sum, weights) = values.fold((0.0, 0.0), |(sum, weights), (at, value, weight)| {
        let squared_width = SMOOTHING * SMOOTHING * at * angular;
        let weight = weight * (squared_width / (squared_width + (at - angular) * (at - angular))).powi(3);
        (sum + weight * value, weights + weight)
    });
    sum / weights.max(f64::MIN_POSITIVE)
}

fn angle(step: usize) -> f64 {
    FRAC_PI_2 * (step as f64 + 0.5) / ANGLE_STEPS as f64
}

/// `sin(n angle)` for the searched partials `n`.
fn sines(angle: f64) -> [f64; SEARCHED_PARTIALS] {
    let (turn, mut phase) = (Complex64::cis(angle), Complex64::ONE);
    std::array::from_fn(|_| {
        phase *= turn;
        phase.im
    })
}

/// One partial of an open string.
#[derive(Clone, Copy)]
struct Sample {
    string: usize,
    angular: f64,
    /// `f / f0`.
    multiple: f64,
    /// The residue, signed, without the phase of the electronics.
    gain: f64,
    weight: f64,
    /// `|T|` there, as far as it is known.
    height: f64,
}

#[derive(Default)]
pub(super) struct Curve {
    /// For each mode its frequency, the phase of the electronics, how much that counts, and its decay rate.
    modes: ArrayVec<[f64; 4], MAX_MODES>,
    samples: ArrayVec<Sample, MOST_SAMPLES>,
    angles: [f64; 2],
    grips: [f64; MAX_STRINGS],
    /// What the fit leaves, as a share of the curve's height.
    doubt: f64,
    /// How far the fit has come, and the best of its search: the share explained, the angles' steps and the corner.
    steps: usize,
    best: (f64, [usize; 2], f64),
}

/// The electronics at one frequency.
pub(super) struct Electronics {
    pub turn: Complex64,
    pub height: f64,
    pub rate_per_s: f64,
}

impl Curve {
    /// Begins a fit, which [`step`](Self::step) carries on.
    pub fn begin(&mut self, modes: &[LoopMode], sample_rate_hz: f64, strings: &[OpenString]) {
        self.unwrap_phases(modes);
        self.samples.clear();
        for (string, open) in strings.iter().enumerate() {
            for &index in open.modes.iter().flatten() {
                let [angular, phase, ..] = self.modes[index];
                let owners = strings.iter().filter(|other| other.modes.contains(&Some(index))).count();
                let gain = sample_rate_hz * (modes[index].gain * Complex64::cis(-phase)).re;
                let (multiple, weight) = (angular / open.angular, if owners > 1 { SHARED } else { 1.0 });
                let _ = self.samples.try_push(Sample { string, angular, multiple, gain, weight, height: 1.0 });
            }
        }
        (self.steps, self.best) = (0, (-1.0, [0, 0], CORNERS[0]));
    }

    /// Takes some microseconds. Returns whether there is more to do.
    pub fn step(&mut self) -> bool {
        const SEARCHES: usize = CORNERS.len() * ANGLE_STEPS;
        if self.steps < SEARCHES {
            self.search(CORNERS[self.steps / ANGLE_STEPS], self.steps % ANGLE_STEPS);
        } else {
            if self.steps == SEARCHES {
                self.angles = self.best.1.map(angle);
                self.take_for_low_pass(self.best.2);
            }
            self.refine(FRAC_PI_2 / ANGLE_STEPS as f64 * 0.6_f64.powi((self.steps - SEARCHES + 1) as i32));
        }
        self.steps += 1;
        self.steps < SEARCHES + REFINEMENTS
    }

    /// A residue is the electronics' phase or its opposite, and that phase changes little from one mode to the next.
    fn unwrap_phases(&mut self, modes: &[LoopMode]) {
        self.modes.clear();
        let mut running = modes.first().map_or(0.0, |lowest| lowest.gain.arg());
        let usual = modes.iter().map(|mode| mode.gain.norm()).sum::<f64>() / modes.len() as f64;
        for mode in modes {
            let off = 0.5 * (mode.gain * Complex64::cis(-running)).powi(2).arg();
            let weight = mode.gain.norm() / (mode.gain.norm() + 0.2 * usual);
            self.modes.push([mode.measured.im, running + off, weight, -mode.measured.re]);
            running += 0.7 * weight * off;
        }
    }

    /// The grips that suit these shapes best, and the share of the samples' power that they then explain.
    fn explain(&self, shape: impl Fn(&Sample) -> f64) -> ([f64; MAX_STRINGS], f64) {
        let (mut shared, mut sizes, mut power) = ([0.0; MAX_STRINGS], [1e-30; MAX_STRINGS], 1e-30);
        for sample in &self.samples {
            let shape = sample.height * shape(sample);
            let weight = if shape == 0.0 { 0.0 } else { sample.weight };
            shared[sample.string] += weight * shape * sample.gain;
            sizes[sample.string] += weight * shape * shape;
            power += weight * sample.gain * sample.gain;
        }
        let grips: [f64; MAX_STRINGS] = std::array::from_fn(|string| (shared[string] / sizes[string]).max(0.0));
        (grips, grips.iter().zip(shared).map(|(grip, shared)| grip * shared).sum::<f64>() / power)
    }

    /// Tries each pair of angles whose larger one is at step `far`.
    fn search(&mut self, corner: f64, far: usize) {
        if far == 0 {
            self.take_for_low_pass(corner);
        }
        let far_sines = sines(angle(far));
        for near in 0..=far {
            let near_sines = sines(angle(near));
            let shapes: [f64; SEARCHED_PARTIALS] = std::array::from_fn(|n| near_sines[n] * far_sines[n]);
            let share = self.explain(|sample| *shapes.get((sample.multiple - 0.5) as usize).unwrap_or(&0.0)).1;
            if share > self.best.0 {
                self.best = (share, [near, far], corner);
            }
        }
    }

    fn take_for_low_pass(&mut self, corner: f64) {
        self.samples.iter_mut().for_each(|sample| sample.height = (sample.angular / corner).hypot(1.0).recip());
    }

    /// Moves each angle by a step if that helps, and then the electronics' height to what is left.
    fn refine(&mut self, step: f64) {
        let shape = |[a, b]: [f64; 2], sample: &Sample| (a * sample.multiple).sin() * (b * sample.multiple).sin();
        let tried = [[0.0, 0.0], [step, 0.0], [-step, 0.0], [0.0, step], [0.0, -step]].map(|[a, b]| {
            let angles = [self.angles[0] + a, self.angles[1] + b];
            (angles, self.explain(|sample| shape(angles, sample)))
        });
        let Some((angles, (grips, share))) = tried.into_iter().max_by(|a, b| a.1.1.total_cmp(&b.1.1)) else { return };
        (self.angles, self.grips, self.doubt) = (angles, grips, (0.25 * (1.0 - share)).max(0.0).sqrt());
        let height = |sample: &Sample| {
            let expected = grips[sample.string] * shape(angles, sample);
            (sample.angular, sample.gain / (expected + 1e-30), sample.weight * expected * expected)
        };
        let heights: ArrayVec<_, MOST_SAMPLES> = self.samples.iter().map(height).collect();
        self.samples
            .iter_mut()
            .for_each(|sample| sample.height = smoothed(heights.iter().copied(), sample.angular).abs());
    }

    pub fn electronics(&self, angular: f64) -> Electronics {
        let of_modes = |part: usize| smoothed(self.modes.iter().map(|mode| (mode[0], mode[part], mode[2])), angular);
        let height = smoothed(self.samples.iter().map(|sample| (sample.angular, sample.height, 1.0)), angular);
        Electronics { turn: Complex64::cis(of_modes(1)), height, rate_per_s: of_modes(3) }
    }

    /// The gain at `multiple` times a string's open pitch, and its standard deviation, before the electronics and the fret.
    pub fn gain(&self, string: usize, multiple: f64) -> (f64, f64) {
        let ([a, b], grip) = (self.angles, self.grips[string]);
        let (near, far) = ((a * multiple).sin(), (b * multiple).sin());
        // Errors of the angles grow with the multiple.
        (grip * near * far, grip * (self.doubt + LEAST_DOUBT) * (a * multiple).min(1.0) * (1.0 + 0.05 * multiple))
    }
}
