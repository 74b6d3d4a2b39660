//! Notes with bends, tunings and endings of their own.

use antinode_hosted::host::{Action, Expression};
use antinode_hosted::listen::{cents_between, peak, shifted};
use antinode_hosted::{Layout, Plugin};
use antinode_lab::ringdown::partial_near;
use antinode_lab::wind::Tone;

use crate::support::{A4, RATE_HZ};

const REED: &[(&str, &str)] = &[("Instrument", "Tube"), ("Controller", "Reed")];
const GUITAR: &[(&str, &str)] = &[("Instrument", "String"), ("String Model", "Guitar"), ("Guitar Palm", "On")];

fn with(settings: &[(&str, &str)]) -> Plugin {
    let mut plugin = Plugin::new(RATE_HZ);
    settings.iter().for_each(|(name, value)| plugin.set(name, value));
    plugin.play(0.05);
    plugin
}

fn send(plugin: &mut Plugin, messages: &[[u8; 3]]) {
    messages.iter().for_each(|&message| plugin.audio.schedule(0, Action::Midi(message)));
}

fn register(plugin: &mut Plugin, channel: u8, parameter: u8, value: u8) {
    send(plugin, &[[101, 0], [100, parameter], [6, value]].map(|[number, value]| [0xB0 + channel, number, value]));
}

/// Plays on, and asserts that a partial lies within a cent of each of these distances from A4.
#[track_caller]
fn assert_pitches(plugin: &mut Plugin, cents: &[f64]) {
    plugin.play(0.1);
    let sound = plugin.play(0.4);
    for wanted_hz in cents.iter().map(|&cents| shifted(440.0, cents)) {
        let heard = partial_near(&sound, RATE_HZ, wanted_hz, 0.04).expect("a partial");
        assert!(cents_between(wanted_hz, heard.frequency_hz).abs() < 1.0, "{heard:?} for {wanted_hz} Hz");
    }
    assert_eq!(plugin.audio.heap_calls, 0);
}

#[test]
fn one_key_on_two_channels_is_two_notes_each_with_its_own_wheel_and_its_own_end() {
    let mut plugin = with(&[("Ring", "100"), ("Harmonics", "Fundamental"), ("Decay", "0.02")]);
    send(&mut plugin, &[[0xE0, 0, 0], [0xE1, 0, 96], [0x90, 69, 90], [0x91, 69, 90]]);
    plugin.play(0.5);
    assert_pitches(&mut plugin, &[-200.0, 100.0]);
    send(&mut plugin, &[[0x80, 69, 0]]);
    plugin.play(1.0);
    let left = Tone::of(&plugin.play(0.4), RATE_HZ);
    assert!(left.rms > 0.01 && cents_between(shifted(440.0, 100.0), left.frequency_hz).abs() < 1.0, "{left:?}");
}

#[test]
fn mpe_slides_a_sounding_note_by_an_octave_on_any_instrument_and_leaves_its_neighbour() {
    let long = [("Decay", "16")];
    for instrument in [&[("Instrument", "Bar")], &[("Instrument", "String")], &[("Instrument", "Drum")], GUITAR] {
        let mut plugin = with(&[instrument, &long[..usize::from(instrument != GUITAR)]].concat());
        register(&mut plugin, 0, 6, 15);
        send(&mut plugin, &[[0x91, 64, 90], [0x92, 69, 90]]);
        plugin.play(0.1);
        // A quarter of the wheel's travel down is 12 of the 48 semitones.
        send(&mut plugin, &[[0xE2, 0, 48]]);
        assert_pitches(&mut plugin, &[-500.0, -1200.0]);
    }
}

#[test]
fn claps_note_expressions_tune_one_note_and_set_its_volume() {
    let mut plugin = with(&[("Decay", "16")]);
    [A4, 76].into_iter().for_each(|key| plugin.note_after(0, key));
    plugin.audio.schedule(100, Action::Express { key: A4, kind: Expression::Tuning, value: -3.37 });
    assert_pitches(&mut plugin, &[-337.0, 700.0]);
    let loud = peak(&plugin.play(0.02));
    [A4, 76]
        .into_iter()
        .for_each(|key| plugin.audio.schedule(0, Action::Express { key, kind: Expression::Volume, value: 0.01 }));
    plugin.play(0.06);
    assert!((0.005..0.01).contains(&(peak(&plugin.play(0.02)) / loud)));
}

#[test]
fn the_tuning_standard_retunes_a_sounding_key_and_every_octave_of_a_note() {
    let mut plugin = with(&[("Decay", "16")]);
    plugin.note_after(0, A4);
    plugin.audio.schedule(100, Action::SysEx(&[0xF0, 0x7F, 0x7F, 8, 2, 0, 1, 69, 71, 0x20, 0, 0xF7]));
    assert_pitches(&mut plugin, &[225.0]);
    // On channel 1, every E is 14 cents flat.
    let octave = &[0xF0, 0x7E, 0x7F, 8, 8, 0, 0, 1, 64, 64, 64, 64, 50, 64, 64, 64, 64, 64, 64, 64, 0xF7];
    plugin.audio.schedule(0, Action::SysEx(octave));
    plugin.note_after(0, 64);
    assert_pitches(&mut plugin, &[225.0, -514.0]);
}

#[test]
fn a_general_midi_songs_drums_are_silent_beside_its_other_notes_and_play_alone() {
    let mut plugin = with(&[]);
    plugin.audio.schedule(0, Action::SysEx(&[0xF0, 0x7E, 0x7F, 9, 1, 0xF7]));
    for (status, is_heard) in [(0x99, true), (0x90, true), (0x99, false)] {
        send(&mut plugin, &[[status, 69, 90]]);
        assert_eq!(peak(&plugin.play(1.5)) > 0.01, is_heard);
    }
}

#[test]
fn all_sound_off_and_a_choke_give_exact_silence_within_50_ms_under_the_pedal() {
    let endings = [Action::Midi([0xB0, 120, 0]), Action::Choke { key: 57 }];
    for instrument in [&[("Instrument", "Bar")], &[("Instrument", "String")], REED, GUITAR] {
        for ending in endings {
            let mut plugin = with(&[instrument, &[("Ring", "100")]].concat());
            send(&mut plugin, &[[0xB0, 64, 127]]);
            plugin.note_after(0, 57);
            assert!(peak(&plugin.play(0.6)[24_000..]) > 0.01);
            plugin.audio.schedule(0, ending);
            assert_eq!(peak(&plugin.play(0.3)[2400..]), 0.0, "{instrument:?}, {ending:?}");
        }
    }
}

fn blown(plugin: &mut Plugin, before: &[[u8; 3]]) -> Tone {
    send(plugin, &[&[[0x80, 57, 0]], before, &[[0x90, 57, 90]]].concat());
    plugin.play(0.6);
    Tone::of(&plugin.play(0.3), RATE_HZ)
}

#[test]
fn a_controller_at_rest_does_not_silence_the_reed_and_a_reset_revives_it() {
    let mut plugin = with(REED);
    assert!(blown(&mut plugin, &[[0xD0, 0, 0], [0xB0, 2, 0], [0xA0, 57, 0]]).rms > 0.02);
    assert!(blown(&mut plugin, &[[0xD0, 80, 0], [0xD0, 0, 0]]).rms > 0.02);
    assert!(blown(&mut plugin, &[[0xB0, 2, 80], [0xB0, 2, 0]]).rms < 1e-4, "a wind player who does not blow");
    assert!(blown(&mut plugin, &[[0xB0, 121, 0]]).rms > 0.02);
}

#[test]
fn the_reed_follows_the_pitch_wheel() {
    let mut plugin = with(REED);
    let unbent_hz = blown(&mut plugin, &[]).frequency_hz;
    for (wheel, cents) in [([0xE0, 0, 0], -200.0), ([0xE0, 127, 127], 200.0)] {
        send(&mut plugin, &[wheel]);
        plugin.play(0.1);
        let bent = Tone::of(&plugin.play(0.3), RATE_HZ);
        assert!((cents_between(unbent_hz, bent.frequency_hz) - cents).abs() < 1.0, "{bent:?}");
    }
}

#[test]
fn the_instrument_has_no_input_and_plays_the_effects_state() {
    let mut instrument = Plugin::with_layout(RATE_HZ, Layout::INSTRUMENT);
    assert!(instrument.controls.load(&with(&[("Mode 1 Pitch", "50"), ("Decay", "8")]).controls.save()));
    instrument.note_after(0, A4);
    assert_pitches(&mut instrument, &[50.0]);
}
