//! An instrument in one click, ready to play.

use antinode_engine::settings::InstrumentKind;
use egui::{Button, Rect, RichText, Ui};

use crate::editor::desk::{Desk, Page, param};
use crate::editor::layout::Cut;
use crate::editor::widgets;
use crate::params::Param;

const SPACE: f32 = 4.0;

struct Choice {
    name: &'static str,
    /// The lists and switches that make it this instrument, and then those that make it playable.
    identity: &'static [(&'static str, &'static str)],
    playing: &'static [(&'static str, &'static str)],
    tip: &'static str,
}

/// These describe the listener and the loop, and not an instrument.
const KEPT: [&str; 3] = ["simulated_latency", "input_level", "output_gain"];
const LIVE: &[(&str, &str)] = &[("instrument", "Live")];
const CHOICES: [Choice; 8] = [
    Choice { name: "Bar", identity: &[("instrument", "Bar")], playing: &[], tip: "A wooden bar." },
    Choice {
        name: "Guitar",
        identity: &[("instrument", "String"), ("string_model", "Guitar")],
        playing: &[("follow_notes", "On"), ("guitar_palm", "On")],
        tip: "Six strings over one pickup and one driver.",
    },
    Choice {
        name: "String",
        identity: &[("instrument", "String"), ("string_model", "Single")],
        playing: &[],
        tip: "One string for each note.",
    },
    Choice {
        name: "Drum",
        identity: &[("instrument", "Drum")],
        // A stroke off the centre also starts modes that a loudspeaker cannot touch, so no control would be heard.
        playing: &[
            ("drum_tension", "1500"),
            ("drum_friction", "6"),
            ("drum_damping_rise", "60"),
            ("strike_position", "5"),
        ],
        tip: "A tom with a loudspeaker in it.",
    },
    Choice {
        name: "Xylophone",
        identity: &[("instrument", "Xylophone")],
        playing: &[],
        tip: "Rosewood bars over tubes.",
    },
    Choice {
        name: "Reed",
        identity: &[("instrument", "Tube")],
        playing: &[("controller", "Reed")],
        tip: "A tube, blown by a reed that is not there. Hold a key.",
    },
    Choice {
        name: "Measured",
        identity: &[("instrument", "Measured")],
        playing: &[],
        tip: "A simulation of the instrument that was measured or imported.",
    },
    Choice { name: "Live", identity: LIVE, playing: &[], tip: "The real instrument on the wires." },
];

pub fn show(ui: &mut Ui, mut rect: Rect, desk: &mut Desk) {
    let (width, size) = ((rect.width() + SPACE) / CHOICES.len() as f32, (0.48 * rect.height()).round());
    for choice in &CHOICES {
        let is_set = |&(id, entry): &(&str, &str)| param(id).parse(entry) == Some(desk.edits.get(param(id)));
        let is_chosen = choice.identity.iter().all(is_set);
        let button = Button::new(RichText::new(choice.name).size(size)).selected(is_chosen);
        let response = ui.place(rect.cut_left(width - SPACE), button).on_hover_text(choice.tip);
        rect.cut_left(SPACE);
        if widgets::underlined(ui, response, is_chosen).clicked() && !is_chosen {
            choose(choice, desk);
        }
    }
}

/// A simulated instrument starts afresh, under the large controls as they are. `Live` gets the whole sound, which may
/// have been rehearsed for it.
fn choose(choice: &Choice, desk: &mut Desk) {
    let mut values = desk.edits.values().clone();
    if choice.identity != LIVE {
        let is_kept = |param: &Param| param.group.starts_with("Perform") || KEPT.contains(&param.id.as_str());
        Param::all().filter(|param| !is_kept(param)).for_each(|param| values[param] = param.default);
    }
    for &(id, entry) in choice.identity.iter().chain(choice.playing) {
        values[param(id)] = param(id).parse(entry).expect("the tests choose every instrument");
    }
    let name = if choice.identity == LIVE { desk.instance.view().preset_name.clone() } else { String::new() };
    desk.edits.load(&values, &name);
    match desk.edits.values().settings().instrument {
        InstrumentKind::Live if desk.stored.is_none() => desk.page = Page::Setup,
        InstrumentKind::Measured if desk.stored.is_none() => desk.page = Page::Model,
        _ => {}
    }
}
