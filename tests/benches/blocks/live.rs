//! The live cases. Each returns the share of its period that each block took.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use antinode::params::{Param, Values};
use antinode::presets;
use antinode_engine::model::MODE_SLOTS;
use antinode_hosted::host::Action;
use antinode_hosted::listen::peak;
use antinode_hosted::rig::Recording;
use antinode_hosted::{ModalPlant, Mode, Plant, Plugin, Rig};
use serde_json::{Value, json};

use crate::instruments::{self, Guitar, model_of};
use crate::timing::{await_worker, shares, start_stopwatch};

/// A sample rate and the samples in a block.
type Interface = (f64, usize);
const QUICKEST: Interface = (96_000.0, 32);
const USUAL: Interface = (48_000.0, 64);
const LATENCY_MS: f64 = 4.0;
/// The worker gets its turn this often, which is how often it looks at automation. It is a whole number of blocks.
const TURN_S: f64 = 0.1;
const TURNS_PER_STROKE: usize = 5;
const PLATE_HZ: f64 = 160.0;

fn load(plugin: &mut Plugin, fields: &[(&str, String)]) {
    let mut state = plugin.controls.save_json();
    fields.iter().for_each(|(key, text)| state["fields"][key] = text.as_str().into());
    assert!(plugin.controls.load_json(&state));
}

fn wired<P: Plant>((rate_hz, block_samples): Interface, plant: P, fields: &[(&str, String)]) -> Rig<P> {
    let mut rig = Rig::new(Plugin::new(rate_hz), plant, LATENCY_MS);
    rig.block_samples = block_samples;
    load(&mut rig.plugin, fields);
    rig
}

/// `before_turn` is given each turn's number. The wait for the worker leaves the caches cold, as no host does, so it
/// comes before another block in each run.
fn play<P: Plant>(rig: &mut Rig<P>, turns: usize, mut before_turn: impl FnMut(&mut Rig<P>, usize)) -> Recording {
    let mut recording = Recording::default();
    for turn in 0..turns {
        before_turn(rig, turn);
        let block_s = rig.block_samples as f64 / rig.plugin.rate_hz;
        let first_s = block_s * fastrand::usize(..(TURN_S / block_s) as usize) as f64;
        recording.append(rig.run(first_s));
        await_worker();
        recording.append(rig.run(TURN_S - first_s));
    }
    recording
}

fn arm<P: Plant>(rig: &mut Rig<P>) {
    // A switch counts for nothing within half a second of a loaded state.
    rig.plugin.set("Arm", "Off");
    rig.run(0.6);
    rig.plugin.set("Arm", "On");
    // The probe's verdict must reach the same block in every run.
    for _ in 0..8 {
        rig.run(0.25);
        await_worker();
    }
    rig.run(TURN_S);
}

/// Ends a case, in which control must have acted to the last.
fn finish<P: Plant>(mut rig: Rig<P>, recording: &Recording) -> Vec<f64> {
    let end = recording.actuator.len() - rig.plugin.samples(TURNS_PER_STROKE as f64 * TURN_S);
    assert!(peak(&recording.actuator[end..]) > 10.0 * rig.noise as f32, "control has ended");
    assert_eq!(rig.plugin.audio.heap_calls, 0);
    shares(&mut rig.plugin, rig.block_samples)
}

/// Armed, with a pitch and a decay asked of every `Mode n`.
fn with_sixteen_targets(interface: Interface, modes: &[Mode]) -> Rig<ModalPlant> {
    let model = model_of(modes, interface.0, LATENCY_MS);
    let mut rig = wired(interface, ModalPlant::new(modes, interface.0), &[("model", model)]);
    for number in 1..=MODE_SLOTS {
        rig.plugin.set(&format!("Mode {number} Pitch"), if number % 2 == 0 { 8 } else { -8 });
        rig.plugin.set(&format!("Mode {number} Decay"), if number % 3 == 0 { 1.5 } else { 0.5 });
    }
    arm(&mut rig);
    start_stopwatch(&mut rig.plugin);
    rig
}

fn strike(rig: &mut Rig<ModalPlant>, turn: usize) {
    if turn.is_multiple_of(TURNS_PER_STROKE) {
        rig.plant.strike(1.0);
    }
}

/// Gives each lane a new point in every block of a turn, a few cents either way.
fn automate(rig: &mut Rig<ModalPlant>, turn: usize, lanes: &[String]) {
    for at in (0..rig.plugin.samples(TURN_S)).step_by(rig.block_samples) {
        let time_s = turn as f64 * TURN_S + at as f64 / rig.plugin.rate_hz;
        for (index, lane) in lanes.iter().enumerate() {
            let position = 0.5 + 0.003 * (TAU * 0.7 * time_s + index as f64).sin();
            rig.plugin.audio.schedule(at, Action::Set(rig.plugin.controls.parameter(lane).id, position));
        }
    }
}

fn automated(modes: &[Mode], lanes: &[String]) -> Vec<f64> {
    let mut rig = with_sixteen_targets(QUICKEST, modes);
    let recording = play(&mut rig, 20, |rig, turn| {
        strike(rig, turn);
        automate(rig, turn, lanes);
    });
    finish(rig, &recording)
}

pub fn plate() -> Vec<f64> {
    automated(&instruments::plate(PLATE_HZ), &[])
}

/// `Transpose` moves all sixteen targets.
pub fn plate_with_one_lane() -> Vec<f64> {
    automated(&instruments::plate(PLATE_HZ), &["Transpose".to_owned()])
}

pub fn plate_with_sixteen_lanes() -> Vec<f64> {
    let lanes: Vec<String> = (1..=MODE_SLOTS).map(|number| format!("Mode {number} Pitch")).collect();
    automated(&instruments::plate(PLATE_HZ), &lanes)
}

/// On a string the plugin also listens for fretted notes.
pub fn string() -> Vec<f64> {
    automated(&instruments::string(), &["Transpose".to_owned()])
}

/// The amplifier's knob is turned, the round trip slips, and a hand is laid on the plate.
pub fn mishaps() -> Vec<f64> {
    let mut rig = with_sixteen_targets(QUICKEST, &instruments::plate(PLATE_HZ));
    let recording = play(&mut rig, 35, |rig, turn| {
        strike(rig, turn);
        match turn {
            6 => rig.amplifier_db = 4.0,
            16 => rig.slip(rig.block_samples as f64),
            26 => rig.plant.touch(20.0),
            28 => rig.plant.touch(0.0),
            _ => {}
        }
    });
    finish(rig, &recording)
}

/// Presets of every controller are chosen while the loop is armed.
pub fn preset() -> Vec<f64> {
    const NAMES: [&str; 7] = [
        "Wood Block",
        "Longer Ring (Boutin +15 dB)",
        "Damped String (Berdahl)",
        "Singing Drum",
        "Guitar Mute",
        "Woody Clarinet",
        "Glass Chime",
    ];
    let (mut rig, mut live) = (with_sixteen_targets(USUAL, &instruments::plate(PLATE_HZ)), Values::default());
    live.assign("Instrument=Live").expect("a parameter");
    live.assign("Arm=On").expect("a parameter");
    let factory = presets::factory();
    let recording = play(&mut rig, NAMES.len() * TURNS_PER_STROKE, |rig, turn| {
        strike(rig, turn);
        if turn % TURNS_PER_STROKE == 1 {
            let preset = factory.iter().find(|preset| preset.name == NAMES[turn / TURNS_PER_STROKE]);
            let values = preset.expect("a factory preset").over(&live);
            for param in Param::all() {
                let hosted = rig.plugin.controls.parameter(&param.name);
                let value = hosted.max * f64::from(param.position(values[param]));
                rig.plugin.audio.schedule(0, Action::Set(hosted.id, value));
            }
        }
    });
    finish(rig, &recording)
}

/// The plate's model is replaced by the string's, which is then armed, probed and played.
pub fn model() -> Vec<f64> {
    let (mut rig, string) = (with_sixteen_targets(USUAL, &instruments::plate(PLATE_HZ)), instruments::string());
    play(&mut rig, 2, strike);
    load(&mut rig.plugin, &[("model", model_of(&string, USUAL.0, LATENCY_MS))]);
    rig.plant = ModalPlant::new(&string, USUAL.0);
    arm(&mut rig);
    let recording = play(&mut rig, TURNS_PER_STROKE, strike);
    finish(rig, &recording)
}

/// A reed is blown on a tube whose fingering changes five times a second.
pub fn fingering() -> Vec<f64> {
    const NOTES: [(u8, f64); 2] = [(45, 110.0), (47, 123.5)];
    let model = |lowest_hz: f64| model_of(&instruments::tube(lowest_hz), USUAL.0, LATENCY_MS);
    let kept = |(note, hz)| json!({ "note": note, "model": serde_json::from_str::<Value>(&model(hz)).unwrap() });
    let wind = json!({ "version": 1, "tube": null, "fingerings": NOTES.map(kept) }).to_string();
    let tube = |lowest_hz: f64| ModalPlant::new(&instruments::tube(lowest_hz), USUAL.0);
    let mut rig = wired(USUAL, tube(NOTES[0].1), &[("model", model(NOTES[0].1)), ("wind", wind)]);
    rig.plugin.set("Controller", "Reed");
    arm(&mut rig);
    start_stopwatch(&mut rig.plugin);
    let recording = play(&mut rig, 20, |rig, turn| {
        if turn % 2 == 0 {
            let (note, lowest_hz) = NOTES[turn / 2 % NOTES.len()];
            rig.plant = tube(lowest_hz);
            rig.plugin.note_after(0, note.into());
        }
    });
    finish(rig, &recording)
}

/// Barre chords are strummed and muted, with the two lowest partials of each note sustained.
pub fn guitar() -> Vec<f64> {
    const CHORDS: [[u8; 6]; 3] = [[1, 3, 3, 2, 1, 1], [3, 5, 5, 3, 3, 3], [6, 6, 8, 8, 8, 6]];
    const STRUM_S: f64 = 0.008;
    static MODEL: LazyLock<String> = LazyLock::new(|| {
        let mut rig = wired(USUAL, Guitar::new(USUAL.0), &[]);
        rig.run(0.6);
        rig.measure();
        rig.plugin.controls.model().expect("a model")
    });
    let mut rig = wired(USUAL, Guitar::new(USUAL.0), &[("model", MODEL.clone())]);
    for (name, value) in [("Follow Notes", "On"), ("Mode 1 Sustain", "12"), ("Mode 2 Sustain", "8")] {
        rig.plugin.set(name, value);
    }
    arm(&mut rig);
    start_stopwatch(&mut rig.plugin);
    let mut recording = Recording::default();
    for frets in CHORDS {
        rig.plant.mute();
        rig.run(TURN_S);
        for (string, fret) in frets.into_iter().enumerate() {
            rig.plant.pluck(string, fret);
            rig.run(STRUM_S);
        }
        recording.append(play(&mut rig, 10, |_, _| {}));
    }
    finish(rig, &recording)
}
