//! What changes with level: the model is that of the quiet instrument, and the glide is told apart from all else.

use std::f64::consts::PI;

use antinode_engine::model::Glide;
use antinode_lab::measure::MeasureError;

use crate::plant::{MARIMBA, Plant, Resonance};
use crate::stimulus::peak;
use crate::sweeps::{chosen, error_off_the_peaks, measured};

/// The amplitude of a forte stroke at the sensor.
const FORTE: f64 = 0.2;

fn cents(hz: f64, from_hz: f64) -> f64 {
    1200.0 * (hz / from_hz).log2()
}

/// Hiss, hum, crosstalk and an actuator that bends both ways.
fn cheaply_wired(modes: &[Resonance], rate_hz: f64, latency: f64) -> Plant {
    let plant = Plant::new(modes, rate_hz, latency);
    Plant { noise: 4e-5, hum: (59.98, 3e-4), direct: 0.005, lopsided: (0.1, 0.0), saturation: 0.7, ..plant }
}

/// An ideal membrane, whose modes lie as the zeros of the Bessel functions. A forte stroke starts so many cents sharp,
/// and dies three times as fast as a soft one.
fn drum(hz: f64, decay_s: f64, sharp_cents: f64) -> Plant {
    let mode = |(zero, peak): (f64, f64)| (hz * zero / 2.405, PI * hz * decay_s, peak);
    let modes = [(2.405, 10.0), (3.832, 4.0), (5.136, -3.0), (5.520, 2.0), (6.380, -1.5)].map(mode);
    let glide = (((sharp_cents / 1200.0).exp2() - 1.0) / (FORTE * FORTE), 2.0 / FORTE);
    Plant { glide, ..cheaply_wired(&modes, 44_100.0, 310.6) }
}

/// Twelve partials of a stiff string, each with a second plane that has this share of its gain and rings longer.
fn string(apart_cents: f64, share: f64) -> (Plant, Vec<f64>) {
    let partials: Vec<f64> = (1..=12).map(f64::from).map(|n| 147.0 * n * (1.0 + 6e-5 * n * n).sqrt()).collect();
    let planes = |(index, &hz): (usize, &f64)| {
        let (q, peak) = (PI * hz / (1.0 + hz / 1000.0), if index % 3 == 2 { -2.0 } else { 3.0 });
        [(hz, q, peak), (hz * (apart_cents / 1200.0).exp2(), 1.7 * q, share * peak)]
    };
    let modes: Vec<Resonance> = partials.iter().enumerate().flat_map(planes).collect();
    (Plant { glide: (0.5, 0.0), ..cheaply_wired(&modes, 48_000.0, 200.2) }, partials)
}

#[test]
fn a_gliding_drum_is_modelled_as_it_is_when_quiet_and_its_glide_is_found() {
    // The last has its first mode on the second harmonic of the mains.
    for plant in [drum(85.0, 0.7, 550.0), drum(170.0, 0.25, 80.0), drum(140.0, 0.4, -150.0), drum(120.2, 0.5, 300.0)] {
        let model = measured(&plant, 0.03);
        assert_eq!(model.modes.len(), plant.modes.len());
        assert!(cents(model.modes[0].frequency_hz, plant.modes[0].0).abs() < 0.3);
        assert!(error_off_the_peaks(&model, &plant, 1) < 0.005);
        let Glide { pitch, loss } = model.glide;
        assert!(
            (pitch / plant.glide.0 - 1.0).abs() < 0.05 && (loss / plant.glide.1 - 1.0).abs() < 0.1,
            "{pitch} {loss}"
        );
    }
}

#[test]
fn a_drum_that_rides_up_with_the_sweep_in_a_noisy_rig_stays_under_a_forte_stroke() {
    let plant = Plant { noise: 3e-4, ..drum(85.0, 0.7, 800.0) };
    assert!(peak(&plant.sweep().0.sensor) < 0.8 * FORTE);
    assert!(error_off_the_peaks(&measured(&plant, 0.1), &plant, 1) < 0.01);
}

#[test]
fn a_stroke_just_before_the_measurement_is_waited_out() {
    let plant = Plant { strikes: vec![(-0.1, 0.01)], ..drum(130.0, 0.35, 300.0) };
    assert!(peak(&plant.sweep().0.sensor) < 0.4 * FORTE);
    measured(&plant, 0.03);
}

#[test]
fn mode_n_of_a_string_is_partial_n_whatever_its_second_plane_does() {
    for (apart_cents, share) in [(1.0, 0.02), (0.7, 0.5), (2.2, 0.5)] {
        let (plant, partials) = string(apart_cents, share);
        let model = plant.measure().unwrap();
        assert_eq!(chosen(&model).len(), partials.len(), "{:?}", chosen(&model));
        for (mode, &hz) in chosen(&model).iter().zip(&partials) {
            assert!(cents(mode.frequency_hz, hz).abs() < 0.5, "{mode:?} for {hz} Hz");
        }
        assert!(model.modes.len() <= if share < 0.1 { 12 } else { 24 }, "{:?}", model.modes);
        assert!(error_off_the_peaks(&model, &plant, 2) < 0.01);
    }
}

#[test]
fn distortion_and_crosstalk_give_a_linear_bar_no_mode_and_no_glide() {
    for (lopsided, saturation, direct) in [((0.25, 0.0), 1.5, 0.01), ((0.0, 0.3), 0.0, -0.02)] {
        let plant = Plant { lopsided, saturation, direct, ..cheaply_wired(&MARIMBA, 48_000.0, 400.7) };
        let error = error_off_the_peaks(&measured(&plant, 0.01), &plant, 1);
        assert!(error < 0.01, "{error} {plant:?}");
    }
}

#[test]
fn two_decays_in_one_partial_are_no_glide() {
    let model = Plant::new(&[(200.0, 150.0, 2.0), (200.1, 900.0, 1.0)], 48_000.0, 256.7).measure().unwrap();
    assert_eq!((model.glide, chosen(&model).len()), (Glide::NONE, 1));
}

#[test]
fn a_touch_during_the_sweeps_is_refused_or_leaves_the_model_true() {
    for touch in [(0.7, 0.004), (2.5, 0.001), (3.4, 0.004), (6.6, 0.02), (7.2, 0.02), (8.0, 0.004)] {
        let plant = Plant { strikes: vec![touch], ..Plant::new(&MARIMBA, 22_050.0, 120.4) };
        let model = match plant.measure() {
            Err(MeasureError::TooNoisy) => continue,
            result => result.unwrap(),
        };
        assert_eq!((model.glide, chosen(&model).len()), (Glide::NONE, 2), "{touch:?}");
        let (mode, (hz, q, _)) = (chosen(&model)[0], MARIMBA[0]);
        assert!(cents(mode.frequency_hz, hz).abs() < 0.5 && (mode.q() / q - 1.0).abs() < 0.1, "{mode:?} {touch:?}");
    }
}
