use std::f64::consts::TAU;

use antinode_engine::model::Origin;
use antinode_lab::import::ImportOptions;

use crate::bench::{Bench, KEY, PLATE, TABLE, assert_measured, assert_numbered, assert_says, fit_with, fitted, mixed};
use crate::samples::{uff, uff_numbers};
use crate::support::{assert_refused, with_noise};

const BENCH: Bench = Bench { rate_hz: 16_000.0, seconds: 1.5 };
const LONG: Bench = Bench { seconds: 7.0, ..BENCH };

#[test]
fn a_hammer_is_found_in_either_channel_at_any_rate_and_of_either_sign() {
    for (rate_hz, sign, noise) in [(12_800.0, 1.0, 1e-4), (44_100.0, -0.05, 2e-5), (96_000.0, 1.0, 5e-4)] {
        let bench = Bench { rate_hz, seconds: 0.8 };
        let force = bench.hammer(&[(0.02, sign)]);
        let motion = bench.driven(&PLATE, &force);
        for (channels, note) in
            [([&force[..], &motion], "channel 1 is taken"), ([&motion, &force], "channel 2 is taken")]
        {
            let fitted = fitted(bench.record(&channels, noise));
            assert_measured(&fitted, &PLATE, &format!("{rate_hz} Hz"));
            assert_says(&fitted.notes, note);
            assert_eq!(fitted.model.origin, Origin::Response);
        }
    }
}

#[test]
fn hits_are_averaged_without_the_double_the_knocked_and_the_misplaced() {
    let force = LONG.hammer(&[(0.1, 1.0), (1.2, 0.7), (1.24, 0.3), (2.3, 0.6), (3.4, 0.9), (4.6, 0.8)]);
    let stray = LONG.hammer(&[(5.8, 1.0)]);
    let elsewhere = [(143.0, 28.0, -0.8), (371.0, 45.0, 0.2), (1130.0, 70.0, 0.9)];
    let motion = mixed(&LONG.driven(&PLATE, &force), &LONG.driven(&elsewhere, &stray));
    let motion = mixed(&motion, &LONG.struck(&TABLE, &[(4.1, 0.8)]));
    let fitted = fitted(LONG.record(&[&mixed(&force, &stray), &motion], 1e-4));
    assert_measured(&fitted, &PLATE, "hits");
    for note in [
        "double hits are left out: at 1.20 s",
        "did not make are left out: at 4.0",
        "others are left out: at 5.80 s",
        "4 hits are averaged",
        "coherence is 0.99",
    ] {
        assert!(
            fitted.notes.iter().any(|said| said.replace("1.000", "0.999").contains(note)),
            "{:?} lacks {note}",
            fitted.notes
        );
    }
}

#[test]
fn a_lone_double_hit_and_hits_into_a_ring_still_give_the_response() {
    for (modes, blows) in [(PLATE, &[(0.1, 1.0), (0.137, 0.7)][..]), (KEY, &[(0.1, 1.0), (0.42, 0.8), (0.77, 0.9)])] {
        let force = BENCH.hammer(blows);
        assert_measured(&fitted(BENCH.record(&[&force, &BENCH.driven(&modes, &force)], 5e-5)), &modes, "blows");
    }
}

#[test]
fn noise_that_is_cut_off_and_sweeps_are_recognised_as_the_force() {
    let noise = with_noise(LONG.signal(|_| 0.0), 0.1, 9);
    let gated = |phase: fn(f64) -> f64| LONG.signal(|t| if t < 6.0 { 0.4 * (TAU * phase(t)).sin() } else { 0.0 });
    let (linear, exponential) = (gated(|t| 30.0 * t + 250.0 * t * t), gated(|t| 40.0 * (0.75 * t).exp_m1()));
    for (force, from, case) in
        [(noise, 16_000, "noise"), (linear, 0, "linear sweep"), (exponential, 0, "exponential sweep")]
    {
        let motion = LONG.driven(&PLATE, &force);
        assert_measured(&fitted(LONG.record(&[&motion[from..], &force[from..]], 3e-4)), &PLATE, case);
    }
}

#[test]
fn a_whine_in_the_response_is_no_mode() {
    let force = BENCH.hammer(&[(0.3, 1.0)]);
    let motion = mixed(&BENCH.driven(&PLATE, &force), &BENCH.signal(|t| 0.01 * (TAU * 733.3 * t).sin()));
    let fitted = fitted(BENCH.record(&[&force, &motion], 1e-4));
    assert_numbered(&fitted.model, &PLATE, "whine");
    assert_says(&fitted.notes, "left out: 733.3 Hz");
}

#[test]
fn two_microphones_or_an_open_input_are_no_test() {
    let (left, right) = (BENCH.struck(&KEY, &[(0.1, 1.0)]), BENCH.struck(&KEY, &[(0.1004, -0.6)]));
    for other in [right, with_noise(BENCH.signal(|_| 0.0), 0.003, 7)] {
        let fitted = fitted(BENCH.record(&[&other, &left], 1e-4));
        assert_numbered(&fitted.model, &KEY, "stereo");
        assert_eq!(fitted.model.origin, Origin::Recording);
    }
}

#[test]
fn the_flag_overrules_the_guess_and_a_wrong_one_is_not_believed() {
    let force = with_noise(LONG.signal(|_| 0.0), 0.1, 9);
    let (motion, unrelated) = (LONG.driven(&PLATE, &force), with_noise(LONG.signal(|_| 0.0), 0.1, 10));
    let file = LONG.record(&[&unrelated, &motion, &force, &LONG.signal(|_| 0.0)], 0.0);
    let with = |channel, force| {
        let options = ImportOptions { channel: Some(channel), band_hz: Some((50.0, 2000.0)), ..Default::default() };
        fit_with(&file, &options, |setup| setup.force_channel = Some(force))
    };
    assert_measured(&with(2, 3).unwrap(), &PLATE, "flags");
    assert_says(&with(3, 2).unwrap().warnings, "may be a response");
    assert!(with(2, 1).map_or(true, |fitted| fitted.warnings.concat().contains("the coherence is only")));
    assert_refused(with(2, 2), "both the force and the response");
    assert_refused(with(2, 4), "the force is silent");
    assert_refused(with(2, 5), "no channel 5");
}

#[test]
fn pairs_of_uff_records_are_one_test_in_any_order() {
    let bench = Bench { seconds: 0.5, ..BENCH };
    let record = |samples: &[f32], ordinate: &str| {
        let noisy = with_noise(samples.to_vec(), 1e-4, samples[400].to_bits().into());
        let text = uff(1, "2 8000 1 0.0 6.25E-05", None, &uff_numbers(noisy.into_iter().map(f64::from)));
        let blank = "         0    0    0    0 NONE                 NONE\n";
        String::from_utf8(text).unwrap().replacen(&blank.repeat(2), &format!("17 0 0 0 Time s\n{ordinate}\n"), 1)
    };
    let force = bench.hammer(&[(0.02, 1.0)]);
    let motion = bench.driven(&PLATE, &force);
    let (named, bare) = (record(&force, "13 0 1 0 NONE NONE"), record(&force, "0 0 0 0 NONE NONE"));
    let motion = record(&motion, "12 1 0 0 Acceleration m/s^2");
    for (records, note) in [
        (vec![&*named, &motion], "record 2 is read as channel 1"),
        (vec![&*bare, &motion], "channel 1 is taken for the force"),
        (vec![&*motion, &named, &motion, &named], "2 hits are averaged"),
    ] {
        let fitted = fitted(records.concat());
        assert_measured(&fitted, &PLATE, note);
        assert_says(&fitted.notes, note);
    }
    let third =
        fit_with([&*motion, &motion, &bare].concat(), &ImportOptions::default(), |setup| setup.force_channel = Some(3));
    assert_measured(&third.unwrap(), &PLATE, "flag");
}

#[test]
fn an_exponential_window_is_taken_out_of_tests_and_strikes() {
    let windowed = |samples: &[f32]| -> Vec<f32> {
        samples.iter().zip(BENCH.signal(|t| 0.01f64.powf(t / BENCH.seconds))).map(|(x, window)| x * window).collect()
    };
    let force = BENCH.hammer(&[(0.05, 1.0)]);
    let test = BENCH.record(&[&windowed(&force), &windowed(&BENCH.driven(&KEY, &force))], 1e-5);
    let strike = BENCH.record(&[&windowed(&BENCH.struck(&KEY, &[(0.05, 1.0)]))], 1e-5);
    for file in [test, strike] {
        let with = |window: &str| {
            fit_with(&file, &ImportOptions::default(), |setup| setup.exponential_window = window.parse().ok())
        };
        // It falls to 1/e in 1.5 s / ln 100.
        for window in ["1%", "0.3257", "325,7 ms"] {
            assert_numbered(&with(window).unwrap().model, &KEY, window);
        }
        assert_refused(with("0.1"), "the window was longer");
    }
}
