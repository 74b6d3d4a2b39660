//! The modes' stable regions. All of them take up to a second, so they are kept while the loop stays the same.

use crate::feedback::StableRegion;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::safety::ActuatorPath;
use crate::stability::{Truth, Uncertainty, stable_region};

pub(super) struct Regions {
    /// What the fresh ones were worked out for.
    model: LoopModel,
    doubts: Option<(Uncertainty, f64)>,
    is_fresh: [bool; MODE_SLOTS],
    pub stable: [StableRegion; MODE_SLOTS],
}

impl Regions {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (model, stable) = (LoopModel::empty(sample_rate_hz), [StableRegion::EVERYWHERE; MODE_SLOTS]);
        Self { model, doubts: None, is_fresh: [false; MODE_SLOTS], stable }
    }

    pub fn are_fresh(&self) -> bool {
        self.is_fresh.iter().take(self.model.slots.len()).all(|&is_fresh| is_fresh)
    }

    /// Brings the regions of the modes that are moved up to date, or if they are already, that of one other mode. The
    /// rest stay as they were for the loop before, unless that was another instrument's.
    pub async fn refresh(
        &mut self,
        truth: &Truth,
        uncertainty: Uncertainty,
        path: ActuatorPath,
        is_moved: [bool; MODE_SLOTS],
    ) {
        let doubts = Some((uncertainty, truth.overtone_cents()));
        if self.doubts != doubts || self.model != truth.model {
            if !self.model.slot_modes().map(|mode| mode.measured).eq(truth.model.slot_modes().map(|mode| mode.measured))
            {
                self.stable = [StableRegion::EVERYWHERE; MODE_SLOTS];
            }
            self.model.clone_from(&truth.model);
            (self.doubts, self.is_fresh) = (doubts, [false; MODE_SLOTS]);
        }
        let count = truth.model.slots.len();
        let is_urgent = (0..count).any(|slot| is_moved[slot] && !self.is_fresh[slot]);
        let other = (0..count).find(|&slot| !is_urgent && !self.is_fresh[slot]);
        for (slot, is_moved) in (0..count).zip(is_moved) {
            if !self.is_fresh[slot] && (is_moved || other == Some(slot)) {
                self.stable[slot] = stable_region(truth, uncertainty, path, slot).await;
                self.is_fresh[slot] = true;
            }
        }
    }
}
