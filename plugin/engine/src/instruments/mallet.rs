//! A mallet as a half sine of force.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::performance::Event;

/// The contact times of the softest and the hardest head at medium velocity, in periods of the instrument's pitch.
const SOFTEST_PERIODS: f64 = 0.9;
const HARDEST_PERIODS: f64 = 0.05;

/// The strength of a stroke or a pluck, where a medium one has 1.
pub(super) fn speed(velocity: f64) -> f64 {
    (velocity / Event::MEDIUM_VELOCITY).max(1e-3).powf(1.5)
}

/// The velocity of a stroke that has this share of another's strength.
pub(crate) fn softened(velocity: f64, share: f64) -> f64 {
    velocity * share.powf(1.0 / 1.5)
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Mallet {
    impulse: f64,
    /// The share of the contact that has passed, and how much passes in a sample.
    progress: f64,
    pace: f64,
}

impl Mallet {
    /// Starts a stroke whose force sums to 1 at medium velocity. As in Hertz's law, a faster one is shorter.
    pub fn strike(&mut self, velocity: f64, hardness: f64, period_samples: f64) {
        let speed = speed(velocity);
        let periods = SOFTEST_PERIODS * (HARDEST_PERIODS / SOFTEST_PERIODS).powf(hardness) * speed.powf(-0.2);
        *self = Self { impulse: speed, progress: 0.0, pace: 1.0 / (periods * period_samples).max(1.0) };
    }

    /// The amplitude that the whole stroke leaves in a resonator with this pole, in radians a sample.
    pub(super) fn left_in(&self, pole: Complex64) -> f64 {
        let contact = pole / self.pace;
        0.5 * self.impulse * ((1.0 + contact.exp()) / (1.0 + (contact / PI).powi(2))).norm()
    }

    /// The force, integrated over the next sample.
    #[inline]
    pub fn step(&mut self) -> f64 {
        if self.impulse == 0.0 || self.progress == 1.0 {
            return 0.0;
        }
        let before = self.progress;
        self.progress = (before + self.pace).min(1.0);
        0.5 * self.impulse * ((PI * before).cos() - (PI * self.progress).cos())
    }
}
