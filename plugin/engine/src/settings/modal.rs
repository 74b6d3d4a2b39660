//! Settings of the modal controller, with the macros that move all modes at once.

use serde::{Deserialize, Serialize};

use crate::model::MODE_SLOTS;

/// What is asked of one mode, relative to the mode as measured.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ModeSettings {
    pub pitch_cents: f64,
    pub decay_ratio: f64,
    /// Level of self-oscillation, from 0 (none) to 1.
    pub sustain: f64,
}

impl Default for ModeSettings {
    fn default() -> Self {
        Self { pitch_cents: 0.0, decay_ratio: 1.0, sustain: 0.0 }
    }
}

/// The settings of every mode.
pub type Snapshot = [ModeSettings; MODE_SLOTS];

/// The notes that modes snap to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Chromatic,
    Major,
    Minor,
    Pentatonic,
    WholeTone,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ModalSettings {
    pub modes: Snapshot,
    /// While on, `Mode n` is partial `n` of each note that is sounding.
    pub follow_notes: bool,
    /// Added to every mode's pitch.
    pub transpose_cents: f64,
    /// Multiplies every mode's decay.
    pub decay_ratio: f64,
    /// From 0 to 1: how far each mode is pulled to a whole multiple of mode 1.
    pub harmonic_pull: f64,
    /// From 0 to 1: how far each mode is pulled to the nearest note of `scale`.
    pub scale_snap: f64,
    pub scale: Scale,
    /// The scale's first note, in semitones above C.
    pub scale_root: u8,
    /// While on, the blend of `snapshots` stands in for `modes`.
    pub morph_enabled: bool,
    /// From 0 (the first snapshot) to 1 (the second).
    pub morph: f64,
    pub snapshots: [Snapshot; 2],
    /// The time a change of pitch or decay takes.
    pub glide_ms: f64,
    /// Multiplies the glide of pitch that the instrument has after a hard stroke: 0 removes it, and 2 doubles it.
    pub glide_amount: f64,
    /// In simulation, notes retune one instrument as they do in `Live`, instead of each striking its own.
    pub steer_in_simulation: bool,
    pub bend_range_semitones: f64,
    /// The least sensor level at which a target must fit under the actuator's ceiling to count as within reach. In
    /// `Live`, louder strokes take its place.
    pub playing_level_db: f64,
}

impl Default for ModalSettings {
    fn default() -> Self {
        Self {
            modes: Snapshot::default(),
            follow_notes: false,
            transpose_cents: 0.0,
            decay_ratio: 1.0,
            harmonic_pull: 0.0,
            scale_snap: 0.0,
            scale: Scale::Chromatic,
            scale_root: 0,
            morph_enabled: false,
            morph: 0.0,
            snapshots: Default::default(),
            glide_ms: 30.0,
            glide_amount: 1.0,
            steer_in_simulation: false,
            bend_range_semitones: 2.0,
            playing_level_db: -54.0,
        }
    }
}
