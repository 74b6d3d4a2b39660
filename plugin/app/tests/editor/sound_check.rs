//! The sound check, on the wired bar.

use antinode_engine::live::Phase;

use crate::rig::Rig;
use crate::{fresh, peak};

fn check(rig: &mut Rig, push: f64) {
    rig.click("Start the sound check");
    rig.run(1.2);
    assert!(rig.shows("Play one soft stroke."));
    rig.play_soft_and_hard(push);
}

fn wired() -> Rig {
    let mut rig = fresh();
    rig.click("Set up");
    rig.click("It is wired: go Live");
    rig
}

#[test]
fn the_gain_is_set_so_that_the_hard_stroke_peaks_at_minus_12_db() {
    let mut rig = wired();
    rig.automate(&[("Input Gain", "-7")]);
    check(&mut rig, 10.0);
    assert!(rig.shows("Input Gain is now"));
    rig.tap();
    let peak_db = 20.0 * f64::from(peak(&rig.hear_sensor(0.2))).log10() + rig.value("Input Gain");
    // The soft stroke is a fifth as strong, which is 14 dB.
    assert!((peak_db + 12.0).abs() < 0.6 && (rig.value("Playing Level") + 26.0).abs() <= 1.0, "{peak_db}");
}

#[test]
fn a_clipped_stroke_asks_for_the_preamp_and_sets_nothing() {
    let mut rig = wired();
    check(&mut rig, 1200.0);
    assert!(rig.shows("Turn the preamp down") && rig.value("Input Gain") == 0.0);
}

#[test]
fn the_gain_of_a_measurement_changes_only_together_with_a_new_one() {
    let mut rig = fresh();
    rig.measure_live();
    check(&mut rig, 200.0);
    assert!(rig.shows("Input Gain stays at 0 dB") && rig.shows("This placement controls"));
    check(&mut rig, 60.0);
    assert!(rig.shows("it is part of the measurement") && rig.value("Input Gain") == 0.0);
    rig.click("Set it and measure again");
    rig.wait_while(&[Phase::Measuring, Phase::Fitting]);
    rig.arm();
    assert!(rig.value("Input Gain") > 6.0 && rig.shows("State: Armed"));
}

#[test]
fn an_actuator_on_a_node_of_the_simulated_bar_is_sent_towards_the_end() {
    let mut rig = fresh();
    rig.click("Set up");
    // The second mode of a free bar has a node at its middle.
    rig.automate(&[("Bar Actuator", "47")]);
    assert!(rig.shows("controls modes 1 and 3 well") && rig.shows("towards the nearer end of the bar"));
}
