use std::fs;

use antinode_engine::model::{Glide, ModalModel, Mode, Origin};
use antinode_lab::model_file::{MAX_BYTES, from_json, load, save, to_json, validate};
use num_complex::Complex64;

use crate::support::{assert_refused, file_with, fixture, utf16};

const VERSION_1: &str = include_str!("fixtures/model-v1.json");

fn example() -> ModalModel {
    load(fixture("model-v1.json")).unwrap()
}

#[test]
fn a_saved_model_of_version_1_opens() {
    let model = example();
    assert_eq!((model.name.as_str(), model.origin), ("Rosewood bar", Origin::Measured));
    let (residue, chosen) = (Complex64::new(-0.25, 12.0), false);
    let second = Mode { frequency_hz: 1761.5, decay_s: 0.03, residue, strike: -0.4, confidence: 0.75, chosen };
    assert_eq!(model.modes[1], second);
    assert_eq!((model.remainder.poles[0].pole.re, model.remainder.slope_s), (-60.0, -2e-7));
    assert_eq!((model.interface.round_trip_s, model.evidence.damping_per_s), (0.0052, 0.5));
    assert_eq!(model.evidence.points[1].response, Complex64::new(0.65, -2.4));
    assert_eq!(model.glide, Glide::NONE);
}

#[test]
fn a_model_of_version_2_has_a_glide() {
    let glide = Glide { pitch: 2.5, loss: 6.0 };
    assert_eq!(load(fixture("model-v2.json")).unwrap(), ModalModel { glide, ..example() });
    for (from, to, cause) in [
        ("\"loss\":6.0", "\"loss\":-6.0", "the glide's loss is -6.0, outside"),
        ("\"pitch\":2.5", "\"pitch\":1e30", "the glide's pitch is 1e30, outside"),
        ("\"pitch\":2.5,", "", "missing field `pitch`"),
        ("\"glide\"", "\"slide\"", "missing field `glide`"),
    ] {
        assert_refused(from_json(&include_str!("fixtures/model-v2.json").replace(from, to)), cause);
    }
}

#[test]
fn random_models_survive_the_round_trip_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in 1..=64 {
        let mut model = ModalModel { name: "Glöckchen \"鐘\"".into(), ..example() };
        let mut mode = |n| {
            let peak = Complex64::new(random.f64() - 0.5, random.f64() * 1e-9);
            Mode::with_peak(100.0 * (f64::from(n) + random.f64()), 2000.0 * random.f64() + 1.0, peak)
        };
        model.modes = (1..=count).map(&mut mode).collect();
        model.glide = Glide { pitch: 10.0 * random.f64() - 5.0, loss: random.f64() };
        assert_eq!(from_json(&to_json(&model)).unwrap(), model);
    }
}

#[test]
fn a_model_saved_by_a_text_editor_opens() {
    let marked = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n"));
    let (little, big) = (u16::to_le_bytes, u16::to_be_bytes);
    for bytes in [utf16(&marked, little), utf16(&marked, big), utf16(VERSION_1, little), marked.into_bytes()] {
        assert_eq!(load(file_with(bytes)).unwrap(), example());
    }
}

#[test]
fn every_truncation_is_refused() {
    for length in 0..VERSION_1.trim_end().len() {
        assert_refused(from_json(&VERSION_1[..length]), "the model is");
    }
    assert_refused(from_json(&VERSION_1[..300]), "cut short at line 9");
}

#[test]
fn a_bad_model_is_refused_with_the_cause() {
    for (from, to, cause) in [
        ("0.125", "-0.125", "mode 1: it is unstable"),
        ("-60.0", "60.0", "remainder pole 1: it is unstable"),
        ("440.25", "4400.25", "mode 2: frequencies must rise"),
        ("440.25", "-440.25", "frequency_hz is -440.25, outside"),
        ("440.25", "1e999", "out of range at line 8"),
        ("440.25", "NaN", "line 8"),
        ("440.25", "null", "line 8"),
        ("-20.0", "1e300", "residue is 1e300"),
        ("0.0052", "5.2", "round_trip_s is 5.2"),
        ("\"version\": 1", "\"version\": 3", "version 3, from a newer Antinode"),
        ("antinode-model", "other", "not an Antinode model"),
        ("\"decay_s\":0.03,", "", "missing field `decay_s`"),
    ] {
        assert_refused(from_json(&VERSION_1.replace(from, to)), cause);
    }
    let (before, after) = VERSION_1.split_once("Rosewood").unwrap();
    assert_refused(load(file_with([before.as_bytes(), b"\xcd\xee", after.as_bytes()].concat())), "save it as UTF-8");
    assert_refused(from_json(&format!("// mine\n{VERSION_1}")), "line 1");
    assert_refused(validate(&ModalModel::default()), "no modes");
    assert_refused(validate(&ModalModel { modes: vec![example().modes[0]; 65], ..example() }), "the limit is 64");
    let vast = file_with("{");
    vast.as_file().set_len(MAX_BYTES + 1).unwrap();
    assert_refused(load(vast), "limit of 16 MiB");
}

#[test]
fn a_newer_file_is_never_overwritten() {
    let newer = r#"{"format": "antinode-model", "version": 3, "shapes": []}"#;
    for bytes in [newer.into(), newer[..45].into(), utf16(newer, u16::to_le_bytes)] {
        let file = file_with(&bytes);
        assert_refused(save(&file, &example()), "newer Antinode");
        assert_eq!(fs::read(&file).unwrap(), bytes);
    }
}

#[test]
fn saving_replaces_the_file_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bar.json");
    let mut model = example();
    save(&path, &model).unwrap();
    model.modes[0].decay_s = 0.5;
    save(&path, &model).unwrap();
    model.modes[0].decay_s = f64::NAN;
    assert_refused(save(&path, &model), "decay_s is not a finite number");
    assert_eq!(load(&path).unwrap().modes[0].decay_s, 0.5);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    assert_refused(save(folder.path(), &example()), "not a file");
}

#[test]
fn a_name_comes_back_as_plain_text() {
    let text = VERSION_1.replace("Rosewood bar", r"../../=my\u001b\u202e\nbar\\one");
    assert_eq!(from_json(&text).unwrap().name, "my bar one");
}
