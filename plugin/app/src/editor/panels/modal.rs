//! The selected mode's figures, and the snapshots of the morph.

use antinode_engine::settings::Snapshot;
use egui::{Color32, Rect, Role, Sense, Ui, WidgetInfo};

use super::Panel;
use crate::editor::desk::{Desk, mode_param, param};
use crate::editor::layout::{Cut, row, table_row};
use crate::editor::{theme, words};

pub const FIGURES: Panel = Panel { least_width: 246.0, show: figures };
pub const SNAPSHOTS: Panel = Panel { least_width: 380.0, show: snapshots };

/// A table of four lines, which are added one by one.
fn table<'a>(ui: &'a Ui, mut rect: Rect, tip: &'a str) -> impl FnMut([&str; 4], Color32) + 'a {
    let height = rect.height() / 4.0;
    move |[name, note, pitch, ring], colour| {
        let cells = [(name, colour, 0.0), (note, colour, 0.5), (pitch, colour, 0.77), (ring, colour, 1.0)];
        let strip = rect.cut_top(height);
        table_row(ui.painter(), strip, &cells);
        let spoken = || WidgetInfo::labeled(Role::Label, true, format!("{name}: {note}, {pitch}, {ring}"));
        ui.interact(strip, ui.make_persistent_id(name), Sense::hover()).on_hover_text(tip).widget_info(spoken);
    }
}

fn figures(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    if desk.is_following() {
        return partial_figures(ui, rect, desk);
    }
    let Some(mode) = desk.targets.get(desk.mode).map(|target| &target.view) else { return };
    let mut line = table(ui, rect, "Ring times are the time to fall by 60 dB (T60).");
    line([&format!("Mode {}", desk.mode + 1), "Note", "Pitch", "Rings for"], theme::FAINT);
    let (aim, colour) = if mode.restraint.is_some() { ("Held at", theme::WARNING) } else { ("Target", theme::ACCENT) };
    let heard = desk.ear.heard.partials.get(desk.mode).copied().flatten();
    for (name, partial, colour) in
        [("Natural", Some(mode.natural), theme::MUTED), (aim, Some(mode.held), colour), ("Heard", heard, theme::HEARD)]
    {
        match partial {
            Some(at) => line(
                [name, &words::note(at.frequency_hz), &words::hertz(at.frequency_hz), &words::ring(at.decay_s)],
                colour,
            ),
            None => line([name, "", "", "after the next strike"], theme::FAINT),
        }
    }
}

/// Under `Follow Notes`: the selected partial of the newest note.
fn partial_figures(ui: &Ui, rect: Rect, desk: &Desk) {
    let mut line =
        table(ui, rect, "Mode n is partial n of every note. These are the newest note's figures, at the sensor.");
    let (number, note) = (desk.mode + 1, desk.notes().pop());
    line([&format!("Mode {number}"), "Note", "Pitch", "Level"], theme::FAINT);
    let whole = note.map(|note| (note.frequency_hz, note.levels.iter().map(|level| level * level).sum::<f64>().sqrt()));
    let partial = note.map(|note| (number as f64 * note.frequency_hz, note.levels[desk.mode]));
    for (name, heard, colour) in
        [("Newest", whole, theme::MUTED), (&format!("Partial {number}"), partial, theme::ACCENT)]
    {
        match heard {
            Some((hz, level)) => line([name, &words::note(hz), &words::hertz(hz), &words::level(level)], colour),
            None => line([name, "", "", "no note yet"], theme::FAINT),
        }
    }
    match desk.sustained_levels().get(desk.mode).filter(|&&level| level > 0.0) {
        Some(&level) => line(["Sustain asks for", "", "", &words::level(level)], theme::GOOD),
        None => line(["Not sustained", "", "", ""], theme::FAINT),
    }
}

fn snapshots(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let (upper, lower) = rect.split_top_bottom_at_fraction(0.5);
    for (index, (name, rect)) in [("Start", upper), ("End", lower)].into_iter().enumerate() {
        let mut snapshots = desk.edits.values().snapshots;
        row(ui, name, rect, |ui| {
            ui.add_sized([38.0, theme::ROW_HEIGHT], egui::Label::new(name));
            let store = ui.button("Store").accessible_name(format!("Store {name}"));
            if store.on_hover_text("Keep every mode's pitch, decay and sustain as this end of the morph.").clicked() {
                snapshots[index] = desk.settings.modal.modes;
                desk.edits.set_snapshots(&snapshots);
            }
            let recall = ui.button("Recall").accessible_name(format!("Recall {name}"));
            if recall.on_hover_text("Set the modes to this snapshot, and turn the morph off to edit them.").clicked() {
                set_modes(desk, &snapshots[index]);
            }
            ui.weak(summary(&snapshots[index]));
        });
    }
}

fn set_modes(desk: &mut Desk, snapshot: &Snapshot) {
    desk.edits.set(param("morph_enabled"), 0.0);
    for (slot, mode) in snapshot.iter().enumerate() {
        for (what, value) in
            [("pitch", mode.pitch_cents), ("decay", mode.decay_ratio), ("sustain", 100.0 * mode.sustain)]
        {
            desk.edits.set(mode_param(slot, what), value);
        }
    }
}

fn summary(snapshot: &Snapshot) -> String {
    match snapshot.iter().filter(|&mode| *mode != Default::default()).count() {
        0 => "The instrument as it is".to_owned(),
        1 => "1 mode changed".to_owned(),
        count => format!("{count} modes changed"),
    }
}
