//! What stands beside a row of knobs.

use egui::{Rect, Ui};

use crate::editor::desk::Desk;

/// It is at least as high as a row of knobs.
#[derive(Clone, Copy)]
pub struct Panel {
    pub least_width: f32,
    pub show: fn(&mut Ui, Rect, &mut Desk),
}
