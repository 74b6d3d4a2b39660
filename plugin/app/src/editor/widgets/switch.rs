//! An on-off control.

use egui::{Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::{focus_ring, param_menu};
use crate::editor::desk::Desk;
use crate::editor::theme;
use crate::params::Param;

pub fn switch(ui: &Ui, rect: Rect, desk: &mut Desk, param: Param) {
    let rect = Rect::from_center_size(rect.center(), vec2(34.0, 18.0));
    let response = ui.interact(rect, ui.make_persistent_id(param), Sense::click());
    if response.clicked() {
        desk.edits.set(param, f64::from(!desk.edits.is_on(param)));
    }
    let is_on = desk.edits.is_on(param);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, ui.is_enabled(), is_on, &param.name));
    param_menu(desk, param, &response);

    ui.painter().rect_filled(rect, 9.0, if is_on { theme::ACCENT } else { theme::WELL });
    let x = rect.left() + 9.0 + 16.0 * ui.ctx().animate_bool(response.id, is_on);
    let colour = if is_on || response.hovered() { theme::TEXT } else { theme::FAINT };
    ui.painter().circle_filled(pos2(x, rect.center().y), 6.5, colour);
    focus_ring(ui, &response);
}
