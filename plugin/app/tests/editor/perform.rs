//! The first page, from a fresh instance.

use antinode_engine::Event;
use antinode_lab::ringdown::{Partial, partial_near};
use egui::Key;
use egui_kittest::kittest::Queryable;

use crate::rig::{RATE_HZ, Rig};
use crate::{cents, fresh, peak};

/// What is heard from the last of these clicks on.
fn after(rig: &mut Rig, gestures: &[&str], seconds: f64) -> Vec<f32> {
    let last = gestures.iter().map(|label| rig.click(label)).reduce(|_, last| last).unwrap();
    [last, rig.run(seconds)].concat()
}

fn from(sound: &[f32], start_s: f64) -> &[f32] {
    &sound[(start_s * RATE_HZ) as usize..]
}

fn energy(sound: &[f32]) -> f32 {
    sound.iter().map(|sample| sample * sample).sum()
}

#[test]
fn three_clicks_give_a_guitar_note_that_does_not_end_until_stop() {
    let mut rig = fresh();
    let sound = after(&mut rig, &["Guitar", "Ring: Endless", "Keyboard"], 12.0);
    let note = rig.instance().session.telemetry().notes.into_iter().flatten().next().expect("a note");
    let tone = partial_near(from(&sound, 9.0), RATE_HZ, note.frequency_hz, 0.03).unwrap();
    assert!(tone.decay_s.abs() > 30.0 && tone.amplitude > 0.1 * f64::from(peak(&sound)), "{tone:?}");
    assert!(!rig.shows("Actuator: Resting") && rig.shows("Endless holds the note"));
    rig.click("Stop");
    assert_eq!(peak(&rig.run(0.2)), 0.0);

    let natural = after(&mut fresh(), &["Guitar", "Keyboard"], 3.0);
    assert!(peak(from(&natural, 2.5)) < 0.01 * peak(&natural));
}

#[test]
fn turning_ring_down_lets_an_endless_note_go() {
    let mut rig = fresh();
    let endless = after(&mut rig, &["Ring: Endless", "Strike"], 3.0);
    assert!(peak(from(&endless, 2.5)) > 0.01);
    assert!(peak(from(&after(&mut rig, &["Ring: Natural"], 1.0), 0.8)) < 1e-5);
}

#[test]
fn three_clicks_give_a_muted_drum() {
    let natural = after(&mut fresh(), &["Drum", "Strike"], 1.0);
    let muted = after(&mut fresh(), &["Drum", "Ring: Mute", "Strike"], 1.0);
    assert!(peak(&muted) > 0.5 * peak(&natural), "the stroke is still heard");
    let left_db = 10.0 * (energy(from(&muted, 0.1)) / energy(from(&natural, 0.1))).log10();
    assert!(left_db < -20.0, "{left_db} dB");
}

#[test]
fn three_clicks_give_a_bar_that_rings_like_a_glass() {
    let sound = after(&mut fresh(), &["Presets", "Wine Glass", "Strike"], 2.0);
    // A thin ring's modes are in proportion to n (n^2 - 1) / sqrt(n^2 + 1), and a glass rings for seconds.
    let ring = |n: f64| n * (n * n - 1.0) / (n * n + 1.0).sqrt();
    for (n, least_s) in [(2.0, 0.4), (3.0, 0.2), (4.0, 0.1)] {
        let wanted_hz = 495.7 * ring(n) / ring(2.0);
        let Partial { frequency_hz, decay_s, .. } = partial_near(from(&sound, 0.1), RATE_HZ, wanted_hz, 0.1).unwrap();
        assert!(cents(frequency_hz, wanted_hz).abs() < 5.0 && decay_s > least_s, "{frequency_hz} Hz, {decay_s} s");
    }
}

#[test]
fn every_simulated_instrument_is_one_click_away_and_sounds_the_key_that_is_played() {
    for name in ["Guitar", "String", "Drum", "Xylophone", "Reed", "Bar"] {
        let mut rig = fresh();
        rig.click(name);
        rig.instance().session.send(Event::NoteOn { note: 57, velocity: 0.7 });
        assert!(peak(&rig.run(0.4)) > 0.01, "{name}");
        assert_eq!(rig.text_after("Hearing "), "A3", "{name}");
    }
}

#[test]
fn a_chord_is_named_from_the_bottom_up_and_then_forgotten() {
    let mut rig = fresh();
    rig.click("String");
    [64, 57, 61].into_iter().for_each(|note| rig.instance().session.send(Event::NoteOn { note, velocity: 0.7 }));
    rig.run(0.5);
    assert_eq!(rig.text_after("Hearing "), "A3  C#4  E4");
    rig.click("Stop");
    rig.run(1.5);
    assert!(rig.shows("Hearing nothing") && rig.shows("Actuator: Resting"));
}

#[test]
fn a_preset_keeps_live_and_a_simulation_after_it_asks_whether_the_rig_is_unplugged() {
    let mut rig = fresh();
    rig.measure_live();
    rig.click("Presets");
    rig.harness.get_by_label("Wine Glass").focus();
    rig.harness.key_press(Key::Enter);
    rig.run(0.1);
    assert!(rig.shows("State: Disarmed") && rig.value("Mode 1 Decay") > 1.0 && !rig.shows("The rig is unplugged"));
    for label in ["Perform", "Bar", "The rig is unplugged"] {
        rig.click(label);
    }
    rig.run(0.1);
    assert!(!rig.instance().session.telemetry().is_rig_suspected && !rig.shows("The rig is unplugged"));
}
