//! The model that is measured, imported, computed and stored.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{Glide, pole_pair};

/// The most resonances a model holds.
pub const MAX_MODES: usize = 64;
/// The most poles a remainder holds.
pub const MAX_BROAD_POLES: usize = 16;
/// How many modes have parameters.
pub const MODE_SLOTS: usize = 16;
/// The longest round trip that can be controlled through.
pub const MAX_ROUND_TRIP_S: f64 = 0.05;

/// One resonance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    /// The frequency at which it rings.
    pub frequency_hz: f64,
    /// The time its amplitude takes to fall to 1/e.
    pub decay_s: f64,
    /// `r` in `r/(s - p)`, from actuator to sensor, in 1/s.
    pub residue: Complex64,
    /// Its amplitude at the sensor after a strike, relative to the other modes.
    pub strike: f64,
    /// From 0 (may be noise) to 1 (certain).
    pub confidence: f64,
    /// Whether it gets `Mode n` parameters. The lowest [`MODE_SLOTS`] chosen modes do.
    pub chosen: bool,
}

impl Mode {
    /// A mode whose response at its own frequency is `peak`.
    pub fn with_peak(frequency_hz: f64, q: f64, peak: Complex64) -> Self {
        let decay_s = q / (PI * frequency_hz);
        Self { frequency_hz, decay_s, residue: peak / decay_s, strike: 1.0, confidence: 1.0, chosen: true }
    }

    /// The pole with positive frequency, in rad/s.
    pub fn pole(&self) -> Complex64 {
        Complex64::new(-1.0 / self.decay_s, TAU * self.frequency_hz)
    }

    pub fn q(&self) -> f64 {
        PI * self.frequency_hz * self.decay_s
    }

    /// The mode's own response at its frequency.
    pub fn peak(&self) -> Complex64 {
        self.residue * self.decay_s
    }
}

/// A pole that shapes the response without being a resonance: AC coupling, a filter, or modes beyond the band.
///
/// It counts with its conjugate like a mode, so a real pole carries half its residue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BroadPole {
    /// In rad/s, with a negative real part.
    pub pole: Complex64,
    pub residue: Complex64,
}

/// The part of the response that the modes leave unexplained.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Remainder {
    pub poles: Vec<BroadPole>,
    pub constant: f64,
    pub slope_s: f64,
}

/// Where a model came from, which decides whether it can drive a real actuator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// Measured through the actuator by the plugin.
    #[default]
    Measured,
    /// Fitted to an imported response that has phase. Its scale is arbitrary.
    Response,
    /// Fitted to an imported response without phase.
    Magnitude,
    /// Fitted to a recording of a strike.
    Recording,
    /// Computed from a physical description.
    Computed,
}

impl Origin {
    /// Whether the residues say how the actuator moves each mode.
    pub fn has_actuator_phase(self) -> bool {
        !matches!(self, Self::Magnitude | Self::Recording)
    }
}

/// The audio interface on the day of the measurement. Nothing here belongs to the instrument.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Interface {
    pub round_trip_s: f64,
    /// Zero if the source had none.
    pub sample_rate_hz: f64,
    /// RMS at the sensor input with the actuator silent, where 1 is full scale. Zero if unknown.
    pub noise_floor: f64,
}

/// One point of the response that a model was fitted to, with the round trip taken out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MeasuredPoint {
    pub frequency_hz: f64,
    pub response: Complex64,
    pub coherence: f64,
}

/// The evidence for a model, thinned to a few thousand points by rising frequency.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    /// The points lie at `s = damping_per_s + j 2 pi f`: an exponential window shortens long decays by this rate.
    pub damping_per_s: f64,
    pub points: Vec<MeasuredPoint>,
    /// |fit - data| / |data| over the fitted band, in the 2-norm.
    pub relative_error: f64,
}

/// An instrument with its transducers.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModalModel {
    pub name: String,
    pub origin: Origin,
    /// By rising frequency.
    pub modes: Vec<Mode>,
    pub remainder: Remainder,
    /// The modes are those of the quiet instrument. This is how all of them change with level.
    #[serde(default)]
    pub glide: Glide,
    pub interface: Interface,
    pub evidence: Evidence,
}

impl ModalModel {
    /// The response at `s` (rad/s) without the round trip.
    pub fn undelayed_response(&self, s: Complex64) -> Complex64 {
        let modes = self.modes.iter().map(|mode| pole_pair(s, mode.pole(), mode.residue));
        let broad = self.remainder.poles.iter().map(|broad| pole_pair(s, broad.pole, broad.residue));
        modes.chain(broad).sum::<Complex64>() + self.remainder.constant + self.remainder.slope_s * s
    }

    /// The response of the whole loop, round trip included.
    pub fn response(&self, frequency_hz: f64) -> Complex64 {
        let s = Complex64::new(0.0, TAU * frequency_hz);
        self.undelayed_response(s) * (-s * self.interface.round_trip_s).exp()
    }
}
