//! The pages, and what each keeps while another is on show.

mod analysis;
mod deck;
mod devices;
mod model;
mod model_files;
mod options;
mod play;
mod recorder;
mod setup;
mod sidebar;
mod tube_file;
mod workshop;

use egui::{Rect, Ui};

use super::desk::Desk;
use super::widgets::Saver;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Play,
    Setup,
    Model,
    Workshop,
    Analysis,
    Options,
}

impl Page {
    pub const ALL: [(Self, &str, &str); 6] = [
        (Self::Play, "Play", "Play the instrument and move its resonances."),
        (Self::Setup, "Set up", "Five steps from the wiring to a real instrument under control."),
        (Self::Model, "Model", "Review, import and export the measured model, and choose the modes to control."),
        (Self::Workshop, "Workshop", "Shape a xylophone bar, solve it with its resonator, and play it."),
        (Self::Analysis, "Analysis", "For experts: the loop's Nyquist curve and its poles."),
        (Self::Options, "Options", "Zoom, devices, MIDI controllers, the flight recorder and keys."),
    ];

    pub fn tip(self) -> &'static str {
        Self::ALL.iter().find(|entry| entry.0 == self).map_or("", |entry| entry.2)
    }
}

#[derive(Default)]
pub struct Pages {
    play: play::Play,
    setup: setup::Setup,
    model: model::Model,
    workshop: workshop::Workshop,
    options: options::Options,
    saver: Saver,
}

impl Pages {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        match desk.page {
            Page::Play => self.play.show(ui, rect, desk),
            Page::Setup => self.setup.show(ui, rect, desk, &mut self.saver),
            Page::Model => self.model.show(ui, rect, desk),
            Page::Workshop => self.workshop.show(ui, rect, desk),
            Page::Analysis => analysis::show(ui, rect, desk),
            Page::Options => self.options.show(ui, rect, desk, &mut self.saver),
        }
        self.saver.show(ui.ctx(), &desk.session);
    }

    /// Lets go of whatever belongs to the window.
    pub fn close(&mut self) {
        self.play.close();
        self.model.close();
        self.saver.close();
        self.setup = setup::Setup::default();
    }
}
