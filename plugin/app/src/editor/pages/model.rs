//! The stored model: its fit, its resonances, and its files.

use antinode_engine::model::{MODE_SLOTS, ModalModel, Origin};
use antinode_engine::settings::InstrumentKind;
use egui::{Button, Checkbox, Label, Rect, RichText, Ui, vec2};

use super::model_files::ModelFiles;
use super::summary::summary;
use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::{Cut, GAP, card, heading, region, row, scrolling, table_row, well};
use crate::editor::plot::{Zoom, fit_plot};
use crate::editor::{drawings, theme, widgets, words};

const DOUBTFUL: f64 = 0.5;
const FORMATS: [(&str, &str); 6] = [
    ("A strike, or a hammer or shaker test", "WAV, AIFF, FLAC, MP3, Ogg"),
    ("An impulse response", "The same, with Import options"),
    ("A response or a time record as text", "CSV, REW, LabVIEW, Audacity"),
    ("An analyser's file", "UFF-58, PULSE, MAT, NPY"),
    ("A measurement saved under Set up", "WAV"),
    ("A model from Antinode", "JSON"),
];

#[derive(Default)]
pub struct Model {
    zoom: Zoom,
    files: ModelFiles,
}

impl Model {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
        let toolbar = card(ui, rect.cut_top(44.0));
        row(ui, "model actions", toolbar, |ui| self.actions(ui, desk));
        rect.cut_top(GAP);
        if let Some(model) = desk.stored.clone() {
            let wanted = theme::ROW_HEIGHT * model.modes.len().max(4) as f32 + 42.0;
            let list = rect.cut_bottom(wanted.min(0.46 * rect.height()));
            rect.cut_bottom(GAP);
            fit_plot(ui, rect, &model, &mut self.zoom);
            modes(ui, card(ui, list), &model, desk);
        } else {
            self.invitation(ui, rect, desk);
        }
        self.files.show_dialogs(ui.ctx(), desk);
    }

    pub fn close(&mut self) {
        self.files.close_dialogs();
    }

    fn actions(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let (has_model, is_idle) = (desk.stored.is_some(), !self.files.is_busy());
        let mut button = |is_enabled: bool, text: &str, tip: &str| {
            ui.add_enabled(is_enabled, Button::new(text)).on_hover_text(tip).on_disabled_hover_text(tip).clicked()
        };
        if button(
            is_idle,
            "Import…",
            "A recording, an impulse response, a frequency response, a saved measurement or a model file.",
        ) {
            self.files.ask_to_import();
        }
        if button(is_idle && has_model, "Export…", "Save the model as a readable file.") {
            self.files.ask_to_export();
        }
        if button(has_model, "Play its twin", "Play a simulation of this model, to rehearse without hardware.") {
            desk.choose(param("instrument"), "Measured");
            desk.page = Page::Play;
        }
        let previous = desk.session.previous();
        if button(previous.is_some(), "Previous model", "Go back to the model that this one replaced. It disarms.") {
            desk.session.restore(previous.as_deref().cloned());
        }
        if button(has_model, "Forget", "Drop the model, and disarm. Previous model brings it back.") {
            desk.session.restore(None);
        }
        self.files.show_progress(ui);
    }

    fn invitation(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
        let offer = |ui: &mut Ui, rect: Rect, [title, text, button]: [&str; 3]| {
            let inside = card(ui, rect).shrink(10.0);
            region(ui, title, Rect::from_center_size(inside.center(), vec2(inside.width(), 124.0)), |ui| {
                ui.spacing_mut().item_spacing.y = 10.0;
                heading(ui, title);
                ui.label(text);
                widgets::primary(ui, button).clicked()
            })
        };
        let upper = rect.cut_top(rect.height() / 2.0 - GAP / 2.0);
        rect.cut_top(GAP);
        let beside = |mut rect: Rect| (rect.cut_left(0.36 * rect.width()), rect.with_min_x(rect.left() + GAP));
        let ((measure, picture), (import, formats)) = (beside(upper), beside(rect));

        let text = "With a sensor and an actuator wired up, Antinode finds the resonances by itself.";
        if offer(ui, measure, ["Measure an instrument", text, "Start the set-up"]) {
            desk.page = Page::Setup;
        }
        drawings::wiring(ui, picture, desk);
        let text = "Any of these becomes an instrument to play. Only one with the actuator's phase can be armed.";
        if offer(ui, import, ["Import a file", text, "Choose a file"]) {
            self.files.ask_to_import();
        }
        let (painter, mut formats) = (well(ui, formats), formats.shrink(16.0));
        let height = formats.height() / FORMATS.len() as f32;
        for (kind, files) in FORMATS {
            table_row(&painter, formats.cut_top(height), &[(kind, theme::TEXT, 0.0), (files, theme::MUTED, 1.0)]);
        }
    }
}

fn origin(model: &ModalModel) -> &'static str {
    match model.origin {
        Origin::Measured => "Measured through the actuator.",
        Origin::Response => "Fitted to an imported response.",
        Origin::Magnitude => "Fitted to magnitudes alone: it can be played, but not armed.",
        Origin::Recording => "Fitted to a recording: it can be played, but not armed.",
        Origin::Computed => "Computed from a physical description.",
    }
}

fn modes(ui: &mut Ui, mut rect: Rect, model: &ModalModel, desk: &Desk) {
    let about = rect.cut_left(0.42 * rect.width());
    rect.cut_left(3.0 * GAP);
    region(ui, "about the model", about, |ui| {
        ui.add(Label::new(RichText::new(&model.name).size(theme::LARGE).color(theme::TEXT)).truncate());
        ui.label(format!("{} {}", origin(model), summary(model)));
        let disarms = if desk.settings.instrument == InstrumentKind::Live { " A change disarms." } else { "" };
        ui.weak(format!("Tick up to {MODE_SLOTS} resonances to give them controls.{disarms}"));
    });
    let line = |ui: &Ui, rect: Rect, texts: [&str; 6], colour| {
        let cells = texts.into_iter().zip([0.0, 0.28, 0.51, 0.7, 0.84, 1.0]).map(|(text, edge)| (text, colour, edge));
        table_row(ui.painter(), rect.with_min_x(rect.left() + 26.0), &cells.collect::<Vec<_>>());
    };
    let titles = rect.cut_top(20.0);
    line(
        ui,
        titles.with_max_x(titles.right() - 12.0),
        ["Mode", "Pitch", "Note", "Rings for", "Q", "Sure"],
        theme::FAINT,
    );
    let has_room = model.modes.iter().filter(|mode| mode.chosen).count() < MODE_SLOTS;
    scrolling(ui, "modes", rect, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut numbers = 1..=MODE_SLOTS;
        for (index, mode) in model.modes.iter().enumerate() {
            let (_, strip) = ui.allocate_space(vec2(titles.width() - 12.0, theme::ROW_HEIGHT));
            let number = mode.chosen.then(|| numbers.next()).flatten().map(|number| number.to_string());
            let (hertz, mut is_chosen) = (words::hertz(mode.frequency_hz), mode.chosen);
            let tick = row(ui, &format!("mode {index}"), strip, |ui| {
                ui.add_enabled(is_chosen || has_room, Checkbox::without_text(&mut is_chosen))
            });
            widgets::reveal(&tick);
            let about = format!("{}, rings for {}.", words::note(mode.frequency_hz), words::ring(mode.decay_s));
            let tick = tick.accessible_name(format!("Control {hertz}")).on_hover_text(about);
            let tick = tick.on_disabled_hover_text("Untick another first.");
            if tick.changed() {
                desk.session.choose_mode(index, is_chosen);
            }
            if ui.is_rect_visible(strip) {
                let colour = match number {
                    _ if mode.confidence < DOUBTFUL => theme::WARNING,
                    Some(_) => theme::TEXT,
                    None => theme::FAINT,
                };
                let (note, ring) = (words::note(mode.frequency_hz), words::ring(mode.decay_s));
                let doubt = if mode.confidence < DOUBTFUL { "only " } else { "" };
                let (q, sure) = (format!("{:.0}", mode.q()), format!("{doubt}{:.0} %", 100.0 * mode.confidence));
                line(ui, strip, [&number.unwrap_or_default(), &hertz, &note, &ring, &q, &sure], colour);
            }
        }
    });
}
