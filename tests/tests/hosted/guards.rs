//! What a host does by itself must neither drive a real actuator nor stop it unexplained.

use antinode_hosted::Plugin;
use antinode_hosted::host::{Action, Song};
use antinode_hosted::listen::peak;

use crate::support::{A4, RATE_HZ, noise};

/// In `Live`, with a band that needs no model.
fn wired_by_hand() -> Plugin {
    let mut plugin = Plugin::new(RATE_HZ);
    for (name, value) in [("Instrument", "Live"), ("Controller", "Bands"), ("Band 1 Gain", "1")] {
        plugin.set(name, value);
    }
    plugin.audio.song = Some(Song { position_s: 10.0, beats_per_minute: 120.0, is_playing: true });
    plugin.play(0.6);
    plugin
}

fn is_driving(plugin: &mut Plugin) -> bool {
    plugin.play(0.06);
    peak(&plugin.play_input(&noise(4800, 0.01))) > 0.0
}

fn armed_by_hand() -> Plugin {
    let mut plugin = wired_by_hand();
    plugin.set("Arm", "On");
    plugin.play(0.6);
    assert!(is_driving(&mut plugin));
    plugin
}

fn reload(plugin: &mut Plugin) {
    let state = plugin.controls.save();
    assert!(plugin.controls.load(&state));
}

fn jump(plugin: &mut Plugin) {
    plugin.audio.song.as_mut().unwrap().position_s = 2.0;
}

#[test]
fn an_edge_near_a_loaded_state_or_a_jump_is_no_edge_and_a_later_one_is() {
    let upheavals = [(reload as fn(&mut Plugin), 0.45), (jump, 0.05)];
    for ((upheaval, near_s), switch) in upheavals.into_iter().flat_map(|one| [(one, "Arm"), (one, "Measure")]) {
        for (is_edge_first, apart_s) in [(false, 0.0), (false, near_s), (true, 0.02)] {
            let mut plugin = wired_by_hand();
            if is_edge_first {
                plugin.set(switch, "On")
            } else {
                upheaval(&mut plugin)
            }
            plugin.play(apart_s);
            if is_edge_first {
                upheaval(&mut plugin)
            } else {
                plugin.set(switch, "On")
            }
            assert!((0..12).all(|_| !is_driving(&mut plugin)), "{switch}, {apart_s} s apart");

            plugin.set(switch, "Off");
            plugin.set_after(480, switch, "On");
            assert!((0..12).any(|_| is_driving(&mut plugin)), "{switch}");
        }
    }
}

#[test]
fn an_undo_or_a_loop_leaves_an_armed_rig_armed_unless_it_changes_the_wiring() {
    let mut plugin = armed_by_hand();
    let state = plugin.controls.save();
    plugin.set("Band 1 Gain", 2);
    jump(&mut plugin);
    assert!(is_driving(&mut plugin) && plugin.controls.load(&state) && is_driving(&mut plugin));
    assert_eq!(plugin.controls.text("Band 1 Gain"), "1 x");

    plugin.set("Input Gain", -6);
    assert!(is_driving(&mut plugin) && plugin.controls.load(&state) && !is_driving(&mut plugin));
}

#[test]
fn once_a_rig_was_armed_a_simulated_instrument_obeys_its_limits_also_in_the_reopened_project() {
    let mut plugin = armed_by_hand();
    for (name, value) in
        [("Instrument", "Bar"), ("Controller", "Modal"), ("Ring", "100"), ("Ceiling", "-30"), ("Power Limit", "-40")]
    {
        plugin.set(name, value);
    }
    plugin.play(0.1);
    let mut reopened = Plugin::new(RATE_HZ);
    reopened.controls.load(&plugin.controls.save());
    plugin.activate(RATE_HZ);
    for mut plugin in [plugin, reopened] {
        plugin.note_after(0, A4);
        let [actuator, other] = plugin.play_in_blocks(&vec![0.0; 6 * 48_000], &[512]);
        let late = &actuator[4 * 48_000..];
        let rms = (late.iter().map(|sample| sample * sample).sum::<f32>() / late.len() as f32).sqrt();
        assert!(peak(&actuator) <= 0.031_623 && (0.005..0.01).contains(&rms) && peak(&other) > 0.1, "{rms}");
    }
}

#[test]
fn once_a_rig_was_armed_its_sensor_excites_a_simulated_instrument_only_after_input_level_is_raised_anew() {
    let mut plugin = armed_by_hand();
    for (name, value) in [("Instrument", "Bar"), ("Controller", "Modal"), ("Input Level", "50")] {
        plugin.set(name, value);
    }
    assert!((0..5).all(|_| !is_driving(&mut plugin)));
    plugin.set("Input Level", 40);
    assert!(!is_driving(&mut plugin));
    plugin.set("Input Level", 60);
    assert!(is_driving(&mut plugin));
    plugin.activate(RATE_HZ);
    assert!(is_driving(&mut plugin), "a bounce would differ from playback");
}

#[test]
fn a_learnt_controller_can_lower_the_ceiling_and_never_raise_it() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Ceiling", -45);
    plugin.play(0.01);
    let mut state = plugin.controls.save_json();
    state["fields"]["midi_learn"] = r#"{"7": "ceiling"}"#.into();
    plugin.controls.load_json(&state);
    // A quarter of the way from -60 to 0 dB is 32 of the 64 steps to the middle.
    for (value, ceiling) in [(64, "-45 dB"), (127, "-45 dB"), (32, "-45 dB"), (16, "-52.5 dB"), (127, "-52.5 dB")] {
        plugin.audio.schedule(0, Action::Midi([0xB0, 7, value]));
        plugin.play(0.01);
        assert_eq!(plugin.controls.text("Ceiling"), ceiling);
    }
}
