//! `antinode match`, judged by what `render` then plays.

use std::f64::consts::TAU;

use antinode_lab::ringdown::partial_near;
use serde_json::Value;

use crate::support::{BAR_DECAY_S, BAR_HZ, Program, RATE_HZ};

const LATE: [&str; 2] = ["--set", "Simulated Latency=5"];

/// A stroke of partials with these frequencies and decay times, each half as strong as the last, in a little noise.
fn record(program: &Program, name: &str, partials: &[(f64, f64)]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let (mut wav, mut noise) =
        (hound::WavWriter::create(program.path(name), spec).unwrap(), fastrand::Rng::with_seed(1));
    for time_s in (-2000..130_000).map(|n| f64::from(n.max(0)) / 44_100.0) {
        let ring = |&(hz, decay_s): &(f64, f64)| (-time_s / decay_s).exp() * (TAU * hz * time_s).sin();
        let sum = partials.iter().rev().fold(0.0, |sum, partial| 0.5 * sum + ring(partial));
        wav.write_sample((12_000.0 * sum) as i16 + noise.i16(-2..=2)).unwrap();
    }
    wav.finalize().unwrap();
}

/// What the command says, and what its preset sounds like.
fn imitate(program: &Program, target: &str, flags: &[&str], played: &[&str]) -> (Value, Vec<f32>) {
    let (json, _) = program.run(&[&["match", target, "-o", "like.json", "--json"], &LATE[..], flags, played].concat());
    (serde_json::from_str(&json).unwrap(), program.render(&[&["--preset", "like.json"], played].concat()).0)
}

#[track_caller]
fn assert_rings(sound: &[f32], (hz, decay_s): (f64, f64)) {
    let [start, end] = [0.02, (0.02 + 6.0 * decay_s).min(3.0)].map(|time_s| (time_s * RATE_HZ) as usize);
    let heard = partial_near(&sound[start..end], RATE_HZ, hz, 0.03).unwrap_or_else(|| panic!("{hz} Hz"));
    let (cents, ratio) = (1200.0 * (heard.frequency_hz / hz).log2(), heard.decay_s / decay_s);
    assert!(cents.abs() < 5.0 && (ratio - 1.0).abs() < 0.2, "{hz} Hz: {cents:+.1} cents, {ratio:.2} times as long");
}

fn outcomes(report: &Value) -> Vec<&str> {
    report["modes"].as_array().unwrap().iter().map(|mode| mode["outcome"].as_str().unwrap()).collect()
}

/// Every mode that has a partial and rings for long enough to be measured beside the others does what the report says.
#[track_caller]
fn assert_is_as_told(report: &Value, sound: &[f32]) {
    let paired = report["modes"].as_array().unwrap().iter().filter(|mode| !mode["wanted"].is_null());
    let held = paired.map(|mode| ["frequency_hz", "decay_s"].map(|key| mode["held"][key].as_f64().unwrap()).into());
    let lasting: Vec<(f64, f64)> = held.filter(|&(_, decay_s)| decay_s > 0.08).collect();
    assert!(!lasting.is_empty());
    lasting.into_iter().for_each(|partial| assert_rings(sound, partial));
}

#[test]
fn the_bar_takes_on_ratios_and_decays_within_its_reach_through_five_ms() {
    let (program, mut random) = (Program::new(), fastrand::Rng::with_seed(14));
    for _ in 0..6 {
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
        let pitch_hz = between(150.0, 1200.0);
        let ratios = [
            (1.0, between(0.05, 1.5)),
            (between(2.3, 3.05), between(0.04, 0.6)),
            (between(4.0, 6.2), between(0.03, 0.2)),
        ];
        record(&program, "target.wav", &ratios.map(|(ratio, decay_s)| (ratio * pitch_hz, decay_s)));
        let (report, sound) = imitate(&program, "target.wav", &[], &[]);
        assert_eq!(outcomes(&report), ["matched"; 3], "{ratios:?}");
        ratios.into_iter().for_each(|(ratio, decay_s)| assert_rings(&sound, (ratio * BAR_HZ, decay_s)));
    }
    let (own, _) = program.render(&["--preset", "like.json", "--set", "Morph=0"]);
    assert_rings(&own, (BAR_HZ, BAR_DECAY_S));
}

#[test]
fn with_pitch_it_goes_to_the_target_s_own_frequencies_whatever_the_preset_asked() {
    let (program, partials) = (Program::new(), [(540.0, 0.3), (1200.0, 0.2), (2700.0, 0.1)]);
    record(&program, "target.wav", &partials);
    let flags =
        ["--pitch", "--preset", "Glass Chime", "--set", "Transpose=70", "--set", "Decay=3", "--set", "Scale Snap=100"];
    let (_, sound) = imitate(&program, "target.wav", &flags, &[]);
    partials.into_iter().for_each(|partial| assert_rings(&sound, partial));
}

#[test]
fn what_is_beyond_reach_or_has_no_mode_is_told_and_the_rest_is_still_in_tune() {
    let program = Program::new();
    record(&program, "target.wav", &[(300.0, 0.5), (1080.0, 0.2), (1560.0, 0.1), (5000.0, 0.1)]);
    let (report, sound) = imitate(&program, "target.wav", &[], &[]);
    assert_eq!(outcomes(&report), ["matched", "near", "matched"]);
    assert!(report["modes"][1]["reason"].as_str().unwrap().contains("not strong enough"));
    assert!((report["left_out"][0]["frequency_hz"].as_f64().unwrap() / BAR_HZ - 5000.0 / 300.0).abs() < 0.01);
    assert_is_as_told(&report, &sound);
    assert_rings(&sound, (5.2 * BAR_HZ, 0.1));
    let (table, _) = program.run(&["match", "target.wav", "-o", "like.json"]);
    assert!(table.contains("cents flat") && table.contains("left out"), "{table}");
}

#[test]
fn a_string_keeps_the_target_s_harmonics_and_loses_the_others() {
    let program = Program::new();
    record(&program, "target.wav", &[(200.0, 1.0), (600.0, 0.5), (1002.0, 0.25)]);
    let (report, sound) = imitate(&program, "target.wav", &["--set", "Instrument=String"], &[]);
    assert_eq!(outcomes(&report)[..6], ["matched", "damped", "matched", "damped", "matched", "damped"]);
    [(110.0, 1.0), (330.0, 0.5), (551.1, 0.25)].into_iter().for_each(|partial| assert_rings(&sound, partial));
    let (natural, _) = program.render(&["--set", "Instrument=String"]);
    let octave = |sound: &[f32]| partial_near(&sound[48_000..], RATE_HZ, 220.0, 0.03).map_or(0.0, |at| at.amplitude);
    assert!(octave(&sound) < 0.1 * octave(&natural));
}

#[test]
fn every_instrument_does_what_is_told_of_it() {
    let program = Program::new();
    record(&program, "glass.wav", &[(523.0, 0.4), (1497.0, 0.2), (2929.0, 0.06), (4476.0, 0.04)]);
    let harmonics = [1.0, 2.0, 3.0, 4.0, 6.0, 7.0, 8.0].map(|number| (150.0 * number, 1.0 / number));
    record(&program, "gap.wav", &harmonics);
    // Off its centre, a drum also rings in modes that no loudspeaker moves.
    let cases = [
        ("glass.wav", "String", "44"),
        ("gap.wav", "String", "44"),
        ("glass.wav", "Drum", "0"),
        ("glass.wav", "Tube", "44"),
    ];
    for (target, instrument, position) in cases {
        let flags = ["--set", &format!("Instrument={instrument}"), "--set", &format!("Strike Position={position}")];
        let (report, sound) = imitate(&program, target, &flags, &[]);
        assert_is_as_told(&report, &sound);
    }
}

#[test]
fn a_model_imitates_a_model() {
    let program = Program::new();
    record(&program, "own.wav", &[(300.0, 0.1), (900.0, 0.06), (1700.0, 0.04)]);
    record(&program, "target.wav", &[(600.0, 0.3), (1830.0, 0.12)]);
    program.run(&["fit", "own.wav", "-o", "own.json"]);
    program.run(&["fit", "target.wav", "-o", "target.json"]);
    let (report, sound) = imitate(&program, "target.json", &[], &["--model", "own.json"]);
    assert_eq!(outcomes(&report), ["matched", "matched", "damped"]);
    [(300.0, 0.3), (915.0, 0.12)].into_iter().for_each(|partial| assert_rings(&sound, partial));
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let program = Program::new();
    record(&program, "target.wav", &[(440.0, 0.3)]);
    record(&program, "noise.wav", &[]);
    let cases: [(&[&str], &str); 5] = [
        (&["gone.wav", "-o", "like.json"], "gone.wav"),
        (&["noise.wav", "-o", "like.json"], "no resonance found"),
        (&["target.wav", "-o", "target.wav"], "is also an input"),
        (&["target.wav", "-o", "like.json", "--set", "Instrument=Live"], "--model"),
        (&["target.wav", "-o", "like.json", "--preset", "Glas Chime"], "did you mean"),
    ];
    for (args, cause) in cases {
        let line = program.refusal(&[&["match"], args].concat());
        assert!(line.contains(cause), "{line}");
    }
}

#[test]
#[ignore = "needs ANTINODE_DATA"]
fn the_bar_does_what_is_told_of_it_for_every_public_recording() {
    let folder = std::path::Path::new(&std::env::var_os("ANTINODE_DATA").unwrap()).join("recordings");
    let program = Program::new();
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|end| end != "json")) {
        let (report, sound) = imitate(&program, path.to_str().unwrap(), &[], &[]);
        assert_is_as_told(&report, &sound);
    }
}
