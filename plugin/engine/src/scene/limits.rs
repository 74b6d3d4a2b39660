//! The bounds that a study of the loop sets.

use crate::feedback::StableRegion;
use crate::model::MODE_SLOTS;
use crate::settings::{BAND_COUNT, InstrumentKind};

/// What the stability analysis allows.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits {
    /// The instrument that they were worked out for.
    pub instrument: Option<InstrumentKind>,
    pub stable: [StableRegion; MODE_SLOTS],
    /// The share of each mode's shift that is stable beside all the others.
    pub together: [f64; MODE_SLOTS],
    /// The lowest and highest gain of each band.
    pub band_gains: [(f64, f64); BAND_COUNT],
    /// What a hand-set law's output must be multiplied by to stay stable.
    pub loop_gain: f64,
}

impl Limits {
    pub const NONE: Self = Self {
        instrument: None,
        stable: [StableRegion::EVERYWHERE; MODE_SLOTS],
        together: [1.0; MODE_SLOTS],
        band_gains: [(f64::MIN, f64::MAX); BAND_COUNT],
        loop_gain: 1.0,
    };

    /// They allow no control at all.
    pub(crate) const SHUT: Self = Self {
        instrument: None,
        stable: [StableRegion::NOWHERE; MODE_SLOTS],
        together: [1.0; MODE_SLOTS],
        band_gains: [(0.0, 0.0); BAND_COUNT],
        loop_gain: 0.0,
    };
}
