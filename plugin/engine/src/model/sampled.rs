//! A loop at one sample rate: what controllers are designed on.
//!
//! ```text
//! x[n+1] = pole x[n] + u[n - delay]        y[n] = 2 Re(sum of gain x[n]) + taps(u)
//! ```
//!
//! `u` is the actuator and `y` the sensor. With no delay the loop is one sample long.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::{CompactModel, Glide, MAX_BROAD_POLES, MAX_MODES, MODE_SLOTS, Taps, sum_of_pairs, sums_of_pairs};
use crate::dsp::exp;

/// The most poles in a loop, modes and broad poles together.
pub const MAX_POLES: usize = MAX_MODES + MAX_BROAD_POLES;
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

#[derive(Debug, PartialEq)]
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

impl Clone for LoopModel {
    fn clone(&self) -> Self {
        Self { modes: self.modes.clone(), slots: self.slots.clone(), taps: self.taps.clone(), ..*self }
    }

    /// Copies the modes that there are, and not the room for more.
    fn clone_from(&mut self, other: &Self) {
        let Self { sample_rate_hz, modes, resonances, slots, delay, taps, loudest, glide, is_estimated } = other;
        self.modes.clone_from(modes);
        self.slots.clone_from(slots);
        self.taps.clone_from(taps);
        (self.sample_rate_hz, self.resonances, self.delay) = (*sample_rate_hz, *resonances, *delay);
        (self.loudest, self.glide, self.is_estimated) = (*loudest, *glide, *is_estimated);
    }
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

    /// Makes it [`empty`](Self::empty) in place.
    pub(crate) fn clear(&mut self) {
        self.clone_from(&Self::empty(self.sample_rate_hz));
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
        pole.norm_sqr() < (TAU * HIGHEST_POLE * self.sample_rate_hz).powi(2) && self.modes.try_push(mode).is_ok()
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
        let gain = |pole: Complex64, residue: Complex64| residue * exp(pole * overshoot_s) / sample_rate_hz;
        let strongest = model.modes.iter().map(|mode| mode.strike.abs()).fold(f64::MIN_POSITIVE, f64::max);
        for mode in &model.modes {
            let strike = mode.strike.abs() / strongest;
            sampled.add_resonance(mode.pole(), gain(mode.pole(), mode.residue), strike, mode.chosen);
        }
        for broad in &model.broad {
            sampled.add_broad_pole(broad.pole, gain(broad.pole, broad.residue));
        }
        let mut taps = Taps::around(round_trip.round() as usize, sample_rate_hz);
        let angles = taps.fitted_angles();
        let points = angles.map(Complex64::cis);
        let (modelled, sooner) = (sampled.undelayed_responses(points), taps.first as i32 - sampled.delay as i32);
        let missing = std::array::from_fn(|at| {
            let wanted = response(Complex64::new(0.0, angles[at] * sample_rate_hz));
            wanted * Complex64::cis(angles[at] * taps.first as f64) - modelled[at] * points[at].powi(sooner)
        });
        taps.fit(missing);
        sampled.taps = taps;
        sampled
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
    #[inline]
    pub(crate) fn spacing(&self, index: usize) -> f64 {
        self.squared_spacing(index).sqrt()
    }

    #[inline]
    pub(crate) fn squared_spacing(&self, index: usize) -> f64 {
        let resonances = &self.modes[..self.resonances];
        let to = |other: &LoopMode| (other.current - resonances[index].current).norm_sqr();
        let to = |other: usize| resonances.get(other).map_or(f64::MAX, to);
        to(index.wrapping_sub(1)).min(to(index + 1))
    }

    /// The response at a mode's own pole without that pole, and without the round trip.
    pub(crate) fn surround(&self, index: usize) -> Complex64 {
        let LoopMode { pole: z, gain, .. } = self.modes[index];
        let modes = self.sum_beside(z, self.modes.len(), |other| self.modes[other].gain);
        z * (modes + gain.conj() / (z - z.conj()) + self.taps.advanced_response(z, self.delay))
    }

    /// The sum of the first `len` poles' fractions at `z`, with these residues, but for any pole that lies at `z`.
    #[inline(always)]
    pub(crate) fn sum_beside(&self, z: Complex64, len: usize, residue: impl Fn(usize) -> Complex64) -> Complex64 {
        let modes = &self.modes[..len];
        sum_of_pairs(z, len, |at| if modes[at].pole == z { Default::default() } else { (modes[at].pole, residue(at)) })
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
        mode.gain.norm_sqr().sqrt() * self.sample_rate_hz
    }

    /// The point of the z plane for `s` in rad/s.
    pub fn z(&self, s: Complex64) -> Complex64 {
        exp(s / self.sample_rate_hz)
    }

    pub fn response(&self, frequency_hz: f64) -> Complex64 {
        self.response_at(Complex64::cis(TAU * frequency_hz / self.sample_rate_hz))
    }

    pub fn response_at(&self, z: Complex64) -> Complex64 {
        let modes = &self.modes[..];
        let modes = sum_of_pairs(z, modes.len(), |at| (modes[at].pole, modes[at].gain));
        modes * z.powi(-(self.delay as i32)) + self.taps.advanced_response(z, 0)
    }

    /// [`response_at`](Self::response_at) each of many points, without the delay.
    pub(crate) fn undelayed_responses<const N: usize>(&self, points: [Complex64; N]) -> [Complex64; N] {
        let mut responses = sums_of_pairs(points, self.modes.iter().map(|mode| (mode.pole, mode.gain)));
        for (response, z) in responses.iter_mut().zip(points).filter(|_| !self.taps.weights.is_empty()) {
            *response += self.taps.advanced_response(z, self.delay);
        }
        responses
    }
}
