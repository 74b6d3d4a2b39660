//! A rotary control, with its value beneath.

use std::f32::consts::PI;

use egui::{Align2, Rect, Response, Sense, Ui, Vec2, vec2};

use super::value_field::value_field;
use super::{focus_ring, follow_number, wheel_notches};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::params::Param;

/// The drag that takes a knob from end to end.
const TRAVEL_POINTS: f32 = 240.0;

/// Where a control's bar starts: at its default if that is a neutral middle, or else at its low end.
pub fn origin(param: Param) -> f32 {
    let is_neutral = param.default == 0.0 || (param.default == 1.0 && param.unit == "x");
    if is_neutral && param.default < param.range.max { param.position(param.default) } else { 0.0 }
}

/// From a knob's centre towards a position of its travel.
pub fn direction(position: f32) -> Vec2 {
    Vec2::angled(PI * (0.75 + 1.5 * position))
}

pub fn knob(ui: &mut Ui, mut rect: Rect, desk: &mut Desk, param: Param) {
    let field = rect.cut_bottom(18.0);
    let response = face(ui, Rect::from_center_size(rect.center(), Vec2::splat(rect.height() - 2.0)), desk, param, None);
    value_field(ui, field.shrink2(vec2(2.0, 0.0)), Align2::CENTER_CENTER, desk, param, response.id);
}

/// The part that turns, at any size. A dot marks the value that the engine has `moved` it to.
pub fn face(ui: &Ui, dial: Rect, desk: &mut Desk, param: Param, moved: Option<f64>) -> Response {
    let response = ui.interact(dial, ui.make_persistent_id(param), Sense::click_and_drag());
    follow_number(ui, desk, param, &response, vec2(1.0, -1.0) / TRAVEL_POINTS, wheel_notches(ui, &response));

    let (painter, centre, stroke) = (ui.painter(), dial.center() + vec2(0.0, 1.5), (dial.width() / 14.0).round());
    let radius = dial.width() / 2.0 - 0.67 * stroke;
    let arc = |from: f32, to: f32, colour| {
        let steps = dial.width() as u16 / 2;
        let along = |step: u16| from + (to - from) * f32::from(step) / f32::from(steps);
        painter.line((0..=steps).map(|step| centre + radius * direction(along(step))).collect(), (stroke, colour));
    };
    let position = param.position(desk.edits.get(param));
    arc(0.0, 1.0, theme::WELL);
    if (position - origin(param)).abs() > 0.002 {
        arc(origin(param), position, theme::ACCENT);
    }
    let (is_active, cap) = (response.hovered() || response.dragged(), radius - 0.5 * stroke - 3.0);
    painter.circle_filled(centre, cap, if is_active { theme::HOVERED } else { theme::RAISED });
    let pointer = [0.3, 1.0].map(|share| centre + share * (cap - 0.5) * direction(position));
    painter.line_segment(pointer, (0.67 * stroke, theme::TEXT));
    // The host's modulation moves the engine's value away from the knob's too.
    let params = &desk.instance.params;
    let modulated = moved.map_or_else(|| params.modulated_position(param), |value| param.position(value));
    if (modulated - param.position(params.value(param))).abs() > 0.002 {
        painter.circle_filled(centre + radius * direction(modulated), 0.83 * stroke, theme::HEARD);
    }
    focus_ring(ui, &response);
    response
}
