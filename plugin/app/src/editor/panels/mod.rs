//! What a controller shows beside or below its knobs: one file each, and a line in [`beside`] or [`below`].

mod analogs;
mod bands;
mod modal;
mod panel;
mod wind;

use antinode_engine::settings::ControllerKind;
use egui::{Rect, Ui};

pub use panel::Panel;

use crate::editor::desk::Desk;

/// The panel for one tab of a controller.
pub fn beside(controller: ControllerKind, tab: &str) -> Option<Panel> {
    match (controller, tab) {
        (ControllerKind::Modal, "Modes") | (ControllerKind::Drum, _) => Some(modal::FIGURES),
        (ControllerKind::Modal, "Morph") => Some(modal::SNAPSHOTS),
        (ControllerKind::Bands, "Bands") => Some(bands::SECOND_FILTER),
        _ => None,
    }
}

/// The strip under all of a controller's tabs, as high as a row of knobs.
pub fn below(controller: ControllerKind) -> Option<fn(&mut Ui, Rect, &mut Desk)> {
    match controller {
        ControllerKind::Analogs => Some(analogs::show),
        ControllerKind::Reed => Some(wind::show),
        _ => None,
    }
}
