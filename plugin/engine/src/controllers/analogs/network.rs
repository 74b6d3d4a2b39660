//! The analogs that act on the velocity: the damper, and the filters beside it. With `x = s / (2 pi frequency)`:
//!
//! ```text
//! band-pass   (x/Q) / (x^2 + x/Q + 1)                          equation 9
//! notch       (x^2 + x/(depth Q) + 1) / (x^2 + x/Q + 1)        equation 10
//! integral    -1 / (x + leak)^2        low-pass  1 / (x + 1)
//! ```
//!
//! The network also holds the low-pass that limits the bandwidth of all the analogs together (section IV C).

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::section::Section;
use crate::settings::{ANALOG_BAND_COUNT, AnalogsSettings, NOTCH_COUNT, PseudoVelocityForm};

/// The pseudo-velocity integral forgets below this share of its frequency.
pub const PSEUDO_VELOCITY_LEAK: f64 = 0.1;
/// The band-passes, and then pseudo-velocity.
const BRANCHES: usize = ANALOG_BAND_COUNT + 1;
/// A band or a notch that a note takes beyond this many radians a sample is off.
const HIGHEST_ANGLE: f64 = 0.9 * PI;

#[derive(Clone, Default)]
pub(super) struct Network {
    damper: f64,
    branches: [Section; BRANCHES],
    notched: f64,
    notches: [Section; NOTCH_COUNT],
    /// The sections that are in use.
    used_branches: ArrayVec<usize, BRANCHES>,
    used_notches: ArrayVec<usize, NOTCH_COUNT>,
    /// For the whole force, with the spring's and the mass's. `step`, `peek` and `response` leave it out.
    pub bandwidth: Section,
}

impl Network {
    /// Takes every gain times `scale`, and every frequency times `transposition`. The motion stays.
    pub fn tune(&mut self, analogs: &AnalogsSettings, scale: f64, transposition: f64, sample_rate_hz: f64) {
        let angle = |frequency_hz: f64| TAU * frequency_hz * transposition / sample_rate_hz;
        (self.damper, self.notched) = (scale * analogs.damper_ns_per_m, scale * analogs.notched_ns_per_m);

        let bands = analogs.bands.iter().map(|band| {
            let width = 1.0 / band.q;
            (band.gain_ns_per_m, [0.0, width, 0.0], [1.0, width, 1.0], angle(band.frequency_hz))
        });
        let (sign, below) = match analogs.pseudo_velocity_form {
            PseudoVelocityForm::Integral => (-1.0, [PSEUDO_VELOCITY_LEAK.powi(2), 2.0 * PSEUDO_VELOCITY_LEAK, 1.0]),
            PseudoVelocityForm::LowPass => (1.0, [1.0, 1.0, 0.0]),
        };
        let pseudo = (analogs.pseudo_velocity_ns_per_m, [sign, 0.0, 0.0], below, angle(analogs.pseudo_velocity_hz));
        self.used_branches.clear();
        for (index, (gain, above, below, angle)) in bands.chain([pseudo]).enumerate() {
            if gain != 0.0 && angle < HIGHEST_ANGLE {
                self.branches[index].tune(above.map(|term| term * gain * scale), below, angle);
                self.used_branches.push(index);
            } else {
                self.branches[index].silence();
            }
        }

        match analogs.low_pass_hz().map(angle).filter(|&angle| angle < HIGHEST_ANGLE) {
            Some(angle) => self.bandwidth.tune([1.0, 0.0, 0.0], [1.0, 1.0, 0.0], angle),
            None => self.bandwidth = Section::wire(),
        }

        self.used_notches.clear();
        for (index, notch) in analogs.notches.iter().enumerate() {
            let (width, angle) = (1.0 / notch.q, angle(notch.frequency_hz));
            if self.notched != 0.0 && notch.depth != 1.0 && angle < HIGHEST_ANGLE {
                self.notches[index].tune([1.0, width / notch.depth, 1.0], [1.0, width, 1.0], angle);
                self.used_notches.push(index);
            } else {
                self.notches[index].silence();
            }
        }
    }

    fn branches(&self) -> impl Iterator<Item = &Section> {
        self.used_branches.iter().map(|&index| &self.branches[index])
    }

    fn notches(&self) -> impl Iterator<Item = &Section> {
        self.used_notches.iter().map(|&index| &self.notches[index])
    }

    /// The force per unit of this sample's velocity.
    pub fn direct(&self) -> f64 {
        let notches: f64 = self.notches().map(Section::direct).product();
        self.damper + self.branches().map(Section::direct).sum::<f64>() + self.notched * notches
    }

    /// What [`step`](Self::step) would give.
    #[inline]
    pub fn peek(&self, velocity: f64) -> f64 {
        let notched = self.notches().fold(velocity, |signal, notch| notch.peek(signal));
        self.branches().fold(self.damper * velocity + self.notched * notched, |sum, branch| sum + branch.peek(velocity))
    }

    /// The force with which the analogs resist.
    #[inline]
    pub fn step(&mut self, velocity: f64) -> f64 {
        let notched = self.used_notches.iter().fold(velocity, |signal, &index| self.notches[index].step(signal));
        let branches: f64 = self.used_branches.iter().map(|&index| self.branches[index].step(velocity)).sum();
        self.damper * velocity + self.notched * notched + branches
    }

    pub fn silence(&mut self) {
        self.branches.iter_mut().chain(&mut self.notches).chain([&mut self.bandwidth]).for_each(Section::silence);
    }

    pub fn flush(&mut self) {
        self.branches.iter_mut().chain(&mut self.notches).chain([&mut self.bandwidth]).for_each(Section::flush);
    }

    pub fn response(&self, z: Complex64) -> Complex64 {
        let notches: Complex64 = self.notches().map(|notch| notch.response(z)).product();
        self.damper + self.branches().map(|branch| branch.response(z)).sum::<Complex64>() + self.notched * notches
    }

    /// In `z`, with the bandwidth's.
    pub fn poles(&self) -> impl Iterator<Item = Complex64> {
        let bandwidth = Some(self.bandwidth.pole()).filter(|pole| pole.re > 0.0);
        self.branches().chain(self.notches()).map(Section::pole).chain(bandwidth)
    }
}

/// The spring and the mass, in units of the actuator's full scale.
#[derive(Clone, Copy, Default)]
pub(super) struct Reactance {
    pub spring: f64,
    pub mass: f64,
}
