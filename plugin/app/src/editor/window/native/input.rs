//! The window's events as egui's input, and which of them the host gets too.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use baseview::{DropData, DropEffect, EventStatus, MouseButton, MouseEvent, ScrollDelta};
use copypasta::{ClipboardContext, ClipboardProvider};
use egui::{
    Context, DroppedFile, Event, HoveredFile, Key, Modifiers, MouseWheelSource, MouseWheelUnit, PointerButton, Pos2,
    RawInput, TouchPhase, pos2, vec2,
};
use keyboard_types::{KeyState, KeyboardEvent};

/// Taken from the host while a control has the focus. The space bar and the letters stay the host's.
const CONTROL_KEYS: &str = "Tab Enter Escape Insert Delete Backspace Home End PageUp PageDown Up Down Left Right";
const COMMAND_KEYS: [Key; 2] = [Key::Z, Key::Y];

/// A file that was dropped on the window.
#[derive(Debug)]
pub struct DroppedPath(pub PathBuf);

impl DroppedFile for DroppedPath {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// What has happened since the last frame.
#[derive(Default)]
pub struct Input {
    pub raw: RawInput,
    pub clipboard: Option<ClipboardContext>,
    pointer: Option<Pos2>,
    modifiers: Modifiers,
}

fn status(is_taken: bool) -> EventStatus {
    if is_taken { EventStatus::Captured } else { EventStatus::Ignored }
}

impl Input {
    pub fn new() -> Self {
        Self { clipboard: ClipboardContext::new().ok(), ..Self::default() }
    }

    fn hold(&mut self, held: keyboard_types::Modifiers) -> Modifiers {
        let mac_cmd = cfg!(target_os = "macos") && held.meta();
        let command = if cfg!(target_os = "macos") { mac_cmd } else { held.ctrl() };
        let modifiers = Modifiers { alt: held.alt(), ctrl: held.ctrl(), shift: held.shift(), mac_cmd, command };
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.raw.events.push(Event::ModifiersChanged(modifiers));
        }
        modifiers
    }

    pub fn mouse(&mut self, event: MouseEvent, context: &Context, pixels_per_point: f32) -> EventStatus {
        match event {
            MouseEvent::CursorMoved { position, modifiers } => {
                self.hold(modifiers);
                let at = *self.pointer.insert(pos2(position.x as f32, position.y as f32) / pixels_per_point);
                self.raw.events.push(Event::PointerMoved(at));
            }
            MouseEvent::ButtonPressed { button, modifiers } => self.button(button, true, modifiers),
            MouseEvent::ButtonReleased { button, modifiers } => self.button(button, false, modifiers),
            MouseEvent::WheelScrolled { delta, modifiers } => {
                let (unit, delta) = match delta {
                    ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, vec2(x, y)),
                    ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, vec2(x, y)),
                };
                let (modifiers, phase, source) = (self.hold(modifiers), TouchPhase::Move, MouseWheelSource::Unknown);
                self.raw.events.push(Event::MouseWheel { unit, delta, modifiers, phase, source });
            }
            // The place is kept: a button may yet be let go outside the window.
            MouseEvent::CursorLeft => self.raw.events.push(Event::PointerGone),
            MouseEvent::DragEntered { data: DropData::Files(_), .. }
            | MouseEvent::DragMoved { data: DropData::Files(_), .. } => {
                self.raw.hovered_files = vec![HoveredFile::default()];
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::DragDropped { data: DropData::Files(paths), .. } => {
                self.raw.hovered_files.clear();
                self.raw.dropped_files.extend(paths.into_iter().map(|path| Arc::new(DroppedPath(path)) as _));
                return EventStatus::AcceptDrop(DropEffect::Copy);
            }
            MouseEvent::DragLeft | MouseEvent::DragDropped { .. } => self.raw.hovered_files.clear(),
            _ => {}
        }
        status(context.egui_wants_pointer_input())
    }

    fn button(&mut self, button: MouseButton, pressed: bool, modifiers: keyboard_types::Modifiers) {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            _ => return,
        };
        let modifiers = self.hold(modifiers);
        self.raw.events.extend(self.pointer.map(|pos| Event::PointerButton { pos, button, pressed, modifiers }));
    }

    pub fn key(&mut self, event: KeyboardEvent, context: &Context) -> EventStatus {
        let (modifiers, pressed) = (self.hold(event.modifiers), event.state == KeyState::Down);
        let key = Key::from_name(&event.key.to_string());
        let repeat = event.repeat;
        self.raw.events.extend(key.map(|key| Event::Key { key, physical_key: None, pressed, repeat, modifiers }));
        // AltGr arrives as Ctrl and Alt on Windows.
        let is_shortcut = (modifiers.command || modifiers.ctrl) && !modifiers.alt;
        let typed = match (key, event.key) {
            _ if !pressed => None,
            (Some(Key::X), _) if is_shortcut => Some(Event::Cut),
            (Some(Key::C), _) if is_shortcut => Some(Event::Copy),
            (Some(Key::V), _) if is_shortcut && context.text_edit_focused() => {
                self.clipboard.as_mut().and_then(|clipboard| clipboard.get_contents().ok()).map(Event::Paste)
            }
            (_, keyboard_types::Key::Character(text)) if !is_shortcut => Some(Event::Text(text)),
            _ => None,
        };
        self.raw.events.extend(typed);

        let is_for_a_control = |key: Key| {
            CONTROL_KEYS.split(' ').any(|name| name == key.name()) || (is_shortcut && COMMAND_KEYS.contains(&key))
        };
        let has_focus = context.memory(|memory| memory.focused().is_some());
        status(context.text_edit_focused() || (has_focus && key.is_some_and(is_for_a_control)))
    }
}

#[cfg(test)]
mod tests {
    use keyboard_types::{Code, NamedKey};

    use super::*;

    #[test]
    fn a_focused_control_takes_the_arrows_and_never_the_space_bar() {
        let (context, mut input) = (Context::default(), Input::default());
        let mut takes = |key: keyboard_types::Key| {
            input.key(KeyboardEvent::key_down(key, Code::Unidentified), &context) == EventStatus::Captured
        };
        let keys = || [NamedKey::ArrowUp.into(), NamedKey::Tab.into(), keyboard_types::Key::Character(" ".into())];
        assert_eq!(keys().map(&mut takes), [false; 3]);
        context.memory_mut(|memory| memory.request_focus(egui::Id::unique("knob")));
        assert_eq!(keys().map(&mut takes), [true, true, false]);
    }
}
