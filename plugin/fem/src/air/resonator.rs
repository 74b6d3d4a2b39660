//! The resonator under the middle of a bar.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::SOUND_SPEED_M_S;
use crate::Result;
use crate::error::length_within;

/// Walls are rigid and, but for a box's lid, of no thickness.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cavity {
    /// Round, and closed at the bottom.
    Tube { radius_m: f64 },
    /// With a centred opening in a lid as thick as `neck_m`. Sizes run along the bar, then across it.
    Box { size_m: [f64; 2], opening_m: [f64; 2], neck_m: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Resonator {
    pub cavity: Cavity,
    /// Inside; in a box, below the lid.
    pub depth_m: f64,
    /// From the mouth up to the underside of the bar's ends.
    pub gap_m: f64,
    /// Whether the mouth lies flush in a rigid plane without end.
    pub is_baffled: bool,
}

impl Resonator {
    pub(crate) const DEPTHS_M: (f64, f64) = (0.002, 4.0);

    /// A free-standing tube whose depth is a first guess for this frequency.
    pub fn tube_for(frequency_hz: f64, radius_m: f64) -> Self {
        Self { cavity: Cavity::Tube { radius_m }, depth_m: 0.1, gap_m: 0.012, is_baffled: false }
            .guessed_for(frequency_hz)
    }

    pub fn check(&self) -> Result<()> {
        length_within("the resonator's depth", self.depth_m, Self::DEPTHS_M.0, Self::DEPTHS_M.1)?;
        length_within("the gap between bar and resonator", self.gap_m, 0.002, 0.3)?;
        match self.cavity {
            Cavity::Tube { radius_m } => length_within("the tube's radius", radius_m, 0.004, 0.2),
            Cavity::Box { size_m, opening_m, neck_m } => {
                for (size_m, opening_m) in size_m.into_iter().zip(opening_m) {
                    length_within("a side of the box", size_m, 0.008, 1.0)?;
                    length_within("a side of the box's opening", opening_m, 0.008, size_m)?;
                }
                length_within("the box's neck", neck_m, 0.0005, 0.2)
            }
        }
    }

    /// Half the mouth and half the cavity, along and across, and the length of the neck.
    pub(super) fn outline_m(&self) -> ([f64; 2], [f64; 2], f64) {
        match self.cavity {
            Cavity::Tube { radius_m } => ([radius_m; 2], [radius_m; 2], 0.0),
            Cavity::Box { size_m, opening_m, neck_m } => (opening_m.map(|m| m / 2.0), size_m.map(|m| m / 2.0), neck_m),
        }
    }

    /// The mouth's inertia as a length of the cavity's own section, from the usual end corrections.
    /// The cavity resonates where `cot(k depth) = k length`.
    fn guessed_mouth_m(&self) -> f64 {
        let outside = if self.is_baffled { 0.82 } else { 0.65 };
        match self.cavity {
            Cavity::Tube { radius_m } => outside * radius_m,
            Cavity::Box { size_m, opening_m, neck_m } => {
                let (section, opening) = (size_m[0] * size_m[1], opening_m[0] * opening_m[1]);
                let inside = 0.82 * (1.0 - 1.25 * (opening / section).sqrt()).max(0.0);
                (neck_m + (outside + inside) * (opening / PI).sqrt()) * section / opening
            }
        }
    }

    /// The first resonance, to within several per cent.
    pub(crate) fn guessed_hz(&self) -> f64 {
        let (mut low, mut high) = (0.0, PI / 2.0 / self.depth_m);
        for _ in 0..40 {
            let k = (low + high) / 2.0;
            (low, high) =
                if k * self.guessed_mouth_m() * (k * self.depth_m).tan() < 1.0 { (k, high) } else { (low, k) };
        }
        low * SOUND_SPEED_M_S / TAU
    }

    fn deepened_for(self, frequency_hz: f64, mouth_m: f64) -> Self {
        let k = TAU * frequency_hz / SOUND_SPEED_M_S;
        Self { depth_m: (1.0_f64.atan2(k * mouth_m) / k).clamp(Self::DEPTHS_M.0, Self::DEPTHS_M.1), ..self }
    }

    /// With the depth that end corrections give for this frequency.
    pub fn guessed_for(self, frequency_hz: f64) -> Self {
        self.deepened_for(frequency_hz, self.guessed_mouth_m())
    }

    /// With the depth for `wanted_hz`, given that the present one resonates at `found_hz`.
    pub(crate) fn corrected(self, found_hz: f64, wanted_hz: f64) -> Self {
        let k = TAU * found_hz / SOUND_SPEED_M_S;
        self.deepened_for(wanted_hz, 1.0 / (k * (k * self.depth_m).tan()))
    }
}
