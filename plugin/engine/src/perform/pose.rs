//! Where the performing controls stand.

use crate::settings::{Movement, PerformSettings};

/// A mute shortens a decay by this many octaves: a string's second becomes a sixteenth of one, which sounds as a palm.
pub(super) const MUTED_OCTAVES: f64 = -4.0;
/// The longest ring that still dies away is the end of `Mode n Decay`. `Ring` gets there at this share of its travel,
/// and the rest raises the level that is kept up.
const LONGEST_OCTAVES: f64 = 6.0;
const ENDLESS_FROM: f64 = 0.8;
/// 40 dB.
const SWELL_NEPERS: f64 = 4.605;

/// One harmonic, singled out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Solo {
    pub shape: Movement,
    /// The number of an arpeggio's step, or how far up a sweep is, from 0 to 1.
    pub place: f64,
    pub span: u8,
    pub depth: f64,
}

/// The performing controls at one moment, with all that moves them counted. The default changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub ring: f64,
    pub harmonics: f64,
    pub pitch_cents: f64,
    pub swell_s: f64,
    pub(super) solo: Option<Solo>,
}

impl Default for Pose {
    fn default() -> Self {
        Self::still(&PerformSettings::default())
    }
}

impl Pose {
    /// As the controls are set, before anything moves them.
    pub fn still(settings: &PerformSettings) -> Self {
        let &PerformSettings { ring, harmonics, pitch_cents, swell_s, .. } = settings;
        Self { ring, harmonics, pitch_cents, swell_s, solo: None }
    }

    /// The base-2 logarithm of what `Ring` multiplies a decay time by.
    pub(crate) fn ring_octaves(&self) -> f64 {
        let ring = self.ring.clamp(-1.0, ENDLESS_FROM);
        if ring < 0.0 { -ring * MUTED_OCTAVES } else { ring / ENDLESS_FROM * LONGEST_OCTAVES }
    }

    /// From 0, where a note still dies away, to 1.
    pub(super) fn endlessness(&self) -> f64 {
        ((self.ring - ENDLESS_FROM) / (1.0 - ENDLESS_FROM)).clamp(0.0, 1.0)
    }

    pub(crate) fn is_soloing(&self) -> bool {
        self.solo.is_some()
    }

    /// The fastest growth (1/s) that `Swell` allows.
    pub(crate) fn fastest_growth(&self) -> f64 {
        SWELL_NEPERS / self.swell_s
    }

    /// The share of its level at which a sustained note starts, so that there is a swell to hear.
    pub(crate) fn onset(&self) -> f64 {
        // A shorter swell could not be told from an attack.
        const FULL_FROM_S: f64 = 0.2;
        (-SWELL_NEPERS * (self.swell_s / FULL_FROM_S).min(1.0)).exp()
    }

    /// The same for a stroke, which stays whole unless the note is endless.
    pub(crate) fn stroke_share(&self) -> f64 {
        self.onset().powf(self.endlessness())
    }
}
