//! What is asked of one mode.

use antinode_engine::controllers::modal::Shift;

use super::pairing::{shift_to, within_reach};
use super::target::TargetPartial;
use crate::session::{ModeView, Partial};

/// A mode that is not wanted dies within the knock of the stroke.
const DAMPED_DECAY_S: f64 = 0.015;

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub wanted: Option<Partial>,
    pub wish: Shift,
    /// The wish, as far as it is followed.
    pub shift: Shift,
    /// How much it matters that it is.
    pub weight: f64,
    pub is_short_of_drive: bool,
}

impl Plan {
    pub fn new(mode: &ModeView, target: Option<&TargetPartial>, is_in_the_way: bool) -> Self {
        let (wanted, weight) = (target.map(|target| target.partial), target.map_or(0.0, |target| target.weight));
        let decay_s = if is_in_the_way { mode.measured.decay_s.min(DAMPED_DECAY_S) } else { mode.measured.decay_s };
        let wish = shift_to(mode, wanted.unwrap_or(Partial { decay_s, ..mode.measured }));
        Self { wanted, wish, shift: within_reach(mode, wish), weight, is_short_of_drive: false }
    }

    pub fn is_beyond_reach(&self) -> bool {
        self.wanted.is_some() && self.shift.cents != self.wish.cents
    }
}
