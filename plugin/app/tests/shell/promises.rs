//! What later releases must keep. `ANTINODE_BLESS=1` brings the two generated files up to date.

use std::fs;
use std::path::Path;

use antinode::instance::Instance;
use antinode::params::{Kind, Param};
use antinode::presets::Preset;

use crate::support::{Program, param};

const HINT: &str = "run `ANTINODE_BLESS=1 cargo test --release -p antinode --test shell`";

fn read_or_bless(path: &str, update: impl FnOnce(String) -> String) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    let read = || fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    if std::env::var_os("ANTINODE_BLESS").is_some() {
        fs::write(&path, update(read())).unwrap();
    }
    read()
}

#[test]
fn the_manual_lists_the_parameters_as_the_code_has_them() {
    let (page, _) = Program::new().run(&["parameters"]);
    let manual = read_or_bless("../../docs/parameters.md", |_| page.clone());
    assert!(manual == page, "docs/parameters.md is out of date: {HINT}");
}

#[test]
fn ids_names_ranges_and_choice_positions_are_as_released() {
    let line = |param: Param| {
        let values = match &param.kind {
            Kind::Number => format!("{} to {} {:?}", param.range.min, param.range.max, param.range.curve),
            _ => param.values_in_words(),
        };
        format!("{} | {} | {values} | {}", param.id, param.name, param.unit).trim_end_matches([' ', '|']).to_owned()
    };
    let lines: Vec<String> = Param::all().map(line).collect();
    let unpinned = |pinned: &str| -> String {
        lines.iter().filter(|line| !pinned.lines().any(|old| old == *line)).map(|line| format!("{line}\n")).collect()
    };
    // Blessing only adds lines, so it cannot hide a change to a released parameter.
    let pinned = read_or_bless("tests/shell/pinned_parameters.txt", |pinned| pinned.clone() + &unpinned(&pinned));
    for old in pinned.lines() {
        assert!(lines.iter().any(|line| line == old), "projects depend on this parameter as it was: {old}");
    }
    assert_eq!(unpinned(&pinned), "", "these parameters are new: {HINT}");
}

/// VST3 stores automation as a share of the range, so even a choice added at the end would change old projects.
#[test]
fn every_list_is_as_long_as_released_and_so_keeps_the_share_of_each_choice() {
    const LENGTHS: [(&str, u8); 17] = [
        ("movement", 8),
        ("movement_sync", 13),
        ("instrument", 7),
        ("controller", 5),
        ("input2", 3),
        ("scale", 5),
        ("scale_root", 12),
        ("band_gain_limit", 3),
        ("string_model", 2),
        ("analog_pseudo_form", 2),
        ("analog_loop", 2),
        ("analog_gain_limit", 3),
        ("analog_sensor", 3),
        ("drum_law", 5),
        ("tube_shape", 2),
        ("tube_driver", 2),
        ("reed_midi_breath", 3),
    ];
    for list in Param::all() {
        let Kind::Choice(names) = &list.kind else { continue };
        let pinned = LENGTHS.iter().find(|(id, _)| *id == list.id);
        let &(id, length) = pinned.unwrap_or_else(|| panic!("{} is a new list: add its length here", list.id));
        assert_eq!(names.len(), usize::from(length), "{id} may not grow or shrink: add a new parameter instead");
        for choice in 0..length {
            assert_eq!(list.value_at(f32::from(choice) / f32::from(length - 1)), f64::from(choice), "{id}");
        }
    }
}

#[test]
fn a_preset_of_format_1_opens() {
    let preset = Preset::parse(include_bytes!("examples/preset-1.json")).unwrap();
    let settings = preset.values().settings();
    assert_eq!(preset.name, "Example");
    assert_eq!(preset.values()[param("Controller")], 1.0);
    assert_eq!((settings.bands.bands[0].gain, settings.modal.modes[1].pitch_cents), (-56.04, 35.5));
    assert_eq!((settings.bar.extra_mode, settings.modal.snapshots[1][0].decay_ratio), (true, 8.0));
}

#[test]
fn a_state_of_format_1_opens() {
    let instance = Instance::default();
    instance.load_state(serde_json::from_str(include_str!("examples/state-1.json")).unwrap()).unwrap();
    let settings = instance.params.values().settings();
    assert_eq!(instance.params.value(param("Instrument")), 5.0);
    assert_eq!((settings.bands.bands[0].gain, settings.modal.modes[1].pitch_cents), (-56.04, 35.5));
    assert_eq!((settings.bar.extra_mode, settings.modal.snapshots[1][0].decay_ratio), (true, 8.0));
    assert_eq!(instance.midi_learn.controller_of(param("Morph")), Some(1));
    assert_eq!(instance.view().window_size, Some([1200, 800]));
    assert_eq!(instance.session.stored().unwrap().modes[0].frequency_hz, 349.1);
}
