//! Imported responses with known modes.

use std::f64::consts::TAU;

use antinode_engine::Complex64;
use antinode_engine::model::{ModalModel, Mode, Origin};
use antinode_lab::fit::{FitError, FitOptions, fit};
use antinode_lab::response::Response;

use crate::plant::{BAR, Resonance, VIOLIN};

fn even(step_hz: f64, count: u32) -> Vec<f64> {
    (0..count).map(|point| f64::from(point) * step_hz).collect()
}

/// With complex noise of about `noise` at each point.
fn response(modes: &[Resonance], frequencies_hz: Vec<f64>, delay_s: f64, noise: f64) -> Response {
    let modes = modes.iter().map(|&(hz, q, peak)| Mode::with_peak(hz, q, peak.into())).collect();
    let mut model = ModalModel { modes, ..ModalModel::default() };
    model.interface.round_trip_s = delay_s;
    let mut random = fastrand::Rng::with_seed(7);
    let mut hiss = || Complex64::from_polar(noise * (-(1.0 - random.f64()).ln()).sqrt(), TAU * random.f64());
    let values = frequencies_hz.iter().map(|&hz| model.response(hz) + hiss()).collect();
    Response { frequencies_hz, values, has_phase: true, ..Response::default() }
}

fn assert_fits(response: &Response, modes: &[Resonance], q_error: f64) -> ModalModel {
    let model = fit(response, &FitOptions::default()).unwrap();
    let chosen: Vec<_> =
        model.modes.iter().filter(|mode| mode.chosen).map(|mode| (mode.frequency_hz, mode.q())).collect();
    assert_eq!(chosen.len(), modes.len(), "{chosen:?}");
    for (found, &(hz, q, _)) in chosen.iter().zip(modes) {
        assert!(
            (found.0 / hz - 1.0).abs() < 5e-4 && (found.1 / q - 1.0).abs() < q_error,
            "{found:?} for {hz} Hz, Q {q}"
        );
    }
    model
}

#[test]
fn an_unknown_delay_is_found() {
    for delay_s in [0.0, 0.0031, 0.12] {
        let model = assert_fits(&response(&BAR, even(1.0, 8000), delay_s, 2e-5), &BAR, 0.02);
        assert!((model.interface.round_trip_s - delay_s).abs() < 1e-5, "{:?}", model.interface);
        assert_eq!((model.origin, model.modes.len()), (Origin::Response, 3));
    }
}

#[test]
fn a_response_aligned_after_its_onset_is_moved_to_time_zero() {
    let model = assert_fits(&response(&VIOLIN, even(1.0, 4000), -0.004, 1e-4), &VIOLIN, 0.01);
    assert_eq!(model.interface.round_trip_s, 0.0);
}

#[test]
fn logarithmic_frequencies_and_any_scale_are_fitted() {
    let frequencies: Vec<f64> = (0..960).map(|point| 20.0 * (f64::from(point) / 96.0).exp2()).collect();
    for scale in [1e-12, 1e9] {
        let modes = VIOLIN.map(|(hz, q, peak)| (hz, q, scale * peak));
        assert_fits(&response(&modes, frequencies.clone(), 0.002, 0.0), &modes, 0.001);
    }
}

#[test]
fn a_pair_within_one_bandwidth_stays_a_pair() {
    let modes = [(440.0, 50.0, 1.0), (444.0, 60.0, 0.6), (1200.0, 400.0, 0.5), (1201.5, 400.0, -0.4)];
    assert_fits(&response(&modes, even(0.5, 6000), 0.0, 1e-4), &modes, 0.02);
}

#[test]
fn hum_is_ignored_and_a_sharp_mode_on_a_mains_harmonic_is_not() {
    let modes = [(200.0, 1000.0, 5.0), (453.9, 28.0, 0.6)];
    let mut response = response(&modes, even(1.0, 2000), 0.0, 1e-4);
    response.values[50] += 0.3;
    for (point, share) in [(149, -0.5), (150, 1.0), (151, -0.5)] {
        response.values[point] += Complex64::new(0.0, 0.2 * share);
    }
    assert_eq!(assert_fits(&response, &modes, 0.02).modes.len(), 2);
}

#[test]
fn magnitudes_alone_give_the_modes() {
    for modes in [&BAR[..], &VIOLIN] {
        let mut response = response(modes, even(2.0, 3000), 0.01, 1e-6);
        response.values.iter_mut().for_each(|value| *value = value.norm().into());
        response.has_phase = false;
        assert_eq!(assert_fits(&response, modes, 0.03).origin, Origin::Magnitude);
    }
}

#[test]
fn a_band_keeps_the_modes_outside_it_out() {
    let options = FitOptions { band_hz: Some((350.0, 500.0)) };
    let model = fit(&response(&VIOLIN, even(1.0, 2000), 0.0, 1e-4), &options).unwrap();
    let found: Vec<f64> = model.modes.iter().map(|mode| mode.frequency_hz.round()).collect();
    assert_eq!(found, [397.0, 454.0]);
}

#[test]
fn silence_noise_and_a_slope_have_no_resonance() {
    let flat = |noise| response(&[], even(1.0, 3000), 0.0, noise);
    let mut slope = flat(1e-3);
    slope
        .values
        .iter_mut()
        .zip(&slope.frequencies_hz)
        .for_each(|(value, hz)| *value += Complex64::new(1.0, hz / 300.0).powi(-2));
    for response in [flat(0.0), flat(1.0), slope] {
        assert!(matches!(fit(&response, &FitOptions::default()), Err(FitError::NoResonance { .. })));
    }
}

#[test]
fn bad_input_is_named() {
    let mut response = response(&BAR, even(1.0, 3000), 0.0, 0.0);
    let in_band = |response: &Response, band_hz| fit(response, &FitOptions { band_hz: Some(band_hz) });
    assert!(matches!(in_band(&response, (900.0, 300.0)), Err(FitError::EmptyBand { .. })));
    assert_eq!(in_band(&response, (5000.0, 6000.0)), Err(FitError::TooFewPoints { found: 0 }));
    response.values[9].re = f64::NAN;
    assert!(matches!(in_band(&response, (1.0, 3000.0)), Err(FitError::Malformed(_))));
}

#[test]
fn no_small_or_ragged_response_panics_or_gives_an_unstable_model() {
    let mut random = fastrand::Rng::with_seed(3);
    for case in 0..150 {
        let (mut hz, spread) = (random.f64() * 100.0 - 20.0, 8.0 * random.f64());
        let frequencies = std::iter::repeat_with(|| {
            hz += (spread * (random.f64() - 0.3)).exp();
            hz
        });
        let mut response = response(&VIOLIN, frequencies.take(case).collect(), 0.0, 0.1 * random.f64().powi(8));
        response.values.iter_mut().filter(|_| random.u8(..) < 10).for_each(|value| *value = Complex64::ZERO);
        response.has_phase = case % 25 != 0;
        if let Ok(model) = fit(&response, &FitOptions::default()) {
            assert!(model.modes.iter().all(|mode| mode.decay_s > 0.0 && (0.0..=1.0).contains(&mode.confidence)));
            assert!(model.response(440.0).is_finite() && model.evidence.relative_error.is_finite());
        }
    }
}
