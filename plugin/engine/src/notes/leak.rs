//! Cancels what the driver's coil leaks straight into the pickup.
//!
//! The measurement gives the leak as the model's remainder. What has changed since is a sum of three shapes: flat, and
//! rising with frequency as far as two corners. A Kalman filter learns their weights.
//!
//! A steady drive cannot show a leak, which then looks like a part of the note; and since the drive follows the sensor,
//! fitting one to the other would find the controller instead. So while the doubt matters, the drive is roughened by
//! random steps in its own level. The string's inertia smooths them away, and the leak passes them. Only those steps
//! are learnt from.

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::dsp::{History, ModalBank, Resonator, flushed};
use crate::model::{LoopModel, MAX_BROAD_POLES, MAX_ROUND_TRIP_S, TapLine};

const SHAPES: usize = 3;
const CORNERS_HZ: [f64; 2] = [1000.0, 4000.0];
/// The standard deviation of each weight after a measurement, the most that it wanders to, and after a squeal.
const MEASURED: [f64; SHAPES] = [0.001, 0.003, 0.005];
const WANDERED: [f64; SHAPES] = [0.025, 0.02, 0.04];
const MOVED: [f64; SHAPES] = [0.1, 0.15, 0.3];
/// Wandering that far takes this many milliseconds.
const WANDER_MS: f64 = 5000.0;
/// Weights that move by this many variances show that the driver or the pickup has been moved. What they have moved by
/// is kept with this factor a millisecond.
const SURPRISING: (f64, f64) = (12.0, 0.995);
/// The innovation is no white noise: about this long a stretch of it counts as one sample.
const CORRELATION_S: f64 = 0.0004;

type Weights = [f64; SHAPES];

/// The low-passes that the rising shapes are made with.
#[derive(Default)]
struct Shapes([f64; 2]);

impl Shapes {
    #[inline]
    fn step(&mut self, paces: [f64; 2], sample: f64) -> Weights {
        self.0 = [0, 1].map(|at| self.0[at] + paces[at] * (sample - self.0[at]));
        [sample, sample - self.0[0], sample - self.0[1]]
    }
}

fn dot(a: Weights, b: Weights) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(super) struct Leak {
    broad: ModalBank,
    taps: TapLine,
    delay: usize,
    paces: [f64; 2],
    sent: Shapes,
    /// The part of the drive that is its roughness.
    steps: History,
    stepped: Shapes,
    weights: Weights,
    covariance: [Weights; SHAPES],
    /// How far the weights have lately moved, and the variance that the filter expected of that.
    moved: Weights,
    settled: f64,
    noise: f64,
    sample_rate_hz: f64,
}

impl Leak {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            broad: ModalBank::new(MAX_BROAD_POLES),
            taps: TapLine::default(),
            delay: 0,
            paces: CORNERS_HZ.map(|hz| 1.0 - (-TAU * hz / sample_rate_hz).exp()),
            sent: Shapes::default(),
            steps: History::new(MAX_ROUND_TRIP_S, sample_rate_hz),
            stepped: Shapes::default(),
            weights: [0.0; SHAPES],
            covariance: Default::default(),
            moved: [0.0; SHAPES],
            settled: 0.0,
            noise: 1.0,
            sample_rate_hz,
        }
    }

    pub fn start(&mut self, model: &LoopModel) {
        let broad = model.modes[model.resonances..].iter();
        self.broad.tune(broad.map(|mode| Resonator { pole: mode.pole, sensor: mode.gain, ..Resonator::default() }));
        self.broad.silence();
        self.steps.clear();
        self.taps.set(&model.taps);
        self.delay = model.delay;
        (self.sent, self.stepped, self.weights, self.covariance, self.moved, self.settled) = Default::default();
        self.doubt(MEASURED, 1.0);
    }

    /// Takes each variance a share of the way up to that of these deviations.
    fn doubt(&mut self, deviations: Weights, share: f64) {
        for (at, deviation) in deviations.into_iter().enumerate() {
            let room = deviation * deviation - self.covariance[at][at];
            self.covariance[at][at] += room.clamp(0.0, share * deviation * deviation);
        }
    }

    /// The loop rings in a way that a leak could explain.
    pub fn suspect(&mut self) {
        self.doubt(MOVED, 1.0);
        (self.moved, self.settled) = Default::default();
    }

    /// Call it every millisecond, with the innovation's recent power.
    pub fn update(&mut self, power: f64) {
        self.doubt(WANDERED, WANDER_MS.recip());
        if dot(self.moved, self.moved) > SURPRISING.0 * self.settled {
            self.suspect();
        }
        self.moved = self.moved.map(|moved| flushed(SURPRISING.1 * moved));
        self.settled = flushed(SURPRISING.1 * SURPRISING.1 * self.settled);
        self.noise = (power * CORRELATION_S * self.sample_rate_hz).max(1e-14);
        self.broad.flush();
        [&mut self.sent, &mut self.stepped].into_iter().for_each(|shapes| shapes.0 = shapes.0.map(flushed));
    }

    /// The standard deviation of what is left of the leak at a frequency (rad/s).
    pub fn deviation(&self, angular: f64) -> f64 {
        let rising = CORNERS_HZ.map(|hz| 1.0 - Complex64::new(1.0, angular / (TAU * hz)).inv());
        let variance = |shape: Weights| dot(shape, self.covariance.map(|row| dot(row, shape)));
        (variance([1.0, rising[0].re, rising[1].re]) + variance([0.0, rising[0].im, rising[1].im])).max(0.0).sqrt()
    }

    /// Learns from a sample's innovation. Takes the actuator's history with that sample, and the roughness in it.
    /// Returns the leak in the next sample.
    #[inline]
    pub fn step(&mut self, innovation: f64, sent: &History, step: f64) -> f64 {
        let arrived = self.stepped.step(self.paces, self.steps.at(self.delay));
        self.steps.push(step);
        if self.steps.at(self.delay + 1) != 0.0 {
            let spread = self.covariance.map(|row| dot(row, arrived));
            let share = (dot(spread, arrived) + self.noise).recip();
            for at in 0..SHAPES {
                self.weights[at] += spread[at] * share * innovation;
                self.moved[at] += spread[at] * share * innovation;
                self.settled += spread[at] * spread[at] * share;
                self.covariance[at] = [0, 1, 2].map(|to| self.covariance[at][to] - spread[at] * spread[to] * share);
            }
        }
        let arriving = sent.at(self.delay);
        let broad = if self.broad.len() > 0 { self.broad.step(arriving) } else { 0.0 };
        broad + self.taps.next(sent) + dot(self.weights, self.sent.step(self.paces, arriving))
    }
}
