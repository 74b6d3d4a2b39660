//! The whole editor, apart from its window.

use std::time::Duration;

use egui::{Context, CursorIcon, Id, Key, Modifiers, Rect, ScrollArea, Sense, Ui, Vec2, ViewportCommand, vec2};

use super::preset_menu::PresetMenu;
use super::status::Status;
use super::{header, rig_guard};
use crate::editor::desk::{Desk, EditorContext, Host};
use crate::editor::layout::{Cut, GAP, SMALLEST_SIZE, region};
use crate::editor::pages::Pages;
use crate::editor::{theme, widgets};

const HEADER_HEIGHT: f32 = 42.0;
const STATUS_HEIGHT: f32 = 58.0;
/// Between frames while something sounds, and while only the meters need watching.
const MOVING_FRAME: Duration = Duration::from_millis(25);
const RESTING_FRAME: Duration = Duration::from_millis(80);

pub struct Surface {
    desk: Desk,
    pages: Pages,
    presets: PresetMenu,
    status: Status,
    openings: u64,
}

impl Surface {
    pub fn new(context: EditorContext) -> Self {
        let desk = Desk::new(context);
        Self { desk, pages: Pages::default(), presets: PresetMenu::default(), status: Status::default(), openings: 0 }
    }

    /// Starts showing in `context`. Returns the number by which to close this opening.
    pub fn open(&mut self, context: &Context, host: Box<dyn Host>) -> u64 {
        self.close(self.openings);
        theme::install(context);
        self.desk.open(host);
        self.openings += 1;
        self.openings
    }

    /// Ends gestures, notes and all analysis, unless a later opening has taken over.
    pub fn close(&mut self, opening: u64) {
        if opening == self.openings {
            self.desk.close();
            self.pages.close();
            (self.presets, self.status) = Default::default();
        }
    }

    pub fn show(&mut self, ui: &mut Ui) {
        self.desk.begin_frame(ui);
        self.follow_keys(ui);
        let window = ui.max_rect();
        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut upper = window;
        let status = upper.cut_bottom(STATUS_HEIGHT);
        let smallest = vec2(SMALLEST_SIZE[0] as f32, SMALLEST_SIZE[1] as f32);
        if window.size().max(smallest - Vec2::splat(1.0)) == window.size() {
            self.show_upper(ui, upper);
        } else {
            // A host may force any size. Stop stays in view, and the rest scrolls.
            region(ui, "cramped", upper, |ui| {
                ScrollArea::both().show(ui, |ui| {
                    let (_, rect) = ui.allocate_space(upper.size().max(smallest - vec2(0.0, STATUS_HEIGHT)));
                    self.show_upper(ui, rect);
                });
            });
        }
        self.status.show(ui, status, &mut self.desk);
        resize_corner(ui, window, smallest);
        self.desk.end_frame(ui);
        ui.ctx().request_repaint_after(if self.desk.is_moving() { MOVING_FRAME } else { RESTING_FRAME });
    }

    fn show_upper(&mut self, ui: &mut Ui, mut rect: Rect) {
        header::show(ui, rect.cut_top(HEADER_HEIGHT), &mut self.desk, &mut self.presets);
        if self.desk.telemetry.is_rig_suspected {
            rig_guard::show(ui, rect.cut_bottom(rig_guard::HEIGHT), &self.desk);
        }
        self.pages.show(ui, rect.shrink2(vec2(GAP, 0.0)), &mut self.desk);
    }

    fn follow_keys(&mut self, ui: &Ui) {
        if ui.ctx().text_edit_focused() {
            return;
        }
        // The space bar is the host's transport, and must never press a button such as Arm as well.
        ui.input_mut(|input| input.events.retain(|event| !matches!(event, egui::Event::Key { key: Key::Space, .. })));
        // Without a focused control the host gets the same keys, and would undo too.
        if self.desk.devices.is_some() || ui.memory(|memory| memory.focused().is_some()) {
            let pressed = |modifiers, key| ui.input_mut(|input| input.consume_key(modifiers, key));
            if pressed(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z) || pressed(Modifiers::COMMAND, Key::Y) {
                self.desk.edits.redo();
            } else if pressed(Modifiers::COMMAND, Key::Z) {
                self.desk.edits.undo();
            }
        }
    }
}

/// Many hosts give a plugin's window no frame to drag.
fn resize_corner(ui: &Ui, window: Rect, smallest: Vec2) {
    let corner = Rect::from_min_max(window.max - Vec2::splat(14.0), window.max);
    let response = ui.interact(corner, Id::unique("resize"), Sense::DRAG).on_hover_cursor(CursorIcon::ResizeNwSe);
    let response = widgets::named(response, "Resize");
    if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_delta() != Vec2::ZERO) {
        let size = (pointer - window.min + corner.size() / 2.0).max(smallest).round();
        ui.ctx().send_viewport_cmd(ViewportCommand::InnerSize(size));
    }
    let tip = window.max - Vec2::splat(3.0);
    for length in [4.0, 8.0] {
        ui.painter().line_segment([tip - vec2(length, 0.0), tip - vec2(0.0, length)], (1.0, theme::FAINT));
    }
}
