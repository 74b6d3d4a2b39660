//! Measuring, arming and retuning an instrument that the engine knows nothing of.

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};

use crate::rig::{BAR, LiveRig, MARIMBA};
use crate::studio::{BAR_DECAY_S, BAR_HZ, Studio, assert_heard, peak, rms};

#[track_caller]
pub fn assert_meets(
    rig: &mut LiveRig,
    slot: usize,
    cents: f64,
    ratio: f64,
    (cents_allowed, ratio_allowed): (f64, f64),
) {
    rig.ask(slot, cents, ratio);
    let (hz, decay_s) = (rig.modes[slot].hz * ratio_from_cents(cents), rig.modes[slot].decay_s() * ratio);
    let heard = rig.listen(hz, decay_s);
    println!("{cents} cents, x{ratio}: {:?} {}", rig.phase(), rig.message());
    assert_heard(heard, hz, decay_s, cents_allowed, ratio_allowed);
}

#[test]
fn a_measured_bar_meets_its_targets_through_ten_ms() {
    let mut rig = LiveRig::new(&BAR, 441.3, 44_100.0);
    assert!(rig.measure() < 30.0);
    assert_eq!(rig.arm(), Phase::Armed, "{}", rig.message());
    for (cents, ratio) in [(100.0, 1.0), (-200.0, 1.0), (200.0, 1.0), (0.0, 8.0), (0.0, 0.33)] {
        assert_meets(&mut rig, 0, cents, ratio, (1.0, 1.1));
    }
}

#[test]
fn a_simulated_instrument_can_be_measured() {
    let mut settings = Settings::default();
    settings.simulation.latency_ms = 5.0;
    let mut studio = Studio::new(48_000.0, &settings);
    studio.engine.set_settings(&Settings { measure: true, ..settings });
    studio.run(30.0);
    let model = studio.session.stored().unwrap_or_else(|| panic!("{:?}", studio.session.messages()));
    assert_eq!(model.modes.iter().filter(|mode| mode.chosen).count(), 3);
    assert!(
        (model.modes[0].frequency_hz - BAR_HZ).abs() < 0.05
            && (model.modes[0].decay_s / BAR_DECAY_S - 1.0).abs() < 0.01
    );
}

#[test]
fn a_cancelled_or_failed_measurement_keeps_the_model() {
    let mut rig = LiveRig::armed(&BAR, 200.0);
    let model = rig.session.stored();
    rig.press(|settings| &mut settings.measure);
    rig.run(5.0);
    assert!(rig.phase() == Phase::Measuring && rig.session.telemetry().progress > 0.05);
    rig.settings.measure = false;
    rig.run(0.05);
    assert!(peak(&rig.run(0.5).actuator) == 0.0 && rig.message().contains("cancelled"));

    rig.amplifier_gain = 0.0;
    rig.measure();
    assert!(rig.message().contains("as it was") && rig.session.stored() == model);
}

#[test]
fn arming_finds_a_new_round_trip_and_refuses_another_rig() {
    let mut rig = LiveRig::armed(&BAR, 256.7);
    rig.latency = 131.2;
    assert_eq!(rig.arm(), Phase::Armed);
    assert_meets(&mut rig, 0, -100.0, 1.0, (1.0, 1.1));

    for amplifier_gain in [-1.0, 0.0, 3.0] {
        rig.amplifier_gain = amplifier_gain;
        assert!(rig.arm() == Phase::Disarmed && rig.message().starts_with("Not armed"), "{}", rig.message());
        rig.strike();
        assert_eq!(peak(&rig.run(0.2).actuator), 0.0);
    }
}

#[test]
fn a_wish_beyond_reach_is_held_where_it_is_stable() {
    let mut rig = LiveRig::armed(&MARIMBA, 256.7);
    rig.ask(0, 700.0, 1.0);
    rig.run(0.3);
    let goal = rig.session.telemetry().goals[0];
    assert!(goal.restraint == Some(Restraint::Stability) && (30.0..300.0).contains(&goal.held.cents), "{goal:?}");
    let (hz, decay_s) = (MARIMBA[0].hz * ratio_from_cents(goal.held.cents), MARIMBA[0].decay_s());
    assert_heard(rig.listen(hz, decay_s), hz, decay_s, 1.0, 1.15);
}

#[test]
fn sustain_starts_from_silence_and_holds_its_level() {
    let mut rig = LiveRig::armed(&BAR, 256.7);
    rig.ask(0, 60.0, 1.0);
    rig.settings.modal.modes[0].sustain = 0.3;
    rig.run(2.0);
    let before = rms(&rig.run(1.0).sensor);
    rig.play(2.0);
    rig.run(1.0);
    // Full sustain takes 0.15 of the ceiling at the mode's own peak.
    let wanted = 0.3 * 0.15 * BAR[0].height.abs() / 2.0_f64.sqrt();
    assert!((before / wanted - 1.0).abs() < 0.05 && (rms(&rig.run(1.0).sensor) / wanted - 1.0).abs() < 0.05);
    assert_eq!(rig.phase(), Phase::Armed);
}

#[test]
fn with_a_model_a_band_is_kept_from_running_away() {
    let mut rig = LiveRig::armed(&BAR, 96.8);
    rig.settings.controller = ControllerKind::Bands;
    rig.settings.bands.bands[0] = BandSettings { gain: 60.0, phase_deg: 180.0, ..BandSettings::default() };
    let heard = rig.listen(BAR_HZ, 0.5);
    assert!(rig.phase() == Phase::Armed && heard.decay_s > 10.0 * BAR_DECAY_S, "{heard:?}");
}
