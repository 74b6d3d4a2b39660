//! A rotary control, with its value beneath.

use std::f32::consts::PI;

use egui::{Align2, Rect, Sense, Ui, Vec2, vec2};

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

pub fn knob(ui: &mut Ui, mut rect: Rect, desk: &mut Desk, param: Param) {
    let field = rect.cut_bottom(18.0);
    let dial = Rect::from_center_size(rect.center(), Vec2::splat(rect.height() - 2.0));
    let response = ui.interact(dial, ui.make_persistent_id(param), Sense::click_and_drag());
    follow_number(ui, desk, param, &response, vec2(1.0, -1.0) / TRAVEL_POINTS, wheel_notches(ui, &response));

    let (painter, centre, radius) = (ui.painter(), dial.center() + vec2(0.0, 1.5), dial.width() / 2.0 - 2.0);
    let direction = |position: f32| Vec2::angled(PI * (0.75 + 1.5 * position));
    let arc = |from: f32, to: f32, colour| {
        let points = (0..=24).map(|step| centre + radius * direction(from + (to - from) * step as f32 / 24.0));
        painter.line(points.collect(), (3.0, colour));
    };
    let position = param.position(desk.edits.get(param));
    arc(0.0, 1.0, theme::WELL);
    if (position - origin(param)).abs() > 0.002 {
        arc(origin(param), position, theme::ACCENT);
    }
    let is_active = response.hovered() || response.dragged();
    painter.circle_filled(centre, radius - 4.5, if is_active { theme::HOVERED } else { theme::RAISED });
    painter.line_segment(
        [0.3, 1.0].map(|share| centre + share * (radius - 5.0) * direction(position)),
        (2.0, theme::TEXT),
    );
    // The host's modulation moves the engine's value away from the knob's.
    let params = &desk.instance.params;
    let modulated = params.modulated_position(param);
    if (modulated - param.position(params.value(param))).abs() > 0.002 {
        painter.circle_filled(centre + radius * direction(modulated), 2.5, theme::HEARD);
    }
    focus_ring(ui, &response);
    value_field(ui, field.shrink2(vec2(2.0, 0.0)), Align2::CENTER_CENTER, desk, param, response.id);
}
