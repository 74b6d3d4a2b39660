//! The comparison with the papers, and the commands that follow their methods.

use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::model::{Interface, ModalModel, Mode};
use antinode_lab::model_file;
use serde_json::Value;

use crate::support::{BAR_DECAY_S, BAR_HZ, Program};

fn json(program: &Program, args: &[&str]) -> Value {
    serde_json::from_str(&program.run(&[args, &["--json"]].concat()).0).unwrap()
}

#[track_caller]
fn assert_near(value: &Value, wanted: f64, share: f64) {
    assert!((value.as_f64().unwrap() / wanted - 1.0).abs() < share, "{value} for {wanted}");
}

#[test]
fn printed_values_come_first_every_miss_has_a_reason_and_derived_ones_are_not_counted() {
    let printed = json(&Program::new(), &["papers"]);
    let mut met = 0;
    for paper in printed["papers"].as_array().unwrap() {
        let rows = paper["rows"].as_array().unwrap();
        assert!(rows[0]["source"] == "printed" && rows.is_sorted_by_key(|row| row["source"] == "derived"));
        for row in rows {
            let is_derived = row["source"] == "derived";
            assert!(row["agrees"] != row["reason"].is_string() && (row["agrees"] == true || !is_derived), "{row}");
            assert!(!is_derived || row["basis"].as_str().unwrap().starts_with("equation"), "{row}");
            met += usize::from(!is_derived && row["relation"] == "near" && row["agrees"] == true);
        }
    }
    assert_eq!(printed["summary"]["printed_values"]["met"], met);
    let boutin = printed["papers"][2]["rows"].as_array().unwrap();
    assert!(boutin.iter().any(|row| row["paper"] == 5.3 && row["agrees"] == false));
}

#[test]
fn analogs_halves_the_gain_when_the_bandwidth_doubles() {
    let program = Program::new();
    let late = ["--set", "Analog Loop=Direct", "--set", "Simulated Latency=0.167", "--set", "Analog Damper=1"];
    let limits = json(&program, &[&["analogs", "--preset", "Paper string", "--plot", "limit.png"][..], &late].concat());
    assert_near(&limits["limits"][1]["product_hz"], limits["limits"][0]["product_hz"].as_f64().unwrap(), 0.04);
    assert_near(&limits["limits"][11]["largest_gain"], 1.12, 0.03);
    assert!(program.refusal(&["analogs"]).contains("gain is 0") && program.path("limit.png").is_file());
}

#[test]
fn speaker_fits_the_papers_table_one_to_a_velocity_and_an_impedance() {
    let program = Program::new();
    let (mut velocity, mut impedance) = ("Frequency (Hz),Magnitude (dB),Phase (deg)\n".to_owned(), String::new());
    for hz in (0..200).map(|step| 10.0 * 1.03_f64.powi(step)) {
        let s = Complex64::new(0.0, TAU * hz);
        let total = 9.11e-3 * s + 2.7235 + 1.0 / (6.84e-4 * s);
        let (motion, ohms) = (3.36 / 6.21 / total, 6.21 + 3.36 * 3.36 / (total - 3.36 * 3.36 / 6.21));
        velocity += &format!("{hz},{},{}\n", 20.0 * motion.norm().log10(), motion.arg().to_degrees());
        impedance += &format!("{hz} {} {}\n", ohms.norm(), ohms.arg().to_degrees());
    }
    std::fs::write(program.path("cone.csv"), velocity).unwrap();
    std::fs::write(program.path("coil.zma"), impedance).unwrap();
    let both = json(&program, &["speaker", "--motion", "cone.csv", "--impedance", "coil.zma", "--plot", "fit.png"]);
    let table = [
        ("resistance_ohm", 6.21),
        ("force_factor_tm", 3.36),
        ("q", 1.34),
        ("mass_kg", 9.11e-3),
        ("compliance_m_per_n", 6.84e-4),
    ];
    table.into_iter().for_each(|(key, wanted)| assert_near(&both["fitted"][key], wanted, 0.003));

    let heavier = json(&program, &["speaker", "--impedance", "coil.zma", "--mms", "36.44"]);
    assert_near(&heavier["fitted"]["force_factor_tm"], 2.0 * 3.36, 0.003);
    assert_near(&heavier["modes"][0]["coupling_hz"], 72.74 / 2.0, 0.003);
    assert!(program.run(&["speaker", "--motion", "cone.csv"]).1.contains("only a ratio"));
    assert!(program.refusal(&["speaker", "--motion", "coil.zma"]).contains("not the response of a loudspeaker"));
}

#[test]
fn loop_simulate_measures_the_bar_a_semitone_up() {
    let program = Program::new();
    let sets = ["--set", "Mode 1 Pitch=100", "--set", "Mode 1 Decay=2", "--set", "Simulated Latency=3"];
    let first = &json(&program, &[&["loop", "simulate", "--plot", "loop.png"][..], &sets].concat())["modes"][0];
    assert_near(&first["open"]["frequency_hz"], BAR_HZ, 5e-4);
    assert_near(&first["measured"]["frequency_hz"], 525.18, 5e-4);
    assert_near(&first["measured"]["decay_s"], 2.0 * BAR_DECAY_S, 0.03);
    assert!(program.path("loop.png").is_file());
}

#[test]
fn loop_compare_shows_that_a_recording_had_no_control() {
    let program = Program::new();
    let interface = Interface { round_trip_s: 0.003, sample_rate_hz: 44_100.0, noise_floor: 1e-5 };
    let model = ModalModel { modes: vec![Mode::with_peak(300.0, 100.0, 1.0.into())], interface, ..Default::default() };
    model_file::save(program.path("bar.json"), &model).unwrap();
    let rig = ["--model", "bar.json", "--set", "Mode 1 Decay=4"];
    program.run(&[&["loop", "sweep", "-o", "sweep.wav"][..], &rig].concat());

    let sweep = hound::WavReader::open(program.path("sweep.wav")).unwrap();
    let mut recording = hound::WavWriter::create(program.path("heard.wav"), sweep.spec()).unwrap();
    let (pole, mut state) = (Complex64::new(-0.005, 1.0) * TAU * 300.0 / 44_100.0, Complex64::ZERO);
    for sample in sweep.into_samples::<f32>() {
        state = state * pole.exp() - 2.0 * pole.re * f64::from(sample.unwrap());
        recording.write_sample(state.re as f32).unwrap();
    }
    recording.finalize().unwrap();
    let compare = [&["loop", "compare", "heard.wav", "--sweep", "sweep.wav"][..], &rig].concat();
    let result = json(&program, &compare);
    assert_near(&result["modes"][0]["measured"]["width_hz"], 3.0, 0.02);
    assert_near(&result["modes"][0]["predicted"]["width_hz"], 0.75, 0.02);
    assert!(result["from_open"].as_f64().unwrap() < 0.05 && result["from_predicted"].as_f64().unwrap() > 0.3);
    assert!(program.refusal(&[&compare[..], &["--plot", "heard.wav"]].concat()).contains("also an input"));
}
