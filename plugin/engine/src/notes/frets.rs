//! Notices fretted notes while nobody follows them.

use super::tracker::Tracker;
use crate::dsp::{cents_from_ratio, control_period};
use crate::model::LoopModel;

/// A note is fretted if it is this far from every open string, and from where control has moved that: a forte pluck
/// starts up to 30 cents sharp.
const FRETTED_CENTS: f64 = 60.0;
/// It must have been heard for this long, by when a chord has been sorted out, and is blamed for this long after.
const SURE_MS: u32 = 80;
const BLAMED_MS: u32 = 2000;

/// A [`Tracker`] that only listens.
pub struct FretWatch {
    tracker: Tracker,
    is_listening: bool,
    has_told: bool,
    blamed_ms: u32,
    /// The tracker's periods end half way between the updates, so that its work and theirs fall in different blocks.
    until_period_ends: usize,
    half_period: usize,
}

impl FretWatch {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (tracker, half_period) = (Tracker::new(sample_rate_hz), control_period(sample_rate_hz).div_ceil(2));
        Self { tracker, is_listening: false, has_told: false, blamed_ms: 0, until_period_ends: 0, half_period }
    }

    /// Listens from now on, if the model is of strings.
    pub fn start(&mut self, model: &LoopModel) {
        self.tracker.start(model);
        (self.is_listening, self.has_told, self.blamed_ms, self.until_period_ends) = (true, false, 0, 0);
    }

    pub fn stop(&mut self) {
        (self.is_listening, self.blamed_ms) = (false, 0);
    }

    /// Whether a fretted note has just been played, which the model of the open strings cannot control.
    pub fn is_fretted(&self) -> bool {
        self.blamed_ms > 0
    }

    #[inline]
    pub fn step(&mut self, sensor: f64, sent: f64) {
        if self.is_listening {
            self.tracker.hear(sensor);
            self.tracker.sent(sent, 0.0);
            if self.until_period_ends == 1 {
                self.end_period();
            }
            self.until_period_ends = self.until_period_ends.saturating_sub(1);
        }
    }

    fn end_period(&mut self) {
        self.tracker.update();
        self.tracker.begin();
        self.is_listening = !self.tracker.is_ready() || self.tracker.has_strings();
    }

    /// Call it at control rate, with the cents by which control moves the lowest mode. Returns true once, at the first
    /// fretted note.
    pub fn update(&mut self, moved_cents: f64) -> bool {
        if !self.is_listening {
            return false;
        }
        self.until_period_ends = self.half_period;
        let is_open = |pitch: f64| {
            // An open string's octave or twelfth may be all that is left of it.
            let multiples = self.tracker.open_pitches().flat_map(|open| [1.0, 2.0, 3.0].map(|number| number * open));
            let mut cents = multiples.map(|open| cents_from_ratio(pitch / open));
            cents.any(|cents| {
                (moved_cents.min(0.0) - FRETTED_CENTS..moved_cents.max(0.0) + FRETTED_CENTS).contains(&cents)
            })
        };
        // Moved partials can look like notes, so only the lowest is judged.
        let lowest = self.tracker.notes.iter().min_by(|a, b| a.pitch.total_cmp(&b.pitch));
        let is_fretted = lowest.is_some_and(|note| note.age_ms >= SURE_MS && !is_open(note.pitch));
        self.blamed_ms = if is_fretted { BLAMED_MS } else { self.blamed_ms.saturating_sub(1) };
        is_fretted && !std::mem::replace(&mut self.has_told, true)
    }
}
