//! The plot under `Follow Notes`: each note's partials as stems, at their levels at the sensor.
//!
//! The model's resonances are those of the open strings, so neither they nor their handles are shown.

use antinode_engine::HeardNote;
use antinode_engine::dsp::db_from_gain;
use egui::{Align2, Color32, CursorIcon, Painter, Pos2, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::axes::Axes;
use super::callout::{HANDLE_RADIUS, Look, handle, handle_rect};
use super::trace::{self, Key};
use crate::editor::desk::Desk;
use crate::editor::desk::ear::FLOOR_DB;
use crate::editor::{theme, widgets, words};

/// From a bass guitar's low E to the sixteenth partial of a guitar's high one.
pub const BAND_HZ: (f64, f64) = (38.0, 6000.0);
/// The names stand in a row under the legend.
const NAMES_BELOW_TOP: f32 = 36.0;

/// The number and the top of each partial that is in view. Stiffness moves none by a visible step from `n` times the pitch.
fn tops<'a>(axes: &'a Axes, note: &'a HeardNote) -> impl Iterator<Item = (usize, Pos2)> + 'a {
    let audible = (1..).zip(note.levels).filter(|&(_, level)| db_from_gain(level) > f64::from(FLOOR_DB));
    let tops = audible.map(|(number, level)| (number, axes.at(number as f64 * note.frequency_hz, db_from_gain(level))));
    tops.filter(|(_, top)| axes.rect.x_range().contains(top.x))
}

pub fn show(ui: &mut Ui, axes: &Axes, desk: &mut Desk) {
    let (painter, notes) = (ui.painter_at(axes.rect), desk.notes());
    let keys = [
        (Key::Area, theme::FAINT, "Sound now"),
        (Key::Line, theme::ACCENT, "Newest note"),
        (Key::Hairline, theme::MUTED, "Other notes"),
        (Key::Diamond, theme::GOOD, "Sustain"),
    ];
    let Some((newest, others)) = notes.split_last() else {
        trace::legend(&painter, axes.rect, &keys);
        let is_deaf = desk.is_live() && !desk.is_armed();
        let text = if is_deaf { "Press Arm, and then play a note." } else { "Listening. Play a note." };
        theme::text(&painter, axes.rect.center(), Align2::CENTER_BOTTOM, text, theme::LARGE, theme::MUTED);
        return;
    };
    others.iter().for_each(|note| stems(&painter, axes, note, (1.0, theme::MUTED)));
    stems(&painter, axes, newest, (2.0, theme::ACCENT));
    sustains(&painter, axes, newest, desk);
    numbers(ui, &painter, axes, newest, desk);
    trace::legend(&painter, axes.rect, &keys);
    names(ui, &painter, axes.rect, &notes);
}

fn stems(painter: &Painter, axes: &Axes, note: &HeardNote, (width, colour): (f32, Color32)) {
    for (_, top) in tops(axes, note) {
        painter.vline(top.x, top.y..=axes.rect.bottom(), (width, colour));
        painter.circle_filled(top, 2.5, colour);
    }
}

/// The levels that are asked for.
fn sustains(painter: &Painter, axes: &Axes, note: &HeardNote, desk: &Desk) {
    for (number, level) in (1..).zip(desk.sustained_levels()).filter(|&(_, level)| level > 0.0) {
        trace::diamond(painter, axes.at(f64::from(number) * note.frequency_hz, db_from_gain(level)), 6.0, theme::GOOD);
    }
}

/// A button over each partial that has room for one, which selects its `Mode n`.
fn numbers(ui: &Ui, painter: &Painter, axes: &Axes, note: &HeardNote, desk: &mut Desk) {
    let room = axes.rect.with_min_y(axes.rect.top() + NAMES_BELOW_TOP + 12.0).shrink(HANDLE_RADIUS + 3.0);
    let mut tops: Vec<(usize, Pos2)> = tops(axes, note).collect();
    tops.sort_by_key(|&(number, _)| number != desk.mode + 1);
    let mut taken: Vec<Rect> = Vec::new();
    for (number, top) in tops {
        let rect = handle_rect(room.clamp(top - vec2(0.0, 2.0 * HANDLE_RADIUS)));
        if taken.iter().any(|other| other.intersects(rect)) {
            continue;
        }
        taken.push(rect);
        let response = ui.interact(rect, ui.make_persistent_id(("partial", number)), Sense::CLICK);
        let response = widgets::named(response, &format!("Partial {number}")).on_hover_cursor(CursorIcon::PointingHand);
        if response.clicked() {
            desk.mode = number - 1;
        }
        let is_changed = desk.settings.modal.modes[number - 1] != Default::default();
        handle(painter, &response, number, Look::of(false, is_changed), desk.mode + 1 == number);
    }
}

/// By rising pitch, so that a chord reads as it is played.
fn names(ui: &Ui, painter: &Painter, rect: Rect, notes: &[HeardNote]) {
    let mut rising: Vec<(usize, &HeardNote)> = notes.iter().enumerate().collect();
    rising.sort_by(|a, b| a.1.frequency_hz.total_cmp(&b.1.frequency_hz));
    let mut left = rect.left() + 4.0;
    for (age, note) in rising {
        let colour = match age + 1 == notes.len() {
            _ if note.is_at_limit => theme::WARNING,
            true => theme::ACCENT,
            false => theme::TEXT,
        };
        let name = format!("{}{}", words::note(note.frequency_hz), if note.is_at_limit { " !" } else { "" });
        // As wide as the longest name, so that the row stays still while the cents change.
        let tag = Rect::from_center_size(pos2(left + 43.0, rect.top() + NAMES_BELOW_TOP), vec2(86.0, 22.0));
        painter.rect_filled(tag, 4.0, theme::CARD);
        theme::text(painter, tag.center(), Align2::CENTER_CENTER, &name, theme::BODY, colour);
        if age + 1 == notes.len() {
            painter.hline(tag.x_range().shrink(6.0), tag.bottom() - 1.0, (2.0, colour));
        }
        let source = if note.is_keyed { "Named by a key" } else { "Heard at the sensor" };
        let limit = if note.is_at_limit { ". The actuator is at its limit" } else { "" };
        ui.interact(tag, ui.make_persistent_id(("note", age)), Sense::hover())
            .on_hover_text(format!("{source}: {}{limit}.", words::hertz(note.frequency_hz)))
            .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("Following {name}")));
        left = tag.right() + 4.0;
    }
}
