//! A measured model is the loop: at its peaks, between them, and in its round trip.

use antinode_engine::Complex64;
use antinode_engine::model::{Glide, ModalModel, Mode, Origin};
use antinode_lab::fit::Quality;

use crate::plant::{BAR, MARIMBA, Plant, VIOLIN, string};

pub fn chosen(model: &ModalModel) -> Vec<Mode> {
    model.modes.iter().filter(|mode| mode.chosen).copied().collect()
}

/// Measures, and checks that exactly the plant's modes are chosen, each within a twentieth of its bandwidth.
pub fn measured(plant: &Plant, q_error: f64) -> ModalModel {
    let model = plant.measure().unwrap_or_else(|error| panic!("{error} {plant:?}"));
    assert_eq!(chosen(&model).len(), plant.modes.len(), "{:?} {plant:?}", chosen(&model));
    for (mode, &(hz, q, _)) in chosen(&model).iter().zip(&plant.modes) {
        assert!((mode.frequency_hz - hz).abs() < 0.05 * hz / q, "{mode:?} for {hz} Hz");
        assert!((mode.q() / q - 1.0).abs() < q_error, "Q {} for {q} at {hz} Hz", mode.q());
    }
    assert!(model.remainder.poles.iter().all(|broad| broad.pole.re < 0.0));
    assert_eq!(model.glide == Glide::NONE, plant.glide == (0.0, 0.0), "{:?} {plant:?}", model.glide);
    model
}

/// The largest relative error, of gain and phase together, 100 and 200 cents from the first `count` modes.
pub fn error_off_the_peaks(model: &ModalModel, plant: &Plant, count: usize) -> f64 {
    let around = |hz: f64| [-200.0, -100.0, 100.0, 200.0].map(|cents: f64| hz * (cents / 1200.0).exp2());
    let frequencies = plant.modes.iter().take(count).flat_map(|mode| around(mode.0));
    frequencies.map(|hz| (model.response(hz) / plant.response(hz) - 1.0).norm()).fold(0.0, f64::max)
}

fn round_trip_error(model: &ModalModel, plant: &Plant) -> f64 {
    (model.interface.round_trip_s * plant.rate_hz - plant.latency).abs()
}

#[test]
fn a_bar_a_marimba_and_a_violin_are_right_a_whole_tone_from_their_peaks() {
    for plant in
        [Plant::new(&BAR, 48_000.0, 480.2), Plant::new(&MARIMBA, 48_000.0, 256.7), Plant::new(&VIOLIN, 44_100.0, 230.5)]
    {
        let model = measured(&plant, 0.005);
        assert!(error_off_the_peaks(&model, &plant, 4) < 0.003);
        assert!(round_trip_error(&model, &plant) < 0.1);
        assert_eq!((model.origin, model.modes.len()), (Origin::Measured, plant.modes.len()));
    }
}

#[test]
fn the_evidence_is_the_loop_without_its_round_trip() {
    let plant = Plant { hum: (50.0, 0.0), offset: 0.02, ..Plant::new(&VIOLIN, 22_050.0, 700.3) };
    let model = measured(&plant, 0.005);
    assert!((model.interface.noise_floor / plant.noise - 1.0).abs() < 0.05);
    assert!((100..=1500).contains(&model.evidence.points.len()));
    for point in model.evidence.points.iter().filter(|point| (200.0..2000.0).contains(&point.frequency_hz)) {
        let s = Complex64::new(model.evidence.damping_per_s, std::f64::consts::TAU * point.frequency_hz);
        assert!((point.response / model.undelayed_response(s) - 1.0).norm() < 0.005, "{point:?}");
        assert!(point.coherence > 0.999);
    }
}

#[test]
fn every_rate_and_round_trip_is_measured() {
    for (rate_hz, latency) in [(22_050.0, 1100.3), (96_000.0, 100.6), (192_000.0, 1000.3)] {
        let plant = Plant::new(&BAR, rate_hz, latency);
        let model = measured(&plant, 0.005);
        assert!(error_off_the_peaks(&model, &plant, 3) < 0.003, "{rate_hz}");
        assert!(round_trip_error(&model, &plant) < 0.5, "{rate_hz}");
    }
}

#[test]
fn a_noiseless_loop_of_one_sample_is_measured() {
    let plant = Plant { noise: 0.0, hum: (50.0, 0.0), ..Plant::new(&BAR, 48_000.0, 1.0) };
    let model = measured(&plant, 0.001);
    assert!(error_off_the_peaks(&model, &plant, 3) < 0.001);
    assert!(model.interface.round_trip_s * plant.rate_hz > 0.999 && round_trip_error(&model, &plant) < 0.1);
}

#[test]
fn loud_hum_is_no_mode() {
    for mains_hz in [50.03, 59.96] {
        let plant = Plant { noise: 1e-4, hum: (mains_hz, 3e-3), ..Plant::new(&BAR, 48_000.0, 256.7) };
        let model = measured(&plant, 0.03);
        assert_eq!(model.modes.len(), 3);
        assert!(error_off_the_peaks(&model, &plant, 1) < 0.005);
    }
}

#[test]
fn long_rings_and_close_pairs_are_kept_apart() {
    let modes = [
        (60.0, 2000.0, 2.0),
        (110.0, 2000.0, -1.0),
        (440.0, 1000.0, 1.0),
        (440.6, 1200.0, 0.7),
        (900.0, 30.0, 0.3),
        (915.0, 35.0, 0.3),
    ];
    let plant = Plant::new(&modes, 48_000.0, 300.3);
    assert!(error_off_the_peaks(&measured(&plant, 0.02), &plant, 6) < 0.003);
}

#[test]
fn a_sensor_of_displacement_leaves_its_slope_to_the_remainder() {
    let plant = Plant { low_pass_hz: 40.0, gain: 10.0, direct: 0.01, ..Plant::new(&VIOLIN, 44_100.0, 230.5) };
    assert!(error_off_the_peaks(&measured(&plant, 0.005), &plant, 4) < 0.003);
}

#[test]
fn all_sixty_four_partials_of_a_string_are_found() {
    let plant = Plant::new(&string(), 48_000.0, 300.3);
    assert!(error_off_the_peaks(&measured(&plant, 0.01), &plant, 16) < 0.005);
}

#[test]
fn random_instruments_in_noise_have_exactly_their_modes() {
    for plant in (0..8).map(Plant::random) {
        let model = measured(&plant, 0.1);
        assert!(error_off_the_peaks(&model, &plant, 12) < 0.005, "{plant:?}");
        assert!(round_trip_error(&model, &plant) < 0.25, "{plant:?}");
    }
}

#[test]
fn a_string_with_more_modes_than_a_model_holds_is_right_below_and_says_how_far() {
    let modes: Vec<_> = (1..=100).map(f64::from).map(|n| (110.0 * n, 600.0, 0.4 * (1.3 * n).sin().signum())).collect();
    let model = Plant::new(&modes, 48_000.0, 256.7).measure().unwrap();
    for (mode, (hz, ..)) in chosen(&model).iter().zip(&modes) {
        assert!((mode.frequency_hz / hz - 1.0).abs() < 1e-4, "{mode:?} for {hz} Hz");
    }
    let Quality::Crowded { highest_hz } = Quality::of(&model) else { panic!("{}", Quality::of(&model)) };
    assert!((48.0 * 110.0..=100.0 * 110.0).contains(&highest_hz));
}
