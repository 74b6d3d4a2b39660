//! The pitch and the fall of a drum's lowest mode, which glides and so is no single decaying sinusoid.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// A Hann window of this length passes a glide of 15 Hz, and shuts out a tom's second mode, 60 Hz away.
const WINDOW_S: f64 = 0.04;
/// The phase turns by well under half a cycle in this time.
const HOP_S: f64 = 0.002;
/// The pitch is heard from here on: control needs a round trip and a few periods to take hold of a stroke.
const ATTACK_S: f64 = 0.1;
/// And for at least this long, which is ten periods.
const LEAST_HEARD_S: f64 = 0.1;
/// 20 dB.
const FALL: f64 = 0.1;

pub struct Ring {
    centre_hz: f64,
    /// The complex amplitude about the centre, at each hop.
    envelope: Vec<Complex64>,
}

impl Ring {
    /// From audio that starts with a stroke.
    pub fn near(sound: &[f32], rate_hz: f64, centre_hz: f64) -> Self {
        let (length, hop) = ((WINDOW_S * rate_hz) as usize, (HOP_S * rate_hz) as usize);
        let turn =
            |(at, &sample): (usize, &f32)| f64::from(sample) * Complex64::cis(-TAU * centre_hz * at as f64 / rate_hz);
        let turned: Vec<Complex64> = sound.iter().enumerate().map(turn).collect();
        let hann: Vec<f64> = (0..length).map(|at| (PI * at as f64 / length as f64).sin().powi(2)).collect();
        let smooth = |window: &[Complex64]| window.iter().zip(&hann).map(|(sample, weight)| sample * weight).sum();
        Self { centre_hz, envelope: turned.windows(length).step_by(hop).map(smooth).collect() }
    }

    /// When it is last within 20 dB of its peak.
    pub fn fall_s(&self) -> f64 {
        let peak = self.envelope.iter().map(|amplitude| amplitude.norm()).fold(0.0, f64::max);
        let last = self.envelope.iter().rposition(|amplitude| amplitude.norm() >= FALL * peak).unwrap_or(0);
        WINDOW_S / 2.0 + last as f64 * HOP_S
    }

    /// From the end of the attack, weighted by the power.
    pub fn mean_pitch_hz(&self, until_s: f64) -> f64 {
        let hop_at = |time_s: f64| (((time_s - WINDOW_S / 2.0) / HOP_S) as usize).min(self.envelope.len());
        let heard = &self.envelope[hop_at(ATTACK_S)..hop_at(until_s.max(ATTACK_S + LEAST_HEARD_S))];
        let turn: Complex64 = heard.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
        self.centre_hz + turn.arg() / (TAU * HOP_S)
    }
}
