//! A file is dropped or chosen, and the instrument takes on its ring.

use std::path::PathBuf;

use antinode_lab::ringdown::partial_near;
use tempfile::TempDir;

use crate::pages::choose_file;
use crate::rig::{RATE_HZ, Rig, WIRED_MODES, write_stroke};
use crate::{cents, fresh, open, strike};

const BAR_HZ: f64 = 495.7;

fn recording(partials: &[(f64, f64, f64)]) -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bell.wav");
    write_stroke(&path, partials);
    (folder, path)
}

fn second_partial(rig: &mut Rig) -> (f64, f64) {
    rig.click("Stop");
    let heard = strike(rig, 1400.0);
    (heard.frequency_hz, heard.decay_s)
}

#[test]
fn a_dropped_recording_is_imitated_and_morph_travels_back_to_the_bar() {
    let (_folder, path) = recording(&[(400.0, 0.4, 1.0), (1200.0, 0.2, 0.5), (2000.0, 0.8, 0.4), (7000.0, 0.1, 0.3)]);
    let mut rig = open();
    rig.automate(&[("Simulated Latency", "5"), ("Controller", "Bands"), ("Decay", "0.5")]);
    let before = rig.instance().params.values();
    rig.drop_file(&path);
    rig.wait_for("2 of 4 partials matched, 1 as near as reach allows, 1 left out.");
    assert!(rig.shows("Mode 2: matched 1487.") && rig.shows("Left out: 867"));
    assert!(rig.shows("rings 30 % as long") && rig.shows("the end of the range"));

    // Mode 2 is at 1328.7 Hz with a Q of 52. Halfway is the geometric mean.
    let (own, wanted) = ((1328.7, 52.0 / std::f64::consts::PI / 1328.7), (3.0 * BAR_HZ, 0.2));
    for share in [1.0, 0.5, 0.0_f64] {
        rig.automate(&[("Morph", &(100.0 * share).to_string())]);
        let (between, (hz, decay_s)) = (|own: f64, far: f64| own * (far / own).powf(share), second_partial(&mut rig));
        assert!(cents(hz, between(own.0, wanted.0)).abs() < 5.0, "{share}: {hz}");
        assert!((decay_s / between(own.1, wanted.1) - 1.0).abs() < 0.2, "{share}: {decay_s}");
    }
    rig.click("Undo");
    assert!(rig.instance().params.values() == before && !rig.shows("partials matched"));
}

#[test]
fn a_chosen_file_is_imitated_at_its_own_pitch_and_again_on_another_instrument() {
    let (_folder, path) = recording(&[(530.0, 0.3, 1.0)]);
    let mut rig = fresh();
    rig.click("Imitation tab");
    choose_file(&mut rig, "Imitate…", &path);
    rig.wait_for("Like bell: 1 of 1 partial matched.");
    assert!(cents(strike(&mut rig, 510.0).frequency_hz, BAR_HZ).abs() < 1.0);
    let mut assert_rings_after = |label: &str, pitch_hz: f64, instrument: &str| {
        rig.automate(&[("Instrument", instrument)]);
        rig.click(label);
        rig.wait_for("Imitate…");
        rig.click("Stop");
        let heard = strike(&mut rig, pitch_hz);
        assert!(
            cents(heard.frequency_hz, pitch_hz).abs() < 5.0 && (heard.decay_s / 0.3 - 1.0).abs() < 0.2,
            "{heard:?}"
        );
    };
    assert_rings_after("At its pitch", 530.0, "Bar");
    assert_rings_after("At its pitch", BAR_HZ, "Bar");
    // The first mode of the drum's head.
    assert_rings_after("Again", 265.5, "Drum");
}

#[test]
fn a_file_that_cannot_be_imitated_says_why_and_changes_nothing() {
    let (folder, silence) = recording(&[]);
    let mut rig = fresh();
    for (path, cause) in [(silence, "the recording is silent"), (folder.path().join("gone.wav"), "Cannot use gone.wav")]
    {
        rig.drop_file(&path);
        rig.wait_for(cause);
    }
    assert!(rig.host.gestures.lock().unwrap().is_empty());
}

#[test]
fn a_wired_bar_imitates_a_recording_and_stays_armed() {
    let (_folder, path) = recording(&[(500.0, 0.2, 1.0), (1390.0, 0.08, 0.5)]);
    let mut rig = fresh();
    rig.measure_live();
    rig.arm();
    rig.drop_file(&path);
    rig.wait_for("2 of 2 partials matched");
    rig.run(0.3);
    rig.tap();
    rig.run(0.06);
    let sensor = rig.hear_sensor(0.5);
    for (ratio, decay_s) in [(1.0, 0.2), (2.78, 0.08)] {
        let heard = partial_near(&sensor, RATE_HZ, ratio * WIRED_MODES[0].0, 0.05).unwrap();
        assert!(cents(heard.frequency_hz, ratio * WIRED_MODES[0].0).abs() < 5.0, "{heard:?}");
        assert!((heard.decay_s / decay_s - 1.0).abs() < 0.2, "{heard:?}");
    }
    assert!(rig.shows("State: Armed"));
}
