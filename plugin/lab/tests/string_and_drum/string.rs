use std::f64::consts::PI;

use antinode_engine::settings::{ControllerKind, InstrumentKind, SensorKind, Settings};
use antinode_engine::{Event, Signal};

use crate::support::*;

fn string(controller: ControllerKind) -> Settings {
    settings(InstrumentKind::String, controller)
}

#[test]
fn stiffness_sharpens_the_partials_and_damping_rises_with_them() {
    let mut settings = string(ControllerKind::Modal);
    (settings.string.partials, settings.string.inharmonicity, settings.string.damping_rise) = (64, 4e-4, 0.005);
    let sound = sound(&settings, 1.5);
    for n in [1.0_f64, 6.0, 17.0] {
        let frequency_hz = 110.0 * n * ((1.0 + 4e-4 * n * n) / 1.0004).sqrt();
        let heard = antinode_lab::ringdown::partial_near(&sound, RATE_HZ, frequency_hz, 0.01).unwrap();
        assert!(cents(frequency_hz, heard.frequency_hz).abs() < 0.01);
        assert!((heard.decay_s * (1.0 + 0.005 * (n * n - 1.0)) / 2.5 - 1.0).abs() < 0.002);
    }
}

#[test]
fn a_pluck_at_a_node_leaves_that_partial_out_and_a_damper_at_one_leaves_it_alone() {
    let mut settings = paper_string();
    settings.simulation.strike_position = 0.25;
    (settings.string.transducer_position, settings.analogs.damper_ns_per_m) = (1.0 / 3.0, 0.005);
    let sound = sound(&settings, 1.5);
    let fourth = antinode_lab::ringdown::partial_near(after(&sound, 0.3), RATE_HZ, 400.0, 0.01);
    assert!(fourth.is_none_or(|fourth| fourth.amplitude < 1e-3 * partial(&sound, 300.0).amplitude));
    assert_rings(after(&sound, 0.3), (300.0, 2.5), (0.01, 0.002));
    let rate = 0.4 + 0.005 * (PI / 3.0).sin().powi(2) / 0.002;
    assert_rings(after(&sound, 0.3), (100.0, 1.0 / rate), (0.05, 0.01));
}

#[test]
fn every_note_is_in_tune_and_a_spring_raises_each_by_the_same_cents() {
    let mut settings = paper_string();
    settings.analogs.spring_n_per_m = 40.0;
    let mut player = Player::new(&settings);
    for (note, frequency_hz) in [(33, 55.0), (57, 220.0), (81, 880.0)] {
        let sound = player.hear(Event::NoteOn { note, velocity: 0.7 }, Signal::Sound, 1.5);
        assert_rings(after(&sound, 0.3), (shifted(frequency_hz, 4.056), 250.0 / frequency_hz), (0.05, 0.01));
    }
}

#[test]
fn a_muted_string_stops_when_its_key_is_let_go() {
    let mut settings = string(ControllerKind::Analogs);
    (settings.string.mutes_on_release, settings.analogs.spring_n_per_m) = (true, 100.0);
    let mut player = Player::new(&settings);
    let held = player.hear(Event::NoteOn { note: 45, velocity: 0.7 }, Signal::Sound, 0.5);
    player.engine.event(Event::NoteOff { note: 45 });
    assert!(peak(after(&held, 0.4)) > 0.05 && peak(after(&player.play(0.5), 0.4)) < 1e-5);
}

#[test]
fn the_modal_controller_moves_one_partial_with_any_sensor() {
    for sensor in [SensorKind::Displacement, SensorKind::Velocity, SensorKind::Acceleration] {
        let mut settings = with_delay(Settings { controller: ControllerKind::Modal, ..paper_string() }, 256);
        (settings.modal.modes[2].pitch_cents, settings.modal.modes[2].decay_ratio) = (100.0, 0.5);
        settings.analogs.sensor = sensor;
        let sound = sound(&settings, 1.5);
        assert_rings(after(&sound, 0.3), (shifted(300.0, 100.0), 1.25), (0.05, 0.01));
        assert_rings(after(&sound, 0.3), (200.0, 2.5), (0.05, 0.01));
    }
}

#[test]
fn a_band_in_negative_feedback_is_a_damper() {
    let mut settings = Settings { controller: ControllerKind::Bands, ..paper_string() };
    let band = &mut settings.bands.bands[0];
    (band.frequency_hz, band.q, band.gain) = (200.0, 20.0, -0.02);
    assert_rings(after(&sound(&settings, 1.5), 0.3), (200.0, 0.424), (0.2, 0.01));
}

#[test]
fn neutral_controllers_leave_every_instrument_as_it_is() {
    for instrument in [InstrumentKind::Bar, InstrumentKind::String, InstrumentKind::Drum] {
        let natural = sound(&settings(instrument, ControllerKind::Bands), 0.2);
        assert!((0.1..0.5).contains(&peak(&natural)), "{instrument:?} peaks at {}", peak(&natural));
        for controller in [ControllerKind::Modal, ControllerKind::Analogs, ControllerKind::Drum] {
            assert!(sound(&settings(instrument, controller), 0.2) == natural, "{instrument:?} under {controller:?}");
        }
    }
}
