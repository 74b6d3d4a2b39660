//! Bends a whole simulated loop, as a tape that runs faster does. That is exact for any instrument and any law.

use crate::dsp::{Smoothed, ratio_from_cents};
use crate::scene::Frame;

/// The points of the Lagrange interpolation. Its images are below -60 dB up to an eighth of the sample rate.
const POINTS: usize = 8;
/// The point at or just before the place that is read.
const BEFORE: usize = POINTS / 2 - 1;
/// `prod over j != i of (i - j)`.
const DENOMINATORS: [f64; POINTS] = [-5040.0, 720.0, -240.0, 144.0, -144.0, 240.0, -720.0, 5040.0];
/// The time constant that joins up the steps of a wheel.
const BEND_S: f64 = 0.005;
/// The cost grows with the speed: two octaves up take four times as long, and four down are the end of MPE's range.
const WIDEST_CENTS: (f64, f64) = (-4800.0, 2400.0);

#[derive(Clone, Copy)]
pub(super) struct Varispeed {
    speed: Smoothed,
    gain: Smoothed,
    pace: f64,
    frames: [Frame; POINTS],
    /// How far past `frames[BEFORE]` the next sample lies. `None` until the loop is first bent.
    place: Option<f64>,
}

impl Varispeed {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (unity, pace) = (Smoothed::at(1.0), Smoothed::pace(BEND_S, sample_rate_hz));
        Self { speed: unity, gain: unity, pace, frames: Default::default(), place: None }
    }

    pub fn aim(&mut self, cents: f64, gain: f64) {
        (self.speed.target, self.gain.target) = (ratio_from_cents(cents.clamp(WIDEST_CENTS.0, WIDEST_CENTS.1)), gain);
    }

    /// Starts from rest, at the speed aimed at.
    pub fn restart(&mut self) {
        self.speed.settle();
        self.gain.settle();
        (self.frames, self.place) = Default::default();
    }

    /// Whether the loop can be heard as it is.
    pub fn is_idle(&self) -> bool {
        self.place.is_none() && (self.speed.target, self.gain.target) == (1.0, 1.0)
    }

    /// One sample, for which the loop is asked for as many as it takes. The first call runs the loop a few samples
    /// ahead, so there is no delay.
    #[inline]
    pub fn step(&mut self, mut next: impl FnMut() -> Frame) -> Frame {
        let mut place = self.place.unwrap_or((POINTS - BEFORE) as f64);
        while place >= 1.0 {
            self.frames.rotate_left(1);
            (self.frames[POINTS - 1], place) = (next(), place - 1.0);
        }
        self.place = Some(place + self.speed.step(self.pace));

        let away = |point: usize| place + BEFORE as f64 - point as f64;
        let (mut weights, mut below, mut above) = (DENOMINATORS.map(f64::recip), 1.0, 1.0);
        for point in 0..POINTS {
            weights[point] *= below;
            weights[POINTS - 1 - point] *= above;
            (below, above) = (below * away(point), above * away(POINTS - 1 - point));
        }
        let read = |part: fn(&Frame) -> f64| self.frames.iter().zip(weights).map(|(f, weight)| weight * part(f)).sum();
        let [sound, sensor, actuator]: [f64; 3] = [read(|f| f.sound), read(|f| f.sensor), read(|f| f.actuator)];
        Frame { sound: sound * self.gain.step(self.pace), sensor, actuator }
    }
}
