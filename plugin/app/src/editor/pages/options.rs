//! What belongs to the window and the desk rather than to the sound.

use egui::{Align2, Rect, Ui, ViewportCommand, vec2};

use super::devices::DeviceForm;
use super::recorder;
use crate::editor::desk::{Desk, param};
use crate::editor::layout::{Cut, DEFAULT_SIZE, GAP, card, heading, scrolling};
use crate::editor::widgets::Saver;
use crate::editor::{theme, widgets};

const ZOOMS_PERCENT: [u8; 4] = [100, 125, 150, 200];
const STANDING_MIDI: [(&str, &str); 4] = [
    ("Notes", "Play a simulation, or steer the pitch in Live"),
    ("Pitch bend", "Moves every mode, within its reach"),
    ("Sustain pedal", "Holds notes"),
    ("Breath, aftertouch", "Blow the reed"),
];
const KEYS: [(&str, &str); 14] = [
    ("Drag", "Moves a control or a handle"),
    ("Shift", "Makes any movement ten times as fine"),
    ("Ctrl or Cmd + drag", "Snaps a handle to notes"),
    ("Alt + drag", "Moves a mode's pitch or decay alone"),
    ("Double-click, Delete", "Resets"),
    ("Wheel", "Turns a knob, or zooms the plot"),
    ("Right-click", "Type a value, reset, MIDI learn"),
    ("Tab, Shift + Tab", "Goes to the next or the previous control"),
    ("Arrows, Page Up, Page Down", "Move the focused control, or zoom"),
    ("Home, End", "Go to the ends of its range"),
    ("Enter", "Types a value, or presses a button"),
    ("Insert", "Starts MIDI learn"),
    ("Ctrl or Cmd + Z, Y", "Undo and redo"),
    ("Escape", "Gives all keys back to the host"),
];

#[derive(Default)]
pub struct Options {
    devices: DeviceForm,
}

impl Options {
    pub fn show(&mut self, ui: &mut Ui, mut rect: Rect, desk: &mut Desk, saver: &mut Saver) {
        let mut left = rect.cut_left(rect.width() / 2.0 - GAP / 2.0);
        rect.cut_left(GAP);
        scrolling(ui, "window", card(ui, left.cut_top(100.0)), |ui| window(ui, desk));
        left.cut_top(GAP);
        if let Some(devices) = &desk.devices {
            scrolling(ui, "devices", card(ui, left.cut_top(250.0)), |ui| self.devices.show(ui, devices));
            left.cut_top(GAP);
        }
        scrolling(ui, "midi", card(ui, left), |ui| midi(ui, desk));
        scrolling(ui, "recorder", card(ui, rect.cut_top(recorder::HEIGHT)), |ui| recorder::show(ui, desk, saver));
        rect.cut_top(GAP);
        keys(ui, card(ui, rect));
    }
}

fn window(ui: &mut Ui, desk: &mut Desk) {
    heading(ui, concat!("Antinode ", env!("CARGO_PKG_VERSION")));
    ui.horizontal(|ui| {
        ui.label("Zoom");
        for percent in ZOOMS_PERCENT {
            let zoom = f32::from(percent) / 100.0;
            let button = widgets::toggle(ui, &format!("{percent} %"), ui.ctx().zoom_factor() == zoom);
            if button.on_hover_text("The size of everything, on top of the system's scaling.").clicked() {
                ui.ctx().set_zoom_factor(zoom);
            }
        }
        if ui.button("Usual size").on_hover_text("Returns the window to its first size.").clicked() {
            ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(DEFAULT_SIZE.map(|side| side as f32).into()));
        }
    });
    widgets::param_row(ui, desk, param("bypass"));
}

fn midi(ui: &mut Ui, desk: &mut Desk) {
    heading(ui, "MIDI controllers");
    ui.label("Right-click any control, choose MIDI learn, and move a knob on your controller.");
    for (number, param) in desk.instance.midi_learn.bindings().collect::<Vec<_>>() {
        ui.horizontal(|ui| {
            let forget = ui.button("Forget").accessible_name(format!("Forget CC {number}"));
            widgets::reveal(&forget);
            if forget.clicked() {
                desk.forget_controller(param);
            }
            ui.colored_label(theme::TEXT, format!("CC {number} moves {}", param.name));
        });
    }
    widgets::param_row(ui, desk, param("mpe"));
    ui.weak("These need no learning:");
    egui::Grid::new("standing").min_row_height(18.0).spacing([24.0, 5.0]).show(ui, |ui| {
        for (source, effect) in STANDING_MIDI {
            ui.colored_label(theme::TEXT, source);
            ui.label(effect);
            ui.end_row();
        }
    });
}

fn keys(ui: &Ui, mut rect: Rect) {
    theme::text(ui.painter(), rect.cut_top(28.0).min, Align2::LEFT_TOP, "Mouse and keys", theme::LARGE, theme::TEXT);
    let height = (rect.height() / KEYS.len() as f32).floor();
    for (keys, action) in KEYS {
        let line = rect.cut_top(height);
        ui.painter().hline(line.x_range(), line.top(), (1.0, theme::RAISED));
        theme::text(ui.painter(), line.left_center(), Align2::LEFT_CENTER, keys, theme::BODY, theme::TEXT);
        widgets::spoken(ui, line, keys, format!("{keys}: {action}"));
        let second = line.left_center() + vec2((0.4 * line.width()).max(184.0), 0.0);
        theme::text(ui.painter(), second, Align2::LEFT_CENTER, action, theme::BODY, theme::MUTED);
    }
}
