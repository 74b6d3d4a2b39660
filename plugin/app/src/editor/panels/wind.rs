//! Below the reed: the loudspeaker's coupling, and the fingerings of a real tube.

use std::f64::consts::TAU;

use antinode_engine::instruments::tube::{AirColumn, Cone, uncoupled_resonance};
use antinode_engine::link::Library;
use antinode_engine::settings::{InstrumentKind, TubeDriver, TubeShape};
use antinode_lab::session::Severity;
use antinode_lab::wind::{Coupling, forget_fingering, keep_fingering};
use egui::{Button, ComboBox, Id, Label, Rect, RichText, Ui};

use crate::editor::desk::Desk;

use crate::editor::layout::{Cut, PADDING, row, well};
use crate::editor::{theme, words};

/// The notes that a fingering can be given: a piano's.
const NOTES: std::ops::RangeInclusive<u8> = 21..=108;
const MIDDLE_C: u8 = 60;

pub fn show(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    well(ui, rect);
    let mut rect = rect.shrink2(egui::vec2(PADDING, 2.0));
    let library = desk.session.library();
    let actions = rect.cut_bottom(theme::ROW_HEIGHT + 4.0);
    calculator(ui, rect, desk, &library);
    row(ui, "wind actions", actions, |ui| match desk.settings.instrument {
        InstrumentKind::Live => fingerings(ui, desk, &library),
        InstrumentKind::Tube => _ = ui.weak("In Live, each fingering of a real tube is measured and kept here."),
        _ => _ = ui.weak("The reed is meant for Tube, or for a real one."),
    });
}

/// The simulated tube, or a cylinder with the first resonance of the measured one.
fn air(desk: &Desk, library: &Library) -> AirColumn {
    let tube = &desk.settings.tube;
    let cylinder = AirColumn::cylinder(tube.length_m, tube.bore_m);
    if desk.settings.instrument == InstrumentKind::Tube {
        return library.tube.clone().filter(|_| tube.shape == TubeShape::Imported).unwrap_or(cylinder);
    }
    let Some((measured, own)) = desk.prediction.modes.first().zip(cylinder.modes.first()) else { return cylinder };
    let angular = uncoupled_resonance(TAU * measured.natural.frequency_hz, Cone::new(&tube.speaker, tube.bore_m));
    AirColumn::cylinder(tube.length_m * TAU * own.frequency_hz / angular, tube.bore_m)
}

fn calculator(ui: &mut Ui, mut rect: Rect, desk: &Desk, library: &Library) {
    let tube = &desk.settings.tube;
    let Some(&first) = Coupling::of(&air(desk, library), &tube.speaker, tube.bore_m).first() else { return };
    let (figures, advice) = if tube.driver == TubeDriver::Piston && !desk.is_live() {
        (format!("Tube {}", words::hertz(first.tube_hz)), "A piston leaves it as it is.")
    } else {
        let (hz, cents) = (words::hertz(first.tube_hz), words::signed(first.shift_cents, 0));
        (format!("Tube {hz}; loudspeaker {cents} ct, Q ×{:.2}", first.q_ratio), first.advice(&tube.speaker))
    };
    let tip = format!(
        "How far the loudspeaker moves and damps the tube's first mode before the reed decouples it. Its coupling \
         frequency is {}.",
        words::hertz(first.coupling_hz)
    );
    row(ui, "coupling", rect.cut_top(theme::ROW_HEIGHT), |ui| {
        ui.add(Label::new(figures).truncate()).on_hover_text(tip)
    });
    row(ui, "advice", rect, |ui| ui.add(Label::new(RichText::new(advice).color(theme::FAINT)).truncate()));
}

fn fingerings(ui: &mut Ui, desk: &mut Desk, library: &Library) {
    let name = |note: u8| words::note_name(note.into());
    let is_kept = |note: u8| library.fingerings.iter().any(|fingering| fingering.note == note);
    // Playing a note chooses it too, so the choice is kept with the note that was last played then.
    let id = Id::unique("fingering");
    let played = desk.telemetry.performance.steering_note;
    let chosen =
        ui.data(|data| data.get_temp::<(u8, Option<u8>)>(id)).filter(|(_, then)| *then == played).map(|(note, _)| note);
    let mut note = chosen.or(played).unwrap_or(MIDDLE_C);
    ComboBox::new("fingering", "")
        .width(56.0)
        .selected_text(name(note))
        .show_ui(ui, |ui| {
            for other in NOTES {
                ui.selectable_value(
                    &mut note,
                    other,
                    format!("{}{}", name(other), if is_kept(other) { " (kept)" } else { "" }),
                );
            }
        })
        .response
        .accessible_name("Fingering's note")
        .on_hover_text("The MIDI note that switches to a fingering. Playing a note chooses it too.");
    ui.data_mut(|data| data.insert_temp(id, (note, played)));

    if ui.button("Keep").on_hover_text("Keep the last measurement as this note's fingering.").clicked() {
        match keep_fingering(&desk.session, note) {
            Ok(()) => desk.session.post(Severity::Info, format!("{} now switches to this fingering.", name(note))),
            Err(error) => desk.session.post(Severity::Error, words::sentence(error)),
        }
    }
    if ui.add_enabled(is_kept(note), Button::new("Forget")).on_hover_text("Forget this note's fingering.").clicked() {
        forget_fingering(&desk.session, note);
    }
    let kept: Vec<String> = library.fingerings.iter().map(|fingering| name(fingering.note)).collect();
    let list = if kept.is_empty() { "No fingerings".to_owned() } else { kept.join(" ") };
    ui.add(Label::new(RichText::new(list).color(theme::FAINT)).truncate());
}
