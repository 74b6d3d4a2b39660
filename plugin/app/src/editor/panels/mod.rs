//! What a controller shows beside its knobs: one file each, and a line in [`beside`].

mod bands;
mod modal;
mod wind;

use antinode_engine::settings::ControllerKind;
use egui::{Rect, Ui};

use super::desk::Desk;
pub use wind::WindPanel;

/// It is at least as high as a row of knobs.
#[derive(Clone, Copy)]
pub struct Panel {
    pub least_width: f32,
    pub show: fn(&mut Ui, Rect, &mut Desk),
}

/// The panel for one tab of a controller.
pub fn beside(controller: ControllerKind, tab: &str) -> Option<Panel> {
    match (controller, tab) {
        (ControllerKind::Modal, "Modes") => Some(modal::FIGURES),
        (ControllerKind::Modal, "Morph") => Some(modal::SNAPSHOTS),
        (ControllerKind::Bands, "Bands") => Some(bands::SECOND_FILTER),
        (ControllerKind::Reed, "General") => Some(wind::TUBE),
        _ => None,
    }
}
