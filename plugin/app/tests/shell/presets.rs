use std::collections::HashSet;
use std::fs;

use antinode::params::{Param, Role, Values};
use antinode::presets::{self, Library, Preset};

use crate::support::{Program, mutate, param, peak};

fn library() -> (tempfile::TempDir, Library) {
    let home = tempfile::tempdir().unwrap();
    let library = reopen(&home);
    (home, library)
}

fn reopen(home: &tempfile::TempDir) -> Library {
    Library::open_in(Some(home.path().join("presets")))
}

fn random_values(seed: u64) -> Values {
    let (mut values, mut random) = (Values::default(), fastrand::Rng::with_seed(seed));
    Param::all().for_each(|param| values[param] = param.value_at(random.f32()));
    values.snapshots[1][3].pitch_cents = 12.5;
    values
}

#[test]
fn every_factory_preset_sounds_with_a_peak_between_minus_30_and_minus_1_dbfs() {
    let (program, mut names) = (Program::new(), HashSet::new());
    for preset in presets::factory() {
        let (sound, _) = program.render(&["--preset", &preset.name, "--seconds", "2"]);
        let peak_db = 20.0 * peak(&sound).log10();
        assert!((-30.0..=-1.0).contains(&peak_db), "{} peaks at {peak_db:.1} dBFS", preset.name);
        assert!(!preset.description.is_empty() && names.insert(preset.name.to_lowercase()), "{}", preset.name);
    }
}

#[test]
fn in_live_a_preset_sets_the_control_and_leaves_the_instrument_and_what_describes_it() {
    let mut live = Values::default();
    for assignment in ["Instrument=Live", "Ceiling=-20", "Tube Bore=20", "Mode 9 Pitch=5"] {
        live.assign(assignment).unwrap();
    }
    for preset in presets::factory() {
        let (now, before, own) = (preset.over(&live).settings(), live.settings(), preset.values().settings());
        assert_eq!(
            (now.instrument, now.wiring, now.tube, now.drum),
            (before.instrument, before.wiring, before.tube, before.drum)
        );
        assert_eq!(
            (now.controller, now.modal, now.bands, now.perform),
            (own.controller, own.modal, own.bands, own.perform)
        );
        assert_eq!(&preset.over(&Values::default()), preset.values());
    }
}

#[test]
fn a_saved_preset_holds_the_sound_and_neither_switches_nor_wiring() {
    let (home, mut library) = library();
    let saved = random_values(1);
    library.save(Preset::capture("Mine", &saved)).unwrap();
    let after = reopen(&home).find("mine").unwrap().values().clone();
    for param in Param::all() {
        let wanted = if param.role == Role::Sound { saved[param] } else { param.default };
        assert_eq!(after[param], wanted, "{}", param.name);
    }
    assert_eq!(after.snapshots, saved.snapshots);
}

#[test]
fn a_preset_that_names_arm_measure_bypass_or_the_ceiling_does_not_set_them() {
    let file = r#"{"format": "antinode-preset", "version": 1, "name": "Eager",
        "values": {"arm": true, "Measure": "On", "bypass": 1, "Ceiling": -20, "Mode 1 Pitch": "1 st"}}"#;
    let settings = Preset::parse(format!("\u{feff}{file}").as_bytes()).unwrap().values().settings();
    assert!(!settings.arm && !settings.measure && !settings.bypass);
    assert_eq!((settings.wiring.ceiling_db, settings.modal.modes[0].pitch_cents), (param("Ceiling").default, 100.0));
}

#[test]
fn any_name_gets_a_file_of_its_own_inside_the_folder() {
    let (home, mut library) = library();
    let names = ["../escape", "a/b", "a\\b", "a:b", "a%2Fb", "..", "Töne 🎵", &"/".repeat(80)];
    names.iter().for_each(|name| library.save(Preset::capture(name, &Values::default())).unwrap());
    assert_eq!(home.path().read_dir().unwrap().count(), 1);
    assert_eq!(home.path().join("presets").read_dir().unwrap().count(), names.len());
    assert!(names.iter().all(|name| reopen(&home).find(name).is_ok()));
    for name in ["", " ", "two\nlines", &"x".repeat(81), &presets::factory()[0].name] {
        assert!(library.save(Preset::capture(name, &Values::default())).is_err(), "{name:?}");
    }
}

#[test]
fn saving_again_replaces_the_preset() {
    let (home, mut library) = library();
    library.save(Preset::capture("Mine", &random_values(1))).unwrap();
    library.save(Preset::capture("MINE", &Values::default())).unwrap();
    assert_eq!(reopen(&home).presets, library.presets);
    assert_eq!(library.presets.len(), presets::factory().len() + 1);
}

#[test]
fn a_newer_preset_is_reported_and_never_overwritten() {
    let (home, mut library) = library();
    let path = home.path().join("presets/Future.json");
    let newer = r#"{"format": "antinode-preset", "version": 2, "name": "Future"}"#;
    fs::create_dir(path.parent().unwrap()).unwrap();
    fs::write(&path, newer).unwrap();
    assert!(matches!(&reopen(&home).problems[..], [line] if line.contains("Future.json") && line.contains("newer")));
    assert!(library.save(Preset::capture("Future", &Values::default())).is_err());
    assert_eq!(fs::read_to_string(path).unwrap(), newer);
}

#[test]
fn a_preset_past_the_size_limit_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(1 << 33).unwrap();
    assert!(format!("{:#}", Preset::read(file.path()).unwrap_err()).contains("limit of 1 MB"));
}

#[test]
fn a_damaged_preset_is_refused_or_read_within_range() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..5000 {
        let Ok(preset) = Preset::parse(&mutate(include_bytes!("examples/preset-1.json"), &mut random)) else {
            continue;
        };
        let values = preset.values();
        assert!(Param::all().all(|param| (param.range.min..=param.range.max).contains(&values[param])));
        for mode in values.snapshots.iter().flatten() {
            assert!(mode.pitch_cents.abs() <= 1200.0 && mode.decay_ratio.log2().abs() <= 6.0);
            assert!((0.0..=1.0).contains(&mode.sustain));
        }
        read += 1;
    }
    assert!((100..4900).contains(&read), "{read} were read, so one outcome is hardly tested");
}
