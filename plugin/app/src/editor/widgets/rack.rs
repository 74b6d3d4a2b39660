//! Controls for any list of parameters, each of the kind that its row of the table asks for.

use egui::{Align2, Pos2, Rect, Shape, Ui, vec2};

use super::knob::knob;
use super::slider::slider;
use super::value_field::value_text;
use super::{choice, switch};
use crate::editor::desk::Desk;
use crate::editor::layout::Cut;
use crate::editor::theme;
use crate::params::{Kind, Param};

pub const KNOB_HEIGHT: f32 = 78.0;
const NARROWEST_KNOB: f32 = 62.0;
/// What a drop-down list needs beside its text.
const LIST_TRIM: f32 = 34.0;

/// The name without what its group has said already: `Mode 3 Pitch` is `Pitch`.
fn short_name(param: Param) -> &'static str {
    let (name, group) = (param.spec().name.as_str(), param.spec().group.as_str());
    let prefixes =
        group.rsplit('/').flat_map(|part| [part, part.trim_end_matches('s')]).chain(group.split(' ').take(1));
    prefixes.filter_map(|prefix| name.strip_prefix(prefix)?.strip_prefix(' ')).next().unwrap_or(name)
}

/// Paints a control's name, and returns its place. A MIDI binding underlines it, with dashes while it is learnt.
pub fn label(ui: &Ui, desk: &Desk, param: Param, (at, anchor): (Pos2, Align2), size: f32) -> Rect {
    let learn = &desk.instance.midi_learn;
    let (is_learning, is_bound) = (learn.listening_for() == Some(param), learn.controller_of(param).is_some());
    let colour = match is_bound {
        _ if is_learning => theme::HEARD,
        true => theme::ACCENT,
        false => theme::MUTED,
    };
    let rect = theme::text(ui.painter(), at, anchor, short_name(param), size, colour);
    let line = [rect.left_bottom(), rect.right_bottom()];
    if is_learning {
        ui.painter().extend(Shape::dashed_line(&line, (1.0, colour), 3.0, 3.0));
    } else if is_bound {
        ui.painter().line_segment(line, (1.0, colour));
    }
    rect
}

fn list_width(ui: &Ui, names: &[&str]) -> f32 {
    names.iter().map(|name| theme::text_width(ui.painter(), name, theme::BODY)).fold(0.0, f32::max) + LIST_TRIM
}

fn cell_width(ui: &Ui, param: Param) -> f32 {
    let control = match &param.kind {
        Kind::Choice(names) => list_width(ui, names) + 6.0,
        Kind::Switch => 44.0,
        _ => theme::text_width(ui.painter(), &value_text(param, param.range.min), 12.0).max(NARROWEST_KNOB - 6.0) + 6.0,
    };
    control.max(theme::text_width(ui.painter(), short_name(param), theme::SMALL) + 8.0)
}

pub fn knobs_width(ui: &Ui, params: &[Param]) -> f32 {
    params.iter().map(|&param| cell_width(ui, param)).sum()
}

/// Splits parameters into the fewest even rows that fit `width`.
pub fn knob_rows<'a>(ui: &Ui, params: &'a [Param], width: f32) -> Vec<&'a [Param]> {
    let mut splits = (1..=params.len()).map(|rows| params.chunks(params.len().div_ceil(rows)).collect::<Vec<_>>());
    let fits = |rows: &Vec<&[Param]>| rows.iter().all(|row| row.len() == 1 || knobs_width(ui, row) <= width);
    splits.find(fits).unwrap_or_default()
}

/// One row of knobs, spread over `rect`.
pub fn knobs(ui: &mut Ui, mut rect: Rect, desk: &mut Desk, params: &[Param]) {
    let spare = (rect.width() - knobs_width(ui, params)) / params.len() as f32;
    for &param in params {
        let width = cell_width(ui, param);
        let mut cell = rect.cut_left(width + spare).shrink2(vec2((spare / 2.0 - 6.0).max(0.0), 0.0));
        let title = cell.cut_top(16.0).center();
        label(ui, desk, param, (title, Align2::CENTER_CENTER), theme::SMALL);
        match param.kind {
            Kind::Number | Kind::Whole => knob(ui, cell, desk, param),
            Kind::Switch => {
                let (below, text) = (cell.cut_bottom(18.0).center(), param.text(desk.edits.get(param)));
                theme::text(ui.painter(), below, Align2::CENTER_CENTER, text, 12.0, theme::TEXT);
                switch(ui, cell, desk, param);
            }
            Kind::Choice(_) => {
                cell.cut_bottom(18.0);
                choice(ui, cell.shrink2(vec2(3.0, 0.0)), desk, param);
            }
        }
    }
}

/// A line of a list: the label, then the control.
pub fn param_row(ui: &mut Ui, desk: &mut Desk, param: Param) {
    let (_, mut rect) = ui.allocate_space(vec2(ui.available_width(), theme::ROW_HEIGHT));
    let used = label(ui, desk, param, (rect.left_center(), Align2::LEFT_CENTER), 12.0);
    rect.cut_left(used.width() + 4.0);
    match &param.kind {
        Kind::Number | Kind::Whole => slider(ui, rect.cut_right(rect.width() + used.width() - 104.0), desk, param),
        Kind::Switch => switch(ui, rect.cut_right(38.0), desk, param),
        Kind::Choice(names) => _ = choice(ui, rect.cut_right(list_width(ui, names).max(110.0)), desk, param),
    }
}
