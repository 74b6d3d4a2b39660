//! A parameter's value as text, which a click turns into a field to type in.

use egui::text::{CCursor, CCursorRange};
use egui::{Align2, CursorIcon, Id, Key, Rect, Sense, TextEdit, Ui};

use super::typed;
use crate::editor::desk::{Desk, Typing};
use crate::editor::theme;
use crate::params::Param;

pub fn value_text(param: Param, value: f64) -> String {
    let number = param.text(value).replace('-', "−");
    match param.unit {
        "" => number,
        "x" => format!("{number} ×"),
        "cm2" => format!("{number} cm²"),
        "deg" => format!("{number}°"),
        "cents" => format!("{number} ct"),
        "semitones" => format!("{number} st"),
        unit => format!("{number} {unit}"),
    }
}

pub fn value_field(ui: &mut Ui, rect: Rect, anchor: Align2, desk: &mut Desk, param: Param, owner: Id) {
    let text = value_text(param, desk.edits.get(param));
    lettered_field(ui, (rect, anchor), desk, param, owner, (&text, 12.0));
}

/// The same with its own text, which is as large as fits up to `size`.
pub fn lettered_field(
    ui: &mut Ui,
    (rect, anchor): (Rect, Align2),
    desk: &mut Desk,
    param: Param,
    owner: Id,
    (text, size): (&str, f32),
) {
    if type_into(ui, rect, desk, owner) {
        return;
    }
    let response = ui.interact(rect, owner.with("value"), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
    if response.hovered() {
        ui.painter().rect_filled(rect, 3.0, theme::RAISED);
    }
    let size = theme::size_to_fit(ui.painter(), text, size, rect.width()).max(12.0);
    theme::text(ui.painter(), anchor.pos_in_rect(&rect.shrink(2.0)), anchor, text, size, theme::TEXT);
    if super::named(response, &format!("Type {}", param.name)).clicked() {
        desk.start_typing(param, owner);
    }
}

/// Shows the field if `owner` is being typed into, and says whether it is.
pub fn type_into(ui: &mut Ui, rect: Rect, desk: &mut Desk, owner: Id) -> bool {
    let Some(mut typing) = desk.typing.take_if(|typing| typing.owner == owner) else { return false };
    let id = owner.with("field");
    let is_new = std::mem::take(&mut typing.is_new);
    if is_new {
        // The Enter that opened the field must not close it.
        ui.input_mut(|input| input.consume_key(input.modifiers, Key::Enter));
        let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
        state
            .cursor
            .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(typing.text.chars().count()))));
        state.store(ui.ctx(), id);
        ui.memory_mut(|memory| memory.request_focus(id));
    }
    let colour = if typing.is_refused { theme::WARNING } else { theme::TEXT };
    let field = TextEdit::singleline(&mut typing.text)
        .id(id)
        .font(theme::font((0.6 * rect.height()).max(12.0).floor()))
        .text_color(colour);
    ui.spacing_mut().interact_size.y = 0.0;
    ui.place(rect, field.align(Align2::CENTER_CENTER).margin(egui::vec2(2.0, 1.0)).char_limit(40))
        .accessible_name(format!("Value of {}", typing.param.name));
    ui.spacing_mut().interact_size.y = theme::ROW_HEIGHT;
    let pressed = |key| ui.input(|input| input.key_pressed(key));
    let (is_entered, is_escaped) = (pressed(Key::Enter), pressed(Key::Escape));
    if !is_new && !ui.memory(|memory| memory.has_focus(id)) {
        let value = typed::read(desk, typing.param, &typing.text).filter(|_| !is_escaped);
        if value.is_none() && is_entered {
            (typing.is_refused, typing.is_new) = (true, true);
        } else {
            let is_changed = typing.text != typing.param.text(desk.edits.get(typing.param));
            value.filter(|_| is_changed).into_iter().for_each(|value| desk.edits.set(typing.param, value));
            if is_entered || is_escaped {
                ui.memory_mut(|memory| memory.request_focus(owner));
            }
            return true;
        }
    }
    desk.typing = Some(Typing { is_shown: true, ..typing });
    true
}
