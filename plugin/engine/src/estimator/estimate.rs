//! What the estimator believes of today's instrument and loop, as plain figures.

use std::fmt;

use crate::model::{Glide, MODE_SLOTS};

/// Why a mode's control is eased off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Doubt {
    /// The actuator does not move the mode as expected.
    Loop,
    /// The mode does not ring where expected.
    Pitch,
    /// Something is damping the mode.
    Hand,
}

impl fmt::Display for Doubt {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Loop => "The actuator does not move it as expected: a knob, a cable or the latency has changed.",
            Self::Pitch => "It does not ring where expected: it is bent, or hidden by another sound.",
            Self::Hand => "Something is damping it, such as a hand.",
        })
    }
}

/// One `Mode n`. All zero where the model has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ModeEstimate {
    /// Without control, at the present level.
    pub frequency_hz: f64,
    pub decay_s: f64,
    /// How the actuator moves it, against the measurement.
    pub gain_db: f64,
    pub phase_deg: f64,
    pub glide: Glide,
    /// The amplitude at the sensor that recent notes have kept up. Reach is worked out for it.
    pub played_level: f64,
    /// The share of the mode's control that is applied, from 0 to 1, and why it is less than 1.
    pub trust: f64,
    pub doubt: Option<Doubt>,
}

/// All zero unless `Live` has a model.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The lowest mode as measured, which tells the model that this is an estimate of.
    pub measured_hz: f64,
    pub round_trip_s: f64,
    /// The whole loop's gain over the measured one.
    pub gain: f64,
    /// The glide that the modes share, once strokes have shown it.
    pub glide: Option<Glide>,
    pub modes: [ModeEstimate; MODE_SLOTS],
}
