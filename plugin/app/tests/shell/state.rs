use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use antinode::instance::Instance;
use antinode::params::Param;
use antinode::processor::Processor;
use antinode_engine::Event;
use nice_plug::plugin::{ParamValue, PluginState};
use serde_json::json;

use crate::support::{RATE_HZ, instance, mutate, param, peak, play, set};

const EXAMPLE: &str = include_str!("examples/state-1.json");
const WIRED: [&str; 3] = ["Instrument=Live", "Controller=Bands", "Band 1 Gain=1"];

fn example() -> PluginState {
    serde_json::from_str(EXAMPLE).unwrap()
}

/// The actuator's peak over a block of a quiet tone at the band's frequency.
fn drive(processor: &mut Processor, samples: usize) -> f32 {
    let mut sensor: Vec<f32> = (0..samples).map(|at| 0.01 * (0.065 * at as f32).sin()).collect();
    processor.process(&mut sensor, &mut vec![0.0; samples]);
    peak(&sensor)
}

fn wired() -> (Arc<Instance>, Processor) {
    let instance = instance(&WIRED);
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    drive(&mut processor, 4800);
    (instance, processor)
}

fn switched_on() -> PluginState {
    instance(&[&WIRED[..], &["Arm=On", "Measure=On"]].concat()).save_state()
}

#[test]
fn a_state_round_trip_changes_nothing() {
    let (first, second, mut random) = (Instance::default(), Instance::default(), fastrand::Rng::with_seed(1));
    first.load_state(example()).unwrap();
    Param::all().for_each(|param| first.params.set(param, param.value_at(random.f32())));
    second.load_state(first.save_state()).unwrap();
    assert_eq!(second.params.values(), first.params.values());
    assert_eq!(json!(second.save_state()), json!(first.save_state()));
}

#[test]
fn a_load_with_other_wiring_disarms_and_only_a_new_edge_arms_again() {
    let (instance, mut processor) = wired();
    set(&instance, "Arm=On");
    assert!(drive(&mut processor, 9600) > 1e-3);
    let state = instance.save_state();
    set(&instance, "Input Gain=3");
    instance.load_state(state).unwrap();
    drive(&mut processor, 2400);
    assert_eq!(drive(&mut processor, 24_000), 0.0);
    for assignment in ["Arm=Off", "Arm=On"] {
        set(&instance, assignment);
        drive(&mut processor, 64);
    }
    assert!(drive(&mut processor, 9600) > 1e-3);
}

#[test]
fn switches_that_are_on_at_activation_are_no_edges() {
    let instance = instance(&[]);
    instance.load_state(switched_on()).unwrap();
    assert_eq!(drive(&mut Processor::new(instance, RATE_HZ), 48_000), 0.0);
}

#[test]
fn loads_that_race_with_the_audio_thread_are_no_edges() {
    let (instance, mut processor) = wired();
    let (states, done) = ([instance.save_state(), switched_on()], AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            states.iter().cycle().take(1000).for_each(|state| instance.load_state(state.clone()).unwrap());
            done.store(true, Ordering::Relaxed);
        });
        // The long blocks outlast the half second for which the engine ignores edges.
        for samples in [1, 1, 1, 24_100].into_iter().cycle().take_while(|_| !done.load(Ordering::Relaxed)) {
            assert_eq!(drive(&mut processor, samples), 0.0);
        }
    });
    assert_eq!(drive(&mut processor, 9600), 0.0);
}

#[test]
fn loaded_values_are_held_within_range_and_missing_ones_take_their_defaults() {
    let (instance, mut state) = (instance(&["Glide=900"]), example());
    state.params.insert("mode1_pitch".into(), ParamValue::F32(-7.0));
    state.params.insert("controller".into(), ParamValue::I32(i32::MAX));
    state.params.insert("from_another_release".into(), ParamValue::Bool(true));
    state.params.remove("glide");
    instance.load_state(state).unwrap();
    let values = ["Mode 1 Pitch", "Controller", "Glide"].map(|name| instance.params.value(param(name)));
    assert_eq!(values, [-1200.0, 4.0, param("Glide").default]);
}

#[test]
fn a_bad_state_changes_nothing_and_names_the_cause() {
    let with_field = |key: &str, text: &str| {
        let mut state = example();
        state.fields.insert(key.into(), text.into());
        state
    };
    let with_value = |value| {
        let mut state = example();
        state.params.insert("mode1_pitch".into(), value);
        state
    };
    let states = [
        (with_field("newer", "{"), "newer"),
        (with_field("snapshots", "[[{"), "snapshots"),
        (with_field("model", &example().fields["model"][..200]), "measurement"),
        (with_value(ParamValue::F32(f32::INFINITY)), "damaged"),
        (with_value(ParamValue::Bool(true)), "Mode 1 Pitch"),
        (PluginState { fields: Default::default(), ..example() }, "missing"),
    ];
    let instance = instance(&["Mode 1 Pitch=7"]);
    let good = json!(instance.save_state());
    for (state, cause) in states {
        let message = format!("{:#}", instance.load_state(state).unwrap_err());
        assert!(message.contains(cause), "{message}");
        assert_eq!(json!(instance.save_state()), good);
    }
}

#[test]
fn a_newer_state_changes_nothing_and_survives_being_saved_by_this_version() {
    let (first, second, mut newer) = (instance(&["Mode 1 Pitch=7"]), instance(&[]), example());
    newer.fields.insert("version".into(), "2".into());
    assert!(format!("{:#}", first.load_state(newer).unwrap_err()).contains("newer Antinode"));
    second.load_state(first.save_state()).unwrap();
    assert_eq!(second.params.value(param("Mode 1 Pitch")), 7.0);
    assert!(second.session.stored().is_none());

    // To a version that can read it, the state inside is as one of format 1 is to this.
    let mut saved = second.save_state();
    let kept = saved.fields["newer"].replace(r#""version":"2""#, r#""version":"1""#);
    saved.fields.insert("newer".into(), kept);
    let (opened, direct) = (instance(&[]), instance(&[]));
    opened.load_state(saved).unwrap();
    direct.load_state(example()).unwrap();
    assert_eq!(json!(opened.save_state()), json!(direct.save_state()));
}

#[test]
fn a_damaged_state_changes_nothing_or_plays_finite_audio() {
    let instance = instance(&[]);
    let mut processor = Processor::new(instance.clone(), RATE_HZ);
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(4), [0; 2]);
    for _ in 0..3000 {
        let Ok(state) = serde_json::from_slice(&mutate(EXAMPLE.as_bytes(), &mut random)) else { continue };
        let before = (instance.params.values(), instance.session.stored());
        let loaded = instance.load_state(state).is_ok();
        assert!(loaded || before == (instance.params.values(), instance.session.stored()));
        play(&mut processor, 0.001);
        processor.engine.event(Event::MEDIUM_STRIKE);
        assert!(peak(&play(&mut processor, 0.005)) <= 1.0);
        outcomes[usize::from(loaded)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}
