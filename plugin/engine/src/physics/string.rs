//! A stiff steel string that is stopped at a fret and bent, under a pickup and a separate driver.
//!
//! A fret shortens the string by the ratio `s = 2^(fret / 12)`. A bend by the ratio `b` raises its tension by `b^2`, and
//! keeps its length. With `B` the open string's inharmonicity, and `x` a distance from the bridge over the open length,
//!
//! ```text
//! f_n = n s b f_open sqrt((1 + B' n^2) / (1 + B'))        B' = B s^2 / b^2
//! shape_n(x) = sin(n pi s x)
//! ```
//!
//! The driver pushes and the pickup hears velocity, so a partial's residue is real: the product of their two shapes over
//! the mass that moves, which the fret has divided by `s`.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::off_the_node;
use crate::dsp::hz_from_note;

/// The open length of most solid-body guitars.
pub const SCALE_M: f64 = 0.648;
pub const FRETS: u8 = 22;
pub const STRING_COUNT: usize = 6;
/// From the bridge: where a bridge pickup sits, and a driver in the place of the neck pickup.
pub const PICKUP_M: f64 = 0.04;
pub const DRIVER_M: f64 = 0.15;
/// A magnet acts on a stretch of the string, weighted as a Gaussian of this deviation, and so misses the shortest waves.
const APERTURE_M: f64 = 0.006;
/// The residue (1/s) of an open bass string with both transducers at antinodes. Its fundamental then has 1.5 /s, so
/// that a sixth of full drive holds it as loud as a whole plucked note.
const RESIDUE_PER_S: f64 = 12.0;
/// Air and the steel's own friction double the decay rate at this frequency, and grow with its square.
const LOSS_CORNER_HZ: f64 = 1000.0;
/// A fret under a finger is a softer end than the nut: each one up the neck adds this share to the decay rate.
const LOSS_PER_FRET: f64 = 0.03;

#[derive(Clone, Copy, Debug)]
pub struct SteelString {
    /// The MIDI note of the open string.
    pub open_note: u8,
    /// The time in which its slowest partials fall to 1/e.
    decay_s: f64,
    inharmonicity: f64,
    /// How strongly the driver pulls it. A thin string has little steel for the field to hold.
    pull: f64,
}

/// Standard tuning, from the low E. The plain G is the stiffest for its tension.
pub const STRINGS: [SteelString; STRING_COUNT] = [
    SteelString { open_note: 40, decay_s: 1.5, inharmonicity: 1.4e-4, pull: 1.0 },
    SteelString { open_note: 45, decay_s: 1.4, inharmonicity: 9e-5, pull: 1.0 },
    SteelString { open_note: 50, decay_s: 1.25, inharmonicity: 6e-5, pull: 0.85 },
    SteelString { open_note: 55, decay_s: 1.1, inharmonicity: 1.2e-4, pull: 0.7 },
    SteelString { open_note: 59, decay_s: 1.0, inharmonicity: 5e-5, pull: 0.5 },
    SteelString { open_note: 64, decay_s: 0.9, inharmonicity: 2e-5, pull: 0.35 },
];

/// What the fretting hand does to a string.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stop {
    pub fret: u8,
    /// The ratio by which tension raises the pitch.
    pub bend: f64,
}

impl Stop {
    pub const OPEN: Self = Self { fret: 0, bend: 1.0 };

    /// The open length over the length that sounds.
    pub fn shortening(self) -> f64 {
        (f64::from(self.fret) / 12.0).exp2()
    }

    /// Of partial `number`, in radians a metre.
    pub fn wavenumber(self, number: usize) -> f64 {
        number as f64 * PI * self.shortening() / SCALE_M
    }

    /// How a magnet at this distance from the bridge couples to partial `number`.
    pub fn coupling(self, number: usize, from_bridge_m: f64) -> f64 {
        let wavenumber = self.wavenumber(number);
        off_the_node((wavenumber * from_bridge_m).sin(), 1.0) * (-0.5 * (wavenumber * APERTURE_M).powi(2)).exp()
    }
}

impl SteelString {
    /// The fret that gives a MIDI note, if there is one.
    pub fn fret_for(&self, note: u8) -> Option<u8> {
        note.checked_sub(self.open_note).filter(|&fret| fret <= FRETS)
    }

    /// Of partial `number`, in rad/s.
    pub fn pole(&self, stop: Stop, number: usize) -> Complex64 {
        let (number, shortening) = (number as f64, stop.shortening());
        let stiffness = self.inharmonicity * (shortening / stop.bend).powi(2);
        let stretch = ((1.0 + stiffness * number * number) / (1.0 + stiffness)).sqrt();
        let frequency_hz = hz_from_note(f64::from(self.open_note)) * shortening * stop.bend * number * stretch;
        let loss = (1.0 + LOSS_PER_FRET * f64::from(stop.fret)) * (1.0 + (frequency_hz / LOSS_CORNER_HZ).powi(2));
        Complex64::new(-loss / self.decay_s, TAU * frequency_hz)
    }

    /// The residue (1/s) from the driver to the velocity of partial `number` at its antinode.
    pub fn drive(&self, stop: Stop, number: usize) -> f64 {
        RESIDUE_PER_S * self.pull * stop.shortening() * stop.coupling(number, DRIVER_M)
    }
}
