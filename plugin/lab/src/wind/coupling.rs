//! How far a loudspeaker disturbs a tube: equations 8 and 9 of Buys, Sharp and Laney (2014), beside the exact pole.

use std::f64::consts::TAU;

use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::instruments::tube::{AirColumn, Cone, Coupled};
use antinode_engine::settings::Loudspeaker;
use num_complex::Complex64;
use serde::Serialize;

/// The paper's loudspeaker moves its tube by 215 cents, and its resonance lies at 0.46 of the tube's.
const LIGHT_CENTS: f64 = 300.0;
const HEAVY_CENTS: f64 = 600.0;
const HIGHEST_RESONANCE_SHARE: f64 = 0.7;

/// One mode of a tube with a loudspeaker on it, before any decoupling.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Coupling {
    /// The mode with a rigid end.
    pub tube_hz: f64,
    pub tube_q: f64,
    /// `wc^2 = Zc Sd^2 a / Mms`.
    pub coupling_hz: f64,
    /// Equation 8: `w'^2 = w^2 + wc^2`.
    pub coupled_hz: f64,
    /// Equation 9, as `Q' / Q`, where `Q / Q' = 1 + (wc / w')^2 (ws / w) Q / Qts`.
    pub q_ratio: f64,
    /// The pole of the loudspeaker with all the tube's modes.
    pub exact_hz: f64,
    pub exact_q: f64,
    pub shift_cents: f64,
    /// What the inverse of the cone's mass alone leaves of the loudspeaker's response.
    pub inverse_gain: f64,
    pub inverse_lead_deg: f64,
}

impl Coupling {
    /// One for each mode of the tube.
    pub fn of(air: &AirColumn, speaker: &Loudspeaker, bore_m: f64) -> Vec<Self> {
        let cone = Cone::new(speaker, bore_m);
        let coupled = Coupled::new(air, Some(cone));
        let couplings = air.modes.iter().zip(&coupled.air).map(|(mode, exact)| {
            let coupling_hz = (mode.amplitude_per_s / cone.inertia_s).sqrt() / TAU;
            let coupled_hz = mode.frequency_hz.hypot(coupling_hz);
            let added_loss = (coupling_hz / coupled_hz).powi(2) * speaker.resonance_hz / mode.frequency_hz / speaker.q;
            let s = Complex64::new(0.0, TAU * mode.frequency_hz);
            let left = cone.inertia_s * s / cone.impedance(s);
            let exact_hz = exact.pole.norm() / TAU;
            Self {
                tube_hz: mode.frequency_hz,
                tube_q: mode.q,
                coupling_hz,
                coupled_hz,
                q_ratio: 1.0 / (1.0 + added_loss * mode.q),
                exact_hz,
                exact_q: -0.5 * exact.pole.norm() / exact.pole.re,
                shift_cents: cents_from_ratio(exact_hz / mode.frequency_hz),
                inverse_gain: left.norm(),
                inverse_lead_deg: left.arg().to_degrees(),
            }
        });
        couplings.collect()
    }

    /// Whether the loudspeaker suits a tube whose first mode this is.
    pub fn advice(&self, speaker: &Loudspeaker) -> &'static str {
        match self.shift_cents.abs() {
            _ if speaker.resonance_hz > HIGHEST_RESONANCE_SHARE * self.tube_hz => {
                "Its resonance is too near the note, or above it: choose a lower Fs or a shorter tube."
            }
            cents if cents < LIGHT_CENTS => "It suits this tube.",
            cents if cents < HEAVY_CENTS => "It loads the tube heavily: the reed will need a wide embouchure.",
            _ => "It loads the tube too heavily: choose a smaller or heavier cone, or a wider bore.",
        }
    }
}
