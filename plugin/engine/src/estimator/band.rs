//! One mode's equation of motion, weighed over a short window.
//!
//! With `Y` for the mode's amplitude at the sensor and `U` for what the actuator adds to it in a second,
//!
//! ```text
//! dY/dt = pole Y + coupling U
//! ```
//!
//! `Y` is the [`Follower`](super::Follower)'s state plus its innovation, so the other modes and the direct path are
//! already out of it. A window that vanishes at its ends takes the derivative onto itself, and turns the equation into
//! one between a few sums. They hold whatever the controller does, and whatever the follower's own model was.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

/// A window lasts two beats with the nearest other mode, which puts that on its first null; within these bounds, in
/// control periods.
const SHORTEST_WINDOW: usize = 10;
pub(super) const LONGEST_WINDOW: usize = 40;

/// One control period of a mode. The complex values are turned back by the phase that the mode has run through.
#[derive(Clone, Copy, Default)]
pub(super) struct Tick {
    /// The follower's state, and the error that its innovation shows.
    pub state: Complex64,
    pub error: Complex64,
    /// `dY/dt - measured pole Y`, but for the error's derivative.
    pub change: Complex64,
    pub drive: Complex64,
    /// What the follower's model held of a change in the response around the mode, over its residue, in seconds.
    pub surround_s: Complex64,
    /// The instrument's, and its root.
    pub energy: f64,
    pub level: f64,
    /// Twice the mean square of the innovation, at all frequencies and near the mode.
    pub innovation_power: f64,
    pub innovation: Complex64,
}

/// The terms of the equation under one Hann window.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// `dY/dt - measured pole Y`.
    pub change: Complex64,
    /// `Y`, `E Y` and `sqrt(E) Y`.
    pub motion: Complex64,
    pub stretched: Complex64,
    pub loud: Complex64,
    /// `U`, and `dU/dt - pole U`, through which an error of the surrounding response enters.
    pub drive: Complex64,
    pub slope: Complex64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    /// Its own, and those of the two windows before it. A miss that is not steady through them is noise.
    pub sums: [Sums; 3],
    /// In the middle of the window.
    pub energy: f64,
    /// The squared amplitude of the innovation away from the mode.
    pub stray_power: f64,
}

pub(super) struct Band {
    /// Each with the phasor that turned it back.
    ticks: [(Tick, Complex64); LONGEST_WINDOW],
    newest: usize,
    /// The window's weight and its derivative (1/s), from the oldest tick on.
    weights: [(f64, f64); LONGEST_WINDOW],
    earlier: Option<[Sums; 2]>,
    len: usize,
    /// The ticks until the next window is due.
    wait: usize,
    /// The phase that the mode has run through, backwards.
    unwinding: Complex64,
}

impl Default for Band {
    fn default() -> Self {
        Self {
            ticks: [Default::default(); LONGEST_WINDOW],
            newest: 0,
            weights: [Default::default(); LONGEST_WINDOW],
            earlier: None,
            len: SHORTEST_WINDOW,
            wait: 0,
            unwinding: Complex64::ONE,
        }
    }
}

impl Band {
    /// For a mode whose nearest neighbour is `gap` rad/s away. Returns whether the window keeps that out.
    pub fn start(&mut self, gap: f64, period_s: f64) -> bool {
        let needed = (2.0 * TAU / (gap * period_s)).round() as usize;
        self.len = needed.clamp(SHORTEST_WINDOW, LONGEST_WINDOW);
        let (height, pace) = (2.0 / self.len as f64, PI / (self.len as f64 * period_s));
        for (tick, weights) in self.weights.iter_mut().enumerate().take(self.len) {
            let (sin, cos) = (PI * (tick as f64 + 0.5) / self.len as f64).sin_cos();
            *weights = (height * sin * sin, height * pace * 2.0 * sin * cos);
        }
        self.skip(0);
        needed <= self.len
    }

    /// The window's length, in control periods.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The control periods from one window to the next.
    pub fn hop(&self) -> usize {
        self.len / 4
    }

    /// Gives no window that reaches back further than `ticks` from now.
    pub fn skip(&mut self, ticks: usize) {
        (self.wait, self.earlier) = (self.len + ticks, None);
    }

    /// Takes a period in which the mode has turned by the unit phasor `turn`.
    pub fn record(&mut self, tick: Tick, turn: Complex64) {
        self.unwinding *= turn.conj();
        self.unwinding *= 1.5 - 0.5 * self.unwinding.norm_sqr();
        self.newest = (self.newest + 1) % LONGEST_WINDOW;
        let [state, error, change, drive, innovation] =
            [tick.state, tick.error, tick.change, tick.drive, tick.innovation].map(|value| value * self.unwinding);
        self.ticks[self.newest] = (Tick { state, error, change, drive, innovation, ..tick }, self.unwinding);
        self.wait = self.wait.saturating_sub(1);
    }

    /// The newest window, if one is due. `rate` is the mode's decay rate.
    pub fn take_window(&mut self, rate: f64) -> Option<Window> {
        if self.wait > 0 {
            return None;
        }
        self.wait = self.hop();
        let (mut sums, mut power, mut own) = (Sums::default(), 0.0, Complex64::ZERO);
        for (place, &(weight, slope)) in self.weights.iter().enumerate().take(self.len) {
            let Tick { state, error, change, drive, energy, level, innovation_power, innovation, .. } =
                &self.tick(place).0;
            (power, own) = (power + weight * innovation_power, own + weight * innovation);
            let motion = weight * (state + error);
            sums.change += weight * change - slope * error;
            sums.motion += motion;
            sums.stretched += energy * motion;
            sums.loud += level * motion;
            sums.drive += weight * drive;
            sums.slope += (weight * rate - slope) * drive;
        }
        let Tick { surround_s, energy, .. } = self.tick(self.len / 2).0;
        sums.change += surround_s * sums.slope;
        let earlier = self.earlier.replace([sums, self.earlier.map_or(sums, |[last, _]| last)]);
        earlier.map(|[last, before]| Window {
            sums: [sums, last, before],
            energy,
            stray_power: (power - own.norm_sqr()).max(0.0),
        })
    }

    fn tick(&self, place: usize) -> &(Tick, Complex64) {
        let past = self.len - 1 - place;
        &self.ticks[if past > self.newest { self.newest + LONGEST_WINDOW - past } else { self.newest - past }]
    }

    /// What each control period's drive counts for in the newest window's `drive` and `slope`, the newest first. `rate`
    /// is the mode's decay rate.
    pub fn drive_weights(&self, rate: f64) -> ArrayVec<[Complex64; 2], LONGEST_WINDOW> {
        let weights = |(place, &(weight, slope)): (usize, &(f64, f64))| {
            [weight, weight * rate - slope].map(|weight| weight * self.tick(place).1)
        };
        self.weights[..self.len].iter().enumerate().rev().map(weights).collect()
    }
}
