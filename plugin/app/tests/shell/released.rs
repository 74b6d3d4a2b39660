//! Files as version 0.1.0 saved them, of one measured bar with one set of parameters. Never regenerate them.
//!
//! The standalone's file is opened by a test in `standalone/memory.rs`.

use antinode::instance::Instance;
use antinode::params::{Param, Role, Values};
use antinode::presets::Preset;
use antinode_engine::model::{CompactModel, Glide};
use antinode_lab::model_file;
use serde_json::{Value, json};

use crate::support::param;

const MODEL: &str = include_str!("examples/released-0.1.0/model.json");
const STATE: &str = include_str!("examples/released-0.1.0/state.json");

/// What was set before saving. Every parameter that came later has its default.
fn saved_values() -> Values {
    let mut values = Values::default();
    let assignments = "Instrument=Measured,Simulated Latency=5,Mode 1 Pitch=-150,Mode 2 Decay=4,Band 1 Gain=-56.04,\
        Drum Tension=1500,String Partials=12,Bar Extra Mode=On,Drum Law=Bounded,Ceiling=-9";
    for assignment in assignments.split(',') {
        values.assign(assignment).unwrap();
    }
    values.snapshots[1][0].decay_ratio = 8.0;
    values
}

/// As knob positions, which is all that a host keeps.
#[track_caller]
fn assert_as_saved(values: &Values, params: impl Iterator<Item = Param>) {
    let saved = saved_values();
    params.for_each(|param| assert_eq!(param.position(values[param]), param.position(saved[param]), "{}", param.name));
    assert_eq!(values.snapshots, saved.snapshots);
}

#[test]
fn a_released_model_keeps_every_number_and_has_no_glide() {
    let mut wanted: Value = serde_json::from_str(MODEL).unwrap();
    assert_eq!(wanted["version"], 1);
    (wanted["version"], wanted["instrument"]["glide"]) = (json!(model_file::VERSION), json!(Glide::NONE));
    let saved_again = model_file::to_json(&model_file::from_json(MODEL).unwrap());
    assert_eq!(serde_json::from_str::<Value>(&saved_again).unwrap(), wanted);
}

#[test]
fn a_released_preset_opens_whole() {
    let preset = Preset::parse(include_bytes!("examples/released-0.1.0/preset.json")).unwrap();
    assert_eq!(preset.name, "Released");
    assert_as_saved(preset.values(), Param::all().filter(|param| param.role == Role::Sound));
}

#[test]
fn a_released_project_opens_whole() {
    let (instance, model) = (Instance::default(), model_file::from_json(MODEL).unwrap());
    instance.load_state(serde_json::from_str(STATE).unwrap()).unwrap();
    assert_as_saved(&instance.params.values(), Param::all());
    assert_eq!(*instance.session.stored().unwrap(), model);
    let [fingering] = &instance.session.library().fingerings[..] else { panic!("one fingering was kept") };
    assert_eq!((fingering.note, &fingering.model), (62, &CompactModel::from(&model)));
    assert_eq!(instance.midi_learn.controller_of(param("Morph")), Some(1));
    let view = instance.view().clone();
    assert_eq!((view.window_size, view.preset_name.as_str()), (Some([1200, 800]), "Released"));
}

#[test]
fn a_project_keeps_the_glide_of_its_model_and_of_its_fingerings() {
    let (first, second, glide) = (Instance::default(), Instance::default(), Glide { pitch: 2.5, loss: 6.0 });
    let mut model = model_file::from_json(MODEL).unwrap();
    model.glide = glide;
    first.session.restore(Some(model));
    antinode_lab::wind::keep_fingering(&first.session, 60).unwrap();
    second.load_state(first.save_state()).unwrap();
    let kept = [second.session.stored().unwrap().glide, second.session.library().fingerings[0].model.glide];
    assert_eq!(kept, [glide; 2]);
}
