use std::f64::consts::PI;

use antinode_engine::model::{MAX_MODES, ModalModel, Origin};
use antinode_lab::ringdown::fit;

use crate::support::{RATE_HZ, assert_refused, cents, ring, with_noise};

type Partials = [(f64, f64, f64)];

/// Asserts exactly these modes, within 2 cents and 10 % of decay.
#[track_caller]
fn assert_modes(samples: &[f32], partials: &Partials) -> ModalModel {
    let model = fit(samples, RATE_HZ, None).unwrap();
    let found: Vec<_> = model.modes.iter().map(|mode| (mode.frequency_hz, mode.decay_s)).collect();
    let matches = |(&(hz, decay_s), truth): (&(f64, f64), &(f64, f64, f64))| {
        cents(hz, truth.0).abs() < 2.0 && (decay_s / truth.1 - 1.0).abs() < 0.1
    };
    assert!(found.len() == partials.len() && found.iter().zip(partials).all(matches), "{found:?} is not {partials:?}");
    model
}

fn mixed(a: Vec<f32>, b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn hum(seconds: f64) -> Vec<f32> {
    ring(&[1.0, 2.0, 3.0, 7.0].map(|k| (59.97 * k, f64::INFINITY, 0.01 / k)), seconds)
}

const BAR: [(f64, f64, f64); 3] = [(262.0, 0.4, 0.4), (1046.0, 0.1, 0.2), (2620.0, 0.02, 0.1)];

#[test]
fn random_instruments_give_their_modes_and_no_others() {
    let mut random = fastrand::Rng::with_seed(1);
    for seed in 0..20 {
        let mut hz = 80.0;
        let mut partial = |_| {
            hz *= 1.1 + 0.6 * random.f64();
            (hz, 20.0 * 100f64.powf(random.f64()) / (PI * hz), 0.2 * 0.1f64.powf(random.f64()))
        };
        let partials: Vec<_> = (0..2 + seed % 11).map(&mut partial).collect();
        assert_modes(&with_noise(ring(&partials, 1.5), 1e-4, seed), &partials);
    }
}

#[test]
fn a_recording_gives_a_passive_twin_with_the_strikes_balance() {
    let model = assert_modes(&with_noise(ring(&BAR, 2.0), 1e-4, 1), &BAR);
    assert!(model.origin == Origin::Recording && !model.origin.has_actuator_phase());
    assert!(model.evidence.relative_error < 0.01);
    for (mode, strike) in model.modes.iter().zip([1.0, 0.5, 0.25]) {
        assert!((mode.strike / strike - 1.0).abs() < 0.02 && mode.confidence > 0.9 && mode.chosen, "{mode:?}");
    }
    assert!((model.response(262.0) - 1.0).norm() < 0.01);
    assert!((1..2000).all(|step| model.response(10.0 * f64::from(step)).re > 0.0));
}

#[test]
fn a_pair_is_kept_apart_down_to_half_its_bandwidth() {
    // The bandwidth is 0.64 Hz.
    for (gap_hz, amplitude) in [(0.32, 0.2), (1.0, 0.3), (2.0, 0.02), (6.0, 0.2)] {
        let pair = [(440.0, 0.5, 0.3), (440.0 + gap_hz, 0.43, amplitude)];
        let model = assert_modes(&with_noise(ring(&pair, 3.0), 3e-4, 1), &pair);
        assert!(((model.modes[1].frequency_hz - model.modes[0].frequency_hz) / gap_hz - 1.0).abs() < 0.05);
    }
}

#[test]
fn a_short_decay_is_found_beside_a_long_one() {
    let partials = [(1460.0, 0.2, 0.1), (1490.0, 0.006, 0.06)];
    assert_modes(&with_noise(ring(&partials, 2.0), 1e-4, 1), &partials);
}

#[test]
fn hum_and_an_offset_are_not_modes_even_beside_one() {
    let partials = [(121.0, 0.4, 0.1), (700.0, 0.2, 0.2)];
    let samples = mixed(ring(&partials, 2.0), &hum(2.0)).into_iter().map(|x| x + 0.05).collect();
    assert_modes(&with_noise(samples, 1e-4, 1), &partials);
}

#[test]
fn silence_before_and_further_strikes_do_not_change_the_modes() {
    let softer = BAR.map(|(hz, decay_s, amplitude)| (hz, decay_s, 0.3 * amplitude));
    let samples = [vec![0.0; 30_011], ring(&softer, 1.2), ring(&BAR, 1.5), ring(&BAR, 0.3), vec![0.0; 9000]].concat();
    assert_modes(&with_noise(samples, 1e-4, 1), &BAR);
}

#[test]
fn a_drum_that_glides_is_one_mode() {
    // It starts 4 % sharp, and settles at 110 Hz as its energy falls.
    let phase = |t: f64| 2.0 * PI * 110.0 * (t + 0.04 * 0.25 * (1.0 - (-t / 0.25).exp()));
    let times = (0..144_000).map(|n| f64::from(n) / RATE_HZ);
    let samples = times.map(|t| (0.5 * (-t / 0.5).exp() * phase(t).sin()) as f32).collect();
    let modes = fit(&with_noise(samples, 1e-4, 1), RATE_HZ, None).unwrap().modes;
    let chosen: Vec<_> = modes.iter().filter(|mode| mode.chosen).collect();
    assert!(chosen.len() == 1 && (110.0..112.2).contains(&chosen[0].frequency_hz), "{modes:?}");
    assert!((chosen[0].decay_s / 0.5 - 1.0).abs() < 0.2, "{modes:?}");
}

#[test]
fn of_many_partials_the_strongest_are_kept_and_a_band_narrows_them() {
    let string: Vec<_> = (1..=70).map(f64::from).map(|k| (110.3 * k, 0.8 / k.sqrt(), 0.1 / k)).collect();
    let samples = with_noise(ring(&string, 1.0), 1e-5, 1);
    assert_modes(&samples, &string[..MAX_MODES]);
    assert_eq!(fit(&samples, RATE_HZ, Some((200.0, 500.0))).unwrap().modes.len(), 3);
}

#[test]
fn a_recording_without_a_resonance_is_an_error() {
    let noise = with_noise(vec![0.0; 96_000], 0.1, 1);
    let burst = noise.iter().enumerate().map(|(n, x)| x * (-(n as f32) / 2000.0).exp()).collect();
    let mut click = vec![0.0; 48_000];
    click[100] = 1.0;
    let tone = ring(&[(1001.0, f64::INFINITY, 0.5)], 1.0);
    for samples in
        [vec![], vec![0.0; 48_000], vec![0.1, -0.1], noise, burst, with_noise(click, 1e-4, 1), hum(2.0), tone]
    {
        assert_refused(fit(&samples, RATE_HZ, None), "no resonance found");
    }
    assert_refused(fit(&[f32::NAN], RATE_HZ, None), "finite");
    assert_refused(fit(&ring(&BAR, 0.1), RATE_HZ, Some((3e4, 4e4))), "half the sample rate");
}
