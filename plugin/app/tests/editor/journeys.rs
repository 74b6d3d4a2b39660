//! From opening the window to a retuned instrument.

use std::f64::consts::PI;

use antinode::params::{Param, Role, parse_quantity};
use antinode::presets;
use antinode_engine::Event;
use antinode_engine::live::Phase;
use antinode_lab::ringdown::partial_near;
use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use crate::rig::{Gesture, RATE_HZ, Rig, WIRED_MODES, param};
use crate::{cents, open, peak, strike};

/// The bar's fundamental and its time to fall to 1/e, from Boutin, Besnainou and Polack (2015).
const BAR_HZ: f64 = 495.7;
const BAR_DECAY_S: f64 = 72.9 / (PI * BAR_HZ);

fn phase(rig: &Rig) -> Phase {
    rig.instance().session.telemetry().phase
}

#[test]
fn one_click_on_a_new_instance_makes_a_sound() {
    for label in ["Strike", "Instrument drawing", "Keyboard"] {
        let mut rig = open();
        assert_eq!(peak(&rig.run(0.1)), 0.0);
        assert!(peak(&rig.click(label)) > 0.02, "{label}");
    }
}

#[test]
fn dragging_a_mode_moves_its_parameters_and_the_sound_in_one_gesture() {
    let mut rig = open();
    let (start, by) = (rig.place("Mode 1 handle"), vec2(30.0, -40.0));
    rig.drag("Mode 1 handle", by);
    assert!(rig.place("Mode 1 handle").distance(start + by) < 1.0, "the handle stays under the pointer");
    let (pitch, decay) = (rig.value("Mode 1 Pitch"), rig.value("Mode 1 Decay"));
    assert!(pitch > 100.0 && decay > 2.0, "{pitch} {decay}");

    let heard = strike(&mut rig, BAR_HZ * (pitch / 1200.0).exp2());
    assert!((cents(heard.frequency_hz, BAR_HZ) - pitch).abs() < 1.0, "{heard:?}");
    assert!((heard.decay_s / BAR_DECAY_S / decay - 1.0).abs() < 0.05, "{heard:?}");

    for moved in ["Mode 1 Pitch", "Mode 1 Decay"].map(param) {
        let all = rig.host.gestures.lock().unwrap();
        let mut gestures: Vec<Gesture> = all.iter().filter(|entry| entry.0 == moved).map(|entry| entry.1).collect();
        gestures.dedup();
        assert_eq!(gestures, [Gesture::Begin, Gesture::Set, Gesture::End]);
    }
}

#[test]
fn the_heard_mark_gives_the_pitch_and_decay_of_the_last_strike() {
    let mut rig = open();
    rig.automate(&[("Mode 1 Pitch", "200"), ("Mode 1 Decay", "2")]);
    rig.click("Strike");
    rig.run(0.6);
    // Two semitones above 495.7 Hz, and twice the bar's 323 ms.
    rig.wait_for("Heard: C#5 +6 ct, 556.4 Hz, 647 ms");
}

#[test]
fn the_heard_decay_of_a_xylophone_note_is_the_bar_s_and_not_its_tube_s_filling() {
    for note in [53, 65, 72, 84] {
        let mut rig = open();
        rig.automate(&[("Instrument", "Xylophone")]);
        rig.instance().session.send(Event::NoteOn { note, velocity: 0.7 });
        let sound = rig.run(1.8);
        // The tail, long after the tube has filled.
        let pitch_hz = 440.0 * ((f64::from(note) - 69.0) / 12.0).exp2();
        let tail = partial_near(&sound[(200.0 / pitch_hz * RATE_HZ) as usize..], RATE_HZ, pitch_hz, 0.03).unwrap();
        rig.wait_until("a heard mark", |rig| !rig.shows("after the next strike"));
        let heard_s = parse_quantity(rig.text_after("Heard: ").rsplit_once(", ").unwrap().1, "s").unwrap();
        assert!((heard_s / (1000.0_f64.ln() * tail.decay_s) - 1.0).abs() < 0.03, "{note}: {heard_s} s, {tail:?}");
    }
}

#[test]
fn the_key_under_the_drum_s_dot_plays_what_strike_does() {
    let mut rig = open();
    rig.automate(&[("Instrument", "Drum"), ("Strike Position", "0")]);
    let own = partial_near(&[rig.click("Strike"), rig.run(0.6)].concat(), RATE_HZ, 250.0, 1.5).unwrap();
    rig.click("Stop");
    // The keyboard's cursor starts on the dot.
    rig.harness.get_by_label("Keyboard").focus();
    rig.run(0.1);
    rig.harness.key_press(Key::Enter);
    let keyed = partial_near(&rig.run(0.6), RATE_HZ, 250.0, 1.5).unwrap();
    assert!(cents(keyed.frequency_hz, own.frequency_hz).abs() <= 50.0, "{keyed:?} {own:?}");
}

#[test]
fn a_wired_bar_is_measured_armed_retuned_and_stopped() {
    let mut rig = open();
    rig.measure_live();
    let model = rig.instance().session.stored().expect("a model");
    assert!(model.modes.iter().any(|mode| cents(mode.frequency_hz, WIRED_MODES[0].0).abs() < 1.0));
    assert!(rig.shows("State: Disarmed") && rig.shows("Round trip: 4.9") | rig.shows("Round trip: 5.0"));
    assert_eq!(peak(&rig.run(0.2)), 0.0);

    rig.click("Arm the loop");
    rig.wait_while(&[Phase::Checking]);
    assert!(rig.shows("State: Armed"));
    rig.click("Go and play");
    rig.click("Play");
    rig.drag("Mode 1 handle", vec2(8.0, 0.0));
    rig.run(0.2);
    let pitch = rig.value("Mode 1 Pitch");
    rig.tap();
    rig.run(0.06);
    let heard = partial_near(&rig.run(0.5), RATE_HZ, WIRED_MODES[0].0, 0.1).expect("a partial");
    assert!(pitch > 30.0 && (cents(heard.frequency_hz, WIRED_MODES[0].0) - pitch).abs() < 1.5, "{pitch} {heard:?}");

    rig.click("Freeze");
    assert_eq!(rig.value("Tracking"), 0.0);
    rig.tap();
    rig.click("Stop");
    assert_eq!((peak(&rig.run(0.1)), rig.value("Arm"), phase(&rig)), (0.0, 0.0, Phase::Disarmed));

    // Back through the freeze, the drag and the choice of Live, and forward again.
    for label in ["Undo", "Undo", "Undo", "Redo", "Redo", "Redo", "B", "A"] {
        rig.click(label);
        assert_eq!((rig.value("Arm"), phase(&rig)), (0.0, Phase::Disarmed), "{label}");
    }
    rig.harness.get_by_label("Arm").focus();
    rig.harness.key_press(Key::Space);
    rig.run(0.1);
    assert_eq!(phase(&rig), Phase::Disarmed, "the space bar is the host's");
    rig.arm();
    assert_eq!(phase(&rig), Phase::Armed);
}

#[test]
fn a_measurement_can_be_cancelled_and_a_failed_one_says_why() {
    let mut rig = open();
    for label in ["Set up", "It is wired: go Live", "Start measuring"] {
        rig.click(label);
    }
    assert!(peak(&rig.run(2.0)) > 0.0 && rig.shows("Sweeping"));
    rig.click("Cancel");
    assert_eq!(peak(&rig.run(0.1)), 0.0);

    rig.wires.is_plugged_in = false;
    rig.click("Start measuring");
    rig.wait_while(&[Phase::Measuring, Phase::Fitting]);
    let failure = rig.instance().session.messages().pop().unwrap().text;
    assert!(failure.contains("The model is as it was") && !failure.contains("cancelled"), "{failure}");
    assert!(rig.harness.query_by_label(&failure).is_some() && rig.instance().session.stored().is_none());
}

#[test]
fn a_preset_loads_from_the_list_and_is_undone_in_one_step() {
    let mut rig = open();
    rig.automate(&[("Mode 3 Pitch", "17"), ("Ceiling", "-12")]);
    let before = rig.instance().params.values();
    let preset = &presets::factory()[1];
    rig.click("Presets");
    rig.click(&preset.name);
    let loaded = rig.instance().params.values();
    for param in Param::all() {
        let expected = if param.role == Role::Sound { preset.values()[param] } else { before[param] };
        assert_eq!(param.position(loaded[param]), param.position(expected), "{}", param.name);
    }
    assert_eq!(rig.instance().view().preset_name, preset.name);

    rig.click("Undo");
    assert_eq!((rig.instance().params.values(), rig.instance().view().preset_name.as_str()), (before, ""));
    rig.click("Redo");
    assert_eq!(rig.instance().params.values(), loaded);
}

#[test]
fn undo_takes_back_one_gesture_and_leaves_automation_alone() {
    let mut rig = open();
    rig.drag("Mode 1 handle", vec2(20.0, 0.0));
    let first = rig.value("Mode 1 Pitch");
    rig.drag("Mode 1 handle", vec2(20.0, 0.0));
    rig.automate(&[("Mode 2 Pitch", "-50")]);
    rig.harness.key_press_modifiers(Modifiers::COMMAND, Key::Z);
    rig.run(0.04);
    assert_eq!(rig.value("Mode 1 Pitch"), first);
    rig.click("Undo");
    assert_eq!((rig.value("Mode 1 Pitch"), rig.value("Mode 2 Pitch")), (0.0, -50.0));
}

#[test]
fn a_and_b_keep_two_sounds() {
    let mut rig = open();
    rig.automate(&[("Transpose", "100")]);
    rig.click("B");
    rig.automate(&[("Transpose", "-300")]);
    for (label, transpose) in [("A", 100.0), ("B", -300.0), ("Copy", -300.0), ("A", -300.0)] {
        rig.click(label);
        assert_eq!(rig.value("Transpose"), transpose, "{label}");
    }
}

#[test]
fn the_morph_plays_halfway_between_two_stored_snapshots() {
    let mut rig = open();
    rig.click("Morph tab");
    for (pitch, store) in [("-100", "Store Start"), ("300", "Store End")] {
        rig.automate(&[("Mode 1 Pitch", pitch)]);
        rig.click(store);
    }
    rig.click("Morph Enabled");
    rig.automate(&[("Morph", "50")]);
    assert!((cents(strike(&mut rig, 525.0).frequency_hz, BAR_HZ) - 100.0).abs() < 1.0);
    rig.click("Recall Start");
    assert_eq!((rig.value("Mode 1 Pitch"), rig.value("Morph Enabled")), (-100.0, 0.0));
}

#[test]
fn a_dragged_band_aligns_itself_and_a_second_one_cancels_the_old_peak() {
    let mut rig = open();
    rig.automate(&[("Controller", "Bands")]);
    rig.drag("Band 1 handle", vec2(16.0, 0.0));
    let wanted_hz = rig.value("Band 1 Frequency");
    assert!(rig.value("Band 1 Align") == 1.0 && cents(wanted_hz, BAR_HZ) > 80.0);
    // The paper's worst error in frequency is 0.53 %, which is 9 cents.
    assert!(cents(strike(&mut rig, wanted_hz).frequency_hz, wanted_hz).abs() < 10.0);

    rig.click("Cancel old peak");
    assert!(cents(strike(&mut rig, wanted_hz).frequency_hz, wanted_hz).abs() < 10.0);
    let prediction = rig.instance().session.prediction();
    let old = prediction.curve.iter().find(|point| point.frequency_hz > BAR_HZ - 0.1).unwrap();
    assert!(old.controlled.norm() < 0.11 * old.natural.norm() && rig.value("Band 8 Gain") < 0.0);
    assert!(prediction.margins.unwrap().is_stable);
}

#[test]
fn dragging_the_drum_s_handle_retunes_its_head() {
    let mut rig = open();
    rig.automate(&[("Instrument", "Drum"), ("Controller", "Drum")]);
    let prediction = rig.instance().session.prediction();
    let head = prediction.drum.expect("the head's mode").0;
    rig.drag(&format!("Mode {} handle", head + 1), vec2(20.0, 0.0));
    let (pitch, natural_hz) = (rig.value("Drum Pitch"), prediction.modes[head].natural.frequency_hz);
    rig.automate(&[("Strike Position", "0")]);
    let heard = strike(&mut rig, natural_hz * (pitch / 1200.0).exp2());
    assert!(pitch > 80.0 && (cents(heard.frequency_hz, natural_hz) - pitch).abs() < 10.0, "{pitch} {heard:?}");
}

#[test]
fn a_measurement_is_kept_as_a_fingering_and_forgotten() {
    let mut rig = open();
    rig.instance().session.restore(Some(crate::pages::harmonic_model(4)));
    rig.automate(&[("Instrument", "Live"), ("Controller", "Reed")]);
    rig.click("Keep");
    let kept = |rig: &Rig| rig.instance().session.library().fingerings.iter().map(|kept| kept.note).collect::<Vec<_>>();
    assert_eq!(kept(&rig), [60]);
    rig.click("Forget");
    assert!(kept(&rig).is_empty());
}

#[test]
fn a_hand_on_a_retuned_bar_shows_as_eased_until_it_lets_go() {
    let mut rig = open();
    rig.measure_live();
    rig.arm();
    rig.automate(&[("Mode 1 Pitch", "40")]);
    let roll = |rig: &mut Rig, hand_per_s, strokes| {
        rig.wires.hand_per_s = hand_per_s;
        for _ in 0..strokes {
            rig.tap();
            rig.run(0.2);
        }
    };
    roll(&mut rig, 0.0, 10);
    assert!(rig.shows("State: Armed"));
    roll(&mut rig, 40.0, 8);
    assert!(rig.shows("State: Eased") && rig.shows("Mode 1 is eased off. Something is damping it"));
    roll(&mut rig, 0.0, 15);
    assert!(rig.shows("State: Armed") && !rig.shows("eased off"));
}
