//! The control laws. Each sees sensor samples and a model, and cannot tell a real instrument from a simulated one.

pub mod analogs;
pub mod bands;
mod controller;
pub mod drum;
mod follow;
pub mod modal;
mod placed;
pub mod reed;

pub use crate::released::controllers::*;
pub use controller::{Context, Controller};
pub use placed::Placed;

use crate::notes::{HeardNote, MAX_NOTES};
use crate::settings::{ControllerKind, Settings};
use analogs::Analogs;
use bands::Bands;
use drum::DrumControl;
use follow::FollowNotes;
use modal::Modal;
use reed::Reed;

/// One of each controller.
pub struct Controllers {
    pub modal: Modal,
    pub bands: Bands,
    pub analogs: Analogs,
    pub drum: DrumControl,
    pub reed: Reed,
    /// What stands in for `modal` while `is_following`. It is large, so not every loop has one.
    follower: Option<Box<FollowNotes>>,
    is_following: bool,
}

impl Controllers {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            modal: Modal::new(sample_rate_hz),
            bands: Bands::new(sample_rate_hz),
            analogs: Analogs::new(sample_rate_hz),
            drum: DrumControl::new(sample_rate_hz),
            reed: Reed::new(sample_rate_hz),
            follower: None,
            is_following: false,
        }
    }

    /// As [`new`](Self::new), for a loop that can follow notes.
    pub fn following(sample_rate_hz: f64) -> Self {
        Self { follower: Some(Box::new(FollowNotes::new(sample_rate_hz))), ..Self::new(sample_rate_hz) }
    }

    /// Makes `Modal` follow notes or not, as the settings say. If that returns true, it has changed and must be started.
    pub fn select(&mut self, settings: &Settings) -> bool {
        let is_following = settings.follows_notes() && self.follower.is_some();
        std::mem::replace(&mut self.is_following, is_following) != is_following
    }

    pub fn is_following(&self) -> bool {
        self.is_following
    }

    /// The notes that are being followed.
    pub fn notes(&self) -> [Option<HeardNote>; MAX_NOTES] {
        self.follower.as_ref().filter(|_| self.is_following).map(|follower| follower.notes()).unwrap_or_default()
    }

    pub(crate) fn has_new_note(&self) -> bool {
        self.is_following && self.follower.as_ref().is_some_and(|follower| follower.has_new_note())
    }

    #[inline]
    pub fn get(&mut self, kind: ControllerKind) -> &mut dyn Controller {
        match kind {
            ControllerKind::Modal => match &mut self.follower {
                Some(follower) if self.is_following => &mut **follower,
                _ => &mut self.modal,
            },
            ControllerKind::Bands => &mut self.bands,
            ControllerKind::Analogs => &mut self.analogs,
            ControllerKind::Drum => &mut self.drum,
            ControllerKind::Reed => &mut self.reed,
        }
    }
}
