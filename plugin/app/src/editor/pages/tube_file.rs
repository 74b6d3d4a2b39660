//! Importing the simulated tube from a measured impedance.

use std::path::Path;

use antinode_lab::import::{Fitted, fit_impedance};
use antinode_lab::session::{Session, Severity};
use antinode_lab::wind::tube_from_impedance;
use egui::{Button, Ui};
use egui_file::FileDialog;

use super::import_notes::Notes;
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
                let refuse = |error: &anyhow::Error| {
                    session
                        .post(Severity::Error, words::sentence(format!("cannot import {}: {error}", file_name(&path))))
                };
                import(&path, &session).inspect_err(refuse).is_ok()
            });
        }
        if self.job.take() == Some(Ok(true)) {
            desk.choose(param("tube_shape"), "Imported");
        }
    }
}

fn import(path: &Path, session: &Session) -> anyhow::Result<()> {
    let Fitted { model, notes, warnings, .. } = fit_impedance(path)?;
    let tube = tube_from_impedance(&model)?;
    Notes { warnings, remarks: notes }
        .post(session, &format!("Imported {}: {} modes.", file_name(path), tube.modes.len()));
    session.edit_library(|library| library.tube = Some(tube));
    Ok(())
}
