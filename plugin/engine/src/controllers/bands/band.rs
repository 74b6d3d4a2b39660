//! One band: a fractional delay, then a band-pass, then a gain.
//!
//! The band-pass is a trapezoidal state-variable filter. At rest it equals the prewarped bilinear transform of
//! `1 / (1 + jQ (f/f0 - f0/f))`, and its states keep their meaning however fast its coefficients move.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::dsp::{Fade, History, Smoothed, flushed};

/// How long a wrap of the phase takes.
const WRAP_S: f64 = 0.01;

/// What a band does, once transposition and alignment are counted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tuning {
    pub frequency_hz: f64,
    pub q: f64,
    pub gain: f64,
    /// The lag in periods, from 0 to 1.
    pub turns: f64,
    pub delay_s: f64,
}

impl Tuning {
    pub fn total_delay_s(&self) -> f64 {
        self.turns / self.frequency_hz + self.delay_s
    }

    /// The band's response with a gain of 1.
    pub fn shape(&self, z: Complex64, sample_rate_hz: f64) -> Complex64 {
        let s = (z - 1.0) / ((z + 1.0) * (PI * self.frequency_hz / sample_rate_hz).tan());
        let (first, weights) = History::interpolation(self.total_delay_s() * sample_rate_hz);
        let back = z.inv();
        let delay =
            weights.iter().rev().fold(Complex64::ZERO, |sum, weight| sum * back + weight) * back.powu(first as u32);
        delay * s / (self.q * (s * s + 1.0) + s)
    }

    /// The filter's poles in rad/s: one of a conjugate pair twice, or two real ones.
    pub fn poles(&self) -> [Complex64; 2] {
        let damping = 0.5 / self.q;
        let root = Complex64::from(damping * damping - 1.0).sqrt();
        [root - damping, -root.conj() - damping].map(|pole| pole * 2.0 * PI * self.frequency_hz)
    }
}

pub struct Band {
    sample_rate_hz: f64,
    pace: f64,
    /// `tan(pi f / fs)`.
    tangent: Smoothed,
    /// `1 / Q`.
    damping: Smoothed,
    gain: Smoothed,
    /// In samples.
    period: Smoothed,
    turns: Smoothed,
    further_delay: Smoothed,
    is_moving: bool,
    delay: f64,
    normaliser: f64,
    /// While the phase wraps, the delay that is fading out.
    old_delay: f64,
    old_share: Fade,
    band_state: f64,
    low_state: f64,
}

impl Band {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            pace: Smoothed::pace(Smoothed::USUAL_S, sample_rate_hz),
            tangent: Smoothed::default(),
            damping: Smoothed::default(),
            gain: Smoothed::default(),
            period: Smoothed::default(),
            turns: Smoothed::default(),
            further_delay: Smoothed::default(),
            is_moving: false,
            delay: 0.0,
            normaliser: 1.0,
            old_delay: 0.0,
            old_share: Fade::new(WRAP_S, sample_rate_hz),
            band_state: 0.0,
            low_state: 0.0,
        }
    }

    pub fn aim(&mut self, tuning: &Tuning) {
        let was_off = self.is_off();
        self.tangent.target = (PI * tuning.frequency_hz / self.sample_rate_hz).tan();
        self.damping.target = 1.0 / tuning.q;
        self.period.target = self.sample_rate_hz / tuning.frequency_hz;
        self.turns.target = tuning.turns;
        self.further_delay.target = tuning.delay_s * self.sample_rate_hz;
        if was_off {
            self.restart();
        }
        self.gain.target = tuning.gain;
        self.is_moving = true;
    }

    /// Forgets the signal and jumps to the last tuning.
    pub fn restart(&mut self) {
        self.controls().into_iter().for_each(Smoothed::settle);
        self.old_share.jump(false);
        (self.band_state, self.low_state) = (0.0, 0.0);
    }

    #[inline]
    pub fn is_off(&self) -> bool {
        self.gain.value == 0.0 && self.gain.target == 0.0
    }

    pub fn flush(&mut self) {
        (self.band_state, self.low_state) = (flushed(self.band_state), flushed(self.low_state));
    }

    #[inline]
    pub fn step(&mut self, sensor: &History) -> f64 {
        if self.is_moving {
            self.glide(sensor.longest() as f64);
        }
        let mut input = sensor.between(self.delay);
        if !self.old_share.is_closed() {
            input += self.old_share.step(false) * (sensor.between(self.old_delay) - input);
        }
        // Scaling the input by 1/Q, not the output, keeps the level steady when Q changes.
        let tangent = self.tangent.value;
        let band = (tangent * (self.damping.value * input - self.low_state) + self.band_state) * self.normaliser;
        self.band_state = 2.0 * band - self.band_state;
        self.low_state += 2.0 * tangent * band;
        self.gain.value * band
    }

    fn controls(&mut self) -> [&mut Smoothed; 6] {
        [
            &mut self.tangent,
            &mut self.damping,
            &mut self.gain,
            &mut self.period,
            &mut self.turns,
            &mut self.further_delay,
        ]
    }

    /// The phase takes the short way round: the delay jumps by a whole period, under a crossfade.
    fn glide(&mut self, longest_delay: f64) {
        let way = self.turns.target - self.turns.value;
        if way.abs() > 0.5 {
            if !self.old_share.is_closed() {
                return;
            }
            self.turns.value += way.signum();
            self.old_delay = self.delay;
            self.old_share.jump(true);
        }
        let (pace, mut is_moving) = (self.pace, false);
        for control in self.controls() {
            control.step(pace);
            is_moving |= !control.is_settled();
        }
        self.is_moving = is_moving;
        self.delay = (self.turns.value * self.period.value + self.further_delay.value).max(0.0).min(longest_delay);
        self.normaliser = 1.0 / (1.0 + self.tangent.value * (self.tangent.value + self.damping.value));
    }
}
