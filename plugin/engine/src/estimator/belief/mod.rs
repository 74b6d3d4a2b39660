//! The unknowns of today's instrument and loop, how each of them wanders, and the model that they make.
//!
//! Against a mode's measured pole `-rate + j angular` and residue, at an energy `E`:
//!
//! ```text
//! stretch  = (GLIDE + OWN_GLIDE) E
//! pole     = -rate (1 + RATE) (1 + LOSS sqrt(E)) - HAND + j angular (1 + DRIFT + PITCH) (1 + stretch)
//! coupling = GAIN exp(-j angular LAG) (1 + COUPLING + TILT stretch)
//! ```
//!
//! What the modes share is learnt from whichever of them sounds, and serves those that are silent too.

mod applied;
mod changes;
mod wander;

use num_complex::Complex64;

use super::band::{Sums, Window};
use super::kalman::{Kalman, Uncertainty};
use crate::dsp::cis;
use crate::dsp::lanes::WIDTH;
use crate::model::MODE_SLOTS;

// What all modes share. `LAG` is in seconds, and `DIRECT` is added to the path that bypasses the instrument.
const GAIN: usize = 0;
const LAG: usize = 1;
const DIRECT: usize = 2;
const DRIFT: usize = 3;
const GLIDE: usize = 4;
const LOSS: usize = 5;
const TILT: [usize; 2] = [6, 7];
const SHARED: usize = 8;
// Each `Mode n`'s own.
const RATE: usize = 0;
const HAND: usize = 1;
const PITCH: usize = 2;
const COUPLING: [usize; 2] = [3, 4];
const OWN_GLIDE: usize = 5;
const OWN: usize = 6;
const UNKNOWNS: usize = (SHARED + OWN * MODE_SLOTS).next_multiple_of(WIDTH);

/// No mode loses less than this share of its measured damping, and no hand takes more than the second away.
const LEAST_RATE: (f64, f64) = (0.5, 0.1);
/// A gain of zero could not be divided by.
pub(super) const LEAST_GAIN: f64 = 0.05;

/// What is known of one `Mode n` from its measurement alone.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    pub slot: usize,
    /// In rad/s.
    pub pole: Complex64,
    /// In 1/s.
    pub residue: Complex64,
    pub per_residue_s: Complex64,
    /// The rest of the response at its pole, over its residue.
    pub surround_s: Complex64,
}

/// How a window misses the belief.
pub(super) struct Miss {
    pub value: Complex64,
    /// The power of how it differs from a steady miss.
    pub unsteady: f64,
    /// The part of the equation that the actuator accounts for.
    pub driven: Complex64,
    /// What the window's `drive` and `slope` count for in that.
    pub per_drive: Complex64,
    pub per_slope: Complex64,
    pub uncertainty: Uncertainty,
    slopes: [(usize, Complex64); SHARED + OWN],
}

pub(super) struct Belief {
    filter: Kalman<{ UNKNOWNS / WIDTH }>,
    /// The values that make the model: the likeliest, given that there is no more glide than stands clear.
    applied: [f64; UNKNOWNS],
    slots: usize,
    /// Whether an inquiry has found a hand on each mode, which has not yet faded.
    is_touched: [bool; MODE_SLOTS],
    /// Whether the glide and the loss have ever stood clear. An instrument keeps them, however unsure their size becomes.
    is_nonlinear: [bool; 2],
    /// The strongest residue, in 1/s.
    strongest: f64,
}

fn own(slot: usize, unknown: usize) -> usize {
    SHARED + OWN * slot + unknown
}

fn own_coupling(values: &[f64], slot: usize, stretch: f64) -> Complex64 {
    let complex = |[re, im]: [usize; 2]| Complex64::new(values[re], values[im]);
    1.0 + complex(COUPLING.map(|part| own(slot, part))) + complex(TILT) * stretch
}

impl Belief {
    pub fn new() -> Self {
        Self {
            filter: Kalman::new(),
            applied: [0.0; UNKNOWNS],
            slots: 0,
            is_touched: [false; MODE_SLOTS],
            is_nonlinear: [false; 2],
            strongest: 0.0,
        }
    }

    fn get(&self, index: usize) -> f64 {
        self.filter.values[index]
    }

    pub fn miss(&self, known: &Known, window: &Window) -> Miss {
        let (slot, rate, angular) = (known.slot, -known.pole.re, known.pole.im);
        let (glide, loss) = (self.get(GLIDE) + self.get(own(slot, OWN_GLIDE)), self.get(LOSS));
        let (damping, pitch) = (1.0 + self.get(own(slot, RATE)), 1.0 + self.get(DRIFT) + self.get(own(slot, PITCH)));
        let (stretch, turn) = (glide * window.energy, cis(-angular * self.get(LAG)));
        let (coupling, looped) = (own_coupling(&self.filter.values, slot, stretch), self.get(GAIN) * turn);
        let (direct_s, rising) = (self.get(DIRECT) * known.per_residue_s, Complex64::new(0.0, angular));
        let (per_drive, per_slope) = (looped * coupling, looped * known.surround_s);
        let driven = |sums: &Sums| per_drive * sums.drive + per_slope * sums.slope;
        let misses = window.sums.each_ref().map(|sums| {
            let lost = rate * (damping * (sums.motion + loss * sums.loud) - sums.motion);
            let turned = rising * (pitch * (sums.motion + glide * sums.stretched) - sums.motion);
            sums.change + lost + self.get(own(slot, HAND)) * sums.motion - turned - driven(sums) - direct_s * sums.slope
        });

        // A steady miss is in step with the motion, or with the drive where the sensor hears nothing of that.
        let sums = &window.sums[0];
        let unlike = |shape: &dyn Fn(&Sums) -> Complex64| {
            let ratio = misses[0] / shape(sums);
            (1..misses.len())
                .map(|earlier| (misses[earlier] - ratio * shape(&window.sums[earlier])).norm_sqr())
                .sum::<f64>()
        };
        let unsteady = unlike(&|sums| sums.motion).min(unlike(&driven)) / (misses.len() - 1) as f64;
        let (turning, gliding) = (rising * (sums.motion + glide * sums.stretched), rising * pitch * sums.stretched);
        let pushed = looped * sums.drive;
        let slopes = [
            (GAIN, driven(sums) / self.get(GAIN)),
            (LAG, -rising * driven(sums)),
            (DIRECT, sums.slope * known.per_residue_s),
            (DRIFT, turning),
            (GLIDE, gliding),
            (LOSS, -rate * damping * sums.loud),
            (TILT[0], stretch * pushed),
            (TILT[1], Complex64::I * stretch * pushed),
            (own(slot, RATE), -rate * (sums.motion + loss * sums.loud)),
            (own(slot, HAND), -sums.motion),
            (own(slot, PITCH), turning),
            (own(slot, COUPLING[0]), pushed),
            (own(slot, COUPLING[1]), Complex64::I * pushed),
            (own(slot, OWN_GLIDE), gliding),
        ];
        let uncertainty = self.filter.uncertainty(&slopes);
        Miss { value: misses[0], unsteady, driven: driven(sums), per_drive, per_slope, uncertainty, slopes }
    }

    /// Returns the part of the miss that it has taken in.
    pub fn learn(&mut self, known: &Known, miss: &Miss, variance: f64) -> Complex64 {
        let left = self.filter.learn(&miss.slopes, miss.value, variance);
        self.filter.keep_above(own(known.slot, HAND), LEAST_RATE.1 * known.pole.re);
        self.filter.keep_above(own(known.slot, RATE), LEAST_RATE.0 - 1.0);
        self.filter.values[GAIN] = self.get(GAIN).max(LEAST_GAIN);
        miss.value - left
    }
}
