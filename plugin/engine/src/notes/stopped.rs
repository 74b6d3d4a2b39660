//! A note that has just collapsed, under a hand or because its string now plays another. What it leaves ringing must
//! not be taken for a new note.

use super::note::{Note, is_same};
use super::partial::Partial;
use crate::model::MODE_SLOTS;

const REMEMBERED_MS: u32 = 300;
/// A hammer-on keeps this share of the level.
const HAMMERED: f64 = 0.4;
/// A note that still has this share of its level was only lost by the observers.
const UNHARMED: f64 = 0.7;
/// A partial has been played anew if it has grown by this factor, and by this share of its note's level.
const RISEN: (f64, f64) = (1.7, 0.15);

pub(super) struct Stopped {
    pitch: f64,
    /// Its partials' amplitudes before, and their whole level.
    levels: [f64; MODE_SLOTS],
    level: f64,
    /// The part of that level which is known to have been its own string's.
    lost_level: f64,
    left_ms: u32,
}

impl Stopped {
    pub fn new(note: &Note) -> Self {
        let level = note.vigil.former_level(&note.partials);
        let lost_level = note.vigil.dip.unwrap_or(level);
        Self { pitch: note.pitch, levels: note.former_levels(), level, lost_level, left_ms: REMEMBERED_MS }
    }

    /// Call it every millisecond.
    pub fn is_remembered(&mut self) -> bool {
        self.left_ms -= 1;
        self.left_ms > 0
    }

    /// The pitch that it has slid to, if a peak within half an octave of its loudest partial is that partial.
    pub fn slid_to(&self, angular: f64) -> Option<f64> {
        let loudest = (0..MODE_SLOTS).max_by(|&a, &b| self.levels[a].total_cmp(&self.levels[b]))?;
        Some(angular / (loudest + 1) as f64).filter(|pitch| (pitch / self.pitch).log2().abs() < 0.5)
    }

    /// Whether a note is only what this one has left ringing.
    pub fn has_left(&self, note: &Note, is_open_mode: bool) -> bool {
        let multiple = (note.pitch / self.pitch).round().clamp(1.0, 2.0 * MODE_SLOTS as f64);
        if !is_same(note.pitch, multiple * self.pitch) {
            return note.level() <= HAMMERED * if is_open_mode { self.level } else { self.lost_level };
        }
        let has_risen = |partial: &&Partial| {
            let before = self.levels.get(multiple as usize * partial.number - 1).copied().unwrap_or(0.0);
            partial.amplitude.norm() > RISEN.0 * before + RISEN.1 * note.level()
        };
        (is_open_mode || note.level() <= UNHARMED * self.level) && note.partials.iter().filter(has_risen).count() < 2
    }
}
