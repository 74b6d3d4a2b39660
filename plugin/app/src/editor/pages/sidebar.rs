//! The instrument: its drawing and its controls, with the spectrogram in the room that they leave.

use antinode_engine::MAX_NOTES;
use antinode_engine::settings::{InstrumentKind, Settings};
use egui::{Align2, Button, Rect, Ui, pos2, vec2};

use super::imitation;
use super::tube_file::TubeFile;
use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::{Cut, GAP, caption, card, scrolling, table_row, well};
use crate::editor::widgets::{self, Spectrogram};
use crate::editor::{drawings, theme, words};
use crate::params::{Param, Scope};

const DRAWING_HEIGHT: f32 = 122.0;
const LOWEST_SPECTROGRAM: f32 = 84.0;
/// The drift display spans at least this much either way.
const LEAST_DRIFT_CENTS: f64 = 5.0;

#[derive(Default)]
pub struct Sidebar {
    spectrogram: Spectrogram,
    tube_file: TubeFile,
    /// The height that the controls took in the last frame.
    controls_height: f32,
}

impl Sidebar {
    pub fn close(&mut self) {
        self.spectrogram = Spectrogram::default();
        self.tube_file.picker.close();
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, desk: &mut Desk) {
        let mut rect = card(ui, rect);
        let mut title = rect.cut_top(theme::ROW_HEIGHT);
        theme::text(
            ui.painter(),
            title.cut_left(72.0).left_center(),
            Align2::LEFT_CENTER,
            "Instrument",
            theme::BODY,
            theme::MUTED,
        );
        let action = title.cut_right(70.0);
        title.cut_right(6.0);
        let instrument = param("instrument");
        let is_changed = widgets::choice(ui, title, desk, instrument);
        if is_changed && desk.stored.is_none() && desk.edits.values().settings().instrument == InstrumentKind::Live {
            desk.page = Page::Setup;
        }
        rect.cut_top(GAP);
        match desk.is_live() {
            true => freeze_button(ui, action, desk),
            false => widgets::strike_button(ui, action, desk, theme::BODY),
        }
        if imitation::has_details(desk) {
            self.spectrogram.show(ui, rect.cut_bottom(LOWEST_SPECTROGRAM), &desk.ear.spectrum);
            rect.cut_bottom(GAP);
            return imitation::details(ui, rect, desk);
        }
        let drawing = rect.cut_top(DRAWING_HEIGHT);
        match desk.is_live() {
            true if desk.is_following() => followed(ui, drawing, desk),
            true => drift(ui, drawing, desk),
            false => drawings::instrument(ui, drawing, desk),
        }
        rect.cut_top(GAP);

        let controls = rect.cut_top((self.controls_height + 1.0).min(rect.height() - LOWEST_SPECTROGRAM - GAP));
        let height = scrolling(ui, "instrument controls", controls, |ui| {
            if desk.settings.instrument == InstrumentKind::Tube {
                self.tube_file.show(ui, desk);
            }
            groups(ui, desk);
        });
        if std::mem::replace(&mut self.controls_height, height) != height {
            ui.ctx().request_repaint();
        }
        rect.cut_top(GAP);
        self.spectrogram.show(ui, rect, &desk.ear.spectrum);
    }
}

/// The instrument's own groups, and then those that all simulations share.
fn groups(ui: &mut Ui, desk: &mut Desk) {
    let is_shown = |param: &Param| {
        !matches!(param.scope, Scope::Always | Scope::Controller(_))
            && param.scope.applies(&desk.settings)
            && suits_string_model(*param, &desk.settings)
    };
    let mut params: Vec<Param> = Param::all().filter(is_shown).collect();
    params.sort_by_key(|param| (param.scope == Scope::Simulated, param.id != "string_model"));
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, group) in params.chunk_by(|a, b| a.group == b.group).enumerate() {
        ui.add_space(if index == 0 { 0.0 } else { GAP });
        caption(ui, group[0].group.rsplit('/').next().unwrap_or_default());
        group.iter().for_each(|&param| widgets::param_row(ui, desk, param));
    }
}

/// The single string and the guitar share a group, and no control but the choice between them.
fn suits_string_model(param: Param, settings: &Settings) -> bool {
    let is_either = param.scope != Scope::Instrument(InstrumentKind::String) || param.id == "string_model";
    is_either || param.id.starts_with("guitar_") == settings.is_guitar()
}

fn freeze_button(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let tracking = param("tracking");
    let is_frozen = !desk.edits.is_on(tracking);
    let button = ui.place(rect, Button::new("Freeze").selected(is_frozen));
    let button = widgets::underlined(ui, button, is_frozen);
    if button.on_hover_text("Stops following the instrument's drift. The saved measurement never changes.").clicked() {
        desk.edits.set(tracking, f64::from(is_frozen));
    }
}

/// The notes that are followed, the newest first. The open strings' drift is not watched meanwhile.
fn followed(ui: &Ui, rect: Rect, desk: &Desk) {
    let (painter, mut rect) = (well(ui, rect), rect.shrink2(vec2(8.0, 4.0)));
    let title = rect.cut_top(18.0).left_center();
    theme::text(&painter, title, Align2::LEFT_CENTER, "Notes followed", theme::SMALL, theme::MUTED);
    let (notes, height) = (desk.notes(), rect.height() / MAX_NOTES as f32);
    if notes.is_empty() {
        theme::text(&painter, rect.center(), Align2::CENTER_CENTER, "None", theme::BODY, theme::FAINT);
    }
    for note in notes.iter().rev() {
        let (state, colour) = match note.is_keyed {
            _ if note.is_at_limit => ("at the limit", theme::WARNING),
            true => ("by key", theme::TEXT),
            false => ("heard", theme::TEXT),
        };
        let (name, pitch) = (words::note(note.frequency_hz), words::hertz(note.frequency_hz));
        table_row(&painter, rect.cut_top(height), &[(&name, colour, 0.0), (&pitch, colour, 0.6), (state, colour, 1.0)]);
    }
}

/// A bar for each mode: how far the instrument has moved since it was measured.
fn drift(ui: &Ui, rect: Rect, desk: &Desk) {
    let (painter, mut rect) = (well(ui, rect), rect.shrink2(vec2(8.0, 4.0)));
    let drifts = &desk.telemetry.drift_cents[..desk.targets.len()];
    let title = rect.cut_top(18.0);
    let state = if desk.settings.wiring.tracking { "Drift since measuring" } else { "Drift, frozen" };
    theme::text(&painter, title.left_center(), Align2::LEFT_CENTER, state, theme::SMALL, theme::MUTED);
    let Some(&selected) = drifts.get(desk.mode) else {
        theme::text(&painter, rect.center(), Align2::CENTER_CENTER, "Not measured yet", theme::BODY, theme::FAINT);
        return;
    };
    let figure = format!("Mode {}: {} ct", desk.mode + 1, words::signed(selected, 1));
    theme::text(&painter, title.right_center(), Align2::RIGHT_CENTER, figure, theme::SMALL, theme::TEXT);

    let widest = drifts.iter().fold(LEAST_DRIFT_CENTS, |widest, cents| widest.max(cents.abs()));
    let span_cents = LEAST_DRIFT_CENTS * (widest / LEAST_DRIFT_CENTS).ceil();
    let (numbers, scale) = (rect.cut_bottom(14.0), rect.cut_left(26.0));
    let y = |cents: f64| rect.center().y - (rect.height() / 2.0 - 7.0) * (cents / span_cents) as f32;
    for cents in [-span_cents, 0.0, span_cents] {
        painter.hline(rect.x_range(), y(cents), (1.0, theme::RAISED));
        theme::text(
            &painter,
            pos2(scale.left(), y(cents)),
            Align2::LEFT_CENTER,
            words::signed(cents, 0),
            10.5,
            theme::FAINT,
        );
    }
    for (slot, &cents) in drifts.iter().enumerate() {
        let x = rect.left() + rect.width() * (slot as f32 + 0.5) / drifts.len() as f32;
        let bar = Rect::from_two_pos(pos2(x - 4.0, y(0.0)), pos2(x + 4.0, y(cents))).expand2(vec2(0.0, 1.0));
        painter.rect_filled(bar, 1.0, if slot == desk.mode { theme::ACCENT } else { theme::MUTED });
        theme::text(&painter, pos2(x, numbers.center().y), Align2::CENTER_CENTER, slot + 1, 10.0, theme::FAINT);
    }
}
