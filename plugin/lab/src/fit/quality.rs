//! What a fit's error means for the player.

use std::fmt;

use antinode_engine::model::{MAX_MODES, MODE_SLOTS, ModalModel};

/// Above this share of error, something is missing from the model.
const POOR_FIT: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quality {
    Good {
        error: f64,
    },
    /// The instrument has more modes than a model holds, and the error is that of the band above them.
    Crowded {
        highest_hz: f64,
    },
    /// Worth measuring again.
    Rough {
        error: f64,
    },
}

impl Quality {
    pub fn of(model: &ModalModel) -> Self {
        let error = model.evidence.relative_error;
        match model.modes.last() {
            _ if error < POOR_FIT => Self::Good { error },
            Some(highest) if model.modes.len() > MAX_MODES - MODE_SLOTS => {
                Self::Crowded { highest_hz: highest.frequency_hz }
            }
            _ => Self::Rough { error },
        }
    }

    pub fn is_rough(self) -> bool {
        matches!(self, Self::Rough { .. })
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Good { error } | Self::Rough { error } => write!(formatter, "fit within {:.1}\u{a0}%", 100.0 * error),
            Self::Crowded { highest_hz } => {
                write!(formatter, "fit up to {highest_hz:.0}\u{a0}Hz, where the model is full")
            }
        }
    }
}
