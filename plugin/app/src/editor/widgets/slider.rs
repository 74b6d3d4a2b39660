//! A horizontal control, with its value at its right. The wheel is left to the list that it is in.

use egui::{Align2, Rect, Sense, Ui, pos2, vec2};

use super::knob::origin;
use super::value_field::value_field;
use super::{focus_ring, follow_number};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::params::Param;

/// A short slider moves more slowly than the pointer, so that it can still be set with care.
const SHORTEST_TRAVEL_POINTS: f32 = 160.0;

pub fn slider(ui: &mut Ui, mut rect: Rect, desk: &mut Desk, param: Param) {
    let field = rect.cut_right(70.0).shrink2(vec2(0.0, 2.0));
    let response = ui.interact(rect.shrink(2.0), ui.make_persistent_id(param), Sense::click_and_drag());
    let track = rect.x_range().shrink(8.0);
    follow_number(ui, desk, param, &response, vec2(1.0 / track.span().max(SHORTEST_TRAVEL_POINTS), 0.0), 0.0);

    let at = |position: f32| pos2(track.min + track.span() * position, rect.center().y);
    let (painter, thumb) = (ui.painter(), at(param.position(desk.edits.get(param))));
    painter.line_segment([at(0.0), at(1.0)], (3.0, theme::WELL));
    painter.line_segment([at(origin(param)), thumb], (3.0, theme::ACCENT));
    painter.circle_filled(
        thumb,
        5.0,
        if response.hovered() || response.dragged() { theme::TEXT } else { theme::MUTED },
    );
    focus_ring(ui, &response);
    value_field(ui, field, Align2::RIGHT_CENTER, desk, param, response.id);
}
