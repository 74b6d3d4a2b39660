//! The line that shows while a simulation may be playing into a real actuator.

use antinode_engine::Event;
use egui::{Align2, Button, Rect, Ui, vec2};

use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, GAP};
use crate::editor::{theme, widgets};

pub const HEIGHT: f32 = 30.0;
const TEXT: &str = "The actuator may still be wired, so output 1 is limited and input 1 is ignored.";

pub fn show(ui: &mut Ui, rect: Rect, desk: &Desk) {
    let mut rect = rect.shrink2(vec2(GAP, 0.0)).with_min_y(rect.top() + 4.0);
    ui.painter().rect_filled(rect, theme::RADIUS, theme::CARD);
    let button = rect.cut_right(160.0);
    theme::text(
        ui.painter(),
        rect.left_center() + vec2(GAP, 0.0),
        Align2::LEFT_CENTER,
        TEXT,
        theme::BODY,
        theme::WARNING,
    );
    widgets::spoken(ui, rect, "rig guard", TEXT.to_owned());
    let button = ui.place(button, Button::new("The rig is unplugged"));
    if button.on_hover_text("Press this once no amplifier is on output 1.").clicked() && desk.is_running() {
        desk.session.send(Event::RigUnplugged);
    }
}
