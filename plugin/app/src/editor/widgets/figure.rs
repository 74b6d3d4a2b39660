//! A named figure.

use egui::{Align2, Color32, Rect, Response, Role, Sense, Ui, WidgetInfo, vec2};

use crate::editor::theme;

pub fn figure(ui: &Ui, rect: Rect, name: &str, value: &str, colour: Color32) -> Response {
    let middle = rect.left_center();
    theme::text(ui.painter(), middle - vec2(0.0, 2.0), Align2::LEFT_BOTTOM, name, theme::SMALL, theme::FAINT);
    theme::text(ui.painter(), middle, Align2::LEFT_TOP, value, 14.0, colour);
    let response = ui.interact(rect, ui.make_persistent_id(name), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name}: {value}")));
    response
}
