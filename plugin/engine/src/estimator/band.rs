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

use num_complex::Complex64;

/// A window lasts two beats with the nearest other mode, which puts that on its first null; within these bounds, in
/// control periods.
const SHORTEST_WINDOW: usize = 8;
const LONGEST_WINDOW: usize = 40;
/// The first is a Hann window. What the other two see beyond a steady miss is the noise (Thomson 1982).
pub(super) const TAPERS: usize = 3;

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
    pub energy: f64,
}

/// The terms of the equation under one taper.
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
    pub sums: [Sums; TAPERS],
    /// In the middle of the window.
    pub energy: f64,
}

pub(super) struct Band {
    ticks: [Tick; LONGEST_WINDOW],
    newest: usize,
    /// Each taper's weight and its derivative (1/s), from the oldest tick on.
    tapers: [[(f64, f64); TAPERS]; LONGEST_WINDOW],
    len: usize,
    /// The ticks until the next window is due.
    wait: usize,
    /// The phase that the mode has run through, backwards.
    unwinding: Complex64,
}

impl Default for Band {
    fn default() -> Self {
        Self {
            ticks: [Tick::default(); LONGEST_WINDOW],
            newest: 0,
            tapers: [Default::default(); LONGEST_WINDOW],
            len: SHORTEST_WINDOW,
            wait: 0,
            unwinding: Complex64::ONE,
        }
    }
}

impl Band {
    /// For a mode whose nearest neighbour is `gap` rad/s away.
    pub fn start(&mut self, gap: f64, period_s: f64) {
        self.len = ((2.0 * TAU / (gap * period_s)).round() as usize).clamp(SHORTEST_WINDOW, LONGEST_WINDOW);
        let (height, pace) = (2.0 / self.len as f64, PI / (self.len as f64 * period_s));
        for (tick, tapers) in self.tapers.iter_mut().enumerate().take(self.len) {
            let (sin, cos) = (PI * (tick as f64 + 0.5) / self.len as f64).sin_cos();
            let (hann, slope) = (height * sin * sin, height * pace * 2.0 * sin * cos);
            // Under the Hann window's square these shapes are orthogonal, and pass as much white noise as it does.
            let (odd, even) = (6_f64.sqrt(), 12.0 / 5_f64.sqrt());
            let shapes =
                [(1.0, 0.0), (odd * cos, -odd * sin), (even * (cos * cos - 1.0 / 6.0), -2.0 * even * sin * cos)];
            *tapers = shapes.map(|(shape, bend)| (hann * shape, slope * shape + hann * pace * bend));
        }
        self.wait = self.len;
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
        self.wait = self.len + ticks;
    }

    /// Takes a period in which the mode has turned by the unit phasor `turn`.
    pub fn record(&mut self, tick: Tick, turn: Complex64) {
        self.unwinding *= turn.conj();
        self.unwinding *= 1.5 - 0.5 * self.unwinding.norm_sqr();
        self.newest = (self.newest + 1) % LONGEST_WINDOW;
        let [state, error, change, drive] =
            [tick.state, tick.error, tick.change, tick.drive].map(|x| x * self.unwinding);
        self.ticks[self.newest] = Tick { state, error, change, drive, ..tick };
        self.wait = self.wait.saturating_sub(1);
    }

    /// The newest window, if one is due. `rate` is the mode's decay rate.
    pub fn take_window(&mut self, rate: f64) -> Option<Window> {
        if self.wait > 0 {
            return None;
        }
        self.wait = self.hop();
        let tick = |place: usize| &self.ticks[(self.newest + LONGEST_WINDOW + 1 + place - self.len) % LONGEST_WINDOW];
        let mut sums = [Sums::default(); TAPERS];
        for (place, tapers) in self.tapers.iter().enumerate().take(self.len) {
            let Tick { state, error, change, drive, energy, .. } = *tick(place);
            let (motion, amplitude) = (state + error, energy.sqrt());
            for (sums, &(weight, slope)) in sums.iter_mut().zip(tapers) {
                sums.change += weight * change - slope * error;
                sums.motion += weight * motion;
                sums.stretched += weight * energy * motion;
                sums.loud += weight * amplitude * motion;
                sums.drive += weight * drive;
                sums.slope += (weight * rate - slope) * drive;
            }
        }
        let middle = tick(self.len / 2);
        sums.iter_mut().for_each(|sums| sums.change += middle.surround_s * sums.slope);
        Some(Window { sums, energy: middle.energy })
    }
}
