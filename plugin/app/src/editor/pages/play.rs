//! The main page: the plot, the controller beneath it, and the instrument beside it.

use antinode_engine::settings::InstrumentKind;
use egui::{Rect, Ui, vec2};

use super::deck::Deck;
use super::imitation;
use super::sidebar::Sidebar;
use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, GAP, row};
use crate::editor::plot::{NotesPlot, Zoom, main_plot};
use crate::editor::{theme, widgets};

#[derive(Default)]
pub struct Play {
    zoom: (InstrumentKind, Zoom),
    notes: NotesPlot,
    deck: Deck,
    sidebar: Sidebar,
}

impl Play {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
        if self.zoom.0 != desk.settings.instrument {
            self.zoom = (desk.settings.instrument, Zoom::default());
        }
        let sidebar = rect.cut_right((0.27 * rect.width()).clamp(280.0, 360.0));
        rect.cut_right(GAP);
        let keyboard = rect.cut_bottom((0.08 * rect.height()).clamp(40.0, 64.0));
        rect.cut_bottom(GAP);
        let deck = rect.cut_bottom(self.deck.height(ui, rect.width(), desk));
        rect.cut_bottom(GAP);

        // Without a model, the main plot says how to get one.
        if desk.is_following() && desk.prediction.model.is_some() {
            self.notes.show(ui, rect, desk);
        } else {
            main_plot(ui, rect, desk, &mut self.zoom.1);
        }
        if !imitation::has_details(desk) {
            let corner = Rect::from_min_size(rect.right_top() + vec2(-112.0, 25.0), vec2(78.0, theme::ROW_HEIGHT));
            row(ui, "imitate", corner, |ui| imitation::button(ui, desk));
        }
        self.deck.show(ui, deck, desk);
        self.sidebar.show(ui, sidebar, desk);
        widgets::keyboard(ui, keyboard, desk);
    }

    pub fn close(&mut self) {
        self.sidebar.close();
    }
}
