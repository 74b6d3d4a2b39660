//! The flight recorder's card.

use egui::{Button, Label, RichText, Ui};

use crate::editor::desk::Desk;
use crate::editor::layout::heading;
use crate::editor::theme;
use crate::editor::widgets::{Saver, file_name};

/// Three lines under the heading, and the card's padding.
pub const HEIGHT: f32 = 124.0;

pub fn show(ui: &mut Ui, desk: &Desk, saver: &mut Saver) {
    let recorder = desk.session.recorder();
    let status = recorder.status();
    heading(ui, "Flight recorder");
    ui.horizontal(|ui| {
        let save = ui.add_enabled(status.is_recording && !saver.is_busy(), Button::new("Save the last 30 s…"));
        let save = save.on_hover_text("Sensor, actuator and estimates, as a WAV file that antinode inspect explains.");
        if save.on_disabled_hover_text("It records only in Live.").clicked()
            && let Some(take) = recorder.take()
        {
            saver.ask("Save the last 30 s", "flight.wav", move |file| take.write(file));
        }
        if let Some(folder) = &status.folder {
            let copy = ui.button("Copy the folder's path").on_hover_text(folder.display().to_string());
            if copy.clicked() {
                ui.ctx().copy_text(folder.display().to_string());
            }
        }
    });
    let Some(folder) = &status.folder else { return };
    let mut line = |text: String, colour| ui.add(Label::new(RichText::new(text).color(colour)).truncate());
    line(format!("The log is in {}", folder.display()), theme::MUTED);
    match &status.kept {
        Some(path) => line(format!("The last stop is beside it: {}", file_name(path)), theme::TEXT),
        None => line("When control stops, the 30 s before are saved beside it.".to_owned(), theme::MUTED),
    };
}
