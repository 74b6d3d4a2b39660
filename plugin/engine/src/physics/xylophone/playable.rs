//! A bar and its resonator, reduced from the finite-element model to a few oscillators.
//!
//! Each mode has unit mass and obeys `D(s) q = shape(x) F`, with `D = s^2 + 2 s / decay + omega^2`. The resonator `u`
//! is coupled to the first mode through velocities, which neither makes nor takes energy, so the whole is passive:
//!
//! ```text
//! D1(s) q - g s u = shape(x) F        Dr(s) u + g s q = 0        g = coupling omega1
//! ```

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::dsp::ratio_from_cents;

use crate::dsp::cubic_weights;

/// The most modes that a bar keeps.
pub const MAX_BAR_MODES: usize = 12;
/// A shape is sampled evenly from the bar's centre to its end.
pub const SHAPE_POINTS: usize = 25;
const FORMAT_VERSION: u32 = 1;

/// One resonance of the bar or of the air.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Oscillator {
    pub frequency_hz: f64,
    /// The time its amplitude takes to fall to 1/e, were it uncoupled.
    pub decay_s: f64,
    /// The listener's pressure over its displacement, in Pa per kg^1/2 m, without the travel time.
    pub sound: Complex64,
}

impl Oscillator {
    fn pole(&self) -> Complex64 {
        Complex64::new(-1.0 / self.decay_s, TAU * self.frequency_hz)
    }

    fn is_sound(&self) -> bool {
        (1.0..1e6).contains(&self.frequency_hz) && (1e-6..1e4).contains(&self.decay_s) && self.sound.norm() < 1e15
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlayableMode {
    /// In air.
    pub oscillator: Oscillator,
    /// Whether it is a vertical bending mode. Those get `Mode n` parameters.
    pub is_partial: bool,
    /// Whether the two halves of the bar move in opposite directions.
    pub is_odd: bool,
    /// The vertical displacement on the centre line of the top, in kg^-1/2.
    pub shape: [f32; SHAPE_POINTS],
}

impl PlayableMode {
    /// The shape at `position`, from 0 (one end) to 1 (the other): a cubic through the four nearest samples.
    pub fn shape_at(&self, position: f64) -> f64 {
        let mirror = if self.is_odd { -1.0 } else { 1.0 };
        let sample = |index: i32| {
            let value = self.shape.get(index.unsigned_abs() as usize).map_or(0.0, |&value| f64::from(value));
            if index < 0 { mirror * value } else { value }
        };
        let last = SHAPE_POINTS as i32 - 1;
        let place = (2.0 * position.clamp(0.0, 1.0) - 1.0) * f64::from(last);
        let first = (place.floor() as i32 - 1).clamp(-last, last - 3);
        let weights = cubic_weights(place - f64::from(first));
        (first..).zip(weights).map(|(node, weight)| weight * sample(node)).sum()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PlayableResonator {
    pub oscillator: Oscillator,
    /// With the bar's first mode. In tune, it adds about `coupling^2 Q` to that mode's loss factor.
    pub coupling: f64,
}

/// A solved bar in the form that the [`Xylophone`](super::Xylophone) plays.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Stored", into = "Stored")]
pub struct PlayableBar {
    mass_kg: f64,
    gyration: f64,
    modes: [PlayableMode; MAX_BAR_MODES],
    mode_count: usize,
    resonator: Option<PlayableResonator>,
}

/// One pole of the coupled system, counted with its conjugate.
#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    /// In rad/s.
    pub pole: Complex64,
    /// `r` in `r / (s - pole)`, from a mode's force to its displacement.
    pub residue: Complex64,
    /// The listener's pressure over that displacement.
    pub sound: Complex64,
    /// The resonator's displacement over it.
    pub air: Complex64,
    /// The index of the mode whose shape it has.
    pub mode: usize,
    /// Whether it belongs more to the resonator than to the bar.
    pub is_air: bool,
}

pub type Resonances = ArrayVec<Resonance, { MAX_BAR_MODES + 1 }>;

/// Why the parts make no bar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BarError {
    #[error("the bar is stored in version {0} of its format, and this Antinode reads version {FORMAT_VERSION}")]
    Version(u32),
    #[error("a bar needs 1 to {MAX_BAR_MODES} modes, by rising frequency, that decay and can be struck")]
    Modes,
    #[error("the bar's mass, inertia or resonator is out of range")]
    Body,
}

impl PlayableBar {
    /// `gyration` is the radius of gyration in pitching, over the length.
    pub fn new(
        mass_kg: f64,
        gyration: f64,
        modes: &[PlayableMode],
        resonator: Option<PlayableResonator>,
    ) -> Result<Self, BarError> {
        let is_sound =
            |mode: &PlayableMode| mode.oscillator.is_sound() && mode.shape.iter().all(|value| value.abs() < 1e6);
        if modes.len() > MAX_BAR_MODES
            || !modes.iter().all(is_sound)
            || !modes.is_sorted_by_key(|mode| mode.oscillator.frequency_hz)
            || !modes.first().is_some_and(|first| first.shape_at(0.5).abs() > 1e-6 && first.shape_at(1.0).abs() > 1e-6)
        {
            return Err(BarError::Modes);
        }
        let resonates = resonator.is_none_or(|air| air.oscillator.is_sound() && (1e-9..0.5).contains(&air.coupling));
        if !((1e-9..1e6).contains(&mass_kg) && (0.01..1.0).contains(&gyration) && resonates) {
            return Err(BarError::Body);
        }
        let padded = std::array::from_fn(|index| modes.get(index).copied().unwrap_or_default());
        Ok(Self { mass_kg, gyration, modes: padded, mode_count: modes.len(), resonator })
    }

    /// The modes that a stroke on the centre line reaches, by rising frequency.
    pub fn modes(&self) -> &[PlayableMode] {
        &self.modes[..self.mode_count]
    }

    pub fn resonator(&self) -> Option<PlayableResonator> {
        self.resonator
    }

    /// The fundamental in air.
    pub fn pitch_hz(&self) -> f64 {
        self.modes[0].oscillator.frequency_hz
    }

    /// The acceleration over the force of the bar as a rigid body, at `position` from 0 to 1.
    pub fn rigid_mobility_per_kg(&self, position: f64) -> f64 {
        (1.0 + ((position - 0.5) / self.gyration).powi(2)) / self.mass_kg
    }

    /// The poles with the resonator detuned by `resonator_cents`. The first mode's one or two come first.
    pub fn resonances(&self, resonator_cents: f64) -> Resonances {
        let alone = |(mode, PlayableMode { oscillator, .. }): (usize, &PlayableMode)| {
            let pole = oscillator.pole();
            let residue = (pole - pole.conj()).inv();
            Resonance { pole, residue, sound: oscillator.sound, air: Complex64::ZERO, mode, is_air: false }
        };
        let pair =
            self.resonator.map(|air| coupled(&self.modes[0].oscillator, &air, ratio_from_cents(resonator_cents)));
        let others = self.modes().iter().enumerate().skip(usize::from(pair.is_some())).map(alone);
        pair.into_iter().flatten().chain(others).collect()
    }
}

/// The roots of `D1 Dr + g^2 s^2` with positive frequency, the lower first.
fn coupled(bar: &Oscillator, resonator: &PlayableResonator, detuning: f64) -> [Resonance; 2] {
    let (own, air) = (bar.pole(), resonator.oscillator.pole() * detuning);
    let g = resonator.coupling * own.im;
    // Near the upper poles the equation is (s - own)(s - air) = pull(s), and the pull barely depends on s.
    let pull = |s: Complex64| -g * g * s * s / ((s - own.conj()) * (s - air.conj()));
    let (middle, half) = ((own + air) / 2.0, (own - air) / 2.0);
    // The two roots meet at critical coupling, where their residues are unbounded: keep them a little apart.
    let least = 1e-3 * g;
    let apart = |root: Complex64| if root.norm() < least { Complex64::new(least, 0.0) } else { root };
    let first = apart((half * half + pull(middle)).sqrt());
    let mut poles = [first, -first].map(|mut offset| {
        for _ in 0..8 {
            let root = apart((half * half + pull(middle + offset)).sqrt());
            offset = if (root * first.conj()).re * (offset * first.conj()).re > 0.0 { root } else { -root };
        }
        middle + offset
    });
    if poles[0].im > poles[1].im {
        poles.reverse();
    }
    let slowest = usize::from(poles[1].re > poles[0].re);
    let nearest = usize::from((poles[1] - own).norm() < (poles[0] - own).norm());
    let of_bar = if half.im.abs() < g { slowest } else { nearest };
    [0, 1].map(|index| {
        let (pole, other) = (poles[index], poles[1 - index]);
        let d_air = (pole - air) * (pole - air.conj());
        let residue = d_air / ((pole - pole.conj()) * (pole - other) * (pole - other.conj()));
        // Each equation gives the ratio; take the one whose D is not the difference of near equals.
        let air = if index == of_bar { -g * pole / d_air } else { (pole - own) * (pole - own.conj()) / (g * pole) };
        let sound = bar.sound + resonator.oscillator.sound * air;
        Resonance { pole, residue, sound, air, mode: 0, is_air: index != of_bar }
    })
}

#[derive(Serialize, Deserialize)]
struct Stored {
    version: u32,
    mass_kg: f64,
    gyration: f64,
    modes: Vec<PlayableMode>,
    resonator: Option<PlayableResonator>,
}

impl From<PlayableBar> for Stored {
    fn from(bar: PlayableBar) -> Self {
        let PlayableBar { mass_kg, gyration, resonator, .. } = bar;
        Self { version: FORMAT_VERSION, mass_kg, gyration, modes: bar.modes().to_vec(), resonator }
    }
}

impl TryFrom<Stored> for PlayableBar {
    type Error = BarError;

    fn try_from(stored: Stored) -> Result<Self, BarError> {
        match stored.version {
            FORMAT_VERSION => Self::new(stored.mass_kg, stored.gyration, &stored.modes, stored.resonator),
            version => Err(BarError::Version(version)),
        }
    }
}
