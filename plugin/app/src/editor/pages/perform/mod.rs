//! The first page: a few large controls that work on every instrument, and what a player needs to see from afar.

mod dials;
mod instruments;
mod motion;
mod stage;

use egui::{Rect, Ui};

use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, GAP};
use crate::editor::widgets;

#[derive(Default)]
pub struct Perform {
    motion: motion::Motion,
}

impl Perform {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
        let height = rect.height();
        let mut cut = |cut: fn(&mut Rect, f32) -> Rect, height: f32| (cut(&mut rect, height), cut(&mut rect, GAP)).0;
        let choices = cut(Cut::cut_top, (0.07 * height).clamp(36.0, 60.0));
        let keyboard = cut(Cut::cut_bottom, (0.08 * height).clamp(40.0, 64.0));
        let motion = cut(Cut::cut_bottom, motion::HEIGHT);
        let stage = cut(Cut::cut_bottom, (0.16 * height).clamp(80.0, 130.0));

        instruments::show(ui, choices, desk);
        dials::show(ui, rect, desk);
        stage::show(ui, stage, desk);
        self.motion.show(ui, motion, desk);
        widgets::keyboard(ui, keyboard, desk);
    }
}
