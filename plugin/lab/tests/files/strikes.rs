//! Recordings with more in them than one clean strike.

use std::f64::consts::TAU;

use antinode_lab::import::ImportOptions;

use crate::bench::{Bench, KEY, PLATE, TABLE, assert_numbered, assert_says, fit_with, fitted, mixed};

const BENCH: Bench = Bench { rate_hz: 22_050.0, seconds: 1.6 };

#[test]
fn the_fit_starts_after_the_last_bounce_of_the_mallet() {
    for (modes, strokes, noise) in [
        (PLATE, &[(0.1, 1.0), (0.112, 0.4)][..], 1e-3),
        (PLATE, &[(0.1, 0.8), (0.147, 1.0)], 5e-5),
        (KEY, &[(0.0, 1.0), (0.09, 0.6)], 3e-4),
        (PLATE, &[(0.1, 1.0), (0.16, 0.5), (0.195, 0.25)], 1e-4),
    ] {
        let fitted = fitted(BENCH.record(&[&BENCH.struck(&modes, strokes)], noise));
        assert_numbered(&fitted.model, &modes, &format!("{strokes:?}"));
        assert_says(&fitted.notes, "a double hit is left out");
    }
}

#[test]
fn a_knock_is_left_out_however_loud_and_wherever_it_falls() {
    let bench = Bench { seconds: 5.0, ..BENCH };
    for (knock, note) in
        [((0.1, 3.0), "left out: at 0.10 s"), ((3.1, 1.0), "left out: at 3.10 s"), ((2.55, 0.5), "at 2.55 s")]
    {
        let samples = mixed(&bench.struck(&KEY, &[(1.5, 0.9), (2.2, 1.0)]), &bench.struck(&TABLE, &[knock]));
        let fitted = fitted(bench.record(&[&samples], 1e-4));
        assert_numbered(&fitted.model, &KEY, note);
        assert_says(&fitted.notes, note);
    }
}

#[test]
fn a_wavering_whine_is_no_mode_with_or_without_silence_before_the_strike() {
    for (start_s, depth) in [(0.2, 0.04), (0.2, 0.2), (0.0, 0.05)] {
        let whine = BENCH.signal(|t| 0.04 * (1.0 + depth * (2.2 * t + 1.2).sin()) * (TAU * 1111.0 * t).sin());
        let fitted = fitted(BENCH.record(&[&mixed(&BENCH.struck(&KEY, &[(start_s, 1.0)]), &whine)], 1e-4));
        assert!(
            fitted.model.modes.iter().all(|mode| (mode.frequency_hz - 1111.0).abs() > 5.0),
            "{:?}",
            fitted.model.modes
        );
        assert_numbered(&fitted.model, &KEY, "whine");
        assert_says(&fitted.notes, "steady tones are no modes");
    }
}

#[test]
fn a_fork_that_hardly_falls_is_a_mode_with_a_note() {
    let fork = [(440.0, 12_000.0, 1.0)];
    for start_s in [0.0, 0.2] {
        let fitted = fitted(BENCH.record(&[&BENCH.struck(&fork, &[(start_s, 1.0)])], 1e-4));
        assert_numbered(&fitted.model, &fork, "fork");
        assert_says(&fitted.notes, "falls by only");
    }
}

#[test]
fn the_click_of_a_stroke_takes_no_number() {
    for click in [(250.0, 6.0, 2.0), (120.0, 7.0, 1.5), (760.0, 16.0, 1.5)] {
        let fitted = fitted(BENCH.record(&[&BENCH.struck(&[&KEY[..], &[click]].concat(), &[(0.1, 1.0)])], 2e-5));
        assert_numbered(&fitted.model, &KEY, &format!("{click:?}"));
    }
}

#[test]
fn a_late_impulse_response_is_found_behind_a_click() {
    let samples = mixed(&BENCH.struck(&PLATE, &[(0.7, 1.0)]), &BENCH.hammer(&[(0.02, 0.2)]));
    let options = ImportOptions { impulse_response: true, ..Default::default() };
    let fitted = fit_with(BENCH.record(&[&samples], 2e-5), &options, |_| {}).unwrap();
    assert_numbered(&fitted.model, &PLATE, "late");
    assert_says(&fitted.notes, "a sound at 0.020 s");
    assert_says(&fitted.notes, "a delay of 0.700 s is too long");
    assert_eq!(fitted.model.interface.round_trip_s, 0.0);
}

#[test]
fn a_sound_that_is_no_free_decay_is_refused_or_warned_of() {
    let siren = BENCH.signal(|t| 0.5 * (-2.0 * t).exp() * (TAU * (300.0 * t + 4.0 * (9.0 * t).sin())).sin());
    let fitted = fit_with(BENCH.record(&[&siren], 1e-4), &ImportOptions::default(), |_| {});
    assert!(fitted.map_or(true, |fitted| fitted.warnings.concat().contains("the pitch glides")));
}
