//! The top bar: pages, presets, undo and A/B.

use std::f32::consts::PI;

use egui::{Align2, Rect, Ui, vec2};

use super::preset_menu::PresetMenu;
use crate::editor::desk::{Desk, Page};
use crate::editor::layout::{Cut, GAP, row};
use crate::editor::theme;
use crate::editor::widgets::{self, Icon};

const MEAN_TAB_WIDTH: f32 = 62.0;
/// A narrower bar has room for the logo, but not for the name.
const NAMED_WIDTH: f32 = 1000.0;

pub fn show(ui: &mut Ui, rect: Rect, desk: &mut Desk, presets: &mut PresetMenu) {
    let mut rect = rect.shrink2(vec2(GAP, 0.0));
    let is_named = rect.width() >= NAMED_WIDTH;
    logo(ui, rect.cut_left(if is_named { 112.0 } else { 36.0 }), is_named);
    let (tabs, history) = (rect.cut_left(MEAN_TAB_WIDTH * Page::ALL.len() as f32), rect.cut_right(166.0));
    row(ui, "pages", tabs, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for &(page, name, tip) in Page::ALL {
            if widgets::tab(ui, name, desk.page == page).on_hover_text(tip).clicked() {
                desk.page = page;
            }
        }
    });
    rect.cut_right(12.0);
    row(ui, "presets", rect.cut_right(360.0), |ui| presets.show(ui, desk));
    row(ui, "history", history, |ui| undo_and_compare(ui, desk));
}

/// A standing wave.
fn logo(ui: &Ui, rect: Rect, is_named: bool) {
    let start = rect.left_center() + vec2(4.0, 0.0);
    for (sign, colour) in [(1.0, theme::FAINT), (-1.0, theme::ACCENT)] {
        let point = |step: u8| f32::from(step) / 24.0;
        let wave = (0..=24).map(point).map(|x| start + vec2(26.0 * x, sign * 8.0 * (PI * (2.0 * x - 0.5)).sin()));
        ui.painter().line(wave.collect(), (2.0, colour));
    }
    if is_named {
        theme::text(ui.painter(), start + vec2(33.0, 0.0), Align2::LEFT_CENTER, "Antinode", theme::LARGE, theme::TEXT);
    }
}

fn undo_and_compare(ui: &mut Ui, desk: &mut Desk) {
    let edits = &mut desk.edits;
    ui.spacing_mut().item_spacing.x = 2.0;
    ui.spacing_mut().button_padding.x = 8.0;
    if widgets::icon_button(ui, Icon::Undo, "Undo", edits.can_undo()).clicked() {
        edits.undo();
    }
    if widgets::icon_button(ui, Icon::Redo, "Redo", edits.can_redo()).clicked() {
        edits.redo();
    }
    ui.add_space(10.0);
    for (name, is_b) in [("A", false), ("B", true)] {
        let side = widgets::toggle(ui, name, edits.is_b() == is_b);
        if side.on_hover_text("Compare two versions of the sound.").clicked() && edits.is_b() != is_b {
            edits.swap_sides();
        }
    }
    if ui.button("Copy").on_hover_text(if edits.is_b() { "Copy B to A." } else { "Copy A to B." }).clicked() {
        edits.copy_to_other_side();
    }
}
