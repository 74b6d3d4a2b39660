//! Stop and Arm.

use egui::{Button, Color32, Rect, RichText, Ui};

use super::focus_ring;
use crate::editor::desk::Desk;
use crate::editor::theme;

pub fn stop_button(ui: &mut Ui, rect: Rect, desk: &mut Desk, text_size: f32) {
    let stop =
        ui.place(rect, Button::new(RichText::new("Stop").size(text_size).color(Color32::WHITE)).fill(theme::DANGER));
    focus_ring(ui, &stop);
    if stop.on_hover_text("Silences everything, disarms, and cancels a measurement.").clicked() {
        desk.stop();
    }
}

pub fn arm_button(ui: &mut Ui, rect: Rect, desk: &mut Desk, text_size: f32) {
    if desk.is_armed() {
        let text = RichText::new("Disarm").size((0.8 * text_size).round()).color(theme::WELL);
        let disarm = ui.place(rect, Button::new(text).fill(theme::GOOD));
        focus_ring(ui, &disarm);
        if disarm.on_hover_text("Fades the actuator to silence.").clicked() {
            desk.disarm();
        }
        return;
    }
    let obstacle = if desk.is_live() { desk.obstacle() } else { Some("A simulated instrument needs no arming.") };
    let button = Button::new(RichText::new("Arm").size(text_size));
    let arm = ui.place(rect, |ui: &mut Ui| ui.add_enabled(obstacle.is_none(), button));
    let arm = arm.on_hover_text("Checks the wiring with a quiet probe, then starts driving the actuator.");
    if arm.on_disabled_hover_text(obstacle.unwrap_or_default()).clicked() {
        desk.arm();
    }
}
