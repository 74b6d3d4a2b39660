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
