//! The ring of a model's modes under the recorded drive.
//!
//! Once a first fit has found the modes, their whole response is subtracted from the recording, with its glide and
//! its distortion, and that of the quiet modes is added back to the frequency response in closed form. What changes
//! with level, rings from one sweep into the next, or outlasts the recording is then only the error of that fit.

use antinode_engine::model::{Glide, ModalModel};
use num_complex::Complex64;

/// The glide follows the energy in steps of this many samples: under 3 ms, far less than any ring that glides.
pub const STRIDE: usize = 32;
/// A faint drive that keeps a silent mode out of the slow denormal numbers.
const FAINT: f64 = 1e-30;

/// What changes with level.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Nonlinearity {
    pub glide: Glide,
    /// The actuator's force for a drive `u` is `u + square u^2 + cube u^3`.
    pub square: f64,
    pub cube: f64,
    /// The sensor's signal for a motion `y` is `y + lopsided y^2`, as that of a magnetic pickup.
    pub lopsided: f64,
}

impl Nonlinearity {
    pub fn sensed(self, states: &[Complex64]) -> f64 {
        let motion: f64 = states.iter().map(|state| state.re).sum();
        motion * (1.0 + self.lopsided * motion)
    }
}

/// `x[n] = pole x[n-1] + gain force[n - delay]` for each mode. The sensor hears the real part of their sum.
pub struct Ringing {
    delay: usize,
    rate_hz: f64,
    /// The quiet poles as a rate and an angle for each sample.
    pub exponents: Vec<Complex64>,
    gains: Vec<Complex64>,
}

impl Ringing {
    pub fn of(model: &ModalModel, rate_hz: f64) -> Self {
        let delay = (model.interface.round_trip_s * rate_hz).ceil();
        let late_s = delay / rate_hz - model.interface.round_trip_s;
        let modes = model.modes.iter();
        let (exponents, gains) = modes
            .map(|mode| (mode.pole() / rate_hz, 2.0 * mode.residue * (mode.pole() * late_s).exp() / rate_hz))
            .unzip();
        Self { delay: delay as usize, rate_hz, exponents, gains }
    }

    /// The drive as it arrives at the modes.
    pub fn arriving(&self, actuator: &[f64]) -> Vec<f64> {
        std::iter::repeat_n(0.0, self.delay).chain(actuator.iter().copied()).take(actuator.len()).collect()
    }

    /// What the sensor hears of the modes.
    pub fn heard(&self, actuator: &[f64], effects: Nonlinearity) -> Vec<f64> {
        let Nonlinearity { glide, square, cube, .. } = effects;
        let mut signal = self.arriving(actuator);
        let mut states = vec![Complex64::ZERO; self.gains.len()];
        let quiet = self.poles();
        let mut poles = quiet.clone();
        for block in signal.chunks_mut(STRIDE) {
            let energy = energy(&states);
            for ((pole, quiet), &exponent) in poles.iter_mut().zip(&quiet).zip(&self.exponents) {
                *pole = quiet * bend(glide, exponent, energy, 1.0);
            }
            for sample in block {
                self.step(&mut states, &poles, *sample * (1.0 + *sample * (square + *sample * cube)));
                *sample = effects.sensed(&states);
            }
        }
        signal
    }

    /// What `force` adds to each quiet mode from one of `instants` to the next: a row of modes for each instant.
    pub fn pushes(&self, force: &[f64], instants: &[usize]) -> Vec<Complex64> {
        let (poles, mut from) = (self.poles(), 0);
        let mut pushes = vec![Complex64::ZERO; instants.len() * poles.len()];
        for (states, &instant) in pushes.chunks_exact_mut(poles.len()).zip(instants) {
            force[from..=instant].iter().for_each(|&force| self.step(states, &poles, force));
            from = instant + 1;
        }
        pushes
    }

    /// The response of the quiet modes at `damping_per_s + j omega`.
    pub fn response(&self, damping_per_s: f64, omegas: &[f64]) -> Vec<Complex64> {
        let poles = self.poles();
        let at = |&omega: &f64| {
            let s = Complex64::new(damping_per_s, omega) / self.rate_hz;
            let back = (-s).exp();
            let pair = |(pole, gain): (&Complex64, &Complex64)| {
                (gain.re - (gain * pole.conj()).re * back) / (1.0 - (2.0 * pole.re - pole.norm_sqr() * back) * back)
            };
            poles.iter().zip(&self.gains).map(pair).sum::<Complex64>() * (-s * self.delay as f64).exp()
        };
        omegas.iter().map(at).collect()
    }

    fn poles(&self) -> Vec<Complex64> {
        self.exponents.iter().map(|exponent| exponent.exp()).collect()
    }

    fn step(&self, states: &mut [Complex64], poles: &[Complex64], force: f64) {
        for ((state, pole), gain) in states.iter_mut().zip(poles).zip(&self.gains) {
            *state = pole * *state + gain * (force + FAINT);
        }
    }
}

pub fn energy(states: &[Complex64]) -> f64 {
    states.iter().map(Complex64::norm_sqr).sum()
}

/// The factor by which the glide turns and damps a mode over so many samples, by the bilinear form of the exponential.
pub fn bend(glide: Glide, exponent: Complex64, energy: f64, samples: f64) -> Complex64 {
    let half = (glide.pole_at(exponent, energy) - exponent) * (0.5 * samples);
    (1.0 + half) / (1.0 - half)
}
