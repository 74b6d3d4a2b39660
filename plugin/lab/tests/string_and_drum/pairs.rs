//! Transducers of finite width, and further pairs of them.

use std::f64::consts::{PI, TAU};

use antinode_engine::instruments::string::PluckedString;
use antinode_engine::instruments::{Instrument, Setup};
use antinode_engine::link::Library;
use antinode_engine::settings::{AnalogLoop, ControllerKind, FurtherPair, Settings, StringSettings};
use antinode_engine::{Complex64, Event, Signal};
use faer::Mat;
use faer::linalg::solvers::Solve;

use crate::analogs::{grows, unlimited};
use crate::support::*;

/// The poles (rad/s, by rising frequency) of `M x'' + C x' + K x = 0` for a harmonic string with these parts on it.
fn poles_of_the_matrices(string: &StringSettings, parts: &[FurtherPair]) -> Vec<Complex64> {
    let count = string.partials;
    let rate = |index: usize| (1.0 + string.damping_rise * (index * (index + 2)) as f64) / string.decay_s;
    let matrix = |own: &dyn Fn(usize) -> f64, part: fn(&FurtherPair) -> f64| {
        Mat::from_fn(count, count, |row, column| {
            let shape = |index: usize, pair: &FurtherPair| ((index + 1) as f64 * PI * pair.position).sin();
            let added: f64 = parts.iter().map(|pair| part(pair) * shape(row, pair) * shape(column, pair)).sum();
            added + if row == column { string.modal_mass_kg * own(row) } else { 0.0 }
        })
    };
    let mass = matrix(&|_| 1.0, |pair| pair.mass_kg).partial_piv_lu();
    let damping = mass.solve(matrix(&|index| 2.0 * rate(index), |pair| pair.damper_ns_per_m));
    let squared = |index: usize| (TAU * string.pitch_hz * (index + 1) as f64).powi(2) + rate(index).powi(2);
    let stiffness = mass.solve(matrix(&squared, |pair| pair.spring_n_per_m));
    let state = Mat::from_fn(2 * count, 2 * count, |row, column| match (row.checked_sub(count), column < count) {
        (None, _) => f64::from(column == row + count),
        (Some(row), true) => -stiffness[(row, column)],
        (Some(row), false) => -damping[(row, column - count)],
    });
    let mut poles: Vec<Complex64> = state.eigenvalues().unwrap().into_iter().filter(|pole| pole.im > 0.0).collect();
    poles.sort_by(|a, b| a.im.total_cmp(&b.im));
    poles
}

#[test]
fn a_wide_pair_damps_each_partial_by_the_square_of_its_mean_shape() {
    let mut settings = paper_string();
    settings.analogs.damper_ns_per_m = 0.005;
    (settings.string.transducer_position, settings.string.transducer_width) = (0.3, 0.25);
    let sound = sound(&settings, 1.3);
    // The eighth has one whole wave under the transducers.
    for n in [1.0, 2.0, 5.0, 8.0] {
        let mean = ((n * PI * 0.175).cos() - (n * PI * 0.425).cos()) / (n * PI * 0.25);
        assert_rings(after(&sound, 0.3), (100.0 * n, 1.0 / (0.4 + 0.005 * mean * mean / 0.002)), (0.05, 0.01));
    }
}

#[test]
fn wide_transducers_let_a_late_damper_be_stronger() {
    // This delay feeds the ninth and the tenth partial. A fifth of the length hides the tenth, and most of the ninth.
    let mut settings = unlimited(AnalogLoop::Direct, 14);
    (settings.string.transducer_position, settings.analogs.damper_ns_per_m) = (0.15, 0.02);
    assert!(grows(&settings));
    settings.string.transducer_width = 0.2;
    assert!(!grows(&settings));
}

#[test]
fn a_second_pair_damps_the_partial_that_has_a_node_at_the_first() {
    let mut settings = paper_string();
    (settings.string.transducer_position, settings.analogs.damper_ns_per_m) = (1.0 / 3.0, 0.005);
    settings.string.pairs[0] = FurtherPair { damper_ns_per_m: 0.003, ..FurtherPair::at(0.5) };
    let sound = sound(&settings, 1.3);
    for (n, first, second) in [(1.0, 0.75, 1.0), (2.0, 0.75, 0.0), (3.0, 0.0, 1.0), (6.0, 0.0, 0.0)] {
        let rate = 0.4 + (0.005 * first + 0.003 * second) / 0.002;
        assert_rings(after(&sound, 0.3), (100.0 * n, 1.0 / rate), (0.05, 0.01));
    }
}

#[test]
fn three_pairs_ring_at_the_eigenvalues_of_the_string_with_all_their_parts() {
    let mut settings = with_delay(paper_string(), 96);
    settings.analogs.damper_ns_per_m = 0.004;
    let first = FurtherPair { damper_ns_per_m: 0.004, ..FurtherPair::at(0.07) };
    let second = FurtherPair { spring_n_per_m: 400.0, damper_ns_per_m: 0.002, ..FurtherPair::at(0.37) };
    let third = FurtherPair { mass_kg: 2e-4, damper_ns_per_m: 0.003, ..FurtherPair::at(0.8) };
    settings.string.pairs = [second, third];
    let poles = poles_of_the_matrices(&settings.string, &[first, second, third]);
    let mut player = Player::new(&settings);
    for (note, ratio) in [(45, 1.1), (33, 0.55)] {
        let sound = player.hear(Event::NoteOn { note, velocity: 0.7 }, Signal::Sound, 1.3);
        for pole in poles[..7].iter().map(|pole| ratio * pole) {
            assert_rings(after(&sound, 0.3), (pole.im / TAU, -1.0 / pole.re), (0.1, 0.01));
        }
    }
}

#[test]
fn the_model_has_the_poles_of_the_matrices_whatever_the_parts() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..60 {
        let mut settings = paper_string();
        (settings.string.partials, settings.string.damping_rise) = (random.usize(1..=64), 0.03 * random.f64());
        for pair in &mut settings.string.pairs {
            pair.position = random.f64();
            let mut gain = |largest: f64| if random.bool() { largest * 1e-3_f64.powf(random.f64()) } else { 0.0 };
            (pair.spring_n_per_m, pair.damper_ns_per_m, pair.mass_kg) = (gain(1e4), gain(0.3), gain(0.01));
        }
        let mut string = PluckedString::new(RATE_HZ);
        string.start(&Setup { settings: &settings, library: &Library::default(), note: None, changed: true });
        let poles = poles_of_the_matrices(&settings.string, &settings.string.pairs);
        assert_eq!(string.model().modes.len(), poles.len());
        for (mode, pole) in string.model().modes.iter().zip(poles) {
            let miss = (mode.measured - pole).norm();
            assert!(miss < -0.01 * pole.re + 1e-6 * pole.im, "{} for {pole}: {:?}", mode.measured, settings.string);
        }
    }
}

#[test]
fn a_string_with_further_pairs_at_their_limits_dies_away() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..24 {
        let mut settings = Settings { controller: ControllerKind::Bands, ..paper_string() };
        let mut either = |low: f64, high: f64| if random.bool() { low } else { high };
        let string = &mut settings.string;
        (string.partials, string.pitch_hz, string.modal_mass_kg) = (64, either(20.0, 2000.0), either(1e-4, 0.1));
        (string.decay_s, string.damping_rise, string.transducer_width) =
            (either(0.05, 1.0), either(0.0, 1.0), either(0.0, 0.5));
        for pair in &mut string.pairs {
            (pair.position, pair.spring_n_per_m) = (either(0.0, 0.5), either(0.0, 1e4));
            (pair.damper_ns_per_m, pair.mass_kg) = (either(1e-9, 1.0), either(0.0, 0.01));
        }
        let sound = sound(&settings, 0.5);
        assert!(peak(&sound) < 1.0 && peak(after(&sound, 0.4)) < peak(&sound), "{:?}", settings.string);
    }
}

#[test]
fn a_further_damper_turned_up_while_the_string_rings_takes_hold_without_a_click() {
    let mut settings = paper_string();
    let mut player = Player::new(&settings);
    let steepest = |samples: &[f32]| samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    let mut sound = player.strike(Signal::Sound, 0.3);
    let before = steepest(&sound);
    for step in 1..=30 {
        settings.string.pairs[0].damper_ns_per_m = 1e-4 * f64::from(step);
        player.engine.set_settings(&settings);
        sound.extend(player.play(0.003));
    }
    assert!(steepest(&sound) <= before);
    assert_rings(after(&player.play(1.1), 0.1), (300.0, 1.0 / 1.9), (0.05, 0.01));
}
