//! The pages, and what each keeps while another is on show.

mod analysis;
mod deck;
mod devices;
mod imitation;
mod import_notes;
mod model;
mod model_files;
mod options;
mod perform;
mod play;
mod recorder;
mod setup;
mod sidebar;
mod sound_check;
mod summary;
mod tube_file;
mod workshop;

use egui::{Rect, Ui};

use crate::editor::desk::{Desk, Page};
use crate::editor::widgets::Saver;

#[derive(Default)]
pub struct Pages {
    perform: perform::Perform,
    play: play::Play,
    setup: setup::Setup,
    model: model::Model,
    workshop: workshop::Workshop,
    options: options::Options,
    inbox: imitation::Inbox,
    saver: Saver,
}

impl Pages {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        match desk.page {
            Page::Perform => self.perform.show(ui, rect, desk),
            Page::Play => self.play.show(ui, rect, desk),
            Page::Setup => self.setup.show(ui, rect, desk, &mut self.saver),
            Page::Model => self.model.show(ui, rect, desk),
            Page::Workshop => self.workshop.show(ui, rect, desk),
            Page::Analysis => analysis::show(ui, rect, desk),
            Page::Options => self.options.show(ui, rect, desk, &mut self.saver),
        }
        self.inbox.show(ui, rect, desk);
        self.saver.show(ui.ctx(), &desk.session);
    }

    /// Lets go of whatever belongs to the window.
    pub fn close(&mut self) {
        self.play.close();
        self.model.close();
        self.inbox.close();
        self.saver.close();
        self.setup = setup::Setup::default();
    }
}
