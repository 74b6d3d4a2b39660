//! Buttons that belong to no parameter.

use std::f32::consts::PI;

use egui::{Align2, Button, Rect, Response, RichText, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::focus_ring;
use crate::editor::theme;

#[derive(Clone, Copy, PartialEq)]
pub enum Icon {
    Undo,
    Redo,
    Previous,
    Next,
}

pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, is_enabled: bool) -> Response {
    let response = ui.add_enabled(is_enabled, Button::new("").min_size(vec2(26.0, theme::ROW_HEIGHT)));
    let mirror = vec2(if matches!(icon, Icon::Undo | Icon::Previous) { 1.0 } else { -1.0 }, 1.0);
    let stroke = (1.5, if is_enabled { theme::TEXT } else { theme::HOVERED });
    let line = |points: Vec<Vec2>| {
        ui.painter().line(points.into_iter().map(|point| response.rect.center() + point * mirror).collect(), stroke);
    };
    if matches!(icon, Icon::Undo | Icon::Redo) {
        let bend = (0..=8).map(|step| vec2(2.0, 1.5) + 4.0 * Vec2::angled(PI * (step as f32 / 8.0 - 0.5)));
        line([vec2(-5.0, -2.5)].into_iter().chain(bend).chain([vec2(-2.0, 5.5)]).collect());
        line(vec![vec2(-2.0, -6.0), vec2(-5.5, -2.5), vec2(-2.0, 1.0)]);
    } else {
        line(vec![vec2(2.0, -4.5), vec2(-2.5, 0.0), vec2(2.0, 4.5)]);
    }
    response.accessible_name(name).on_hover_text(name)
}

/// The button for the thing to do next.
pub fn primary(ui: &mut Ui, text: &str) -> Response {
    let response = ui.add(Button::new(RichText::new(text).color(egui::Color32::BLACK)).fill(theme::ACCENT));
    focus_ring(ui, &response);
    response
}

/// A step of a procedure, which an obstacle disables and explains. Returns whether it was clicked.
pub fn action(ui: &mut Ui, text: &str, is_next: bool, obstacle: Option<&str>) -> bool {
    match obstacle {
        Some(obstacle) => ui.add_enabled(false, Button::new(text)).on_disabled_hover_text(obstacle),
        None if is_next => primary(ui, text),
        None => ui.button(text),
    }
    .clicked()
}

/// Marks a button that is chosen with a bar, since its fill says so only by colour.
pub fn underlined(ui: &Ui, response: Response, is_chosen: bool) -> Response {
    if is_chosen {
        let rect = response.rect;
        let thickness = (rect.height() / 12.0).round();
        ui.painter().hline(rect.x_range().shrink(5.0), rect.bottom() - thickness, (thickness, theme::TEXT));
    }
    response
}

pub fn toggle(ui: &mut Ui, text: &str, is_chosen: bool) -> Response {
    let response = ui.add(Button::new(text).selected(is_chosen));
    underlined(ui, response, is_chosen)
}

pub fn tab(ui: &mut Ui, name: &str, is_selected: bool) -> Response {
    let width = theme::text_width(ui.painter(), name, theme::BODY) + 18.0;
    let (rect, response) = ui.allocate_exact_size(vec2(width, theme::ROW_HEIGHT + 2.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_selected, name));
    let colour = if is_selected || response.hovered() { theme::TEXT } else { theme::FAINT };
    theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, name, theme::BODY, colour);
    if is_selected {
        ui.painter().hline(rect.x_range().shrink(8.0), rect.bottom() - 1.0, (2.0, theme::ACCENT));
    }
    focus_ring(ui, &response);
    response
}

/// One of a row of numbered modes or bands. A bar marks those in use.
pub fn chip(ui: &mut Ui, width: f32, (noun, number): (&str, usize), is_selected: bool, is_used: bool) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, theme::ROW_HEIGHT - 2.0), Sense::click());
    let name = format!("Select {noun} {number}");
    response.widget_info(|| WidgetInfo::selected(Role::RadioButton, true, is_selected, &name));
    let (fill, ink) = match is_selected {
        true => (theme::ACCENT, egui::Color32::BLACK),
        false if response.hovered() => (theme::HOVERED, theme::TEXT),
        false => (theme::RAISED, theme::TEXT),
    };
    ui.painter().rect_filled(rect, 4.0, fill);
    theme::text(ui.painter(), rect.center(), Align2::CENTER_CENTER, number, theme::SMALL, ink);
    if is_used {
        let bar = Rect::from_center_size(rect.center_bottom() - vec2(0.0, 2.5), vec2(9.0, 2.0));
        ui.painter().rect_filled(bar, 1.0, if is_selected { ink } else { theme::ACCENT });
    }
    focus_ring(ui, &response);
    response.on_hover_text(name)
}
