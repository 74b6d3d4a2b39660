//! What the pointer and the keys do to any control.

use egui::{
    Event, EventFilter, Key, MouseWheelUnit, PointerButton, Popup, Response, Role, StrokeKind, Ui, Vec2, WidgetInfo,
    vec2,
};

use super::speech::{spoken_number, spoken_steps};
use crate::editor::desk::Desk;
use crate::editor::theme;
use crate::midi::MidiLearn;
use crate::params::{Kind, Param};

/// With Shift held, a movement counts for this much.
const FINE: f32 = 0.1;
/// The share of a control's travel for an arrow key or a notch of the wheel; Page Up and Page Down take ten.
const STEP: f32 = 0.01;
/// A touchpad's scrolling that counts as one notch.
const NOTCH_POINTS: f32 = 30.0;

fn pace(ui: &Ui) -> f32 {
    if ui.input(|input| input.modifiers.shift) { FINE } else { 1.0 }
}

/// Names something that only the pointer reaches. The keyboard has another way to the same end.
pub fn named(response: Response, name: &str) -> Response {
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    response
}

/// Scrolls to a control that the keyboard has reached.
pub fn reveal(response: &Response) {
    if response.gained_focus() {
        response.scroll_to_me(None);
    }
}

pub fn focus_ring(ui: &Ui, response: &Response) {
    reveal(response);
    if response.has_focus() {
        ui.painter().rect_stroke(response.rect.expand(1.0), 5.0, (1.5, theme::TEXT), StrokeKind::Outside);
    }
}

/// Where a drag has taken a pair of values that were at `start` when it began, and move by `per_point`.
///
/// The sum is kept apart from the parameters, so that their rounding and the host's delay lose none of it.
pub fn dragged_by(ui: &Ui, response: &Response, start: [f64; 2], per_point: [f64; 2]) -> Option<[f64; 2]> {
    if response.drag_started() || response.clicked() {
        response.request_focus();
    }
    if !response.dragged_by(PointerButton::Primary) {
        return None;
    }
    let is_new = response.drag_started();
    // A drag is recognised only after the pointer has moved a little, and that counts too.
    let moved = if is_new { response.total_drag_delta().unwrap_or_default() } else { response.drag_delta() } * pace(ui);
    ui.data_mut(|data| {
        let sum = data.get_temp_mut_or(response.id, start);
        let from = if is_new { start } else { *sum };
        *sum = [from[0] + f64::from(moved.x) * per_point[0], from[1] + f64::from(moved.y) * per_point[1]];
        (moved != Vec2::ZERO).then_some(*sum)
    })
}

/// Presses of the arrow keys on a focused control, with right and up positive.
pub fn arrow_keys(ui: &Ui, response: &Response) -> Vec2 {
    if !response.has_focus() {
        return Vec2::ZERO;
    }
    let filter = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, filter));
    let count = |key| ui.input(|input| input.num_presses(key)) as f32;
    let pages = 10.0 * (count(Key::PageUp) - count(Key::PageDown));
    vec2(count(Key::ArrowRight) - count(Key::ArrowLeft), count(Key::ArrowUp) - count(Key::ArrowDown) + pages) * pace(ui)
}

pub fn wheel_notches(ui: &Ui, response: &Response) -> f32 {
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => delta.y / NOTCH_POINTS,
        Event::MouseWheel { delta, .. } => delta.y,
        _ => 0.0,
    };
    if response.hovered() { ui.input(|input| input.events.iter().map(notches).sum::<f32>()) * pace(ui) } else { 0.0 }
}

/// Lets a control change a number. `per_point` is the share of its travel for a point to the right, and down.
pub fn follow_number(ui: &Ui, desk: &mut Desk, param: Param, response: &Response, per_point: Vec2, notches: f32) {
    let value = desk.edits.get(param);
    let position = param.position(value);
    response.widget_info(|| WidgetInfo::slider(ui.is_enabled(), value, &param.name));
    if let Some([across, down]) =
        dragged_by(ui, response, [position.into(), 0.0], [per_point.x.into(), per_point.y.into()])
    {
        let position = (across + down).clamp(0.0, 1.0);
        // So that turning back from beyond an end acts at once.
        ui.data_mut(|data| data.insert_temp(response.id, [position, 0.0]));
        desk.edits.set(param, shown(param, position as f32));
    }
    let keys = arrow_keys(ui, response);
    let steps = keys.x + keys.y + notches + spoken_steps(response, || param.text_with_unit(value));
    if let Some(value) = spoken_number(response, (param.range.min, param.range.max)) {
        desk.edits.set(param, value);
    }
    if steps != 0.0 {
        let whole = value + f64::from(steps.signum() * steps.abs().ceil());
        desk.edits.nudge(param, if param.kind == Kind::Number { shown(param, position + steps * STEP) } else { whole });
    }
    let pressed = |key| response.has_focus() && ui.input(|input| input.key_pressed(key));
    if response.double_clicked() || pressed(Key::Delete) || pressed(Key::Backspace) {
        desk.edits.set(param, param.default);
    } else if pressed(Key::Home) {
        desk.edits.set(param, param.range.min);
    } else if pressed(Key::End) {
        desk.edits.set(param, param.range.max);
    } else if pressed(Key::Enter) {
        desk.start_typing(param, response.id);
    }
    param_menu(desk, param, response);
}

/// The value at a position, with no more digits than are displayed.
fn shown(param: Param, position: f32) -> f64 {
    let value = param.value_at(position);
    param.parse(&param.text(value)).unwrap_or(value)
}

/// The tooltip and the right-click menu of a parameter. Insert starts MIDI learn from the keyboard.
pub fn param_menu(desk: &mut Desk, param: Param, response: &Response) {
    let instance = desk.instance.clone();
    let learn = &instance.midi_learn;
    let is_learning = learn.listening_for() == Some(param);
    if response.has_focus() && response.ctx.input(|input| input.key_pressed(Key::Insert)) {
        desk.learn((!is_learning).then_some(param));
    }
    // A drop-down list has taken the usual id for its own popup.
    Popup::context_menu(response).id(response.id.with("menu")).show(|ui| {
        if matches!(param.kind, Kind::Number | Kind::Whole) && ui.button("Type a value").clicked() {
            desk.start_typing(param, response.id);
        }
        if ui.button(format!("Reset to {}", param.text_with_unit(param.default))).clicked() {
            desk.edits.set(param, param.default);
        }
        if MidiLearn::can_learn(param) && ui.button(if is_learning { "Stop learning" } else { "MIDI learn" }).clicked()
        {
            desk.learn((!is_learning).then_some(param));
        }
        if learn.controller_of(param).is_some_and(|number| ui.button(format!("Forget CC {number}")).clicked()) {
            desk.forget_controller(param);
        }
    });
    response.ctx.accesskit_node_builder(response.id, |node| node.set_description(param.tooltip));
    response.clone().on_hover_ui(|ui| {
        ui.colored_label(theme::TEXT, &param.name);
        ui.label(param.tooltip);
        if let Some(number) = learn.controller_of(param) {
            ui.weak(format!("Follows MIDI CC {number}."));
        }
    });
}
