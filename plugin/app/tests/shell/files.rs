use std::f64::consts::TAU;
use std::fs;

use num_complex::Complex64;
use serde_json::Value;

use crate::support::{BAR_HZ, Program};

fn json(program: &Program, args: &[&str]) -> Value {
    serde_json::from_str(&program.run(&[args, &["--json"]].concat()).0).unwrap()
}

/// 200 rows of a resonance at 440 Hz with a Q of 20, from 100 Hz in steps of 5 Hz.
fn with_response(head: &str, row: impl Fn(f64, Complex64) -> String) -> Program {
    let response = |hz: f64| 1.0 / Complex64::new(1.0, 20.0 * (hz / 440.0 - 440.0 / hz));
    let rows = (20..220).map(|n| 5.0 * f64::from(n)).map(|hz| row(hz, response(hz)) + "\n");
    let program = Program::new();
    fs::write(program.path("bar.csv"), head.to_owned() + &rows.collect::<String>()).unwrap();
    program
}

fn with_csv() -> Program {
    with_response("hz,re,im\n", |hz, h| format!("{hz},{:.5},{:.5}", h.re, h.im))
}

#[test]
fn a_response_is_inspected_fitted_saved_and_opened_again() {
    let program = with_csv();
    let facts = json(&program, &["inspect", "bar.csv"]);
    assert!(facts["kind"] == "response" && facts["points"] == 200 && facts["peak_hz"] == 440.0, "{facts}");
    let fitted = json(&program, &["fit", "bar.csv", "--band", "200:900", "-o", "bar.json"]);
    let [mode] = &fitted["modes"].as_array().unwrap()[..] else { panic!("{fitted}") };
    assert!(
        (mode["frequency_hz"].as_f64().unwrap() - 440.0).abs() < 0.2
            && (mode["q"].as_f64().unwrap() - 20.0).abs() < 0.1
    );
    assert_eq!(json(&program, &["fit", "bar.json"])["modes"], fitted["modes"]);
    assert_eq!(json(&program, &["inspect", "bar.json"])["kind"], "model");
    assert!(program.run(&["fit", "bar.json"]).0.contains("439.86"));
}

#[test]
fn a_rendered_strike_is_fitted_and_marked_unfit_for_live() {
    let program = Program::new();
    let frames = program.render(&["--seconds", "1"]).0.len();
    assert_eq!(json(&program, &["inspect", "out.wav"])["points"], frames);
    let fitted = json(&program, &["fit", "out.wav"]);
    assert!((fitted["modes"][0]["frequency_hz"].as_f64().unwrap() / BAR_HZ - 1.0).abs() < 1e-3, "{fitted}");
    assert!(fitted["has_phase"] == false && program.run(&["fit", "out.wav"]).0.contains("not used in Live"));
}

#[test]
fn an_ambiguous_file_is_refused_until_the_named_flag_is_given() {
    let program = with_response("", |_, h| format!("({}{:+}j)", h.re, h.im));
    assert!(
        program.refusal(&["fit", "bar.csv", "-o", "bar.json"]).contains("bar.csv: the table has no frequency column")
    );
    assert_eq!(json(&program, &["inspect", "bar.csv", "--step", "5", "--start", "100"])["peak_hz"], 440.0);
}

#[test]
fn a_failed_fit_names_its_cause_and_keeps_every_file() {
    let program = with_csv();
    let newer = r#"{"format": "antinode-model", "version": 99}"#;
    fs::write(program.path("newer.json"), newer).unwrap();
    for (args, cause) in [
        (&["absent\u{1b}.csv"][..], "absent .csv: cannot read"),
        (&["bar.csv", "--band", "900:200"], "lower frequency comes first"),
        (&["bar.csv", "--columns", "hz,volts"], "a column is one of"),
        (&["bar.csv", "-o", "./bar.csv"], "would replace"),
        (&["bar.csv", "-o", "newer.json"], "newer Antinode"),
        (&["newer.json"], "version 99"),
    ] {
        assert!(program.refusal(&[&["fit"], args].concat()).contains(cause), "{args:?}");
    }
    assert_eq!(fs::read_to_string(program.path("newer.json")).unwrap(), newer);
}

#[test]
fn the_click_of_a_controlled_stroke_does_not_take_the_first_number() {
    let program = Program::new();
    program.render(&["--preset", "Bar a Semitone Up", "--seconds", "1"]);
    let fitted = json(&program, &["fit", "out.wav"]);
    let first = fitted["modes"].as_array().unwrap().iter().find(|mode| mode["slot"] == 1).unwrap();
    assert!((first["frequency_hz"].as_f64().unwrap() / BAR_HZ / 2f64.powf(1.0 / 12.0) - 1.0).abs() < 1e-3, "{fitted}");
}

#[test]
fn a_hammer_test_takes_its_rate_its_force_and_its_window_from_flags() {
    // A mode at 440 Hz that decays at 20 /s, under a window of 10 /s.
    let motion = |n: i32| (Complex64::new(-30.0, TAU * 440.0) * f64::from(n.max(0)) / 8000.0).exp().im;
    let rows: String = (-80..4000).map(|n| format!("{:.5},{}\n", motion(n), u8::from(n == 0))).collect();
    let program = Program::new();
    fs::write(program.path("hit.csv"), rows).unwrap();
    assert!(program.refusal(&["fit", "hit.csv"]).contains("--rate"));
    assert_eq!(json(&program, &["inspect", "hit.csv", "--rate", "8000"])["force_channel"], 2);
    let fitted =
        json(&program, &["fit", "hit.csv", "--rate", "8000", "--force-channel", "2", "--exponential-window", "100ms"]);
    assert!(
        (fitted["modes"][0]["decay_s"].as_f64().unwrap() - 0.05).abs() < 5e-4 && fitted["has_phase"] == true,
        "{fitted}"
    );
    assert!(
        fitted["notes"].to_string().contains("coherence") && fitted["warnings"] == Value::Array(Vec::new()),
        "{fitted}"
    );
}

#[test]
fn a_weak_mode_of_a_recording_is_reported_at_its_true_height() {
    // A fiftieth of the amplitude for half as long: 40 dB less.
    let ring =
        |t: f64| (-10.0 * t).exp() * (TAU * 300.0 * t).sin() + 0.02 * (-20.0 * t).exp() * (TAU * 800.0 * t).sin();
    let rows: String = (0..8000).map(|n| format!("{:.5}\n", ring(f64::from(n) / 8000.0))).collect();
    let program = Program::new();
    fs::write(program.path("ring.txt"), rows).unwrap();
    let fitted = json(&program, &["fit", "ring.txt", "--rate", "8000"]);
    assert!((fitted["modes"][1]["peak_db"].as_f64().unwrap() + 40.0).abs() < 0.2, "{fitted}");
}
