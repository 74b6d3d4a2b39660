//! Which note the actuator is too weak for, kept for long enough to be read.

use antinode_engine::HeardNote;
use antinode_engine::dsp::note_from_hz;

use crate::editor::words;

/// The start of a swell or a mute takes all that the actuator has, and that is no news.
const BRIEF_S: f64 = 0.3;
/// A sentence of this length takes some seconds to read.
const LINGER_S: f64 = 3.0;

#[derive(Default)]
pub struct Limit {
    /// Since when some note has been at the limit.
    since_s: Option<f64>,
    /// The note on show, and when it last was at the limit.
    shown: Option<(i32, f64)>,
}

impl Limit {
    /// Call it at every frame, with the oldest note first.
    pub fn watch(&mut self, notes: &[HeardNote], now_s: f64) {
        let limited = notes.iter().rfind(|note| note.is_at_limit);
        self.since_s = limited.map(|_| self.since_s.unwrap_or(now_s));
        let lasting = limited.filter(|_| self.since_s.is_some_and(|since_s| now_s - since_s >= BRIEF_S));
        let lingering = self.shown.filter(|&(_, then_s)| now_s - then_s < LINGER_S);
        self.shown = lasting.map(|note| (note_from_hz(note.frequency_hz).round() as i32, now_s)).or(lingering);
    }

    pub fn text(&self) -> Option<String> {
        let name = words::note_name(self.shown?.0);
        Some(format!("The actuator is at its limit on {name}. Ask for less, or play that note on a thicker string."))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_lasting_limit_is_told_and_it_stays_for_long_enough_to_be_read() {
        let (mut limit, mut note) = (Limit::default(), HeardNote::default());
        note.frequency_hz = 442.0;
        let mut told = |is_at_limit: bool, now_s: f64| {
            note.is_at_limit = is_at_limit;
            limit.watch(&[note], now_s);
            limit.text().is_some_and(|text| text.contains("limit on A4."))
        };
        let frames = [(true, 0.0), (true, 0.2), (false, 0.3), (true, 0.4), (true, 0.8), (false, 3.0), (false, 4.0)];
        let expected = [false, false, false, false, true, true, false];
        assert_eq!(frames.map(|(is_at_limit, now_s)| told(is_at_limit, now_s)), expected);
    }
}
