//! The ring of a model's modes under the recorded drive.
//!
//! Once a first fit has found the modes, their whole response is subtracted from the recording, with its glide and
//! its distortion, and that of the quiet modes is added back to the frequency response in closed form. What changes
//! with level, rings from one sweep into the next, or outlasts the recording is then only the error of that fit.

use antinode_engine::dsp::lanes::{Line, Octet, WIDTH, widely};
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
    #[inline(always)]
    pub fn sensed(self, states: &[Octet]) -> f64 {
        let motion = total(states, |state| state.re);
        motion * (1.0 + self.lopsided * motion)
    }
}

/// `x[n] = pole x[n-1] + gain force[n - delay]` for each mode. The sensor hears the real part of their sum.
pub struct Ringing {
    delay: usize,
    rate_hz: f64,
    /// The quiet poles as a rate and an angle for each sample.
    exponents: Vec<Complex64>,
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
        let (exponents, quiet, gains) = (self.exponents(), self.carries(1.0), octets(&self.gains));
        let (mut states, mut poles) = (vec![Octet::default(); gains.len()], quiet.clone());
        widely(
            #[inline(always)]
            || {
                for block in signal.chunks_mut(STRIDE) {
                    let bend = Bend::new(glide, &states, 1.0);
                    for ((pole, quiet), exponents) in poles.iter_mut().zip(&quiet).zip(&exponents) {
                        *pole = *quiet * bend.of(exponents);
                    }
                    for sample in block {
                        step(&mut states, &poles, &gains, *sample * (1.0 + *sample * (square + *sample * cube)));
                        *sample = effects.sensed(&states);
                    }
                }
            },
        );
        signal
    }

    /// What `force` adds to each quiet mode from one of `instants` to the next: a row of modes for each instant.
    pub fn pushes(&self, force: &[f64], instants: &[usize]) -> Vec<Octet> {
        let (poles, gains, mut from) = (self.carries(1.0), octets(&self.gains), 0);
        let mut pushes = vec![Octet::default(); instants.len() * poles.len()];
        widely(
            #[inline(always)]
            || {
                for (states, &instant) in pushes.chunks_exact_mut(poles.len()).zip(instants) {
                    for &force in &force[from..=instant] {
                        step(states, &poles, &gains, force);
                    }
                    from = instant + 1;
                }
            },
        );
        pushes
    }

    pub fn exponents(&self) -> Vec<Octet> {
        octets(&self.exponents)
    }

    /// What so many samples make of each quiet mode.
    pub fn carries(&self, samples: f64) -> Vec<Octet> {
        octets(&self.exponents.iter().map(|exponent| (exponent * samples).exp()).collect::<Vec<_>>())
    }

    /// The response of the quiet modes at `damping_per_s + j omega`.
    pub fn response(&self, damping_per_s: f64, omegas: &[f64]) -> Vec<Complex64> {
        let poles: Vec<Complex64> = self.exponents.iter().map(|exponent| exponent.exp()).collect();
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
}

/// Filled up with zeros.
fn octets(values: &[Complex64]) -> Vec<Octet> {
    values.chunks(WIDTH).map(|some| Octet::from_fn(|lane| some.get(lane).copied().unwrap_or_default())).collect()
}

#[inline(always)]
fn step(states: &mut [Octet], poles: &[Octet], gains: &[Octet], force: f64) {
    for ((state, pole), gain) in states.iter_mut().zip(poles).zip(gains) {
        *state = *pole * *state + *gain * (force + FAINT);
    }
}

#[inline(always)]
fn total(states: &[Octet], term: impl Fn(Complex64) -> f64) -> f64 {
    let mut sums = Line::default();
    for state in states {
        sums = Line::from_fn(|lane| sums.0[lane] + term(state.get(lane)));
    }
    sums.0.iter().sum()
}

/// How the glide turns and damps modes over some samples: half the shares by which their rates and angles rise in all.
#[derive(Clone, Copy)]
pub struct Bend(Complex64);

impl Bend {
    /// At the energy of these states.
    #[inline(always)]
    pub fn new(glide: Glide, states: &[Octet], samples: f64) -> Self {
        let (energy, unit) = (total(states, |state| state.norm_sqr()), Complex64::new(1.0, 1.0));
        Self((glide.pole_at(unit, energy) - unit) * (0.5 * samples))
    }

    /// The factor for each mode, by the bilinear form of the exponential.
    #[inline(always)]
    pub fn of(self, exponents: &Octet) -> Octet {
        Octet::from_fn(
            #[inline(always)]
            |lane| {
                let half = Complex64::new(self.0.re * exponents.re.0[lane], self.0.im * exponents.im.0[lane]);
                Complex64::new(1.0 - half.norm_sqr(), 2.0 * half.im) * (1.0 - half).norm_sqr().recip()
            },
        )
    }
}
