use antinode_engine::model::{ModalModel, Origin};
use antinode_lab::import::{ImportOptions, model_from_file, plain_name};
use antinode_lab::model_file;

use crate::samples::{csv, decibels, float_wave, rew, table, uff_binary};
use crate::support::{RATE_HZ, file_with, fixture, ring, with_noise};

#[track_caller]
fn assert_modes(model: &ModalModel, origin: Origin, expected: [(f64, f64); 2]) {
    assert_eq!((model.origin, model.modes.len()), (origin, 2), "{:?}", model.modes);
    for (mode, (hz, q)) in model.modes.iter().zip(expected) {
        assert!((mode.frequency_hz / hz - 1.0).abs() < 1e-3 && (mode.q() / q - 1.0).abs() < 0.05, "{mode:?}");
    }
}

#[test]
fn a_response_in_any_format_gives_its_modes() {
    for bytes in [csv().into_bytes(), rew().into_bytes(), uff_binary()] {
        let model = model_from_file(file_with(bytes), &ImportOptions::default()).unwrap();
        assert_modes(&model, Origin::Response, [(440.0, 20.0), (1300.0, 40.0)]);
    }
}

#[test]
fn a_response_without_phase_gives_a_model_that_cannot_go_live() {
    let levels = table("Hz,dB\n", |hz, h| format!("{hz},{}", decibels(h)));
    let model = model_from_file(file_with(levels), &ImportOptions::default()).unwrap();
    assert_modes(&model, Origin::Magnitude, [(440.0, 20.0), (1300.0, 40.0)]);
    assert!(!model.origin.has_actuator_phase());
}

#[test]
fn audio_is_a_strike_unless_it_is_said_to_be_an_impulse_response() {
    let modes = [(440.0, 400.0), (1750.0, 150.0)];
    let partials = modes.map(|(hz, q)| (hz, q / (std::f64::consts::PI * hz), 0.3));
    let through_actuator = ImportOptions { impulse_response: true, ..Default::default() };
    // The second is cut off while it rings, and the third starts too late for a round trip.
    for (delay, seconds, round_trip_s) in [(240, 2.5, 0.005), (240, 0.4, 0.005), (24_000, 1.0, 0.0)] {
        let file = file_with(float_wave(&with_noise([vec![0.0; delay], ring(&partials, seconds)].concat(), 1e-5, 1)));
        assert_modes(&model_from_file(&file, &ImportOptions::default()).unwrap(), Origin::Recording, modes);
        let model = model_from_file(&file, &through_actuator).unwrap();
        assert_modes(&model, Origin::Response, modes);
        assert!((model.interface.round_trip_s - round_trip_s).abs() < 1.5 / RATE_HZ, "{:?}", model.interface);
    }
}

#[test]
fn a_model_file_opens_as_it_is() {
    let path = fixture("model-v1.json");
    assert_eq!(model_from_file(&path, &ImportOptions::default()).unwrap(), model_file::load(&path).unwrap());
}

#[test]
fn a_model_is_named_after_its_file_in_plain_text() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("=Glöckchen\u{202e} no. 2.csv");
    std::fs::write(&path, csv()).unwrap();
    assert_eq!(model_from_file(path, &ImportOptions::default()).unwrap().name, "Glöckchen no. 2");
    assert_eq!(plain_name("C:\\..\\bar\u{1b}\n"), "C bar");
    assert_eq!(plain_name(&"é".repeat(500)).chars().count(), 120);
}
