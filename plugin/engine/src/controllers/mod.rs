//! The control laws. Each sees sensor samples and a model, and cannot tell a real instrument from a simulated one.

pub mod analogs;
pub mod bands;
mod controller;
pub mod drum;
pub mod modal;
mod placed;
pub mod reed;

pub use crate::released::controllers::*;
pub use controller::{Context, Controller};
pub use placed::Placed;

use crate::settings::ControllerKind;
use analogs::Analogs;
use bands::Bands;
use drum::DrumControl;
use modal::Modal;
use reed::Reed;

/// One of each controller.
pub struct Controllers {
    pub modal: Modal,
    pub bands: Bands,
    pub analogs: Analogs,
    pub drum: DrumControl,
    pub reed: Reed,
}

impl Controllers {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            modal: Modal::new(sample_rate_hz),
            bands: Bands::new(sample_rate_hz),
            analogs: Analogs::new(sample_rate_hz),
            drum: DrumControl::new(sample_rate_hz),
            reed: Reed::new(sample_rate_hz),
        }
    }

    #[inline]
    pub fn get(&mut self, kind: ControllerKind) -> &mut dyn Controller {
        match kind {
            ControllerKind::Modal => &mut self.modal,
            ControllerKind::Bands => &mut self.bands,
            ControllerKind::Analogs => &mut self.analogs,
            ControllerKind::Drum => &mut self.drum,
            ControllerKind::Reed => &mut self.reed,
        }
    }
}
