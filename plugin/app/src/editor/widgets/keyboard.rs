//! The on-screen keyboard. Lower on a key is harder.

use std::ops::RangeInclusive;

use antinode_engine::Event;
use antinode_engine::dsp::note_from_hz;
use antinode_engine::instruments::guitar;
use egui::{Align2, Color32, Key, Rect, Role, Sense, StrokeKind, Ui, WidgetInfo, pos2, vec2};

use super::{arrow_keys, focus_ring, spoken_steps};
use crate::editor::desk::Desk;
use crate::editor::{theme, words};

const OCTAVE_POINTS: f32 = 150.0;
const WHITE: Color32 = Color32::from_rgb(0xc4, 0xcb, 0xd6);

/// As many whole octaves round `middle` as there is room for.
fn octaves_round(rect: Rect, middle: i32) -> RangeInclusive<i32> {
    let octaves = ((rect.width() / OCTAVE_POINTS).round() as i32).clamp(2, 8);
    let lowest = (12 * ((middle - 6 * octaves + 6) / 12)).clamp(12, 120 - 12 * octaves);
    lowest..=lowest + 12 * octaves
}

/// With the black keys last. The notes at both ends are white.
fn keys(rect: Rect, notes: RangeInclusive<i32>) -> Vec<(i32, Rect)> {
    let width = rect.width() / notes.clone().filter(|&note| !words::is_black_key(note)).count() as f32;
    let mut left = rect.left();
    let place = |note: i32| {
        if words::is_black_key(note) {
            return (
                note,
                Rect::from_min_size(pos2(left - 0.3 * width, rect.top()), vec2(0.6 * width, 0.6 * rect.height())),
            );
        }
        left += width;
        (note, Rect::from_x_y_ranges(left - width..=left - 1.0, rect.y_range()))
    };
    let mut keys: Vec<_> = notes.map(place).collect();
    keys.sort_by_key(|&(note, _)| words::is_black_key(note));
    keys
}

pub fn keyboard(ui: &Ui, rect: Rect, desk: &mut Desk) {
    let own_hz = desk.prediction.modes.get(desk.keyed_mode).map(|mode| mode.measured.frequency_hz);
    let own = own_hz.map_or(60, |hz| note_from_hz(hz).round() as i32);
    let neck = i32::from(*guitar::NOTES.start())..=i32::from(*guitar::NOTES.end());
    let keys = keys(rect, if desk.settings.is_guitar() { neck } else { octaves_round(rect, own) });
    let response = ui.interact(rect, ui.make_persistent_id("keyboard"), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, "Keyboard"));

    let pointer = response
        .interact_pointer_pos()
        .filter(|_| ui.input(|input| input.pointer.primary_down() || input.pointer.primary_clicked()));
    let under =
        |pointer| keys.iter().rev().find(|(_, key)| key.expand(0.5).contains(pointer)).map(|key| (key, pointer));
    if let Some((&(note, key), pointer)) = pointer.and_then(under) {
        let velocity = f64::from(0.3 + 0.7 * (pointer.y - key.top()) / key.height());
        desk.hold(Event::NoteOn { note: note as u8, velocity });
    }
    let steps = arrow_keys(ui, &response);
    let cursor = ui.data(|data| data.get_temp(response.id)).unwrap_or(own) + (steps.x + 12.0 * steps.y) as i32;
    let within = |note: i32| note.clamp(keys[0].0, keys[0].0 + keys.len() as i32 - 1);
    let cursor = within(cursor + spoken_steps(&response, || words::note_name(within(cursor))) as i32);
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(response.id, cursor));
    }
    let is_entered = response.has_focus() && ui.input(|input| input.key_down(Key::Enter));
    if is_entered || (response.clicked() && pointer.is_none()) {
        desk.hold(Event::NoteOn { note: cursor as u8, velocity: Event::MEDIUM_VELOCITY });
    }

    let steering_note = desk.telemetry.performance.steering_note.filter(|_| !desk.is_following());
    let lit = desk.finger.note().or(steering_note).map(i32::from);
    let heard: Vec<i32> = desk.notes().iter().map(|note| note_from_hz(note.frequency_hz).round() as i32).collect();
    for &(note, key) in &keys {
        let is_black = words::is_black_key(note);
        let colour = match is_black {
            _ if lit == Some(note) => theme::ACCENT,
            _ if heard.contains(&note) => theme::HEARD,
            true => theme::BACKGROUND,
            false => WHITE,
        };
        ui.painter().rect_filled(key, egui::CornerRadius { nw: 0, ne: 0, sw: 3, se: 3 }, colour);
        let (foot, is_lit) = (key.center_bottom(), lit == Some(note) || heard.contains(&note));
        // The mark stays clear of the names and the dot.
        if is_lit {
            ui.painter().rect_filled(
                Rect::from_center_size(foot - vec2(0.0, 15.0), vec2(key.width(), 4.0)),
                0.0,
                Color32::BLACK,
            );
        }
        if response.has_focus() && note == cursor {
            let ink = if is_black && !is_lit { WHITE } else { Color32::BLACK };
            ui.painter().rect_stroke(key.shrink(1.0), 2.0, (2.0, ink), StrokeKind::Inside);
        }
        if note == own && own_hz.is_some() {
            ui.painter().circle_filled(foot - vec2(0.0, 7.0), 3.0, if is_black { WHITE } else { theme::BACKGROUND });
        } else if note % 12 == 0 {
            theme::text(ui.painter(), foot, Align2::CENTER_BOTTOM, words::note_name(note), 10.0, Color32::BLACK);
        }
    }
    focus_ring(ui, &response);
    let is_steered = desk.settings.is_steered();
    let action = match is_steered {
        _ if desk.settings.is_guitar() && desk.settings.string.is_picked => "Plucks a note.",
        _ if desk.settings.is_guitar() || desk.is_following() => {
            "Names a note, for Follow Notes to swell from silence."
        }
        true => "Steers the instrument's pitch, within its reach.",
        false => "Plays a note.",
    };
    let dot = words::note_name(own);
    response.on_hover_text(format!("{action} The dot marks the instrument's own pitch, {dot}."));
}
