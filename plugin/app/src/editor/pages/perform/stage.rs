//! What is watched and pressed while playing: the notes, the actuator's effort, a stroke, and Stop.

use antinode_engine::dsp::{gain_from_db, note_from_hz};
use egui::{Align2, Rect, Ui, vec2};

use crate::editor::desk::Desk;
use crate::editor::layout::{Cut, GAP, PADDING, well};
use crate::editor::{theme, widgets, words};

const CAPTION_SIZE: f32 = 15.0;
/// From each share of the ceiling up, the effort has this word.
const EFFORTS: [(f64, &str); 4] = [(0.9, "At its limit"), (0.3, "Working"), (0.005, "Easy"), (0.0, "Resting")];

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    let (quarter, size) = ((rect.width() + GAP) / 4.0, (0.3 * rect.height()).round().min(30.0));
    let mut buttons = rect.cut_right(quarter - GAP);
    rect.cut_right(GAP);
    effort(ui, rect.cut_right(quarter - GAP), desk, size);
    rect.cut_right(GAP);
    notes(ui, rect, desk);

    let play = buttons.cut_left((buttons.width() - GAP) / 2.0);
    buttons.cut_left(GAP);
    if desk.is_live() {
        widgets::arm_button(ui, play, desk, size);
    } else {
        widgets::strike_button(ui, play, desk, size);
    }
    widgets::stop_button(ui, buttons, desk, size);
}

fn notes(ui: &Ui, rect: Rect, desk: &Desk) {
    let mut heard_hz: Vec<f64> = match desk.is_following() {
        true => desk.notes().iter().map(|note| note.frequency_hz).collect(),
        false => desk.ear.pitches.frequencies_hz.iter().copied().filter(|_| desk.is_running()).collect(),
    };
    heard_hz.sort_by(f64::total_cmp);
    let names: Vec<String> = heard_hz.iter().map(|&hz| words::note_name(note_from_hz(hz).round() as i32)).collect();
    let (painter, inside) = (well(ui, rect), rect.shrink(PADDING));
    theme::text(&painter, inside.left_top(), Align2::LEFT_TOP, "Hearing", CAPTION_SIZE, theme::MUTED);
    let (text, colour, size) = match names.is_empty() {
        true => ("nothing".to_owned(), theme::FAINT, 0.3 * rect.height()),
        false => (names.join("  "), theme::HEARD, 0.6 * rect.height()),
    };
    let room = inside.with_min_x(inside.left() + 66.0);
    let size = theme::size_to_fit(&painter, &text, size, room.width());
    theme::text(&painter, room.center(), Align2::CENTER_CENTER, &text, size, colour);
    widgets::spoken(ui, rect, "notes heard", format!("Hearing {text}"));
}

fn effort(ui: &Ui, rect: Rect, desk: &Desk, size: f32) {
    let peak = if desk.is_running() { desk.telemetry.actuator_peak } else { 0.0 };
    let share = (peak / gain_from_db(desk.settings.wiring.ceiling_db)).min(1.0);
    let is_limited = desk.notes().iter().any(|note| note.is_at_limit) || (desk.is_armed() && desk.is_cooling());
    let rank = EFFORTS.iter().position(|&(least, _)| is_limited || share >= least).unwrap_or(EFFORTS.len() - 1);
    let (word, colour) = (EFFORTS[rank].1, if rank == 0 { theme::WARNING } else { theme::ACTUATOR });

    let (painter, mut inside) = (well(ui, rect), rect.shrink(PADDING));
    let bar = inside.cut_bottom(0.2 * rect.height());
    theme::text(&painter, inside.left_top(), Align2::LEFT_TOP, "Actuator", CAPTION_SIZE, theme::MUTED);
    theme::text(&painter, inside.right_center() - vec2(0.0, 4.0), Align2::RIGHT_CENTER, word, size, theme::TEXT);
    painter.rect_filled(bar, 3.0, theme::RAISED);
    // By the square root, so that a gentle push shows too.
    painter.rect_filled(bar.with_max_x(bar.left() + bar.width() * share.sqrt() as f32), 3.0, colour);
    widgets::spoken(ui, rect, "effort", format!("Actuator: {word}, {:.0} % of its ceiling", 100.0 * share));
}
