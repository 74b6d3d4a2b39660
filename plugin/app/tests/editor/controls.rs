//! What every control does for the pointer and the keys.

use std::sync::atomic::Ordering::Relaxed;

use egui::{Event, Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use nice_plug::prelude::NoteEvent;

use crate::open;
use crate::rig::{Gesture, Rig, param};

fn type_in(rig: &mut Rig, name: &str, text: &str) {
    rig.click(&format!("Type {name}"));
    rig.harness.event(Event::Text(text.to_owned()));
    rig.harness.key_press(Key::Enter);
    rig.run(0.06);
}

#[test]
fn values_are_typed_as_cents_hertz_notes_times_and_with_a_decimal_comma() {
    let mut rig = open();
    // The bar rings at 495.69 Hz, for 323.4 ms.
    let cases = [
        ("Mode 1 Pitch", "12,5", 12.5),
        ("Mode 1 Pitch", "-2 st", -200.0),
        ("Mode 1 Pitch", "440 Hz", -206.3),
        ("Mode 1 Pitch", "C5", 93.7),
        ("Mode 1 Decay", "1/4", 0.25),
        ("Mode 1 Decay", "3.234 s", 10.0),
        ("Simulated Latency", "2,5 ms", 2.5),
    ];
    for (name, text, expected) in cases {
        type_in(&mut rig, name, text);
        assert!((rig.value(name) - expected).abs() < 0.05, "{text}: {}", rig.value(name));
    }
}

#[test]
fn text_that_is_no_value_changes_nothing_and_says_what_is_wanted() {
    let mut rig = open();
    type_in(&mut rig, "Mode 1 Pitch", "higher");
    assert!(rig.shows("Mode 1 Pitch takes -1200 to 1200 cents"));
    rig.harness.key_press(Key::Escape);
    rig.run(0.06);
    assert!(!rig.shows("Mode 1 Pitch takes") && rig.host.gestures.lock().unwrap().is_empty());
}

#[test]
fn shift_is_ten_times_as_fine_and_a_double_click_resets() {
    let mut rig = open();
    rig.drag("Mode 1 Pitch", vec2(0.0, -40.0));
    let coarse = rig.value("Mode 1 Pitch");
    rig.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    rig.drag("Mode 1 Pitch", vec2(0.0, -40.0));
    rig.harness.event(Event::ModifiersChanged(Modifiers::NONE));
    assert!(coarse > 100.0 && (rig.value("Mode 1 Pitch") - 1.1 * coarse).abs() < 0.2);

    let knob = rig.harness.get_by_label("Mode 1 Pitch");
    knob.click();
    knob.click();
    rig.run(0.04);
    assert_eq!(rig.value("Mode 1 Pitch"), 0.0);
}

#[test]
fn arrow_keys_move_a_handle_in_one_gesture_and_enter_types_its_pitch() {
    let mut rig = open();
    rig.harness.get_by_label("Mode 2 handle").focus();
    rig.run(0.06);
    (0..3).for_each(|_| rig.harness.key_press(Key::ArrowRight));
    rig.run(0.6);
    assert_eq!(rig.value("Mode 2 Pitch"), 30.0);
    let gestures: Vec<Gesture> = rig.host.gestures.lock().unwrap().iter().map(|entry| entry.1).collect();
    assert_eq!(gestures, [Gesture::Begin, Gesture::Set, Gesture::Set, Gesture::Set, Gesture::End]);

    for event in [None, Some(Event::Text("-75".to_owned()))] {
        event.into_iter().for_each(|event| rig.harness.event(event));
        rig.harness.key_press(Key::Enter);
        rig.run(0.06);
    }
    assert!(rig.value("Mode 2 Pitch") == -75.0 && rig.harness.get_by_label("Mode 2 handle").is_focused());
}

#[test]
fn the_right_click_menu_starts_midi_learn_and_forgets_a_binding() {
    let mut rig = open();
    for name in ["Mode 1 Decay", "Controller"] {
        rig.harness.get_by_label(name).click_secondary();
        rig.run(0.06);
        rig.click("MIDI learn");
        assert_eq!(rig.instance().midi_learn.listening_for(), Some(param(name)));
    }
    rig.instance().midi_learn.bind(21, param("Mode 1 Decay"));
    rig.click("Options");
    rig.click("Forget CC 21");
    assert_eq!(rig.instance().midi_learn.bindings().count(), 0);
}

#[test]
fn learning_and_forgetting_a_controller_are_gestures_for_the_host_and_no_steps_of_undo() {
    let (mut rig, decay) = (open(), param("Mode 1 Decay"));
    let touch = [Gesture::Begin, Gesture::Set, Gesture::End].map(|gesture| (decay, gesture));
    rig.harness.get_by_label("Mode 1 Decay").focus();
    rig.harness.key_press(Key::Insert);
    rig.run(0.1);
    assert!(rig.host.gestures.lock().unwrap().is_empty());
    rig.processor.midi(NoteEvent::MidiCC { timing: 0, channel: 0, cc: 21, value: 0.75 });
    rig.run(0.1);
    assert_eq!(std::mem::take(&mut *rig.host.gestures.lock().unwrap()), touch);
    let learnt = rig.value("Mode 1 Decay");
    for label in ["Options", "Forget CC 21", "Undo"] {
        rig.click(label);
    }
    assert!(learnt > 2.0 && rig.value("Mode 1 Decay") == learnt && *rig.host.gestures.lock().unwrap() == touch);
}

#[test]
fn a_list_opens_on_a_click_and_shows_the_chosen_controller_alone() {
    let mut rig = open();
    rig.click("Controller");
    rig.click("Bands");
    assert!(rig.shows("Band 1 Gain") && !rig.shows("Mode 1 Pitch"));
}

#[test]
fn the_mallet_and_the_transducers_are_dragged_along_the_drawing() {
    let mut rig = open();
    let start = rig.place("Drag Strike Position");
    rig.drag("Drag Strike Position", vec2(50.0, 0.0));
    assert!(rig.value("Strike Position") > 55.0 && (rig.place("Drag Strike Position").x - start.x - 50.0).abs() < 1.0);

    let transducers = [
        ("Bar", "Bar Actuator", 50.0),
        ("String", "String Transducer Position", 50.0),
        ("Xylophone", "Xylophone Sensor", 50.0),
        ("Drum", "Drum Sensor", -30.0),
    ];
    for (instrument, name, points) in transducers {
        rig.automate(&[("Instrument", instrument)]);
        let before = rig.value(name);
        rig.drag(&format!("Drag {name}"), vec2(points, 0.0));
        assert!(rig.value(name) > before + 15.0, "{name}");
    }
}

#[test]
fn an_edit_stays_on_show_until_a_stopped_host_applies_it() {
    let mut rig = open();
    rig.host.is_applying.store(false, Relaxed);
    rig.harness.run_steps(60);
    assert!(rig.shows("State: No audio"));
    let start = rig.place("Mode 1 handle");
    rig.harness.drag_at(start);
    rig.harness.hover_at(start + vec2(40.0, 0.0));
    rig.harness.drop_at(start + vec2(40.0, 0.0));
    rig.harness.run_steps(60);
    assert!(rig.value("Mode 1 Pitch") == 0.0 && (rig.place("Mode 1 handle").x - start.x - 40.0).abs() < 1.0);

    // A running host that never took the value has the last word.
    rig.run(0.1);
    assert_eq!(rig.place("Mode 1 handle"), start);
}

#[test]
fn glide_amount_is_set_under_both_controllers_that_obey_it() {
    let mut rig = open();
    rig.click("Playing tab");
    type_in(&mut rig, "Glide Amount", "0");
    assert_eq!(rig.value("Glide Amount"), 0.0);
    rig.automate(&[("Instrument", "Drum"), ("Controller", "Drum")]);
    type_in(&mut rig, "Glide Amount", "200");
    assert_eq!(rig.value("Glide Amount"), 200.0);
}
