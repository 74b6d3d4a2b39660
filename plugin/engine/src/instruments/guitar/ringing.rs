//! One of the guitar's strings in motion.

use std::f64::consts::{FRAC_PI_4, TAU};

use arrayvec::ArrayVec;
use num_complex::Complex64;

use crate::dsp::{ModalBank, Resonator};
use crate::instruments::mallet;
use crate::physics::string::{PICKUP_M, SCALE_M, SteelString, Stop};

/// Where a full-velocity note peaks at the pickup: -12 dB.
pub(super) const LOUDEST: f64 = 0.25;
/// The pickup's width has taken 6 dB off the last of these, and the plectrum 12 dB more.
const MOST_PARTIALS: usize = 40;
/// A guitar's loudspeaker passes little above this.
const HIGHEST_HZ: f64 = 6000.0;
/// Of the sample rate: a partial up to here can be bent by an octave without folding over.
const HIGHEST_SHARE: f64 = 0.22;
/// From the bridge: the ends of the stretch over which a guitar is picked.
pub const PICKING_M: (f64, f64) = (0.04, 0.22);
/// The wavenumber (rad/m) that the softest and the hardest plectrum weaken by half: partials 4 and 64 of an open string.
const PLECTRUM_CORNERS: (f64, f64) = (20.0, 310.0);

/// What a drawing shows of one string.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StringView {
    pub fret: u8,
    /// The root of the sum of its partials' squared amplitudes at the pickup.
    pub level: f64,
}

/// `Strike Position` and `Mallet Hardness`, each from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Plectrum {
    pub position: f64,
    pub hardness: f64,
}

impl Plectrum {
    /// The velocity that a medium pluck gives a partial, as the string is let go from a triangle with a rounded tip.
    /// Near the bridge, such partials add up to pulses that are `pi / 4` high.
    pub fn velocity(self, stop: Stop, number: usize) -> f64 {
        let ((nearest, farthest), (softest, hardest)) = (PICKING_M, PLECTRUM_CORNERS);
        let from_bridge_m = (nearest + self.position * (farthest - nearest)).min(0.5 * SCALE_M / stop.shortening());
        let (wavenumber, corner) = (stop.wavenumber(number), softest * (hardest / softest).powf(self.hardness));
        let shape = (wavenumber * from_bridge_m).sin() / number as f64 / (1.0 + (wavenumber / corner).powi(2));
        shape * LOUDEST / FRAC_PI_4 / mallet::speed(1.0)
    }
}

/// Everything that the resonators depend on.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Handling {
    pub stop: Stop,
    pub damping_per_s: f64,
    pub plectrum: Plectrum,
}

/// How many partials a string has at a fret.
pub(super) fn partial_count(string: &SteelString, fret: u8, sample_rate_hz: f64) -> usize {
    let highest = TAU * HIGHEST_HZ.min(HIGHEST_SHARE * sample_rate_hz);
    (1..=MOST_PARTIALS).take_while(|&number| string.pole(Stop { fret, bend: 1.0 }, number).im < highest).count()
}

pub(super) struct Ringing {
    string: SteelString,
    sample_rate_hz: f64,
    bank: ModalBank,
    /// Each partial's velocity is `2 Re(motion x state)`.
    motions: ArrayVec<f64, MOST_PARTIALS>,
    handling: Option<Handling>,
    /// A pluck that is due in the next sample.
    impulse: f64,
}

impl Ringing {
    pub fn new(string: SteelString, sample_rate_hz: f64) -> Self {
        let bank = ModalBank::new(MOST_PARTIALS);
        Self { string, sample_rate_hz, bank, motions: ArrayVec::new(), handling: None, impulse: 0.0 }
    }

    pub fn silence(&mut self) {
        self.bank.silence();
        self.impulse = 0.0;
    }

    /// Call it at control rate. Each partial keeps its velocity, also from one fret to another.
    pub fn handle(&mut self, handling: Handling, pluck: f64) {
        self.bank.flush();
        self.impulse += pluck;
        let Handling { stop, damping_per_s, plectrum } = handling;
        let (string, sample_rate_hz) = (self.string, self.sample_rate_hz);
        let pole = |index: usize| ((string.pole(stop, index + 1) - damping_per_s) / sample_rate_hz).exp();
        match self.handling.replace(handling) {
            Some(before) if before == handling => {}
            Some(before) if (before.stop.fret, before.plectrum) == (stop.fret, plectrum) => {
                (0..self.motions.len()).for_each(|index| self.bank.set_pole(index, pole(index)));
            }
            _ => {
                let numbers = 1..=partial_count(&string, stop.fret, sample_rate_hz);
                let motions = numbers.map(|number| string.drive(stop, number) / sample_rate_hz).collect();
                let old_motions = std::mem::replace(&mut self.motions, motions);
                for (index, (old, new)) in old_motions.iter().zip(&self.motions).enumerate() {
                    self.bank.set_state(index, self.bank.state(index) * (old / new));
                }
                self.bank.tune(self.motions.iter().enumerate().map(|(index, motion)| {
                    let sensor = Complex64::from(motion * stop.coupling(index + 1, PICKUP_M));
                    // The string is let go from rest, so each velocity starts at a zero crossing.
                    let push = Complex64::new(0.0, -0.5 * plectrum.velocity(stop, index + 1) / motion);
                    Resonator { pole: pole(index), push, sensor, sound: sensor }
                }));
            }
        }
    }

    /// Ends a sample, and returns what the pickup hears of this string in the next.
    #[inline]
    pub fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        self.bank.sense(actuator, excitation + std::mem::take(&mut self.impulse))
    }

    pub fn fret(&self) -> u8 {
        self.handling.map_or(0, |handling| handling.stop.fret)
    }

    pub fn view(&self) -> StringView {
        let power: f64 = (1..=self.motions.len()).map(|number| self.level(number).powi(2)).sum();
        StringView { fret: self.fret(), level: power.sqrt() }
    }

    /// The amplitude of partial `number` at the pickup.
    pub fn level(&self, number: usize) -> f64 {
        self.bank.sound_level(number - 1)
    }
}
