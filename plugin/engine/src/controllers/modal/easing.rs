//! Asks less of the actuator while it cannot keep up.
//!
//! Clipping lowers the loop's gain, and a loop that moves several modes can turn unstable from that alone. So under a
//! stroke too hard for the actuator, or as its coil warms, all shifts shrink until the demand fits, and they return as
//! the note dies away. A short clip is let through: it brings the mode to its target soonest.

use crate::dsp::{flushed, higher};
use crate::feedback::ATTACK_S;

/// What the demand's peak keeps from one millisecond to the next.
const PEAK_HOLD: f64 = 0.98;
/// Easing starts once the demand has been too high for this long, or is this many times too high.
const PATIENCE_MS: u32 = (1000.0 * ATTACK_S) as u32;
const OVERWHELMING: f64 = 2.8;
/// The fastest relative change in a millisecond.
const PACE: f64 = 0.08;
const LEAST_SHARE: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Easing {
    /// The share of every shift that is applied.
    pub share: f64,
    /// The share over the last tenth of a second.
    recent_share: f64,
    peak: f64,
    strained_ms: u32,
}

impl Default for Easing {
    fn default() -> Self {
        Self { share: 1.0, recent_share: 1.0, peak: 0.0, strained_ms: 0 }
    }
}

impl Easing {
    #[inline]
    pub fn note(&mut self, demand: f64) {
        self.peak = higher(self.peak, demand.abs());
    }

    pub fn is_strained(&self) -> bool {
        self.strained_ms > 0
    }

    /// Whether the shifts are held back and not on their way back, as they are while a note dies away.
    pub fn is_stuck(&self) -> bool {
        self.share < 1.0 && self.share < 1.005 * self.recent_share
    }

    /// Call it every millisecond, with the peak that the actuator can keep up. Returns whether the share has changed.
    pub fn update(&mut self, allowance: f64) -> bool {
        let (before, load) = (self.share, self.peak / allowance);
        self.strained_ms = if load > 1.0 { self.strained_ms.saturating_add(1) } else { 0 };
        if self.share < 1.0 || self.strained_ms > PATIENCE_MS || load > OVERWHELMING {
            // The share settles where the demand's peaks are a tenth under the allowance.
            self.share = (self.share * (1.0 + PACE * (0.9 - load) / load.max(0.9))).clamp(LEAST_SHARE, 1.0);
        }
        self.recent_share += 0.01 * (self.share - self.recent_share);
        self.peak = flushed(PEAK_HOLD * self.peak * self.share / before);
        self.share != before
    }
}
