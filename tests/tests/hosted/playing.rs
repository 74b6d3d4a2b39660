//! Automation, modulation and notes on the simulated bar.

use antinode_hosted::Plugin;
use antinode_hosted::host::Action;
use antinode_hosted::listen::{assert_heard, cents_between, partial, peak, shifted};
use antinode_hosted::plant::BAR;
use clack_extensions::params::ParamInfoFlags;

use crate::support::{A4, RATE_HZ, assert_a4, noise};

#[test]
fn a_new_instance_passes_nothing_from_its_input() {
    let outputs = Plugin::new(RATE_HZ).play_in_blocks(&noise(9600, 0.5), &[256]);
    assert_eq!(outputs.map(|output| peak(&output)), [0.0; 2]);
}

#[test]
fn automation_moves_the_pitch_and_the_decay() {
    let mut plugin = Plugin::new(RATE_HZ);
    for (cents, ratio) in [(0.0, 1.0), (100.0, 2.0), (-200.0, 0.5)] {
        plugin.set("Mode 1 Pitch", cents);
        plugin.set("Mode 1 Decay", ratio);
        assert_a4(&mut plugin, cents, ratio);
    }
}

#[test]
fn notes_and_automation_act_at_their_own_sample() {
    let render = |change_at: Option<usize>| {
        let mut plugin = Plugin::new(RATE_HZ);
        plugin.note_after(1001, A4);
        change_at.into_iter().for_each(|at| plugin.set_after(at, "Output Gain", -20));
        let [sound, _] = plugin.play_in_blocks(&[0.0; 4096], &[4096]);
        sound
    };
    let (plain, changed) = (render(None), render(Some(2003)));
    let onset = plain.iter().position(|&sample| sample != 0.0).unwrap();
    assert!((1001..=1003).contains(&onset), "{onset}");
    assert_eq!(plain.iter().zip(&changed).position(|(a, b)| a != b), Some(2003));
}

#[test]
fn modulation_moves_the_pitch_and_is_not_saved() {
    let mut plugin = Plugin::new(RATE_HZ);
    let unmodulated = plugin.controls.save();
    // A sixteenth of the range of 2400 cents.
    plugin.audio.schedule(0, Action::Modulate(plugin.controls.parameter("Mode 1 Pitch").id, 1.0 / 16.0));
    assert_a4(&mut plugin, 150.0, 1.0);
    assert!(plugin.controls.save() == unmodulated);
}

#[test]
fn a_chord_of_midi_notes_is_retuned_note_by_note() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Mode 1 Pitch", 50);
    plugin.play(0.2);
    [57, 64, 69].into_iter().for_each(|key| plugin.audio.schedule(0, Action::Midi([0x90, key, 90])));
    let sound = plugin.play(0.5);
    for cents in [-1150.0, -450.0, 50.0] {
        let wanted_hz = shifted(440.0, cents);
        assert!(cents_between(wanted_hz, partial(&sound, RATE_HZ, wanted_hz).frequency_hz).abs() < 1.0);
    }
}

#[test]
fn the_pitch_wheel_bends_by_the_bend_range() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Bend Range", 1.5);
    plugin.audio.schedule(0, Action::Midi([0xE0, 0, 0]));
    assert_a4(&mut plugin, -150.0, 1.0);
}

fn bind_the_modulation_wheel_to_pitch(plugin: &mut Plugin) {
    let mut state = plugin.controls.save_json();
    state["fields"]["midi_learn"] = r#"{"1": "mode1_pitch"}"#.into();
    assert!(plugin.controls.load_json(&state));
}

#[test]
fn a_saved_midi_binding_works_with_the_editor_closed_once_its_knob_has_come_to_the_value() {
    let mut plugin = Plugin::new(RATE_HZ);
    bind_the_modulation_wheel_to_pitch(&mut plugin);
    plugin.audio.schedule(0, Action::Midi([0xB0, 1, 80]));
    assert_a4(&mut plugin, 0.0, 1.0);
    plugin.audio.schedule(0, Action::Midi([0xB0, 1, 56]));
    assert_a4(&mut plugin, -150.0, 1.0);
    assert_eq!(plugin.controls.text("Mode 1 Pitch"), "-150 cents");
}

#[test]
fn a_host_that_sets_every_midi_controller_at_once_moves_nothing() {
    let mut plugin = Plugin::new(RATE_HZ);
    bind_the_modulation_wheel_to_pitch(&mut plugin);
    for channel in 0..16 {
        (0..128).for_each(|controller| plugin.audio.schedule(0, Action::Midi([0xB0 + channel, controller, 0])));
        plugin.audio.schedule(0, Action::Midi([0xE0 + channel, 0, 0]));
    }
    assert_a4(&mut plugin, 0.0, 1.0);
    assert_eq!(plugin.audio.heap_calls, 0);
}

#[test]
fn a_change_of_sample_rate_keeps_the_pitches() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Mode 1 Pitch", 100);
    plugin.set("Simulated Latency", 3);
    for rate_hz in [48_000.0, 22_050.0, 192_000.0, 44_100.0] {
        plugin.activate(rate_hz);
        assert_a4(&mut plugin, 100.0, 1.0);
    }
}

#[test]
fn the_input_excites_the_bar_at_its_own_pitch_once_its_level_is_raised() {
    let mut plugin = Plugin::new(RATE_HZ);
    plugin.set("Input Level", 100);
    plugin.set("Mode 1 Pitch", -100);
    plugin.play(0.2);
    plugin.play_input(&[1.0; 20]);
    let wanted_hz = shifted(BAR[0].frequency_hz, -100.0);
    assert_heard(partial(&plugin.play(0.4), RATE_HZ, wanted_hz), wanted_hz, BAR[0].decay_s());
}

#[test]
fn every_parameter_is_automatable_and_on_exactly_one_remote_control_page() {
    let mut plugin = Plugin::new(RATE_HZ);
    let (pages, parameters) = (plugin.controls.remote_pages(), &plugin.controls.parameters);
    for (name, parameter) in parameters {
        assert!(parameter.flags.contains(ParamInfoFlags::IS_AUTOMATABLE | ParamInfoFlags::IS_MODULATABLE), "{name}");
        assert_eq!(parameter.flags.contains(ParamInfoFlags::IS_BYPASS), name == "Bypass");
        assert_eq!(pages.iter().filter(|(_, ids)| ids.contains(&parameter.id)).count(), 1, "{name}");
    }
    let first = ["Ring", "Harmonics", "Pitch", "Swell"].map(|name| parameters[name].id);
    assert_eq!(pages[0].1[..4], first);
    let pitches: Vec<_> = (1..=8).map(|mode| parameters[&format!("Mode {mode} Pitch")].id).collect();
    assert!(pages.contains(&("Pitches 1".to_owned(), pitches)));
}
