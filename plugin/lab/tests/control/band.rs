//! The pitch and the level of one band of a recording, as they change.

use std::f64::consts::{PI, TAU};

use antinode_engine::Complex64;

/// Points a second.
const RATE: f64 = 500.0;

/// A band's complex amplitude, turned back by its centre frequency.
pub struct Band {
    centre_hz: f64,
    points: Vec<Complex64>,
}

impl Band {
    /// Under a Hann window of `window_s`, which passes little beyond `2 / window_s` Hz from the centre.
    pub fn of(audio: &[f32], rate: f64, centre_hz: f64, window_s: f64) -> Self {
        let (len, hop) = ((window_s * rate) as usize, (rate / RATE) as usize);
        let turn = |n: usize| Complex64::cis(-TAU * centre_hz * n as f64 / rate);
        let kernel: Vec<_> =
            (0..len).map(|n| 4.0 / len as f64 * (PI * n as f64 / len as f64).sin().powi(2) * turn(n)).collect();
        let point = |(index, frame): (usize, &[f32])| {
            turn(index * hop)
                * frame.iter().zip(&kernel).map(|(&sample, weight)| f64::from(sample) * weight).sum::<Complex64>()
        };
        Self { centre_hz, points: audio.windows(len).step_by(hop).enumerate().map(point).collect() }
    }

    /// The mean pitch of the windows that start in a span, weighted by power, in cents above `reference_hz`.
    pub fn cents(&self, reference_hz: f64, (from_s, to_s): (f64, f64)) -> f64 {
        let span = &self.points[(from_s * RATE) as usize..((to_s * RATE) as usize).min(self.points.len())];
        let turn: Complex64 = span.windows(2).map(|pair| pair[1] * pair[0].conj()).sum();
        1200.0 * ((self.centre_hz + turn.arg() * RATE / TAU) / reference_hz).log2()
    }

    pub fn peak(&self) -> f64 {
        self.points.iter().map(|point| point.norm()).fold(0.0, f64::max)
    }

    /// The time until it stays 20 dB under its peak.
    pub fn fall_s(&self) -> f64 {
        let floor = 0.1 * self.peak();
        self.points.iter().rposition(|point| point.norm() > floor).unwrap_or(0) as f64 / RATE
    }
}
