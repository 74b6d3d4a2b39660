use antinode_lab::ringdown::partial_near;

use crate::support::{RATE_HZ, cents, ring, with_noise};

#[test]
fn a_partial_among_others_is_measured_to_a_tenth_of_a_cent_and_one_percent() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let hz = 100.0 * 40f64.powf(random.f64());
        let decay_s = (20.0 * 100f64.powf(random.f64())) / (std::f64::consts::PI * hz);
        let seconds = 0.15 * 13f64.powf(random.f64());
        let samples = ring(&[(hz, decay_s, 0.2), (2.76 * hz, decay_s, 0.5)], seconds);
        let partial = partial_near(&samples, RATE_HZ, hz * 1.03, 0.12).expect("a partial");
        let case = format!("{hz} Hz, {decay_s} s, over {seconds} s: {partial:?}");
        assert!(cents(partial.frequency_hz, hz).abs() < 0.1, "{case}");
        assert!((partial.decay_s / decay_s - 1.0).abs() < 0.01, "{case}");
        assert!((partial.amplitude / 0.2 - 1.0).abs() < 0.01, "{case}");
    }
}

#[test]
fn a_growing_partial_has_a_negative_decay_and_a_steady_one_a_vast_one() {
    for decay_s in [-2.0, -0.3, -0.05] {
        let growing = partial_near(&ring(&[(440.0, decay_s, 1e-5)], 0.5), RATE_HZ, 450.0, 0.06).unwrap();
        assert!((growing.decay_s / decay_s - 1.0).abs() < 0.01 && cents(growing.frequency_hz, 440.0).abs() < 0.1);
    }
    let steady = partial_near(&ring(&[(440.0, f64::INFINITY, 0.3)], 0.5), RATE_HZ, 450.0, 0.06).unwrap();
    assert!(steady.decay_s.abs() > 1e3 && (steady.amplitude - 0.3).abs() < 1e-4, "{steady:?}");
}

#[test]
fn noise_and_a_late_strike_do_not_bias_a_partial() {
    let samples = with_noise([vec![0.0; 4000], ring(&[(440.0, 0.1, 0.3)], 1.5)].concat(), 1e-4, 2);
    let partial = partial_near(&samples, RATE_HZ, 440.0, 0.06).unwrap();
    assert!(cents(partial.frequency_hz, 440.0).abs() < 0.1 && (partial.decay_s - 0.1).abs() < 1e-3, "{partial:?}");
}

#[test]
fn silence_noise_and_partials_elsewhere_give_none() {
    let elsewhere = ring(&[(600.0, 0.5, 0.5)], 0.5);
    for samples in [vec![], vec![0.0; 9000], vec![f32::NAN; 9000], with_noise(vec![0.0; 24000], 0.1, 3), elsewhere] {
        assert_eq!(partial_near(&samples, RATE_HZ, 440.0, 0.06), None);
    }
}
