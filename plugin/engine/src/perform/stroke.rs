//! Following the player: how hard the last stroke was, and how long ago.

use super::pose::Pose;
use crate::dsp::{db_from_gain, flushed, higher};
use crate::settings::FollowingSettings;
use crate::stimulus::FORTE;

/// A stroke has shown its peak within this many milliseconds of being noticed.
const ATTACK_MS: u32 = 40;
/// What the sensor's peak keeps from one millisecond to the next, so that a note found late is still read nearly right.
const PEAK_HOLD: f64 = 0.99;
/// From the softest stroke to the hardest there are at least this many decibels.
const LEAST_RANGE_DB: f64 = 12.0;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stroke {
    /// From 0 to 1.
    strength: f64,
    age_ms: u32,
}

impl Stroke {
    pub fn new(strength: f64) -> Self {
        Self { strength, age_ms: 0 }
    }

    /// Call it every millisecond.
    pub fn age(&mut self) {
        self.age_ms = self.age_ms.saturating_add(1);
    }

    pub fn moves(&self, pose: Pose, following: &FollowingSettings) -> Pose {
        let elapsed = (1e-3 * f64::from(self.age_ms) / following.time_s).min(1.0);
        Pose {
            pitch_cents: pose.pitch_cents + self.strength * following.stroke_cents + elapsed * following.time_cents,
            ring: pose.ring + self.strength * following.stroke_ring + elapsed * following.time_ring,
            ..pose
        }
    }
}

/// A real instrument's last stroke, as its sensor tells of it.
#[derive(Default)]
pub(crate) struct HeardStroke {
    pub last: Stroke,
    peak: f64,
}

impl HeardStroke {
    #[inline]
    pub fn hear(&mut self, sensor: f64) {
        self.peak = higher(self.peak, sensor.abs());
    }

    /// Call it every millisecond. A stroke at `softest_db` has no strength, and a forte has all.
    pub fn update(&mut self, is_struck: bool, softest_db: f64) {
        if is_struck {
            self.last = Stroke::default();
        }
        if self.last.age_ms < ATTACK_MS {
            let range_db = (db_from_gain(FORTE) - softest_db).max(LEAST_RANGE_DB);
            let strength = 1.0 + db_from_gain(self.peak / FORTE) / range_db;
            self.last.strength = self.last.strength.max(strength.min(1.0));
        }
        self.last.age();
        self.peak = flushed(PEAK_HOLD * self.peak);
    }
}
