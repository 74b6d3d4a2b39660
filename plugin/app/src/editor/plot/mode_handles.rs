//! A handle for each resonance: sideways for pitch, up and down for decay.
//!
//! A peak's height is in proportion to its decay time, so a handle starts on the natural peak and rises by 6 dB for
//! each doubling of the decay.

use antinode_engine::dsp::{cents_from_ratio, db_from_gain, gain_from_db, note_from_hz};
use antinode_engine::settings::ControllerKind;
use antinode_lab::session::{ModeView, Partial, Prediction};
use egui::{Color32, CursorIcon, Key, Painter, Pos2, Rect, Response, Role, Sense, Shape, Ui, WidgetInfo, vec2};

use super::axes::Axes;
use super::callout::{HANDLE_RADIUS, Look, callout, handle, handle_rect};
use super::trace::{diamond, ladder};
use crate::editor::desk::{Desk, Target};
use crate::editor::{theme, widgets, words};
use crate::params::Param;

/// What one press of an arrow key does.
const KEY_CENTS: f64 = 10.0;
const KEY_DB: f64 = 1.0;
/// With more modes than this, only the selected one has its figures beside it.
const MOST_CALLOUTS: usize = 6;
/// An endless ring is drawn at this ratio to the natural decay.
const ENDLESS_RATIO: f64 = 100.0;
/// Handles stay under the legend and the buttons beside it.
const LEGEND_HEIGHT: f32 = 28.0;

/// One mode on the plot.
struct Spot<'a> {
    slot: usize,
    view: &'a ModeView,
    axes: &'a Axes,
    target: &'a Target,
    peak_db: f64,
}

impl Spot<'_> {
    fn at(&self, partial: Partial) -> Pos2 {
        let ratio = if partial.decay_s > 0.0 { partial.decay_s / self.view.natural.decay_s } else { ENDLESS_RATIO };
        self.axes.at(partial.frequency_hz, self.peak_db + db_from_gain(ratio))
    }

    /// The same, kept where it can be seen and grasped.
    fn in_view(&self, partial: Partial) -> Pos2 {
        let room = self.axes.rect.with_min_y(self.axes.rect.top() + LEGEND_HEIGHT);
        room.shrink(HANDLE_RADIUS + 3.0).clamp(self.at(partial))
    }

    fn is_in_view(&self) -> bool {
        [self.view.wished, self.view.natural]
            .iter()
            .any(|&partial| self.axes.rect.x_range().contains(self.at(partial).x))
    }
}

fn spots<'a>(axes: &'a Axes, prediction: &Prediction, targets: &'a [Target]) -> Vec<Spot<'a>> {
    let Some(model) = &prediction.model else { return Vec::new() };
    let spot = |slot: usize| {
        let (target, view) = (&targets[slot], &targets[slot].view);
        Spot { slot, target, view, axes, peak_db: db_from_gain(model.response(view.natural.frequency_hz).norm()) }
    };
    (0..targets.len()).map(spot).filter(Spot::is_in_view).collect()
}

pub fn show(ui: &mut Ui, axes: &Axes, desk: &mut Desk, taken: &mut Vec<Rect>) {
    let targets = desk.targets.clone();
    let spots = spots(axes, &desk.prediction, &targets);
    let painter = ui.painter_at(axes.rect);

    let mut first = desk.mode;

    for spot in &spots {
        if let Some(params) = spot.target.params {
            let response = follow(ui, spot, params, desk);
            paint(&painter, spot, &response, desk);
            taken.push(response.rect);
            first = if response.hovered() || response.dragged() { spot.slot } else { first };
        }
    }
    let heard = |spot: &Spot| desk.ear.heard.partials.get(spot.slot).copied().flatten();
    for (spot, heard) in spots.iter().filter_map(|spot| Some((spot, heard(spot)?))) {
        // Round the handle when the target is met, unless handles are crowded.
        let has_handles = spot.target.params.is_some() || desk.settings.controller == ControllerKind::Bands;
        let is_roomy = spot.slot == first || spots.len() <= MOST_CALLOUTS;
        let radius = if has_handles && is_roomy { 17.0 } else { 6.0 };
        diamond(&painter, Pos2 { y: spot.in_view(heard).y, ..spot.at(heard) }, radius, theme::HEARD);
    }
    let others = spots.iter().filter(|spot| spot.slot != first && spots.len() <= MOST_CALLOUTS);
    for spot in spots.iter().filter(|spot| spot.slot == first).chain(others) {
        if spot.target.params.is_some() {
            let is_first = spot.slot == first;
            callout(&painter, spot.in_view(spot.view.wished), &lines(spot, heard(spot), is_first), is_first, taken);
        } else if let Some(heard) = heard(spot).filter(|_| spot.slot == first) {
            callout(&painter, spot.in_view(heard), &[heard_line(heard)], false, taken);
        }
    }
}

/// Of the selected mode.
pub fn shade_reach(painter: &Painter, axes: &Axes, desk: &Desk) {
    let spots = spots(axes, &desk.prediction, &desk.targets);
    let Some(spot) = spots.iter().find(|spot| spot.slot == desk.mode) else { return };
    let rows = || spot.view.reach.iter().map(|&(low, high)| [spot.at(low), spot.at(high)]);
    ladder(painter, rows().map(|row| row.map(|point| (point, theme::GOOD.gamma_multiply(0.09)))));
    let mut outline: Vec<Pos2> = rows().map(|row| row[0]).chain(rows().rev().map(|row| row[1])).collect();
    outline.dedup_by(|a, b| a.distance_sq(*b) < 0.25);
    painter.add(Shape::closed_line(outline, (1.0, theme::GOOD.gamma_multiply(0.4))));
}

/// Lets the pointer and the keys move one handle.
fn follow(ui: &mut Ui, spot: &Spot, [pitch, decay]: [Param; 2], desk: &mut Desk) -> Response {
    let rect = handle_rect(spot.in_view(spot.view.wished));
    let response = ui.interact(rect, ui.make_persistent_id(("mode", spot.slot)), Sense::click_and_drag());
    let (cents, decay_db) = (desk.edits.get(pitch), db_from_gain(desk.edits.get(decay)));
    response.widget_info(|| WidgetInfo::labeled(Role::Slider, true, format!("Mode {} handle", spot.slot + 1)));
    if response.is_pointer_button_down_on() || response.clicked() || response.gained_focus() {
        desk.mode = spot.slot;
    }
    if desk.settings.modal.morph_enabled && desk.settings.controller == ControllerKind::Modal {
        return response.on_hover_text("Morph is playing the two snapshots. Turn it off to move the modes by hand.");
    }

    let per_point = [1200.0 * spot.axes.octaves_per_point(), -spot.axes.db_per_point()];
    if let Some([mut to_cents, to_db]) = widgets::dragged_by(ui, &response, [cents, decay_db], per_point) {
        let modifiers = ui.input(|input| input.modifiers);
        if modifiers.command {
            let note = note_from_hz(spot.view.measured.frequency_hz) + spot.target.transpose_cents / 100.0;
            to_cents = 100.0 * ((note + to_cents / 100.0).round() - note);
        }
        let across = response.total_drag_delta().map_or(0.0, |moved| moved.x.abs() - moved.y.abs());
        if !modifiers.alt || across >= 0.0 {
            desk.edits.set(pitch, (10.0 * to_cents).round() / 10.0);
        }
        if !modifiers.alt || across < 0.0 {
            desk.edits.set(decay, gain_from_db(to_db));
        }
    }
    let Partial { frequency_hz, decay_s } = spot.view.wished;
    let steps =
        widgets::spoken_steps(&response, || format!("{}, rings {}", words::note(frequency_hz), words::ring(decay_s)));
    let keys = widgets::arrow_keys(ui, &response) + vec2(steps, widgets::wheel_notches(ui, &response));
    if keys.x != 0.0 {
        desk.edits.nudge(pitch, cents + KEY_CENTS * f64::from(keys.x));
    }
    if keys.y != 0.0 {
        desk.edits.nudge(decay, gain_from_db(decay_db + KEY_DB * f64::from(keys.y)));
    }
    let pressed = |key| response.has_focus() && ui.input(|input| input.key_pressed(key));
    if response.double_clicked() || pressed(Key::Delete) || pressed(Key::Backspace) {
        [pitch, decay].into_iter().for_each(|param| desk.edits.set(param, param.default));
    } else if pressed(Key::Enter) {
        desk.start_typing(pitch, response.id);
    }
    let field = Rect::from_center_size(rect.center() + vec2(0.0, 26.0), vec2(72.0, 20.0));
    widgets::type_into(ui, field, desk, response.id);
    response.on_hover_cursor(CursorIcon::Grab)
}

fn paint(painter: &Painter, spot: &Spot, response: &Response, desk: &Desk) {
    let (centre, natural) = (response.rect.center(), spot.at(spot.view.natural));
    let dashes =
        |from: Pos2, to: Pos2, colour| painter.extend(Shape::dashed_line(&[from, to], (1.0, colour), 3.0, 3.0));
    let is_held = spot.view.restraint.is_some();
    if is_held {
        let held = spot.in_view(spot.view.held);
        dashes(held, centre, theme::WARNING);
        painter.circle_filled(held, 5.0, theme::ACCENT);
    } else if painter.clip_rect().contains(natural) {
        dashes(natural, centre, theme::FAINT);
    }
    let is_moved = spot.view.wished != spot.view.measured || desk.settings.modal.modes[spot.slot].sustain > 0.0;
    handle(painter, response, spot.slot + 1, Look::of(is_held, is_moved), desk.mode == spot.slot);
}

fn heard_line(heard: Partial) -> (String, Color32) {
    (format!("Heard {} · {}", words::hertz(heard.frequency_hz), words::ring(heard.decay_s)), theme::HEARD)
}

fn lines(spot: &Spot, heard: Option<Partial>, is_full: bool) -> Vec<(String, Color32)> {
    let Partial { frequency_hz, decay_s } = spot.view.wished;
    if !is_full {
        let (note, hertz, ring) = (words::note(frequency_hz), words::hertz(frequency_hz), words::ring(decay_s));
        return vec![
            (format!("Mode {}: {note}", spot.slot + 1), theme::MUTED),
            (format!("{hertz} · {ring}"), theme::FAINT),
        ];
    }
    let shift = words::signed(cents_from_ratio(frequency_hz / spot.view.measured.frequency_hz), 1);
    let held = spot.view.restraint.map(|_| spot.view.held).map(|held| {
        (format!("Held at {} · {}", words::hertz(held.frequency_hz), words::ring(held.decay_s)), theme::WARNING)
    });
    let wished = [
        (format!("{} · {}", words::note(frequency_hz), words::hertz(frequency_hz)), theme::TEXT),
        (format!("Moved {shift} ct · rings {}", words::ring(decay_s)), theme::MUTED),
    ];
    wished.into_iter().chain(held).chain(heard.map(heard_line)).collect()
}
