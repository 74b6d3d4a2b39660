//! `antinode bar`, and the xylophone under control.

use antinode_engine::dsp::ratio_from_cents;
use serde_json::Value;

use crate::support::{Program, assert_pitch};

const F4: &str = "--size 284,36,18 --cut 122.4,6.68,4";

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn json(program: &Program, line: &str) -> Value {
    serde_json::from_str(&program.run(&words(&format!("bar {line} --json"))).0).unwrap()
}

#[test]
fn modes_lists_frequencies_and_kinds_for_a_material_given_as_numbers() {
    let material = "20e9,2.14e9,1.28e9,0.314,0.533,0.6,1.32e9,1.72e9,0.56e9,1000";
    let modes = &json(&Program::new(), &format!("modes {F4} --material {material}"))["modes"];
    let wanted = [(348.80, "vertical"), (648.2, "torsional"), (1393.8, "vertical"), (1438.6, "lateral")];
    for (index, (frequency_hz, kind)) in wanted.into_iter().enumerate() {
        assert!((modes[index]["frequency_hz"].as_f64().unwrap() / frequency_hz - 1.0).abs() < 0.003);
        assert_eq!(modes[index]["kind"], kind);
    }
    assert!(modes.as_array().unwrap().len() >= 8);
}

#[test]
fn the_flags_that_tune_prints_give_a_model_that_plays_its_note() {
    let program = Program::new();
    let printed = program.run(&words("bar tune --note A4 --ratios 1:4")).0;
    let flags = printed.lines().next().unwrap();
    assert!(
        (json(&program, &format!("modes {flags}"))["modes"][0]["frequency_hz"].as_f64().unwrap() - 440.0).abs() < 0.25
    );
    program.run(&words(&format!("bar reduce {flags} -o bar.json --plot places.png")));
    // The air's mass flattens a bar by two or three cents.
    let (sound, rate_hz) = program.render(&["--model", "bar.json"]);
    assert_pitch(&sound, rate_hz, 440.0 * ratio_from_cents(-2.5));
}

#[test]
fn tune_takes_a_reference_cents_the_fundamental_alone_and_two_constants() {
    let line = "tune --note A3+14 --reference 442 --ratios 1 --stock 20,4 --material 100e9,8500";
    let tuned = json(&Program::new(), line);
    let wanted_hz = 221.0 * ratio_from_cents(14.0);
    // Euler and Bernoulli's thin bar.
    let length_m = (22.3733 * 0.004 * (100e9_f64 / 8500.0 / 12.0).sqrt() / std::f64::consts::TAU / wanted_hz).sqrt();
    assert!((tuned["geometry"]["length_m"].as_f64().unwrap() / length_m - 1.0).abs() < 0.001, "{tuned}");
    assert!(tuned["cut"].is_null() && tuned["reached"] == true);
}

#[test]
fn share_tunes_one_resonator_midway_between_its_bars() {
    let shared = json(&Program::new(), "share --bar C6 D6 --ratios 1 --box 60,80,30,80,4 --baffle");
    for (bar, cents) in shared["bars"].as_array().unwrap().iter().zip([100.0, -100.0]) {
        let number = |key: &str| bar[key].as_f64().unwrap();
        assert!((number("detuning_cents") - cents).abs() < 5.0 && number("decay_s") < number("decay_alone_s"), "{bar}");
    }
}

#[test]
fn strike_writes_a_channel_for_each_listener_and_its_plots() {
    let program = Program::new();
    let flags = "--highest 500 --seconds 0.2 --listener 0,0,1000 --listener -500,0,500 -o note.wav --plots plots";
    assert!(json(&program, &format!("strike {F4} {flags}"))["energy_error"].as_f64().unwrap() < 1e-3);
    let wav = hound::WavReader::open(program.path("note.wav")).unwrap();
    assert_eq!((wav.spec().channels, wav.duration()), (2, 9600));
    assert!(
        ["shapes", "force", "spectra", "energy"]
            .iter()
            .all(|name| program.path(&format!("plots/{name}.png")).is_file())
    );
}

#[test]
fn impossible_designs_are_refused_in_one_line() {
    let program = Program::new();
    for (line, cause) in [
        ("modes --size 284,36,18 --cut 120,-2,4", "deeper than the bar"),
        ("modes --size 284,36", "expected 3 numbers"),
        ("modes --size 284,36,18 --material 1e9,1e9,1e9,0.6,0.6,0.6,1e9,1e9,1e9,900", "not positive definite"),
        ("modes --size 284,36,18 --refine 10", "past the limit"),
        ("tune --note F4 --ratios 1:4:3", "must rise"),
        ("tune --note F4 --reference 44", "frequency of A4"),
        ("tune --note F4 --ratios 4", "fundamental alone"),
        ("share --bar F4 G4", "--tube or --box"),
        ("share --bar F4 284,36,18,1 --tube 30", "three numbers"),
        ("share --bar C4 D4 E4 F4 G4 A4 B4 --tube 30", "number of bars"),
        ("resonator --size 284,36,18", "--tube or --box"),
        ("strike --size 284,36,18 --tube 20 --at 200,0", "along the bar"),
        ("strike --size 284,36,18 -o nowhere/note.wav", "cannot write"),
    ] {
        let refusal = program.refusal(&words(&format!("bar {line}")));
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_modal_controller_retunes_the_xylophone_through_latency() {
    for cents in [0.0, -60.0] {
        let pitch = format!("Mode 1 Pitch={cents}");
        let sets = ["--set", "Instrument=Xylophone", "--set", "Simulated Latency=3", "--set", &pitch];
        let (sound, rate_hz) = Program::new().render(&sets);
        // Until the resonator's own ring has died away, there are two pitches.
        assert_pitch(&sound[(0.4 * rate_hz) as usize..], rate_hz, 349.228 * ratio_from_cents(cents));
    }
}
