//! The player's side of the reed: how hard it is blown, and the flow that passes it.

use std::f64::consts::TAU;

use crate::controllers::Context;
use crate::dsp::{Smoothed, control_period, flushed};
use crate::performance::Event;
use crate::settings::MidiBreath;

/// Below this breath the reed is disconnected. No tube sounds below 1/3, and between the two the reed damps it.
const LEAST_BREATH: f64 = 0.2;
/// The time constant with which the breath falls.
const FALL_S: f64 = 0.012;
/// How long the reed goes on damping the tube while it is being disconnected.
const RELEASE_S: f64 = 0.15;
/// A key's velocity scales the breath above this value, at which most tubes just sound.
const SOFTEST_BREATH: f64 = 0.45;
/// A reed cannot start from rest above a breath of 1. So the breath stops at this value until the pressure swings as
/// far as the next, or for the time after that, and then rises at the last rate.
const STARTING_BREATH: f64 = 0.8;
const SPEAKING_PRESSURE: f64 = 0.4;
const LONGEST_START_S: f64 = 0.5;
const RISE_PER_S: f64 = 4.0;
/// The RMS of the turbulence at its strongest, as a share of the breath, and its bandwidth.
const STRONGEST_NOISE: f64 = 0.06;
const NOISE_HZ: f64 = 2500.0;

/// Equation 17 of the paper: `zeta sign(d) sqrt|d| max(0, 1 - d)`, where `d` is the breath less the pressure.
///
/// The root is infinitely steep at `d = 0`, which no loop with a lag survives. Where the slope would pass `steepest`
/// the curve is a straight line, as the flow through a slit is at low speed. Sucking opens the reed at most twofold.
#[inline]
pub(super) fn flow(difference: f64, embouchure: f64, steepest: f64) -> f64 {
    let size = difference.abs();
    (embouchure * size.sqrt()).min(steepest * size).copysign(difference) * (1.0 - difference).clamp(0.0, 2.0)
}

pub(super) struct Breath {
    sample_rate_hz: f64,
    update_s: f64,
    gamma: Smoothed,
    pace: f64,
    is_blowing: bool,
    /// How far the reed is connected, from 0 to 1, and its change in a sample.
    presence: f64,
    presence_step: f64,
    /// For how long the breath has been held back, and whether the note has spoken since.
    starting_s: f64,
    has_spoken: bool,
    /// The key's share of the loudness.
    strength: f64,
    noise: fastrand::Rng,
    noise_level: f64,
    noise_pace: f64,
    turbulence: f64,
}

impl Breath {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            update_s: control_period(sample_rate_hz) as f64 / sample_rate_hz,
            gamma: Smoothed::at(LEAST_BREATH),
            pace: 1.0,
            is_blowing: false,
            presence: 0.0,
            presence_step: 0.0,
            starting_s: 0.0,
            has_spoken: false,
            strength: 1.0,
            noise: fastrand::Rng::with_seed(1),
            noise_level: 0.0,
            noise_pace: Smoothed::pace(1.0 / (TAU * NOISE_HZ), sample_rate_hz),
            turbulence: 0.0,
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.sample_rate_hz);
    }

    /// The breath that is asked for, and the loudness that goes with it.
    fn wanted(context: &Context, velocity: f64) -> (f64, f64) {
        let reed = &context.settings.reed;
        let strength = velocity / Event::MEDIUM_VELOCITY;
        let keyed = reed.breath + (strength - 1.0) * (reed.breath.min(STARTING_BREATH) - SOFTEST_BREATH).max(0.0);
        match (reed.midi_breath, context.performance.breath) {
            (MidiBreath::Replaces, Some(blown)) => (blown * reed.full_breath, 1.0),
            (MidiBreath::Adds, Some(blown)) => (keyed + blown * (reed.full_breath - keyed).max(0.0), strength),
            _ => (keyed, strength),
        }
    }

    /// Call it at control rate, with the pressure's latest swing. While `is_unsure` the note may break off, so the
    /// breath is one from which it can start again.
    pub fn update(&mut self, context: &Context, swing: f64, is_unsure: bool) {
        let reed = &context.settings.reed;
        let (wanted, strength) = context.held.map_or((0.0, self.strength), |velocity| Self::wanted(context, velocity));
        let wanted = if is_unsure { wanted.min(STARTING_BREATH) } else { wanted };
        (self.is_blowing, self.strength) = (wanted >= LEAST_BREATH && strength > 0.0, strength);
        let is_starting = wanted > STARTING_BREATH && self.gamma.value > 0.9 * STARTING_BREATH;
        self.starting_s = if is_starting { self.starting_s + self.update_s } else { 0.0 };
        self.has_spoken = is_starting && (self.has_spoken || swing > SPEAKING_PRESSURE);
        let rise = if self.has_spoken || self.starting_s > LONGEST_START_S { RISE_PER_S * self.update_s } else { 0.0 };
        self.gamma.target = wanted.clamp(LEAST_BREATH, self.gamma.target.max(STARTING_BREATH) + rise);

        let attack_s = reed.attack_ms.max(1.0) / 1000.0;
        let is_rising = self.gamma.target > self.gamma.value;
        self.pace = (1.0 / (if is_rising { attack_s } else { FALL_S } * self.sample_rate_hz)).min(1.0);
        self.presence_step = if self.is_blowing { 2.0 / attack_s } else { -1.0 / RELEASE_S } / self.sample_rate_hz;
        // Uniform noise has a variance of 1/12, of which the filter keeps pace / (2 - pace).
        self.noise_level = STRONGEST_NOISE * reed.noise * (12.0 * (2.0 - self.noise_pace) / self.noise_pace).sqrt();
        self.turbulence = if self.is_blowing && reed.noise > 0.0 { flushed(self.turbulence) } else { 0.0 };
    }

    pub fn strength(&self) -> f64 {
        self.strength
    }

    pub fn is_connected(&self) -> bool {
        self.is_blowing || self.presence > 0.0
    }

    /// The next sample of gamma, and of how far the reed is connected.
    #[inline]
    pub fn step(&mut self) -> (f64, f64) {
        self.presence = (self.presence + self.presence_step).clamp(0.0, 1.0);
        if self.is_blowing && self.noise_level > 0.0 {
            self.turbulence += self.noise_pace * (self.noise_level * (self.noise.f64() - 0.5) - self.turbulence);
        }
        (self.gamma.step(self.pace) * (1.0 + self.turbulence), self.presence)
    }
}
