//! The button that plays a simulated instrument.

use antinode_engine::Event;
use antinode_engine::settings::{ControllerKind, InstrumentKind};
use egui::{Button, Color32, Key, Rect, RichText, Ui};

use super::focus_ring;
use crate::editor::desk::Desk;
use crate::editor::theme;

pub fn strike_button(ui: &mut Ui, rect: Rect, desk: &mut Desk, text_size: f32) {
    let name = match desk.settings.instrument {
        _ if desk.settings.controller == ControllerKind::Reed => "Blow",
        _ if desk.settings.is_guitar() => "Strum",
        InstrumentKind::String => "Pluck",
        _ => "Strike",
    };
    let button =
        ui.place(rect, Button::new(RichText::new(name).size(text_size).color(Color32::BLACK)).fill(theme::ACCENT));
    focus_ring(ui, &button);
    let is_keyed = button.has_focus() && ui.input(|input| input.key_down(Key::Enter));
    if button.is_pointer_button_down_on() || button.clicked() || is_keyed {
        desk.hold(Event::MEDIUM_STRIKE);
    }
    button.on_hover_text("Plays the instrument at its own pitch.");
}
