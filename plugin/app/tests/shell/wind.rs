//! The wind instrument, from the command line and in a saved state.

use antinode::instance::Instance;
use antinode_engine::instruments::tube::AirColumn;
use antinode_lab::wind::Tone;
use serde_json::Value;

use crate::support::{Program, peak};

const REED: [&str; 4] = ["--set", "Instrument=Tube", "--set", "Controller=Reed"];

fn json(program: &Program, args: &[&str]) -> Value {
    serde_json::from_str(&program.run(args).0).unwrap()
}

#[test]
fn a_render_blows_the_papers_note_and_no_breath_is_silence() {
    let program = Program::new();
    let blown = ["--set", "Reed Breath=0.8", "--set", "Reed Embouchure=0.2", "--set", "Simulated Latency=5.33"];
    let (sound, rate_hz) = program.render(&[&REED[..], &blown].concat());
    let tone = Tone::of(&sound[96_000..], rate_hz);
    assert!((tone.frequency_hz - 140.65).abs() < 0.3 && (tone.rms / 0.661 - 1.0).abs() < 0.03, "{tone:?}");
    assert_eq!(peak(&program.render(&[&REED[..], &["--set", "Reed Breath=0"]].concat()).0), 0.0);
}

#[test]
fn the_calculator_gives_the_papers_coupling_and_refuses_what_is_no_loudspeaker() {
    let program = Program::new();
    let coupling_hz = |args: &[&str]| json(&program, args)["modes"][0]["coupling_hz"].as_f64().unwrap();
    assert!((coupling_hz(&["speaker", "--json"]) - 72.74).abs() < 0.05);
    assert!((coupling_hz(&["speaker", "--mms", "36.44", "--json"]) - 72.74 / 2.0).abs() < 0.05);
    assert!(program.refusal(&["speaker", "--mms", "-1"]).contains("Speaker Mms"));
    assert!(program.refusal(&["render", "--tube", "missing.txt", "-o", "out.wav"]).contains("missing.txt"));
}

#[test]
fn an_imported_tube_comes_back_with_the_project_and_leaves_with_it() {
    let (saved, loaded, tube) = (Instance::default(), Instance::default(), AirColumn::cylinder(0.3, 0.01));
    let without = saved.save_state();
    saved.session.edit_library(|library| library.tube = Some(tube.clone()));
    loaded.load_state(saved.save_state()).unwrap();
    assert_eq!(loaded.session.library().tube, Some(tube));
    loaded.load_state(without).unwrap();
    assert_eq!(loaded.session.library().tube, None);
}
