//! A drop-down list. With the focus, the arrow keys step through it.

use egui::{ComboBox, Rect, Ui, vec2};

use super::{arrow_keys, param_menu, reveal, spoken_steps};
use crate::editor::desk::Desk;
use crate::editor::layout::row;
use crate::editor::theme;
use crate::params::Param;

/// Returns whether another entry was chosen.
pub fn choice(ui: &mut Ui, rect: Rect, desk: &mut Desk, param: Param) -> bool {
    let rect = Rect::from_center_size(rect.center(), vec2(rect.width(), theme::ROW_HEIGHT - 2.0));
    let before = desk.edits.get(param);
    let mut value = before;
    row(ui, &param.id, rect, |ui| {
        ui.spacing_mut().button_padding.x = 6.0;
        ui.spacing_mut().interact_size.y = rect.height();
        let list = ComboBox::from_id_salt(param).width(rect.width()).truncate().selected_text(param.text(value));
        let shown = list.show_ui(ui, |ui| {
            for entry in (0..=param.range.max as u32).map(f64::from) {
                ui.selectable_value(&mut value, entry, param.text(entry));
            }
        });
        let keys = arrow_keys(ui, &shown.response);
        let steps = keys.x - keys.y + spoken_steps(&shown.response, || param.text(before));
        value = (value + f64::from(steps).round()).clamp(0.0, param.range.max);
        reveal(&shown.response);
        if value != before {
            desk.edits.set(param, value);
        }
        // The list and the right-click menu are separate popups.
        param_menu(desk, param, &shown.response.accessible_name(&param.name));
    });
    value != before
}
