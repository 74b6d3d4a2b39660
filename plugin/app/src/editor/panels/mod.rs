//! What a controller shows beside or below its knobs: one file each, and a line in [`beside`] or [`below`].

mod analogs;
mod bands;
mod modal;
mod wind;

use antinode_engine::settings::ControllerKind;
use egui::{Rect, Ui};

use super::desk::Desk;

/// It is at least as high as a row of knobs.
#[derive(Clone, Copy)]
pub struct Panel {
    pub least_width: f32,
    pub show: fn(&mut Ui, Rect, &mut Desk),
}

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
