//! The four large controls.

use antinode_engine::settings::PerformSettings;
use egui::{Rect, Ui};

use crate::editor::desk::{Desk, param};
use crate::editor::layout::{Cut, GAP, card};
use crate::editor::widgets::{self, Dial};
use crate::editor::words;
use crate::params::Param;

const RING: &[(f64, &str)] = &[(-100.0, "Mute"), (0.0, "Natural"), (100.0, "Endless")];
const PITCH: &[(f64, &str)] = &[(-100.0, "−100"), (0.0, "Own"), (100.0, "+100")];
const SWELL: &[(f64, &str)] = &[(0.0, "At once"), (1000.0, "1 s"), (10_000.0, "Slow")];

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    let harmonics: Vec<(f64, &str)> =
        (0..).map(f64::from).zip(param("harmonics").spec().marks.iter().copied()).collect();
    let dials = [("ring", RING), ("harmonics", &harmonics), ("pitch", PITCH), ("swell", SWELL)];
    let width = (rect.width() + GAP) / dials.len() as f32 - GAP;
    for (id, marks) in dials {
        let (param, place) = (param(id), card(ui, rect.cut_left(width)));
        rect.cut_left(GAP);
        let text = said(param, desk.edits.get(param), marks);
        widgets::dial(ui, place, desk, Dial { param, marks, text, moved: moved(id, desk) });
    }
}

/// Where movement and following have taken a control, if anywhere.
fn moved(id: &str, desk: &Desk) -> Option<f64> {
    let value = |perform: &PerformSettings| match id {
        "ring" => 100.0 * perform.ring,
        "harmonics" => perform.harmonics,
        "pitch" => perform.pitch_cents,
        _ => 1000.0 * perform.swell_s,
    };
    let (now, set) = (value(&desk.telemetry.perform), value(&desk.telemetry.settings.perform));
    (desk.is_running() && now != set).then_some(now)
}

fn said(param: Param, value: f64, marks: &[(f64, &str)]) -> String {
    match (param.id.as_str(), marks.iter().find(|mark| mark.0 == value)) {
        ("harmonics", _) => param.marks_around((100.0 * value).round() / 100.0),
        ("pitch", _) => format!("{} cents", words::signed(value, 0)),
        ("swell", _) if value > 0.0 => words::seconds(value / 1000.0),
        (_, Some((_, name))) => (*name).to_owned(),
        _ => format!("{} %", words::signed(value, 0)),
    }
}
