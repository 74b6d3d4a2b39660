//! Beside the reed: the loudspeaker's coupling, and the import of a tube or the fingerings of a real one.

use std::f64::consts::TAU;

use antinode_engine::instruments::tube::{AirColumn, Cone, uncoupled_resonance};
use antinode_engine::link::Library;
use antinode_engine::settings::{InstrumentKind, TubeDriver, TubeShape};
use antinode_lab::session::Severity;
use antinode_lab::wind::{Coupling, WindError, forget_fingering, import_tube, keep_fingering};
use egui::{Align2, Button, ComboBox, Label, Rect, RichText, Ui};
use egui_file::FileDialog;

use super::Panel;
use crate::editor::desk::{Desk, param};
use crate::editor::job::Job;
use crate::editor::layout::{Cut, row};
use crate::editor::{theme, words};

pub const TUBE: Panel = Panel { least_width: 270.0, show };

/// The notes that a fingering can be given: a piano's.
const NOTES: std::ops::RangeInclusive<u8> = 21..=108;
const MIDDLE_C: u8 = 60;

/// What the panel keeps from frame to frame.
#[derive(Default)]
pub struct WindPanel {
    dialog: Option<FileDialog>,
    import: Job<Result<AirColumn, WindError>>,
    /// The note chosen for a fingering, and the last one played when it was chosen.
    note: Option<(u8, Option<u8>)>,
}

impl WindPanel {
    pub fn close(&mut self) {
        self.dialog = None;
    }
}

fn show(ui: &mut Ui, rect: Rect, desk: &mut Desk) {
    let mut rect = Rect::from_center_size(rect.center(), egui::vec2(rect.width(), 3.0 * theme::ROW_HEIGHT + 4.0));
    let library = desk.session.library();
    let actions = rect.cut_bottom(theme::ROW_HEIGHT + 4.0);
    calculator(ui, rect, desk, &library);
    row(ui, "wind actions", actions, |ui| match desk.settings.instrument {
        InstrumentKind::Live => fingerings(ui, desk, &library),
        InstrumentKind::Tube => import(ui, desk, &library),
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

fn import(ui: &mut Ui, desk: &mut Desk, library: &Library) {
    let panel = &mut desk.wind;
    let button = ui.add_enabled(!panel.import.is_running(), Button::new("Import tube…"));
    if button.on_hover_text("Play the tube whose input impedance is in a file.").clicked() {
        let home = directories::UserDirs::new().map(|folders| folders.home_dir().to_owned());
        let dialog =
            FileDialog::open_file().title("Import a measured impedance").initial_path(home.unwrap_or_default());
        let dialog = dialog.anchor(Align2::CENTER_CENTER, [0.0, -20.0]).default_size([620.0, 380.0]);
        panel.dialog.insert(dialog.show_rename(false).show_new_folder(false)).open();
    }
    let chosen = panel.dialog.as_mut().and_then(|dialog| {
        dialog.show(ui.ctx()).selected().then(|| dialog.path().map(std::path::Path::to_owned)).flatten()
    });
    if let Some(path) = chosen {
        panel.dialog = None;
        panel.import.start(move |_| import_tube(path));
    }
    match &library.tube {
        _ if panel.import.is_running() => _ = ui.spinner(),
        Some(tube) => _ = ui.weak(format!("{} resonances imported", tube.modes.len())),
        None => {}
    }
    match panel.import.take().map(|ended| ended.and_then(|tube| tube.map_err(|error| error.to_string()))) {
        Some(Ok(tube)) => {
            desk.session.post(Severity::Info, format!("Imported a tube with {} resonances.", tube.modes.len()));
            desk.session.edit_library(|library| library.tube = Some(tube));
            let shape = param("tube_shape");
            desk.edits.set(shape, shape.parse("Imported").unwrap_or_default());
        }
        Some(Err(cause)) => {
            desk.session.post(Severity::Error, words::sentence(format!("No tube was imported: {cause}")))
        }
        None => {}
    }
}

fn fingerings(ui: &mut Ui, desk: &mut Desk, library: &Library) {
    let name = |note: u8| words::note_name(note.into());
    let is_kept = |note: u8| library.fingerings.iter().any(|fingering| fingering.note == note);
    // Playing a note chooses it too.
    let played = desk.telemetry.performance.steering_note;
    let chosen = desk.wind.note.filter(|(_, then)| *then == played).map(|(note, _)| note);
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
    desk.wind.note = Some((note, played));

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
