//! Notices a howl while it is still quiet.
//!
//! A strike or a bow makes the level rise ever more slowly; only feedback makes it rise by equal factors in equal
//! times. The level climbs a ladder whose rungs start above the loudest recent note, and the climb is timed. Two
//! howls at once beat and fall off that ladder, so the crests of the beats are timed as well.

/// The ratio of two rungs.
const RUNG: f64 = 1.5;
/// The first rung is this far above the level of a strike.
const CLEARANCE: f64 = 1.1;
/// The share by which the ladder sinks each millisecond: 20 s to fall to 1/e.
const SINKING: f64 = 1.0 / 20_000.0;
/// A steady push takes `RUNG` times as long for each rung as for the one before; feedback takes the same time.
const EQUAL_TIMES: f64 = 1.2;
/// A false alarm leaves the ladder no higher than this, in case it was not false.
const HIGHEST_KEPT: f64 = 0.05;

/// Crests count as growing while each is this much higher than the last, and as alike within this factor.
const CREST_RISE: f64 = 1.08;
const ALIKE: f64 = 1.25;
/// A howl has this many alike beats in a row, and has risen this far above the ladder of before.
const BEATS: u32 = 3;
const BEATING_CLEARANCE: f64 = 1.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    /// A strike is still taking effect.
    Attack,
    Ring,
    /// Long after any strike. A bow's swell can mimic feedback for a rung or two, so more of them are timed.
    Unstruck,
}

/// The crests of a level that beats.
#[derive(Default)]
struct Beats {
    /// Smoothed further, so that a beat has one crest.
    level: f64,
    is_rising: bool,
    crest: f64,
    since_ms: f64,
    /// The length of the last beat, and the logarithm of its growth.
    last: (f64, f64),
    alike: u32,
    /// The ladder's rung when these beats began.
    rung: f64,
}

impl Beats {
    /// Returns true at a crest that shows a howl.
    fn update(&mut self, level: f64, rung: f64) -> bool {
        let before = self.level;
        self.level += 0.15 * (level - before);
        self.since_ms += 1.0;
        if !std::mem::replace(&mut self.is_rising, self.level > before) || self.is_rising {
            return false;
        }
        let rise = before / std::mem::replace(&mut self.crest, before);
        let (length_ms, growth) = (std::mem::take(&mut self.since_ms), rise.ln());
        let (last_ms, last_growth) = std::mem::replace(&mut self.last, (length_ms, growth));
        let is_alike = length_ms.max(last_ms) < ALIKE * length_ms.min(last_ms) && ALIKE * growth > last_growth;
        if rise.is_finite() && rise > CREST_RISE {
            self.alike = if is_alike { self.alike + 1 } else { 1 };
        } else {
            (self.alike, self.rung) = (0, rung);
        }
        self.alike >= BEATS && before > BEATING_CLEARANCE * self.rung
    }
}

#[derive(Default)]
pub(super) struct HowlDetector {
    beats: Beats,
    level: f64,
    next_rung: f64,
    /// The time since the last rung was passed, and how long that rung took.
    climbing_ms: Option<f64>,
    last_climb_ms: Option<f64>,
    /// How many rungs in a row took no longer than the one before.
    equal_climbs: u32,
}

impl HowlDetector {
    /// Forgets the climb. After a false alarm the ladder stays high, so that the same playing does not raise another.
    pub fn restart(&mut self, was_false_alarm: bool) {
        *self =
            Self { next_rung: if was_false_alarm { self.next_rung.min(HIGHEST_KEPT) } else { 0.0 }, ..Self::default() };
    }

    /// Takes the level each millisecond, with the level that is expected anyway. Returns true on a howl.
    pub fn update(&mut self, level: f64, expected: f64, moment: Moment) -> bool {
        let is_attack = moment == Moment::Attack;
        let before = self.level.max(f64::MIN_POSITIVE);
        self.level += 0.4 * (level - self.level);
        self.next_rung = (self.next_rung * (1.0 - SINKING)).max(expected);
        if is_attack {
            self.beats = Beats { level: self.level, ..Beats::default() };
        } else if self.beats.update(self.level, self.next_rung) {
            return true;
        }
        if is_attack || self.level * RUNG * RUNG < self.next_rung {
            (self.climbing_ms, self.last_climb_ms) = (None, None);
            self.next_rung = self.next_rung.max(CLEARANCE * self.level);
        }
        self.climbing_ms = self.climbing_ms.map(|ms| ms + 1.0);
        if self.level <= self.next_rung {
            return false;
        }
        let late_ms = ((self.level / self.next_rung).ln() / (self.level / before).ln()).clamp(0.0, 1.0);
        let climb_ms = self.climbing_ms.replace(late_ms).map(|ms| ms - late_ms);
        let last_ms = std::mem::replace(&mut self.last_climb_ms, climb_ms);
        self.next_rung = (self.next_rung * RUNG).max(self.level);
        let is_equal =
            climb_ms.zip(last_ms).is_some_and(|(this_ms, last_ms)| this_ms > 1.0 && this_ms < EQUAL_TIMES * last_ms);
        self.equal_climbs = if is_equal { self.equal_climbs + 1 } else { 0 };
        self.equal_climbs > u32::from(moment == Moment::Unstruck)
    }
}
