use antinode_engine::settings::{ControllerKind, DrumLaw, InstrumentKind, Settings};
use antinode_engine::{Event, Signal};

use crate::support::*;

fn retuned(cents: f64, law: DrumLaw, delay: usize) -> Settings {
    let mut settings = with_delay(settings(InstrumentKind::Drum, ControllerKind::Drum), delay);
    (settings.drum_control.pitch_cents, settings.drum_control.law) = (cents, law);
    settings
}

/// The current's peak half a second after a stroke, over its highest. The voice is kept from ending by a faint input.
fn lasting_current(settings: &Settings) -> f64 {
    let mut settings = *settings;
    settings.simulation.input_level = 1e-9;
    let current = Player::new(&settings).strike(Signal::Actuator, 0.6);
    peak(after(&current, 0.5)) / peak(&current)
}

#[test]
fn three_semitones_either_way_are_met_at_any_delay_without_lasting_chatter() {
    for (cents, delay) in [(300.0, 0), (-300.0, 0), (300.0, 256), (-300.0, 256), (300.0, 960)] {
        for law in [DrumLaw::Smooth, DrumLaw::Linear, DrumLaw::Bounded] {
            let settings = retuned(cents, law, delay);
            let mut player = Player::new(&settings);
            for signal in [Signal::Sound, Signal::Sensor, Signal::Actuator] {
                let samples = player.strike(signal, 0.4);
                let tolerance = if law == DrumLaw::Smooth { (1.0, 0.02) } else { (5.0, 0.15) };
                assert_rings(after(&samples, 0.05), (shifted(MEMBRANE_HZ, cents), MEMBRANE_DECAY_S), tolerance);
                assert!(peak(&samples) < 0.5 || law != DrumLaw::Smooth);
            }
            assert!(lasting_current(&settings) < 1e-4, "{law:?} chatters at {cents} cents and a delay of {delay}");
        }
    }
}

#[test]
fn the_finite_time_laws_reach_the_pitch_and_chatter_as_on_a_perfectly_measured_drum() {
    for law in [DrumLaw::FiniteTime, DrumLaw::AsPrinted] {
        for delay in [0, 256] {
            let mut settings = retuned(-300.0, law, delay);
            settings.simulation.input_level = 1e-9;
            let mut player = Player::new(&settings);
            let sensor = player.strike(Signal::Sensor, 0.3);
            assert_rings(after(&sensor, 0.05), (shifted(MEMBRANE_HZ, -300.0), MEMBRANE_DECAY_S), (10.0, 0.15));
            let chatter_a = 20.0 * peak(after(&player.strike(Signal::Actuator, 0.6), 0.5));
            assert!((chatter_a / 0.162 - 1.0).abs() < 0.1, "{chatter_a} A");
        }
    }
}

#[test]
fn a_sensor_off_the_centre_serves_as_well() {
    for (position, law) in [(0.3, DrumLaw::Smooth), (0.6, DrumLaw::Smooth), (0.5, DrumLaw::Bounded)] {
        let mut settings = retuned(300.0, law, 256);
        settings.drum.sensor_position = position;
        let sound = Player::new(&settings).strike(Signal::Sound, 0.4);
        assert_rings(after(&sound, 0.05), (shifted(MEMBRANE_HZ, 300.0), MEMBRANE_DECAY_S), (5.0, 0.15));
    }
}

#[test]
fn the_upper_modes_stay_where_they_are() {
    for law in [DrumLaw::Smooth, DrumLaw::Bounded] {
        let centre = Event::Strike { velocity: 0.7, position: Some(0.0) };
        let sensor = Player::new(&retuned(300.0, law, 256)).hear(centre, Signal::Sensor, 0.4);
        assert_rings(after(&sensor, 0.05), (5.5977 * 85.282, 1.0 / (0.05 * 535.84)), (1.0, 0.02));
    }
}

#[test]
fn decay_and_pitch_are_met_with_the_pressure_sensor_too() {
    let mut sounds = Vec::new();
    for has_pressure_sensor in [false, true] {
        let mut settings = retuned(-300.0, DrumLaw::Smooth, 256);
        (settings.drum_control.decay_ratio, settings.drum.has_pressure_sensor) = (4.0, has_pressure_sensor);
        let sound = sound(&settings, 1.0);
        assert_rings(after(&sound, 0.05), (shifted(MEMBRANE_HZ, -300.0), 4.0 * MEMBRANE_DECAY_S), (0.5, 0.01));
        sounds.push(sound);
    }
    assert!(sounds[0] != sounds[1], "the observer must have used the pressure");
}

#[test]
fn notes_and_other_sample_rates_are_shifted_alike() {
    for rate_hz in [44_100.0, 96_000.0] {
        let mut player = Player::at(&retuned(300.0, DrumLaw::Smooth, 256), rate_hz);
        let sound = player.hear(Event::NoteOn { note: 45, velocity: 0.7 }, Signal::Sound, 1.0);
        let heard =
            antinode_lab::ringdown::partial_near(&sound[rate_hz as usize / 10..], rate_hz, 130.8, 0.04).unwrap();
        assert!((cents(110.0, heard.frequency_hz) - 300.0).abs() < 1.0);
    }
}

#[test]
fn the_smooth_law_never_runs_away_on_any_drum() {
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..40 {
        let mut settings = retuned(2400.0 * random.f64() - 1200.0, DrumLaw::Smooth, random.usize(..960));
        settings.drum = crate::drum::any_drum(&mut random);
        settings.drum.has_pressure_sensor = random.bool();
        let mut player = Player::new(&settings);
        let sound = player.strike(Signal::Sound, 1.5);
        let (early, late) = (peak(&sound[..24_000]), peak(after(&sound, 1.2)));
        assert!(
            !player.has_run_away() && late < early,
            "{early}, {late}: {:?} {:?}",
            settings.drum,
            settings.drum_control
        );
    }
}
