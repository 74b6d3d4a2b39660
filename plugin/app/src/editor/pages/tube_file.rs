//! Importing the simulated tube from a measured impedance.

use antinode_lab::session::Severity;
use antinode_lab::wind::import_tube;
use egui::{Button, Ui};
use egui_file::FileDialog;

use crate::editor::desk::{Desk, param};
use crate::editor::job::Job;
use crate::editor::widgets::{FilePicker, file_name};
use crate::editor::words;

#[derive(Default)]
pub struct TubeFile {
    pub picker: FilePicker,
    /// It ends with whether there is a new tube.
    job: Job<bool>,
}

impl TubeFile {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let text = if self.job.is_running() { "Finding the resonances…" } else { "Import an impedance…" };
        let button = ui.add_enabled(!self.job.is_running(), Button::new(text));
        if button.on_hover_text("Plays a real tube, from a file of its input impedance.").clicked() {
            self.picker.ask(FileDialog::open_file().title("Import a tube's input impedance"));
        }
        if let Some((path, _)) = self.picker.show(ui.ctx()) {
            let session = desk.session.clone();
            self.job.start(move |_| {
                let (name, tube) = (file_name(&path), import_tube(&path));
                match &tube {
                    Ok(tube) => session.post(Severity::Info, format!("Imported {name}: {} modes.", tube.modes.len())),
                    Err(error) => {
                        session.post(Severity::Error, words::sentence(format!("cannot import {name}: {error}")))
                    }
                }
                tube.map(|tube| session.edit_library(|library| library.tube = Some(tube))).is_ok()
            });
        }
        if self.job.take() == Some(Ok(true)) {
            desk.choose(param("tube_shape"), "Imported");
        }
    }
}
