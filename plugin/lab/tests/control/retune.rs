//! Measuring, arming and retuning an instrument that the engine knows nothing of.

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::live::Phase;
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};

use crate::stage::{BAR, MARIMBA, Stage};
use crate::studio::{BAR_DECAY_S, BAR_HZ, Studio, assert_heard, peak, rms};

#[track_caller]
pub fn assert_meets(
    stage: &mut Stage,
    slot: usize,
    cents: f64,
    ratio: f64,
    (cents_allowed, ratio_allowed): (f64, f64),
) {
    stage.ask(slot, cents, ratio);
    let (hz, decay_s) = (stage.modes[slot].hz * ratio_from_cents(cents), stage.modes[slot].decay_s() * ratio);
    let heard = stage.listen(hz, decay_s);
    println!("{cents} cents, x{ratio}: {:?} {}", stage.phase(), stage.message());
    assert_heard(heard, hz, decay_s, cents_allowed, ratio_allowed);
}

#[test]
fn a_measured_bar_meets_its_targets_through_ten_ms() {
    let mut stage = Stage::new(&BAR, 441.3, 44_100.0);
    assert!(stage.measure() < 30.0);
    assert_eq!(stage.arm(), Phase::Armed, "{}", stage.message());
    for (cents, ratio) in [(100.0, 1.0), (-200.0, 1.0), (200.0, 1.0), (0.0, 8.0), (0.0, 0.33)] {
        assert_meets(&mut stage, 0, cents, ratio, (1.0, 1.1));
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
    let mut stage = Stage::armed(&BAR, 200.0);
    let model = stage.session.stored();
    stage.press(|settings| &mut settings.measure);
    stage.run(5.0);
    assert!(stage.phase() == Phase::Measuring && stage.session.telemetry().progress > 0.05);
    stage.settings.measure = false;
    stage.run(0.05);
    assert!(peak(&stage.run(0.5).actuator) == 0.0 && stage.message().contains("cancelled"));

    stage.amplifier_gain = 0.0;
    stage.measure();
    assert!(stage.message().contains("as it was") && stage.session.stored() == model);
}

#[test]
fn arming_finds_a_new_round_trip_and_refuses_another_rig() {
    let mut stage = Stage::armed(&BAR, 256.7);
    stage.latency = 131.2;
    assert_eq!(stage.arm(), Phase::Armed);
    assert_meets(&mut stage, 0, -100.0, 1.0, (1.0, 1.1));

    for amplifier_gain in [-1.0, 0.0, 3.0] {
        stage.amplifier_gain = amplifier_gain;
        assert!(stage.arm() == Phase::Disarmed && stage.message().starts_with("Not armed"), "{}", stage.message());
        stage.strike();
        assert_eq!(peak(&stage.run(0.2).actuator), 0.0);
    }
}

#[test]
fn a_wish_beyond_reach_is_held_where_it_is_stable() {
    let mut stage = Stage::armed(&MARIMBA, 256.7);
    stage.ask(0, 700.0, 1.0);
    stage.run(0.3);
    let goal = stage.session.telemetry().goals[0];
    assert!(goal.restraint == Some(Restraint::Stability) && (30.0..300.0).contains(&goal.held.cents), "{goal:?}");
    let (hz, decay_s) = (MARIMBA[0].hz * ratio_from_cents(goal.held.cents), MARIMBA[0].decay_s());
    assert_heard(stage.listen(hz, decay_s), hz, decay_s, 1.0, 1.15);
}

#[test]
fn sustain_starts_from_silence_and_holds_its_level() {
    let mut stage = Stage::armed(&BAR, 256.7);
    stage.ask(0, 60.0, 1.0);
    stage.settings.modal.modes[0].sustain = 0.3;
    stage.run(2.0);
    let before = rms(&stage.run(1.0).sensor);
    stage.play(2.0);
    stage.run(1.0);
    // Full sustain takes 0.15 of the ceiling at the mode's own peak.
    let wanted = 0.3 * 0.15 * BAR[0].height.abs() / 2.0_f64.sqrt();
    assert!((before / wanted - 1.0).abs() < 0.05 && (rms(&stage.run(1.0).sensor) / wanted - 1.0).abs() < 0.05);
    assert_eq!(stage.phase(), Phase::Armed);
}

#[test]
fn with_a_model_a_band_is_kept_from_running_away() {
    let mut stage = Stage::armed(&BAR, 96.8);
    stage.settings.controller = ControllerKind::Bands;
    stage.settings.bands.bands[0] = BandSettings { gain: 60.0, phase_deg: 180.0, ..BandSettings::default() };
    let heard = stage.listen(BAR_HZ, 0.5);
    assert!(stage.phase() == Phase::Armed && heard.decay_s > 10.0 * BAR_DECAY_S, "{heard:?}");
}
