//! A handle for each band: sideways for frequency, up and down for height or gain, and the wheel for Q.

use antinode_engine::dsp::{cents_from_ratio, hz_from_note, note_from_hz};
use antinode_engine::settings::{BAND_COUNT, BandSettings};
use egui::{CursorIcon, Key, Pos2, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::axes::Axes;
use super::callout::{HANDLE_RADIUS, Look, callout, handle, handle_rect};
use crate::editor::desk::{Desk, band_param};
use crate::editor::{theme, widgets, words};

/// A band that is off has a handle if it lies this near to a resonance.
const NEAR_CENTS: f64 = 50.0;
const KEY_CENTS: f64 = 10.0;
const KEY_POINTS: f64 = 4.0;
const Q_PER_NOTCH: f64 = 1.15;

fn is_off(band: &BandSettings) -> bool {
    band.gain == 0.0 && !band.align
}

pub fn shown(desk: &Desk) -> impl Iterator<Item = usize> {
    (0..BAND_COUNT).filter(|&index| {
        let band = &desk.settings.bands.bands[index];
        let mut away = desk.prediction.modes.iter().map(|mode| mode.natural.frequency_hz / band.frequency_hz);
        index == desk.band || !is_off(band) || away.any(|ratio| cents_from_ratio(ratio).abs() < NEAR_CENTS)
    })
}

/// An aligned band sits at the height that it aims for, and one that is set by hand at its gain's place on the knob.
fn centre(axes: &Axes, peaks: &[(f64, f64)], index: usize, band: &BandSettings) -> Pos2 {
    let away = |peak: &&(f64, f64)| (peak.0 - band.frequency_hz).abs();
    let y = match peaks.iter().min_by(|a, b| away(a).total_cmp(&away(b))) {
        Some(peak) if band.align || is_off(band) => axes.y(peak.1 + band.height_db),
        _ => axes.rect.bottom() - axes.rect.height() * band_param(index, "gain").position(band.gain),
    };
    axes.rect.shrink(HANDLE_RADIUS + 3.0).clamp(pos2(axes.x(band.frequency_hz), y))
}

pub fn show(
    ui: &mut Ui,
    background: &Response,
    axes: &Axes,
    peaks: &[(f64, f64)],
    desk: &mut Desk,
    taken: &mut Vec<Rect>,
) {
    let (bands, painter) = (desk.settings.bands.bands, ui.painter_at(axes.rect));
    if let Some(pointer) = background.interact_pointer_pos().filter(|_| background.double_clicked())
        && let Some(free) = bands.iter().rposition(is_off)
    {
        desk.edits.set(band_param(free, "frequency"), axes.hz(pointer.x).round());
        desk.edits.set(band_param(free, "align"), 1.0);
        desk.band = free;
    }
    let in_view =
        |&index: &usize| axes.rect.x_range().contains(axes.x(bands[index].frequency_hz)) || index == desk.band;
    let mut described = desk.band;
    for index in shown(desk).filter(in_view).collect::<Vec<_>>() {
        let band = &bands[index];
        let response = follow(ui, axes, centre(axes, peaks, index, band), index, desk);
        let is_held = desk.prediction.bands.is_some_and(|all| all[index].0.gain != all[index].1.gain);
        if index == desk.band && !is_off(band) {
            let edge = 0.5 / band.q + (1.0 + 0.25 / (band.q * band.q)).sqrt();
            let width = axes.x(band.frequency_hz / edge)..=axes.x(band.frequency_hz * edge);
            painter.rect_filled(
                Rect::from_x_y_ranges(width, axes.rect.y_range()),
                0.0,
                theme::ACCENT.gamma_multiply(0.06),
            );
        }
        handle(&painter, &response, index + 1, Look::of(is_held, !is_off(band)), index == desk.band);
        taken.push(response.rect);
        if response.hovered() {
            described = index;
        }
    }

    let band = &bands[described];
    let tuning = desk.prediction.bands.map(|all| all[described].1).unwrap_or_default();
    let mut lines =
        vec![(format!("{} · {}", words::note(band.frequency_hz), words::hertz(band.frequency_hz)), theme::TEXT)];
    if band.align {
        lines.push((format!("Aligned for {} dB", words::signed(band.height_db, 1)), theme::MUTED));
    }
    let figures = format!(
        "Gain {} · {:.0}° · Q {}",
        words::signed(tuning.gain, 2),
        360.0 * tuning.turns,
        band_param(0, "q").text(band.q)
    );
    lines.push((if is_off(band) { "Off: drag it to move a peak".to_owned() } else { figures }, theme::MUTED));
    callout(&painter, centre(axes, peaks, described, band), &lines, true, taken);
}

fn follow(ui: &mut Ui, axes: &Axes, centre: Pos2, index: usize, desk: &mut Desk) -> Response {
    let [frequency, q, gain, align, height] =
        ["frequency", "q", "gain", "align", "height"].map(|what| band_param(index, what));
    let band = desk.settings.bands.bands[index];
    let response = ui.interact(handle_rect(centre), ui.make_persistent_id(("band", index)), Sense::click_and_drag());
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, format!("Band {} handle", index + 1)));
    if response.is_pointer_button_down_on() || response.clicked() || response.gained_focus() {
        desk.band = index;
    }

    let aligns = band.align || is_off(&band);
    let (level, per_point) = match aligns {
        true => (band.height_db, -axes.db_per_point()),
        false => (gain.position(band.gain).into(), -1.0 / f64::from(axes.rect.height())),
    };
    let start = [note_from_hz(band.frequency_hz), level];
    let keys = widgets::arrow_keys(ui, &response)
        + vec2(widgets::spoken_steps(&response, || words::hertz(band.frequency_hz)), 0.0);
    let nudged = [start[0] + KEY_CENTS / 100.0 * f64::from(keys.x), level - KEY_POINTS * per_point * f64::from(keys.y)];
    let dragged = widgets::dragged_by(ui, &response, start, [12.0 * axes.octaves_per_point(), per_point]);
    if let Some([note, level]) = dragged.or((nudged != start).then_some(nudged)) {
        let snaps = ui.input(|input| input.modifiers.command);
        desk.edits.nudge(frequency, hz_from_note(if snaps { note.round() } else { note }));
        if aligns {
            desk.edits.set(align, 1.0);
            desk.edits.set(height, level);
        } else {
            desk.edits.set(gain, gain.value_at(level as f32));
        }
    }
    let notches = widgets::wheel_notches(ui, &response);
    if notches != 0.0 {
        desk.edits.nudge(q, band.q * Q_PER_NOTCH.powf(notches.into()));
    }
    let pressed = |key| response.has_focus() && ui.input(|input| input.key_pressed(key));
    if response.double_clicked() || pressed(Key::Delete) || pressed(Key::Backspace) {
        [frequency, gain, align, height].into_iter().for_each(|param| desk.edits.set(param, param.default));
    } else if pressed(Key::Enter) {
        desk.start_typing(frequency, response.id);
    }
    widgets::type_into(ui, Rect::from_center_size(centre + vec2(0.0, 26.0), vec2(72.0, 20.0)), desk, response.id);
    response.on_hover_cursor(CursorIcon::Grab)
}
