use antinode_engine::settings::{AnalogLoop, GainLimit, PseudoVelocityForm, SensorKind, Settings};
use antinode_engine::{Event, Signal};
use antinode_lab::ringdown::partial_near;

use crate::support::*;

const SENSORS: [SensorKind; 3] = [SensorKind::Displacement, SensorKind::Velocity, SensorKind::Acceleration];

pub fn unlimited(loop_kind: AnalogLoop, delay: usize) -> Settings {
    let mut settings = with_delay(paper_string(), delay);
    (settings.analogs.loop_kind, settings.analogs.gain_limit) = (loop_kind, GainLimit::Off);
    settings
}

/// Whether the loop howls, or one of the ten partials grows.
pub fn grows(settings: &Settings) -> bool {
    let mut player = Player::new(settings);
    let sensor = player.hear(Event::Strike { velocity: 0.1, position: Some(0.03) }, Signal::Sensor, 3.0);
    let late = after(&sensor, 1.5);
    let near = |n: i32| partial_near(late, RATE_HZ, 100.0 * f64::from(n), 0.4 / f64::from(n));
    let mut partials = (1..=10).filter_map(near).filter(|partial| partial.amplitude > 1e-3 * peak(late));
    player.has_run_away() || peak(late) > 10.0 * peak(&sensor[..4800]) || partials.any(|partial| partial.decay_s < 0.0)
}

#[test]
fn the_largest_stable_gain_falls_with_delay_as_the_table_says() {
    let table = [
        (1, 11.8, 0.67),
        (4, 2.79, 0.150),
        (8, 1.12, 0.078),
        (12, 0.091, 0.057),
        (14, 0.00463, 0.052),
        (64, 0.00138, 0.026),
        (128, 0.00105, 0.0045),
        (256, 0.0020, 0.048),
    ];
    for (delay, damper, band) in table {
        for (share, is_unstable) in [(0.97, false), (1.03, true)] {
            let mut settings = [unlimited(AnalogLoop::Direct, delay); 2];
            settings[0].analogs.damper_ns_per_m = share * damper;
            settings[1].analogs.bands[0].frequency_hz = 200.0;
            settings[1].analogs.bands[0].gain_ns_per_m = share * band;
            assert_eq!(settings.map(|settings| grows(&settings)), [is_unstable; 2], "{share} at a delay of {delay}");
        }
    }
}

#[test]
fn the_predictor_keeps_table_one_through_256_samples_with_any_sensor() {
    for sensor in SENSORS {
        let mut settings = [with_delay(paper_string(), 256); 3];
        settings.iter_mut().for_each(|settings| settings.analogs.sensor = sensor);
        settings[0].analogs.spring_n_per_m = 40.0;
        settings[1].analogs.damper_ns_per_m = 0.005;
        settings[2].analogs.mass_kg = 1e-5;
        for (settings, (cents, decay_s)) in settings.iter().zip([(1.792, 2.5), (0.0, 0.345), (-8.44, 2.524)]) {
            assert_rings(after(&sound(settings, 1.3), 0.3), (shifted(700.0, cents), decay_s), (0.05, 0.01));
        }
    }
}

#[test]
fn a_direct_damper_works_from_any_sensor() {
    for sensor in SENSORS {
        let mut settings = unlimited(AnalogLoop::Direct, 1);
        (settings.analogs.sensor, settings.analogs.damper_ns_per_m) = (sensor, 0.005);
        assert_rings(after(&sound(&settings, 1.3), 0.1), (300.0, 0.747), (0.1, 0.01));
    }
}

#[test]
fn too_strong_a_damper_pins_the_string_and_it_rings_longer_again() {
    let mut settings = paper_string();
    settings.analogs.damper_ns_per_m = 100.0;
    let sound = sound(&settings, 1.5);
    let first = partial_near(after(&sound, 0.3), RATE_HZ, 105.0, 0.05).unwrap();
    assert!((first.decay_s / 0.6668 - 1.0).abs() < 0.02, "{first:?}");
}

#[test]
fn the_low_pass_damps_the_lowest_modes_and_raises_them() {
    let mut settings = paper_string();
    settings.analogs.pseudo_velocity_form = PseudoVelocityForm::LowPass;
    settings.analogs.pseudo_velocity_ns_per_m = 0.05;
    let sound = sound(&settings, 1.3);
    assert_rings(after(&sound, 0.3), (shifted(100.0, 1.639), 1.0173), (0.05, 0.01));
    assert_rings(after(&sound, 0.3), (shifted(500.0, 2.089), 0.8675), (0.05, 0.01));
}

#[test]
fn band_passes_on_the_odd_partials_raise_the_string_by_an_octave() {
    let mut settings = paper_string();
    settings.simulation.strike_position = 0.15;
    let natural = sound(&settings, 1.5);
    for (band, n) in settings.analogs.bands.iter_mut().zip([1.0_f64, 3.0, 5.0, 7.0, 9.0]) {
        let coupling = (0.07 * std::f64::consts::PI * n).sin();
        (band.frequency_hz, band.q, band.gain_ns_per_m) = (100.0 * n, 10.0 * n, 0.015 / (coupling * coupling));
    }
    let controlled = sound(&settings, 1.5);
    let level = |samples: &[f32], n: i32| {
        let near = partial_near(after(samples, 1.0), RATE_HZ, 100.0 * f64::from(n), 0.02);
        near.map_or(0.0, |partial| partial.amplitude)
    };
    for n in 1..=10 {
        let kept = level(&controlled, n) / level(&natural, n);
        assert!(if n % 2 == 1 { kept < 0.01 } else { kept > 0.7 }, "partial {n} keeps {kept}");
    }
}

#[test]
fn gains_that_would_run_away_are_held_and_the_player_is_told() {
    let mut settings = [paper_string(), paper_string(), paper_string(), with_delay(paper_string(), 256)];
    settings[0].analogs.damper_ns_per_m = -0.1;
    settings[1].analogs.spring_n_per_m = -5000.0;
    settings[2].analogs.mass_kg = -1e-3;
    (settings[3].analogs.loop_kind, settings[3].analogs.damper_ns_per_m) = (AnalogLoop::Direct, 0.1);
    for (settings, critical) in settings.iter().zip([0.008, 0.28, 0.1565, 0.02]) {
        assert!(!grows(settings));
        let player = Player::new(settings);
        assert!(player.session.messages().iter().any(|message| message.text.contains("held lower")));
        player.session.watch(Some(settings));
        player.session.poll();
        let prediction = player.session.prediction();
        assert!((prediction.analogs.unwrap().largest_gain / critical - 1.0).abs() < 0.01);
        assert!(prediction.held_loop_gain.is_some_and(|held| held > 0.9 * critical && held < critical));
    }
}

#[test]
fn the_prediction_has_the_poles_that_are_heard() {
    for loop_kind in [AnalogLoop::Predicted, AnalogLoop::Direct] {
        let mut settings = unlimited(loop_kind, 1);
        settings.analogs.damper_ns_per_m = 0.005;
        let player = Player::new(&settings);
        player.session.watch(Some(&settings));
        player.session.poll();
        let prediction = player.session.prediction();
        assert!(prediction.margins.unwrap().is_stable);
        for (frequency_hz, decay_s) in [(100.0, 1.927), (300.0, 0.747), (700.0, 0.345)] {
            let mut poles = prediction.poles.iter().filter(|pole| (pole.frequency_hz - frequency_hz).abs() < 0.1);
            assert!(poles.any(|pole| (pole.decay_s / decay_s - 1.0).abs() < 0.01), "{:?}", prediction.poles);
        }
    }
}

#[test]
fn passive_analogs_are_stable_at_any_gain_on_any_note() {
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..24 {
        let mut settings = unlimited(AnalogLoop::Predicted, random.usize(1..900));
        settings.string = Settings::default().string;
        (settings.string.partials, settings.string.transducer_position) = (random.usize(1..=64), random.f64());
        let mut gain = |largest: f64| if random.bool() { largest * 1e-4_f64.powf(random.f64()) } else { 0.0 };
        let analogs = &mut settings.analogs;
        (analogs.spring_n_per_m, analogs.damper_ns_per_m, analogs.mass_kg) = (gain(1e4), gain(100.0), gain(0.01));
        (analogs.notched_ns_per_m, analogs.bands[1].gain_ns_per_m) = (gain(100.0), gain(100.0));
        let mut player = Player::new(&settings);
        let note = random.u8(28..90);
        let sound = player.hear(Event::NoteOn { note, velocity: 0.7 }, Signal::Sound, 1.5);
        let (early, late) = (peak(&sound[..24_000]), peak(after(&sound, 1.2)));
        assert!(!player.has_run_away() && early < 0.8 && late < early, "{note}, {early}, {late}: {settings:?}");
    }
}

#[test]
fn a_damper_turned_up_while_the_string_rings_takes_hold_without_a_click() {
    let mut settings = with_delay(paper_string(), 256);
    let mut player = Player::new(&settings);
    let steepest = |samples: &[f32]| samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    let before = player.strike(Signal::Sound, 0.3);
    settings.analogs.damper_ns_per_m = 0.005;
    player.engine.set_settings(&settings);
    let since = player.play(1.3);
    assert!(steepest(&since) <= steepest(&before));
    assert_rings(after(&since, 0.3), (300.0, 0.747), (0.05, 0.01));
}

#[test]
fn a_mass_does_not_add_to_the_pluck_in_the_shortest_loop_or_through_an_interface() {
    for (mass_kg, delay) in [1e-4, 1e-3, 1e-2].into_iter().flat_map(|mass| [1, 96, 256].map(|delay| (mass, delay))) {
        let mut settings = Settings { string: Settings::default().string, ..with_delay(paper_string(), delay) };
        let natural = peak(&sound(&settings, 0.2));
        settings.analogs.mass_kg = mass_kg;
        let weighted = peak(&sound(&settings, 0.2));
        assert!(weighted < 1.5 * natural, "{weighted} against {natural} with {mass_kg} kg and a delay of {delay}");
    }
}
