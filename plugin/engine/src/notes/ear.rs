//! Tells when to listen for notes, and for how long.
//!
//! A pluck, a hammer-on or a hand is a jump in what the observers did not expect. After it the ear listens again and
//! again, each time to all that has sounded since: a high note is found at once, and a low chord a little later.

use crate::dsp::flushed;

/// An innovation this many times its recent peak is an onset. The peak is held with this factor a millisecond, which
/// bridges a period of the lowest note.
const JUMP: f64 = 2.5;
const PEAK_HOLD: f64 = 0.96;
/// It must also be this share of the notes that are sounding, as the start of a bend is not.
const LEAST_SHARE: f64 = 0.12;
/// The pick's own noise is left out, and a jump within this many milliseconds belongs to the same onset.
const ATTACK_MS: u32 = 2;
const SAME_ONSET_MS: u32 = 12;
const STRUM_MS: u32 = 100;
/// The sensor's level is its peak over this many milliseconds: a period of the lowest note.
const LEVEL_MS: usize = 16;
/// The ages at which the ear listens, and its longest window. The last ones catch the end of a slow strum.
const LISTENS_MS: [u32; 11] = [11, 15, 20, 28, 37, 50, 70, 95, 130, 170, 230];
pub(super) const LONGEST_MS: u32 = 168;
/// The floor is the least peak that has been held lately. It rises by this factor a millisecond: 9 dB a second.
const FLOOR_RISE: f64 = 1.001;
/// Digital silence counts as -120 dB.
const SILENCE: f64 = 1e-6;

pub(super) enum Cue {
    Onset,
    Listen { seconds: f64, is_last: bool },
}

#[derive(Default)]
pub(super) struct Ear {
    held: Option<f64>,
    floor: f64,
    /// Since the last onset, with the innovation's highest peak since then.
    age_ms: Option<u32>,
    pub attack: f64,
    /// The sensor's peak in each of the last milliseconds, just before the last onset, and in its attack.
    peaks: [f64; LEVEL_MS],
    level_before: f64,
    level_after: f64,
}

impl Ear {
    /// The peak of the noise and the hum.
    pub fn floor(&self) -> f64 {
        self.floor.max(SILENCE)
    }

    /// The sensor's recent peak.
    pub fn level(&self) -> f64 {
        self.peaks.iter().copied().fold(0.0, f64::max)
    }

    /// The factor by which the sensor leapt at the last onset. A pluck adds to the sound, and a hand or a beat does not.
    pub fn rise(&self) -> f64 {
        self.level_after / self.level_before.max(SILENCE)
    }

    /// A note of this level has been given up, so the innovation will jump though nobody has played.
    pub fn excuse(&mut self, level: f64) {
        self.held = self.held.map(|held| held + level);
    }

    /// A note has stopped. Its string may be playing another, though there has been no jump.
    pub fn wake(&mut self) {
        if self.age_ms.is_none() {
            (self.age_ms, self.attack, self.level_before, self.level_after) = (Some(0), 0.0, self.level(), 0.0);
        }
    }

    /// Call it every millisecond with the peaks of the sensor and of the innovation, and the level of the notes.
    pub fn update(&mut self, (sensor, peak): (f64, f64), level: f64) -> Option<Cue> {
        let before = self.level();
        self.peaks.rotate_right(1);
        self.peaks[0] = sensor;
        if self.age_ms.is_some_and(|age_ms| age_ms < SAME_ONSET_MS) {
            self.level_after = self.level_after.max(sensor);
        }
        // What sounds at the start has not been plucked just now, but is to be found all the same.
        let held = self.held.unwrap_or(0.0);
        let is_jump = peak > (JUMP * held).max(LEAST_SHARE * level).max(SILENCE);
        let now = peak.max(flushed(PEAK_HOLD * held));
        self.floor = if self.held.replace(now).is_some() { now.min(FLOOR_RISE * self.floor()) } else { now };
        self.attack = self.attack.max(peak);
        if is_jump && self.age_ms.is_none_or(|age_ms| age_ms > SAME_ONSET_MS) {
            // The strings of a strum are one rise.
            self.level_before = if self.age_ms.is_some_and(|age_ms| age_ms < STRUM_MS) {
                self.level_before.min(before)
            } else {
                before
            };
            (self.age_ms, self.attack, self.level_after) = (Some(0), peak, sensor);
            return Some(Cue::Onset);
        }
        let age_ms = self.age_ms? + 1;
        let is_last = LISTENS_MS.last() == Some(&age_ms);
        self.age_ms = (!is_last).then_some(age_ms);
        let seconds = 1e-3 * f64::from(age_ms.saturating_sub(ATTACK_MS).min(LONGEST_MS));
        LISTENS_MS.contains(&age_ms).then_some(Cue::Listen { seconds, is_last })
    }
}
