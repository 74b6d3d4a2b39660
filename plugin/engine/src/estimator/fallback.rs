//! What the estimator falls back on when the watchdog has had to cut in.
//!
//! A howl shows that the belief is wrong, and nothing can be learnt while it lasts: the sensor clips, and a head is
//! stretched beyond its law. So control waits for it to die, and starts again from the last loop that was borne out.

use crate::dsp::flushed;

/// A loop is borne out once this many windows of full control have been learnt from with no inquiry: a few strokes.
const PROOF: u32 = 150;
/// Control waits until the energy has fallen to this share, or for this long if the player keeps it up.
const DIED_AWAY: f64 = 0.05;
const LONGEST_WAIT_S: f64 = 1.0;
/// It returns with this time constant, over a few strokes to learn from. Each further howl within about the second time
/// doubles that, up to this factor: what keeps howling is asked for less.
const RETURNING_S: f64 = 1.0;
const MEMORY_S: f64 = 30.0;
const SLOWEST: f64 = 8.0;

/// A loop's gain, and by how much its round trip is longer than the last probe's.
#[derive(Clone, Copy, Default)]
pub(super) struct Loop {
    pub gain: f64,
    pub slip_s: f64,
}

#[derive(Default)]
pub(super) struct Fallback {
    pub proven: Loop,
    windows: u32,
    /// Whether a loop has been borne out since the last cut.
    has_recovered: bool,
    recent_howls: f64,
    /// The energy of the howl, and the seconds since it was cut.
    howl: Option<(f64, f64)>,
}

impl Fallback {
    /// Takes a loop that a measurement or a probe has found.
    pub fn start(&mut self, proven: Loop) {
        *self = Self { proven, ..Self::default() };
    }

    /// The time constant with which control returns.
    pub fn returning_s(&self) -> f64 {
        (self.recent_howls - 1.0).exp2().clamp(1.0, SLOWEST) * RETURNING_S
    }

    /// A window in which full control did what this loop says it would.
    pub fn bear_out(&mut self, believed: Loop) {
        self.windows = self.windows.saturating_add(1);
        if self.windows > PROOF {
            (self.proven, self.has_recovered) = (believed, true);
        }
    }

    pub fn question(&mut self) {
        self.windows = 0;
    }

    /// Returns whether a loop has been borne out since the cut before, so that this howl has a cause of its own.
    pub fn cut(&mut self, energy: f64) -> bool {
        self.recent_howls += 1.0;
        (self.windows, self.howl) = (0, Some((energy, 0.0)));
        std::mem::take(&mut self.has_recovered)
    }

    /// Lets time pass. Returns whether a howl has yet to die away.
    pub fn waits(&mut self, seconds: f64, energy: f64) -> bool {
        self.recent_howls = flushed(self.recent_howls * (1.0 - seconds / MEMORY_S));
        let waited = self.howl.map(|(howl, waited_s)| (howl, waited_s + seconds));
        self.howl = waited.filter(|&(howl, waited_s)| energy > DIED_AWAY * howl && waited_s < LONGEST_WAIT_S);
        self.howl.is_some()
    }
}
