//! Imitation: taking a file, and showing what was matched and what could not be.

use antinode_lab::imitation::{Imitation, ModeMatch, Outcome, Pitch};
use antinode_lab::session::{Partial, Severity};
use egui::{Align2, Color32, Label, Rect, RichText, StrokeKind, Ui};
use egui_file::FileDialog;

use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::{Cut, GAP, region, row, scrolling};
use crate::editor::widgets::{self, FilePicker};
use crate::editor::{theme, words};

/// Takes a file that is dropped on any page, or chosen in the dialog.
#[derive(Default)]
pub struct Inbox(FilePicker);

impl Inbox {
    pub fn show(&mut self, ui: &Ui, rect: Rect, desk: &mut Desk) {
        if std::mem::take(&mut desk.imitator.wants_file) {
            self.0.ask(FileDialog::open_file().title("Imitate a recording or a model"));
        }
        let (is_hovered, dropped) =
            ui.input(|input| (!input.raw.hovered_files.is_empty(), input.raw.dropped_files.clone()));
        if is_hovered {
            let (painter, stroke) = (ui.painter(), (3.0, theme::ACCENT));
            painter.rect(rect, theme::RADIUS, theme::WELL.gamma_multiply(0.9), stroke, StrokeKind::Inside);
            theme::text(painter, rect.center(), Align2::CENTER_CENTER, "Drop it to imitate it", 32.0, theme::TEXT);
        }
        if dropped.len() > 1 {
            desk.session.post(Severity::Warning, "One sound is imitated at a time, so only the first file was taken.");
        }
        let chosen = self.0.show(ui.ctx()).map(|(path, _)| path);
        if let Some(path) = chosen.or(dropped.first().map(|file| file.path().to_owned())) {
            desk.imitator.start(path, &desk.settings, &desk.session);
            desk.page = if desk.page == Page::Perform { Page::Perform } else { Page::Play };
        }
    }

    pub fn close(&mut self) {
        self.0.close();
    }
}

/// Opens the file dialog.
pub fn button(ui: &mut Ui, desk: &mut Desk) {
    let tip =
        "Moves the modes to the partials and decays of a recording or a model. Dropping a file here does the same.";
    desk.imitator.wants_file |= ui.button("Imitate…").on_hover_text(tip).clicked();
}

/// A row of buttons, or the progress.
pub fn actions(ui: &mut Ui, desk: &mut Desk) {
    if let Some((step, done)) = desk.imitator.progress() {
        if ui.button("Cancel").on_hover_text("Keeps the sound as it is.").clicked() {
            desk.imitator.cancel();
        }
        return widgets::progress_bar(ui, &step, done);
    }
    button(ui, desk);
    let mut has_its_pitch = desk.imitator.pitch == Pitch::Target;
    let tip = "Go to the target's own pitch, in place of keeping the instrument's fundamental.";
    let is_changed = ui.checkbox(&mut has_its_pitch, "At its pitch").on_hover_text(tip).changed();
    desk.imitator.pitch = if has_its_pitch { Pitch::Target } else { Pitch::Own };
    let tip = desk.imitator.target_name().map(|name| format!("Imitate {name} on the instrument as it is now."));
    let is_repeated = tip.is_some_and(|tip| ui.button("Again").on_hover_text(tip).clicked());
    if is_repeated || (is_changed && desk.imitator.playing().is_some()) {
        desk.imitator.repeat(&desk.settings, &desk.session);
    }
}

/// Whether [`details`] has anything to show.
pub fn has_details(desk: &Desk) -> bool {
    desk.imitator.progress().is_some() || (desk.imitator.shows_details && desk.imitator.playing().is_some())
}

pub fn details(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    row(ui, "imitate", rect.cut_top(theme::ROW_HEIGHT), |ui| actions(ui, desk));
    let Some(imitation) = desk.imitator.playing() else { return };
    rect.cut_top(GAP);
    let mut title = rect.cut_top(theme::ROW_HEIGHT);
    let hide = ui.place(title.cut_right(52.0), egui::Button::new("Hide"));
    desk.imitator.shows_details &= !hide.on_hover_text("Back to the instrument's controls. The sound stays.").clicked();
    let name = RichText::new(format!("Like {}", desk.imitator.target_name().unwrap_or_default()));
    row(ui, "target", title, |ui| ui.add(Label::new(name.size(theme::LARGE).color(theme::TEXT)).truncate()));
    region(ui, "morph", rect.cut_top(theme::ROW_HEIGHT + 4.0), |ui| widgets::param_row(ui, desk, param("morph")));
    scrolling(ui, "matches", rect, |ui| {
        ui.colored_label(theme::TEXT, imitation.summary());
        // Each reason is given once.
        let mut reasons = Vec::new();
        for (number, mode) in (1..).zip(&imitation.modes) {
            let (text, colour) = verdict(mode);
            ui.colored_label(colour, format!("Mode {number}: {text}"));
            if let Some(reason) = mode.reason().filter(|reason| !reasons.contains(reason)) {
                ui.label(RichText::new(&reason).size(theme::SMALL));
                reasons.push(reason);
            }
        }
        for &partial in &imitation.left_out {
            ui.colored_label(theme::WARNING, format!("Left out: {}", figures(partial)));
        }
        if !imitation.left_out.is_empty() {
            ui.label(RichText::new(Imitation::LEFT_OUT).size(theme::SMALL));
        }
    });
}

fn figures(partial: Partial) -> String {
    format!("{}, {}", words::hertz(partial.frequency_hz), words::ring(partial.decay_s))
}

fn verdict(mode: &ModeMatch) -> (String, Color32) {
    match (mode.wanted.map(figures), mode.shortfall()) {
        (Some(wanted), Some(shortfall)) => (format!("near {wanted}: {shortfall}"), theme::WARNING),
        (Some(wanted), None) => (format!("matched {wanted}"), theme::GOOD),
        _ => (if mode.outcome == Outcome::Damped { "damped" } else { "left as it is" }.to_owned(), theme::MUTED),
    }
}
