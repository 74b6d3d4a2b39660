//! The sound check, on strokes and placements in closed form.

use std::f64::consts::{PI, TAU};

use antinode_engine::model::{CompactModel, LoopModel, ModalModel, Mode};
use antinode_lab::sound_check::{Grip, LevelFault, Levels, Listener, Placement, Step, Strokes, Transducer};

const RATE_HZ: f64 = 48_000.0;

/// Two seconds each of a 200 Hz stroke with these peaks, in noise and hum.
fn listen(peaks: &[f64], decay_s: f64, noise: f64) -> (Listener, Option<Strokes>) {
    let (mut listener, mut random) = (Listener::default(), fastrand::Rng::with_seed(1));
    let sample = |n: u32| {
        let time_s = f64::from(n) / RATE_HZ;
        let since = |stroke: usize| (time_s - 1.517 - 2.0 * stroke as f64).max(0.0);
        let ring = |(stroke, peak): (usize, &f64)| {
            peak * (-since(stroke) / decay_s).exp() * (TAU * 200.0 * since(stroke)).sin()
        };
        (peaks.iter().enumerate().map(ring).sum::<f64>() + noise * (random.f64() - 0.5 + (TAU * 50.0 * time_s).sin()))
            as f32
    };
    let strokes = listener.hear((0..(2 + 2 * peaks.len() as u32) * RATE_HZ as u32).map(sample), RATE_HZ);
    (listener, strokes)
}

#[test]
fn the_gain_puts_the_hard_stroke_at_minus_12_db_whether_it_rings_briefly_or_long() {
    for decay_s in [0.05, 1.0] {
        let strokes = listen(&[0.002, 0.025], decay_s, 1e-5).1.unwrap();
        let levels = Levels::of(&strokes).unwrap();
        assert!(
            levels.input_gain_db == 20.0 && (levels.soft_peak_db + 54.0).abs() < 0.5 && !levels.is_noisy(),
            "{levels:?}"
        );
        assert!((strokes.amplitudes(&[200.0])[0] / 0.025 - 1.0).abs() < 0.05);
    }
}

#[test]
fn noise_is_no_stroke_and_a_second_soft_stroke_is_not_the_hard_one() {
    assert_eq!(listen(&[0.0; 4], 0.1, 0.01).0.step(), Step::Soft);
    assert_eq!(listen(&[0.1, 0.11], 0.1, 1e-4).0.step(), Step::Harder);
    assert!((listen(&[0.1, 0.11, 0.5], 0.1, 1e-4).1.unwrap().hard_peak - 0.5).abs() < 0.01);
}

#[test]
fn what_only_the_preamp_can_mend_is_told() {
    let levels = |peaks: [f64; 2], noise| Levels::of(&listen(&peaks, 0.1, noise).1.unwrap());
    assert_eq!(levels([0.2, 1.0], 1e-5), Err(LevelFault::Clipped));
    assert!(matches!(levels([2e-4, 1e-3], 1e-6), Err(LevelFault::Faint { .. })));
    assert!(levels([0.02, 0.2], 2e-3).unwrap().is_noisy());
}

/// A string's first six partials between transducers at these shares of its length, and a pluck's at the sensor.
fn string(sensor: f64, actuator: f64, leak: f64) -> (LoopModel, Vec<f64>) {
    let shape = |number: u32, at: f64| (PI * f64::from(number) * at).sin();
    let mode = |n: u32| Mode::with_peak(110.0 * f64::from(n), 800.0, (shape(n, sensor) * shape(n, actuator)).into());
    let mut model = ModalModel { modes: (1..=6).map(mode).collect(), ..ModalModel::default() };
    model.remainder.constant = leak;
    let pluck = (1..=6).map(|n| 0.02 * shape(n, sensor).abs() / f64::from(n));
    (LoopModel::sample(&CompactModel::from(&model), RATE_HZ), pluck.collect())
}

#[test]
fn a_transducer_near_a_node_of_a_string_is_named_and_the_advice_mends_it() {
    for (near, culprit) in [([0.253, 0.1], Transducer::Sensor), ([0.1, 0.253], Transducer::Actuator)] {
        let (model, pluck) = string(near[0], near[1], 0.0);
        let placement = Placement::of(&model, Some(&pluck), 1.0);
        assert_eq!(placement.grips[3], Grip::NearNode(Some(culprit)));
        assert_eq!(placement.summary(), "This placement controls modes 1, 2, 3, 5 and 6 well.");
        assert!(placement.advice(3).unwrap().contains("towards the nearer end, by about 1/16"));
        assert_eq!(Placement::of(&model, None, 1.0).grips[3], Grip::NearNode(None));
    }
    assert_eq!(Placement::of(&string(0.253 - 1.0 / 16.0, 0.1, 0.0).0, None, 1.0).grips[..4], [Grip::Good; 4]);
}

#[test]
fn a_leak_and_a_weak_amplifier_are_not_blamed_on_nodes() {
    // The fundamental's peak is sin(0.1 pi) sin(0.13 pi) = 0.12.
    assert_eq!(Placement::of(&string(0.1, 0.13, 0.06).0, None, 1.0).grips[..2], [Grip::Masked, Grip::Good]);
    let (model, pluck) = string(0.1, 0.13, 0.0);
    assert_eq!(Placement::of(&model, Some(&pluck), 0.03).grips[..2], [Grip::Underpowered, Grip::Good]);
}
