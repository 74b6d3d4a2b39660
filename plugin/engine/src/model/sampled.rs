//! A loop at one sample rate: what controllers are designed on.
//!
//! ```text
//! x[n+1] = pole x[n] + u[n - delay]        y[n] = 2 Re(sum of gain x[n]) + taps(u)
//! ```
//!
//! `u` is the actuator and `y` the sensor. With no delay the loop is one sample long.

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::{CompactModel, Glide, MAX_BROAD_POLES, MAX_MODES, MODE_SLOTS, pole_pair};
use crate::dsp::{History, NormalEquations};

/// The most poles in a loop, modes and broad poles together.
pub const MAX_POLES: usize = MAX_MODES + MAX_BROAD_POLES;
const TAP_COUNT: usize = 10;
/// Poles above this share of the sample rate are left out.
const HIGHEST_POLE: f64 = 0.45;
/// A touch that takes 26 dB a second.
const LIGHTEST_HAND_PER_S: f64 = 3.0;

/// One pole of the loop, counted with its conjugate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LoopMode {
    /// In rad/s, as measured. Targets are relative to it.
    pub measured: Complex64,
    /// In rad/s, as it is at this moment.
    pub current: Complex64,
    /// The part of `current` that comes from the present level and from a hand.
    pub departure: Complex64,
    /// The part of its decay rate that a hand adds. Control leaves that alone.
    pub hand_per_s: f64,
    /// `exp(current / sample_rate)`.
    pub pole: Complex64,
    pub gain: Complex64,
    /// Its amplitude at the sensor after a strike, where the strongest mode has 1.
    pub strike: f64,
    /// What the square of its amplitude at the sensor counts for in the energy of a [`Glide`].
    pub energy_weight: f64,
    /// Its amplitude at the sensor after the player's usual stroke, or 0 if none has been heard.
    pub played: f64,
    /// The share of its control that is held back because the model is unsure, from 0 to 1.
    pub eased: f64,
}

impl LoopMode {
    /// Today's pole (rad/s) while the instrument is quiet and untouched: as measured, with the drift since then.
    pub fn quiet(&self) -> Complex64 {
        self.current - self.departure
    }

    /// Whether a hand has more than doubled its damping, and by a rate that no error of a model comes to.
    pub fn is_held(&self) -> bool {
        self.hand_per_s > (-self.measured.re).max(LIGHTEST_HAND_PER_S)
    }
}

/// Direct paths from actuator to sensor: `sum of weights[j] u[n - first - j stride]`, with `first` at least 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Taps {
    pub weights: ArrayVec<f64, TAP_COUNT>,
    pub first: usize,
    pub stride: usize,
}

impl Taps {
    /// The taps' share of the next sensor sample, given the actuator's history up to now.
    #[inline]
    pub fn next(&self, actuator: &History) -> f64 {
        let first = self.first.saturating_sub(1);
        self.weights.iter().enumerate().map(|(tap, weight)| weight * actuator.at(first + tap * self.stride)).sum()
    }

    /// These taps times `gain` and `slip` samples later, with a weight added to the one nearest a delay.
    pub(crate) fn changed(&self, gain: f64, slip: isize, (delay, added): (usize, f64)) -> Self {
        let first = self.first.saturating_add_signed(slip).max(1);
        let nearest = (delay.saturating_sub(first) + self.stride / 2) / self.stride.max(1);
        let weight = |(tap, weight): (usize, &f64)| gain * weight + if tap == nearest { added } else { 0.0 };
        Self { weights: self.weights.iter().enumerate().map(weight).collect(), first, stride: self.stride }
    }

    fn response(&self, z: Complex64) -> Complex64 {
        let step = z.powi(-(self.stride as i32));
        self.weights.iter().rev().fold(Complex64::ZERO, |sum, weight| sum * step + weight)
            * z.powi(-(self.first as i32))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct LoopModel {
    pub sample_rate_hz: f64,
    /// The resonances by rising frequency, then the broad poles.
    pub modes: ArrayVec<LoopMode, MAX_POLES>,
    /// How many of `modes` are resonances, which an observer follows.
    pub resonances: usize,
    /// For each `Mode n`, its index in `modes`.
    pub slots: ArrayVec<usize, MODE_SLOTS>,
    pub delay: usize,
    pub taps: Taps,
    /// The sensor amplitude of one mode at its loudest, which bounds `Mode n Sustain`.
    pub loudest: f64,
    /// How the resonances change with level. Their `measured` poles are the quiet ones.
    pub glide: Glide,
    /// Whether it is a real instrument's, which is never known exactly.
    pub is_estimated: bool,
}

impl LoopModel {
    /// A loop of one sample with nothing in it.
    pub fn empty(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            modes: ArrayVec::new(),
            resonances: 0,
            slots: ArrayVec::new(),
            delay: 0,
            taps: Taps { first: 1, stride: 1, ..Taps::default() },
            loudest: 0.25,
            glide: Glide::NONE,
            is_estimated: false,
        }
    }

    /// Adds a resonance above the last, before any broad pole. `pole` is in rad/s. Returns whether it fits in.
    pub fn add_resonance(&mut self, pole: Complex64, gain: Complex64, strike: f64, chosen: bool) -> bool {
        let is_added = self.resonances < MAX_MODES && self.add_broad_pole(pole, gain);
        if let Some(mode) = self.modes.last_mut().filter(|_| is_added) {
            (mode.strike, mode.energy_weight) = (strike, 1.0);
            if chosen && !self.slots.is_full() {
                self.slots.push(self.resonances);
            }
            self.resonances += 1;
        }
        is_added
    }

    /// Adds a pole that is modelled but neither observed nor moved. A real one carries half its gain.
    pub fn add_broad_pole(&mut self, pole: Complex64, gain: Complex64) -> bool {
        let mode = LoopMode { measured: pole, current: pole, pole: self.z(pole), gain, ..LoopMode::default() };
        pole.norm() < TAU * HIGHEST_POLE * self.sample_rate_hz && self.modes.try_push(mode).is_ok()
    }

    /// Samples a model. Each pole keeps its residue exactly, and the taps make up the rest.
    pub fn sample(model: &CompactModel, sample_rate_hz: f64) -> Self {
        let round_trip_s = model.round_trip_s.max(1.0 / sample_rate_hz);
        Self::sample_as(model, sample_rate_hz, |s| model.undelayed_response(s) * (-s * round_trip_s).exp())
    }

    /// As [`sample`](Self::sample), with the taps fitted to `response`, a function of `s` with the same poles.
    pub fn sample_as(model: &CompactModel, sample_rate_hz: f64, response: impl Fn(Complex64) -> Complex64) -> Self {
        let round_trip = (model.round_trip_s * sample_rate_hz).max(1.0);
        let mut sampled = Self { glide: model.glide, ..Self::empty(sample_rate_hz) };
        sampled.delay = round_trip.ceil() as usize - 1;
        let overshoot_s = (round_trip.ceil() - round_trip) / sample_rate_hz;
        let gain = |pole: Complex64, residue: Complex64| residue * (pole * overshoot_s).exp() / sample_rate_hz;
        let strongest = model.modes.iter().map(|mode| mode.strike.abs()).fold(f64::MIN_POSITIVE, f64::max);
        for mode in &model.modes {
            let strike = mode.strike.abs() / strongest;
            sampled.add_resonance(mode.pole(), gain(mode.pole(), mode.residue), strike, mode.chosen);
        }
        for broad in &model.broad {
            sampled.add_broad_pole(broad.pole, gain(broad.pole, broad.residue));
        }
        sampled.fit_taps(round_trip.round() as usize, response);
        sampled
    }

    /// The taps span the same time at every rate. They are fitted closely up to a quarter of their own rate, and
    /// loosely above it so that they stay small.
    fn fit_taps(&mut self, centre: usize, response: impl Fn(Complex64) -> Complex64) {
        const POINTS: usize = 24;
        let stride = ((self.sample_rate_hz / 48_000.0).round() as usize).max(1);
        let first = centre - stride * ((centre - 1) / stride).min(3);
        let mut equations = NormalEquations::<TAP_COUNT>::default();
        for point in 0..POINTS {
            let share = ((point as f64 + 0.5) / POINTS as f64).powi(2);
            let angle = 0.7 * PI * share / stride as f64;
            let z = Complex64::cis(angle);
            let wanted = response(Complex64::new(0.0, angle * self.sample_rate_hz));
            let missing = (wanted - self.response_at(z)) * Complex64::cis(angle * first as f64);
            let step = Complex64::cis(-angle * stride as f64);
            let row: [Complex64; TAP_COUNT] = std::array::from_fn(|tap| step.powi(tap as i32));
            let weight = 1.0 / (1.0 + (share / 0.3).powi(6));
            equations.add(row.map(|entry| entry.re), missing.re, weight);
            equations.add(row.map(|entry| entry.im), missing.im, weight);
        }
        self.taps = Taps { weights: equations.solve(1e-6).into(), first, stride };
    }

    /// Lengthens the round trip by whole samples.
    pub fn add_delay(&mut self, samples: usize) {
        self.delay += samples;
        self.taps.first += samples;
    }

    pub fn round_trip_s(&self) -> f64 {
        (self.delay + 1) as f64 / self.sample_rate_hz
    }

    /// Puts a mode at `current` (rad/s), where it has drifted to.
    pub fn move_mode(&mut self, index: usize, current: Complex64) {
        let pole = self.z(current);
        if let Some(mode) = self.modes.get_mut(index) {
            (mode.current, mode.pole) = (current, pole);
        }
    }

    /// Puts every resonance where the model's glide takes it at this energy.
    pub(crate) fn glide_to(&mut self, energy: f64) {
        for index in 0..self.resonances {
            let quiet = self.modes[index].measured;
            self.move_mode(index, self.glide.pole_at(quiet, energy));
            self.modes[index].departure = self.modes[index].current - quiet;
        }
    }

    /// The distance (rad/s) from a resonance to the nearest other one.
    pub(crate) fn spacing(&self, index: usize) -> f64 {
        let resonances = &self.modes[..self.resonances];
        let neighbours = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|other| resonances.get(other));
        neighbours.map(|other| (other.current - resonances[index].current).norm_sqr()).fold(f64::MAX, f64::min).sqrt()
    }

    /// The response at a mode's own pole without that pole, and without the round trip.
    pub(crate) fn surround(&self, index: usize) -> Complex64 {
        let LoopMode { pole: z, gain, .. } = self.modes[index];
        let others = self.modes.iter().filter(|other| other.pole != z);
        let modes: Complex64 = others.map(|other| pole_pair(z, other.pole, other.gain)).sum();
        z * (modes + gain.conj() / (z - z.conj()) + self.taps.response(z) * z.powi(self.delay as i32))
    }

    /// Multiplies every resonance's present frequency by `ratio`.
    pub fn detune(&mut self, ratio: f64) {
        for index in 0..self.resonances {
            let current = self.modes[index].current;
            self.move_mode(index, Complex64::new(current.re, current.im * ratio));
        }
    }

    /// The modes that have parameters.
    pub fn slot_modes(&self) -> impl Iterator<Item = &LoopMode> {
        self.slots.iter().filter_map(|&index| self.modes.get(index))
    }

    /// A mode's residue in 1/s: near the mode, |response| is this over the distance to its pole.
    pub fn strength(&self, mode: &LoopMode) -> f64 {
        mode.gain.norm() * self.sample_rate_hz
    }

    /// The point of the z plane for `s` in rad/s.
    pub fn z(&self, s: Complex64) -> Complex64 {
        (s / self.sample_rate_hz).exp()
    }

    pub fn response(&self, frequency_hz: f64) -> Complex64 {
        self.response_at(Complex64::cis(TAU * frequency_hz / self.sample_rate_hz))
    }

    pub fn response_at(&self, z: Complex64) -> Complex64 {
        let modes: Complex64 = self.modes.iter().map(|mode| pole_pair(z, mode.pole, mode.gain)).sum();
        modes * z.powi(-(self.delay as i32)) + self.taps.response(z)
    }
}
