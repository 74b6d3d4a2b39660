use std::collections::HashSet;

use antinode::params::{HostParams, Kind, Param, Values};
use antinode_engine::settings::Settings;

use crate::support::param;

#[test]
fn the_defaults_are_the_engines_also_after_their_trip_through_a_host() {
    for values in [Values::default(), HostParams::default().values()] {
        for param in Param::all() {
            assert!((param.range.min..=param.range.max).contains(&param.default), "{}", param.name);
            assert!((values[param] - param.default).abs() <= 1e-6 * param.default.abs(), "{}", param.name);
        }
    }
    let numbers = |settings: Settings| leaves(&settings).into_iter().flat_map(|leaf| number_in(&leaf)).collect();
    let [ours, engines]: [Vec<f64>; 2] = [Values::default().settings(), Settings::default()].map(numbers);
    assert!(ours.iter().zip(&engines).all(|(ours, engines)| (ours - engines).abs() <= 1e-11 * engines.abs()));
}

/// One line for each field.
fn leaves(settings: &Settings) -> Vec<String> {
    let is_leaf = |line: &&str| line.ends_with(',') && !["},", "],", "Settings,"].iter().any(|end| line.ends_with(end));
    format!("{settings:#?}").lines().filter(is_leaf).map(str::to_owned).collect()
}

fn number_in(leaf: &str) -> Option<f64> {
    leaf.trim_end_matches(',').rsplit(' ').next()?.parse().ok()
}

#[test]
fn every_field_of_the_settings_has_exactly_one_parameter() {
    let defaults = leaves(&Values::default().settings());
    let moved = |values: &Values| -> Vec<usize> {
        let changed = leaves(&values.settings());
        (0..defaults.len()).filter(|&index| changed[index] != defaults[index]).collect()
    };
    let mut values = Values::default();
    for mode in values.snapshots.iter_mut().flatten() {
        (mode.pitch_cents, mode.decay_ratio, mode.sustain) = (1.0, 2.0, 1.0);
    }
    let mut reached: HashSet<usize> = moved(&values).into_iter().collect();
    for param in Param::all() {
        let mut values = Values::default();
        values[param] = if param.default == param.range.max { param.range.min } else { param.range.max };
        let moved = moved(&values);
        assert!(moved.len() == 1 && reached.insert(moved[0]), "{} has no field of its own", param.name);
    }
    let unreached: Vec<_> = (0..defaults.len()).filter(|at| !reached.contains(at)).map(|at| &defaults[at]).collect();
    assert!(unreached.is_empty(), "no parameter sets {unreached:?}");
}

#[test]
fn ids_and_names_are_unambiguous_and_every_parameter_is_explained() {
    for param in Param::all() {
        assert_eq!([Param::find(&param.id), Param::find(&param.name.to_uppercase())], [Some(param); 2]);
        assert!(param.tooltip.ends_with('.') && !param.tooltip.contains('|'), "{}", param.name);
    }
}

#[test]
fn a_typed_value_reaches_the_engine_exactly() {
    let typed = [
        ("Band 1 Frequency", [20.01, 495.7, 523.69, 19_999.99]),
        ("Band 1 Gain", [0.0, -0.0001, 9.965, -999.99]),
        ("Band 1 Q", [0.001, 3.0, 72.9, 1000.0]),
        ("Band 1 Phase", [0.0, 135.3, 359.999, 360.0]),
        ("Mode 16 Pitch", [0.0, 0.01, -100.0, 1199.99]),
        ("Mode 16 Decay", [1.0 / 64.0, 0.33, 1.0, 64.0]),
    ];
    let host = HostParams::default();
    for (name, values) in typed {
        for value in values {
            host.set(param(name), value);
            assert_eq!(host.value(param(name)), value, "{name}");
        }
    }
}

#[test]
fn every_hundredth_of_a_hertz_has_a_position_of_its_own() {
    let (frequency, mut random) = (param("Band 1 Frequency"), fastrand::Rng::with_seed(1));
    for _ in 0..20_000 {
        let hz = f64::from(random.u32(2000..=2_000_000)) / 100.0;
        assert_eq!(frequency.value_at(frequency.position(hz)), hz);
    }
}

#[test]
fn displayed_text_reads_back_as_the_same_text() {
    let mut random = fastrand::Rng::with_seed(2);
    for param in Param::all() {
        let near_middle = (0..20).map(|step| 0.5 + (step - 10) as f32 * 1e-6);
        for position in [0.0, 1e-6, 1.0].into_iter().chain(near_middle).chain((0..200).map(|_| random.f32())) {
            let value = param.value_at(position);
            for text in [param.text(value), param.text_with_unit(value)] {
                let read = param.parse_strictly(&text).unwrap();
                assert_eq!(param.text(param.value_at(param.position(read))), param.text(value), "{}", param.name);
            }
        }
    }
}

#[test]
fn values_rise_with_position_and_end_at_the_ends_of_the_range() {
    for param in Param::all().filter(|param| param.kind == Kind::Number) {
        let values: Vec<f64> = (0..=100).map(|step| param.value_at(step as f32 / 100.0)).collect();
        assert!(values.is_sorted_by(|a, b| a < b), "{}", param.name);
        assert_eq!((values[0], values[100]), (param.range.min, param.range.max));
    }
}
