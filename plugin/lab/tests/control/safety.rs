//! What may and may not reach a real actuator.

use antinode_engine::Event;
use antinode_engine::live::Phase;
use antinode_engine::model::{ModalModel, Origin};
use antinode_engine::settings::{BandSettings, ControllerKind, InstrumentKind, SecondInput, Settings};

use crate::stage::{BAR, Stage};
use crate::studio::{peak, rms};

/// A band that lengthens the bar's ring: the round trip is one period, and the first mode's height is negative.
fn by_hand(gain: f64) -> Stage {
    let mut stage = Stage::new(&BAR, 96.8, 48_000.0);
    stage.settings.controller = ControllerKind::Bands;
    stage.settings.bands.bands[0] = BandSettings { gain, phase_deg: 180.0, ..BandSettings::default() };
    stage
}

fn drive(stage: &mut Stage) -> f64 {
    stage.strike();
    peak(&stage.run(0.2).actuator)
}

#[test]
fn nothing_leaves_until_arm_has_a_rising_edge() {
    let mut stage = by_hand(6.0);
    assert_eq!(drive(&mut stage), 0.0);
    stage.arm();
    assert!(drive(&mut stage) > 0.01 && peak(&stage.run(0.1).monitor) == 0.0);

    stage.engine = stage.session.activate(48_000.0);
    assert_eq!(drive(&mut stage) + drive(&mut stage), 0.0, "a switch that is on at activation is no edge");
    stage.settings.arm = false;
    stage.run(0.1);
    stage.engine.disarm();
    stage.settings.arm = true;
    assert_eq!(drive(&mut stage), 0.0, "nor is one that arrives with a state");
}

#[test]
fn every_way_of_stopping_gives_exact_silence_within_fifty_ms() {
    let ways: [fn(&mut Stage); 6] = [
        |stage| stage.settings.arm = false,
        |stage| stage.settings.bypass = true,
        |stage| stage.settings.instrument = InstrumentKind::Bar,
        |stage| stage.settings.controller = ControllerKind::Modal,
        |stage| stage.session.send(Event::Stop),
        |stage| stage.engine.process(&mut [f32::NAN], &mut [0.0]),
    ];
    for (index, stop) in ways.iter().enumerate() {
        let mut stage = by_hand(11.0);
        stage.arm();
        assert!(drive(&mut stage) > 0.01);
        stop(&mut stage);
        stage.run(0.05);
        assert_eq!(drive(&mut stage), 0.0, "way {index}");
    }
}

#[test]
fn going_back_to_live_does_not_arm() {
    let mut stage = by_hand(6.0);
    stage.arm();
    stage.settings.instrument = InstrumentKind::Bar;
    stage.run(0.1);
    stage.engine.event(Event::MEDIUM_STRIKE);
    stage.run(0.01);
    stage.settings.instrument = InstrumentKind::Live;
    assert_eq!(drive(&mut stage), 0.0);
}

#[test]
fn a_runaway_is_cut_within_a_second_and_explained() {
    for gain in [16.0, 240.0, 1000.0] {
        let mut stage = by_hand(gain);
        stage.arm();
        drive(&mut stage);
        stage.run(0.8);
        assert!(drive(&mut stage) == 0.0 && stage.phase() == Phase::Disarmed, "gain {gain}");
        assert!(stage.message().contains("howl"));
    }
}

#[test]
fn a_hard_strike_that_reaches_the_ceiling_is_no_runaway() {
    let mut stage = by_hand(9.0);
    stage.settings.wiring.ceiling_db = -40.0;
    stage.arm();
    for _ in 0..20 {
        assert!((0.00999..=0.010_000_1).contains(&drive(&mut stage)));
    }
    assert_eq!(stage.phase(), Phase::Armed);
}

#[test]
fn input_two_is_summed_within_the_power_limit() {
    let mut stage = by_hand(0.0);
    stage.second_input = (1000.0, 0.9);
    stage.arm();
    assert_eq!(drive(&mut stage), 0.0, "unused by default");
    stage.settings.wiring.second_input = SecondInput::Summing;
    assert!((drive(&mut stage) - 0.9).abs() < 0.01);
    stage.run(5.0);
    let limit = 10.0_f64.powf(Settings::default().wiring.power_limit_db / 20.0);
    assert!((0.85 * limit..limit).contains(&rms(&stage.run(2.0).actuator)));
}

#[test]
fn direct_current_is_blocked() {
    let mut stage = by_hand(0.0);
    stage.settings.wiring.second_input = SecondInput::Summing;
    stage.arm();
    let mut output = vec![0.0; 96_000];
    stage.engine.process(&mut output, &mut vec![0.5; 96_000]);
    assert!(output[480] > 0.4 && peak(&output[72_000..]) < 1e-4);
}

#[test]
fn input_gain_and_polarity_scale_what_the_controller_sees() {
    let actuator = |gain: f64, input_gain_db: f64, invert_polarity: bool| {
        let mut stage = by_hand(gain);
        (stage.settings.wiring.input_gain_db, stage.settings.wiring.invert_polarity) = (input_gain_db, invert_polarity);
        stage.arm();
        stage.strike();
        stage.run(0.1).actuator
    };
    let (plain, scaled) = (actuator(5.0, 0.0, false), actuator(-0.5, 20.0, true));
    assert!(plain.iter().zip(&scaled).all(|(a, b)| (a - b).abs() < 1e-6) && peak(&plain) > 0.01);
}

#[test]
fn modal_is_refused_without_a_model_that_has_actuator_phase() {
    let mut stage = Stage::new(&BAR, 200.0, 48_000.0);
    stage.ask(0, 100.0, 1.0);
    assert!(stage.arm() == Phase::Disarmed && stage.message().contains("Measure"));
    stage.session.restore(Some(ModalModel { origin: Origin::Recording, ..stage.closed_form() }));
    assert!(stage.arm() == Phase::Disarmed && stage.message().contains("recording"));
    assert_eq!(drive(&mut stage), 0.0);
}
