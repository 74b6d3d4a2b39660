//! What may and may not reach a real actuator.

use antinode_engine::Event;
use antinode_engine::live::Phase;
use antinode_engine::model::{ModalModel, Origin};
use antinode_engine::settings::{BandSettings, ControllerKind, InstrumentKind, SecondInput, Settings};

use crate::rig::{BAR, LiveRig};
use crate::studio::{peak, rms};

/// A band that lengthens the bar's ring: the round trip is one period, and the first mode's height is negative.
fn by_hand(gain: f64) -> LiveRig {
    let mut rig = LiveRig::new(&BAR, 96.8, 48_000.0);
    rig.settings.controller = ControllerKind::Bands;
    rig.settings.bands.bands[0] = BandSettings { gain, phase_deg: 180.0, ..BandSettings::default() };
    rig
}

fn drive(rig: &mut LiveRig) -> f64 {
    rig.strike();
    peak(&rig.run(0.2).actuator)
}

#[test]
fn nothing_leaves_until_arm_has_a_rising_edge() {
    let mut rig = by_hand(6.0);
    assert_eq!(drive(&mut rig), 0.0);
    rig.arm();
    assert!(drive(&mut rig) > 0.01 && peak(&rig.run(0.1).monitor) == 0.0);

    rig.engine = rig.session.activate(48_000.0);
    assert_eq!(drive(&mut rig) + drive(&mut rig), 0.0, "a switch that is on at activation is no edge");
    rig.settings.arm = false;
    rig.run(0.1);
    rig.engine.disarm();
    rig.settings.arm = true;
    assert_eq!(drive(&mut rig), 0.0, "nor is one that arrives with a state");
}

#[test]
fn every_way_of_stopping_gives_exact_silence_within_fifty_ms() {
    let ways: [fn(&mut LiveRig); 6] = [
        |rig| rig.settings.arm = false,
        |rig| rig.settings.bypass = true,
        |rig| rig.settings.instrument = InstrumentKind::Bar,
        |rig| rig.settings.controller = ControllerKind::Modal,
        |rig| rig.session.send(Event::Stop),
        |rig| rig.engine.process(&mut [f32::NAN], &mut [0.0]),
    ];
    for (index, stop) in ways.iter().enumerate() {
        let mut rig = by_hand(11.0);
        rig.arm();
        assert!(drive(&mut rig) > 0.01);
        stop(&mut rig);
        rig.run(0.05);
        assert_eq!(drive(&mut rig), 0.0, "way {index}");
    }
}

#[test]
fn going_back_to_live_does_not_arm() {
    let mut rig = by_hand(6.0);
    rig.arm();
    rig.settings.instrument = InstrumentKind::Bar;
    rig.run(0.1);
    rig.engine.event(Event::MEDIUM_STRIKE);
    rig.run(0.01);
    rig.settings.instrument = InstrumentKind::Live;
    assert_eq!(drive(&mut rig), 0.0);
}

#[test]
fn a_runaway_is_cut_within_a_second_and_explained() {
    for gain in [16.0, 240.0, 1000.0] {
        let mut rig = by_hand(gain);
        rig.arm();
        drive(&mut rig);
        rig.run(0.8);
        assert!(drive(&mut rig) == 0.0 && rig.phase() == Phase::Disarmed, "gain {gain}");
        assert!(rig.message().contains("howl"));
    }
}

#[test]
fn a_hard_strike_that_reaches_the_ceiling_is_no_runaway() {
    let mut rig = by_hand(9.0);
    rig.settings.wiring.ceiling_db = -40.0;
    rig.arm();
    for _ in 0..20 {
        assert!((0.00999..=0.010_000_1).contains(&drive(&mut rig)));
    }
    assert_eq!(rig.phase(), Phase::Armed);
}

#[test]
fn input_two_is_summed_within_the_power_limit() {
    let mut rig = by_hand(0.0);
    rig.second_input = (1000.0, 0.9);
    rig.arm();
    assert_eq!(drive(&mut rig), 0.0, "unused by default");
    rig.settings.wiring.second_input = SecondInput::Summing;
    assert!((drive(&mut rig) - 0.9).abs() < 0.01);
    rig.run(5.0);
    let limit = 10.0_f64.powf(Settings::default().wiring.power_limit_db / 20.0);
    assert!((0.85 * limit..limit).contains(&rms(&rig.run(2.0).actuator)));
}

#[test]
fn direct_current_is_blocked() {
    let mut rig = by_hand(0.0);
    rig.settings.wiring.second_input = SecondInput::Summing;
    rig.arm();
    let mut output = vec![0.0; 96_000];
    rig.engine.process(&mut output, &mut vec![0.5; 96_000]);
    assert!(output[480] > 0.4 && peak(&output[72_000..]) < 1e-4);
}

#[test]
fn input_gain_and_polarity_scale_what_the_controller_sees() {
    let actuator = |gain: f64, input_gain_db: f64, invert_polarity: bool| {
        let mut rig = by_hand(gain);
        (rig.settings.wiring.input_gain_db, rig.settings.wiring.invert_polarity) = (input_gain_db, invert_polarity);
        rig.arm();
        rig.strike();
        rig.run(0.1).actuator
    };
    let (plain, scaled) = (actuator(5.0, 0.0, false), actuator(-0.5, 20.0, true));
    assert!(plain.iter().zip(&scaled).all(|(a, b)| (a - b).abs() < 1e-6) && peak(&plain) > 0.01);
}

#[test]
fn modal_is_refused_without_a_model_that_has_actuator_phase() {
    let mut rig = LiveRig::new(&BAR, 200.0, 48_000.0);
    rig.ask(0, 100.0, 1.0);
    assert!(rig.arm() == Phase::Disarmed && rig.message().contains("Measure"));
    rig.session.restore(Some(ModalModel { origin: Origin::Recording, ..rig.closed_form() }));
    assert!(rig.arm() == Phase::Disarmed && rig.message().contains("recording"));
    assert_eq!(drive(&mut rig), 0.0);
}
