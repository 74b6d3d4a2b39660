//! A knob that can be read across a stage, with named places round it that a click goes to.

use egui::{Align2, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::focus_ring;
use super::knob::{direction, face};
use super::rack::label;
use super::value_field::lettered_field;
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::params::Param;

/// What the places' names need beside the knob, and above it.
const MARK_ROOM: Vec2 = vec2(52.0, 22.0);
const MARK_SIZE: f32 = 14.0;

pub struct Dial<'a> {
    pub param: Param,
    /// Each place's value and name.
    pub marks: &'a [(f64, &'a str)],
    /// The value, as a player would say it.
    pub text: String,
    /// Where the engine has the value at this moment, if something moves it.
    pub moved: Option<f64>,
}

pub fn dial(ui: &mut Ui, mut rect: Rect, desk: &mut Desk, Dial { param, marks, text, moved }: Dial) {
    let size = (rect.height() / 8.0).clamp(24.0, 36.0).round();
    label(ui, desk, param, (rect.cut_top(size + 6.0).center(), Align2::CENTER_CENTER), size);
    let field = rect.cut_bottom(size + 10.0);
    rect.cut_top(MARK_ROOM.y);
    let diameter = (rect.height() - 6.0).min(rect.width() - 2.0 * MARK_ROOM.x);
    let knob = Rect::from_center_size(rect.center() - vec2(0.0, 3.0), Vec2::splat(diameter));
    let response = face(ui, knob, desk, param, moved);

    for &(value, name) in marks {
        let outwards = direction(param.position(value));
        let size = vec2(theme::text_width(ui.painter(), name, MARK_SIZE) + 8.0, 22.0);
        let centre = knob.center() + outwards * (diameter / 2.0 + 3.0) + outwards * size * 0.55;
        let centre = rect.expand2(vec2(6.0, MARK_ROOM.y)).shrink2(size / 2.0).clamp(centre);
        let place = Rect::from_center_size(centre, size);
        let mark = ui.interact(place, response.id.with(name), Sense::click());
        let is_chosen = desk.edits.get(param) == value;
        mark.widget_info(|| {
            WidgetInfo::selected(Role::RadioButton, true, is_chosen, format!("{}: {name}", param.name))
        });
        if mark.clicked() {
            desk.edits.set(param, value);
        }
        if mark.hovered() {
            ui.painter().rect_filled(place, 4.0, theme::HOVERED);
        }
        let colour = if is_chosen || mark.hovered() { theme::TEXT } else { theme::MUTED };
        theme::text(ui.painter(), centre, Align2::CENTER_CENTER, name, MARK_SIZE, colour);
        focus_ring(ui, &mark);
    }
    lettered_field(ui, (field, Align2::CENTER_CENTER), desk, param, response.id, (&text, size));
}
