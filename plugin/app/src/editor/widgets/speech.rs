//! What screen readers are told, beyond a control's name.

use egui::accesskit::{Action, ActionData, Live};
use egui::{Rect, Response, Role, Sense, Ui, WidgetInfo};

/// Gives a screen reader the meaning of something that is only painted.
pub fn spoken(ui: &Ui, rect: Rect, id: &str, text: String) -> Response {
    let response = ui.interact(rect, ui.make_persistent_id(("spoken", id)), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &text));
    response
}

/// Has the text read out when it changes.
pub fn announce(response: &Response) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_live(Live::Polite));
}

/// Describes a control that steps through values, and returns the steps up that a screen reader asks for.
pub fn spoken_steps(response: &Response, value: impl FnOnce() -> String) -> f32 {
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_value(value());
        [Action::Increment, Action::Decrement].into_iter().for_each(|action| node.add_action(action));
    });
    let count = |action| response.ctx.input(|input| input.num_accesskit_action_requests(response.id, action)) as f32;
    count(Action::Increment) - count(Action::Decrement)
}

/// Describes the range of a number, and returns the value that a screen reader sets.
pub fn spoken_number(response: &Response, (min, max): (f64, f64)) -> Option<f64> {
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_min_numeric_value(min);
        node.set_max_numeric_value(max);
        node.add_action(Action::SetValue);
    });
    response.ctx.input(|input| {
        input.accesskit_action_requests(response.id, Action::SetValue).find_map(|request| match request.data {
            Some(ActionData::NumericValue(value)) if value.is_finite() => Some(value),
            _ => None,
        })
    })
}
