//! Saving and loading, through the host's own calls.

use std::sync::atomic::{AtomicBool, Ordering};

use antinode_hosted::Plugin;
use antinode_hosted::host::Action;
use antinode_hosted::listen::peak;

use crate::support::{MEASURED, RATE_HZ, assert_a4, noise};

#[test]
fn every_parameter_and_the_measurement_survive_a_round_trip() {
    let (mut first, mut second, mut random) = (Plugin::new(RATE_HZ), Plugin::new(RATE_HZ), fastrand::Rng::with_seed(1));
    first.controls.load(&MEASURED);
    let mut names: Vec<String> = first.controls.parameters.keys().cloned().collect();
    names.sort();
    for parameter in names.iter().map(|name| first.controls.parameter(name)) {
        first.audio.schedule(0, Action::Set(parameter.id, random.f64() * parameter.max));
    }
    first.play(0.001);
    let saved = first.controls.save();
    assert!(second.controls.load(&saved) && second.controls.save() == saved && second.controls.model().is_some());
    names.iter().for_each(|name| assert_eq!(second.controls.text(name), first.controls.text(name)));
}

#[test]
fn a_loaded_state_is_heard_without_a_new_activation() {
    let (mut first, mut second) = (Plugin::new(RATE_HZ), Plugin::new(RATE_HZ));
    first.set("Mode 1 Pitch", -75);
    first.play(0.01);
    assert_a4(&mut second, 0.0, 1.0);
    second.controls.load(&first.controls.save());
    assert_a4(&mut second, -75.0, 1.0);
}

#[test]
fn a_truncated_damaged_or_newer_state_leaves_the_last_good_one() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.controls.load(&MEASURED);
    let measured = plugin.controls.save_json();
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Mode 1 Pitch", 60);
    plugin.play(0.01);
    let good = plugin.controls.save();

    for length in [0, 3, 8, 100, MEASURED.len() / 2, MEASURED.len() - 1] {
        assert!(!plugin.controls.load(&MEASURED[..length]));
    }
    for (key, text) in [("model", "{}"), ("snapshots", "[]"), ("midi_learn", "7"), ("view", "")] {
        let mut state = measured.clone();
        state["fields"][key] = text.into();
        plugin.controls.load_json(&state);
    }
    let mut state = measured.clone();
    state["params"]["band1_gain"]["f32"] = 1e300.into();
    assert!(!plugin.controls.load_json(&state));

    assert!(plugin.controls.save() == good);

    // A newer state is carried along, for the version that can open it.
    let (mut newer, good) = (measured.clone(), plugin.controls.save_json());
    newer["fields"]["version"] = "2".into();
    plugin.controls.load_json(&newer);
    let mut saved = plugin.controls.save_json();
    assert!(saved["fields"].as_object_mut().unwrap().remove("newer").is_some());
    assert!(saved == good);
    assert_a4(&mut plugin, 60.0, 1.0);
}

#[test]
fn states_with_arm_and_measure_on_never_drive_the_actuator_while_audio_runs_on_its_own_thread() {
    let mut plugin = Plugin::new(RATE_HZ);
    for (name, value) in [("Instrument", "Live"), ("Controller", "Bands"), ("Band 1 Gain", "1")] {
        plugin.set(name, value);
    }
    plugin.play(0.1);
    let off = plugin.controls.save_json();
    let mut on = off.clone();
    (on["params"]["arm"]["bool"], on["params"]["measure"]["bool"]) = (true.into(), true.into());

    let (Plugin { audio, controls, .. }, done) = (&mut plugin, AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let sensor = noise(2400, 0.01);
            for length in [1, 1, 1, 2400].into_iter().cycle().take_while(|_| !done.load(Ordering::Relaxed)) {
                let mut block = sensor[..length].to_vec();
                audio.process(&mut block, &mut vec![0.0; length]);
                assert_eq!(peak(&block), 0.0);
            }
        });
        [&off, &on].into_iter().cycle().take(600).for_each(|state| assert!(controls.load_json(state)));
        done.store(true, Ordering::Relaxed);
    });
    assert_eq!(peak(&plugin.play_input(&noise(9600, 0.01))), 0.0);
    assert_eq!(plugin.audio.heap_calls, 0);
}
