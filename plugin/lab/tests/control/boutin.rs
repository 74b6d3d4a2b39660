//! The values of Boutin, Besnainou and Polack (2015), on the paper's bar at the paper's rate.

use std::f64::consts::TAU;

use antinode_engine::controllers::bands::{moved_peak_bands, peak_band};
use antinode_engine::dsp::{db_from_gain, gain_from_db};
use antinode_engine::settings::{BandSettings, GainLimit, Settings};
use antinode_engine::{Complex64, Signal};
use antinode_lab::stability::routh;

use crate::studio::{BAR_HZ, Studio, spectrum_at, with_band};

const RATE: f64 = 48_800.0;
const HEIGHT: f64 = 1.0 / 12.12;
const SEMITONE: f64 = 1.059_463_094;

fn band_pass(hz: f64, centre_hz: f64, q: f64) -> Complex64 {
    Complex64::new(1.0, q * (hz / centre_hz - centre_hz / hz)).inv()
}

fn first_mode(hz: f64) -> Complex64 {
    Complex64::from_polar(HEIGHT, 135.3_f64.to_radians()) * band_pass(hz, BAR_HZ, 72.9)
}

fn whole_bar(hz: f64) -> Complex64 {
    let modes = [(BAR_HZ, 72.9, HEIGHT, 12.0), (1328.7, 52.0, 0.005, 14.0), (2388.9, 27.7, 0.03, 18.0)];
    modes
        .iter()
        .map(|&(f, q, height, delay)| -height * band_pass(hz, f, q) * Complex64::cis(-TAU * hz * delay / RATE))
        .sum()
}

/// The frequency and height (dB over the mode's own) of the highest point within `span_hz`, and its width.
fn summit(response: impl Fn(f64) -> f64, near_hz: f64, span_hz: f64, step_hz: f64) -> (f64, f64, f64) {
    let steps = (span_hz / step_hz) as i32;
    let curve: Vec<_> =
        (-steps..=steps).map(|step| near_hz + f64::from(step) * step_hz).map(|hz| (hz, response(hz))).collect();
    let (hz, height) = *curve.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    let width_hz = step_hz * curve.iter().filter(|point| point.1 >= height / 2.0_f64.sqrt()).count() as f64;
    (hz, db_from_gain(height / HEIGHT), width_hz)
}

fn with_constant_phase(hz: f64, height_db: f64, q: f64) -> (BandSettings, (f64, f64, f64)) {
    let band = peak_band(hz, HEIGHT * gain_from_db(height_db), q, first_mode(hz));
    let feedback =
        |at_hz: f64| Complex64::from_polar(band.gain, -band.phase_deg.to_radians()) * band_pass(at_hz, hz, q);
    (band, summit(|at_hz| (first_mode(at_hz) / (1.0 - first_mode(at_hz) * feedback(at_hz))).norm(), hz, 30.0, 0.005))
}

/// The closed loop from the actuator: the bar's closed form times what control does to the spectrum of a strike.
fn on_the_engine(settings: &Settings, seconds: f64) -> impl Fn(f64) -> f64 + use<> {
    let [open, closed] = [&Settings::default(), settings]
        .map(|settings| Studio::new(RATE, settings).hearing(Signal::Sensor).strike(seconds));
    move |hz| {
        (whole_bar(hz) * spectrum_at(&closed, RATE, hz) / spectrum_at(&open[..(0.8 * RATE) as usize], RATE, hz)).norm()
    }
}

fn with_whole_delay(hz: f64, q: f64, gain: f64, samples: f64) -> Settings {
    with_band(BandSettings {
        frequency_hz: hz,
        q,
        gain,
        phase_deg: 360.0 * samples * hz / RATE,
        ..BandSettings::default()
    })
}

#[test]
fn the_four_steps_give_the_papers_gains_peaks_and_widths() {
    let (up, down) = (BAR_HZ * SEMITONE, BAR_HZ / SEMITONE);
    for (hz, height_db, q, gain, peak_hz, peak_db, width_hz) in [
        (BAR_HZ, 15.0, 3.0, 9.965, 495.70, 15.00, 1.18),
        (BAR_HZ, 15.0, 100.0, 9.965, 495.70, 15.00, 0.54),
        (BAR_HZ, -15.0, 0.001, -56.04, 495.70, -15.00, 38.2),
        (BAR_HZ, -15.0, 3.0, -56.04, 495.70, -15.00, 49.3),
        (up, 0.0, 10.0, 90.72, 523.69, 2.23, 3.76),
        (down, 0.0, 10.0, 90.72, 469.21, 2.23, 3.38),
        (up, 0.0, 100.0, 90.72, 525.15, 0.03, 0.63),
        (down, 0.0, 100.0, 90.72, 467.90, 0.03, 0.56),
    ] {
        let (band, found) = with_constant_phase(hz, height_db, q);
        assert!((band.gain / gain - 1.0).abs() < 1e-3, "{band:?}");
        assert!((found.0 - peak_hz).abs() < 0.1 && (found.1 - peak_db).abs() < 0.1, "{hz} Hz, Q {q}: {found:?}");
        assert!((found.2 / width_hz - 1.0).abs() < 0.03, "{hz} Hz, Q {q}: {found:?}");
    }
}

#[test]
fn the_worst_errors_and_least_widths_within_six_percent_are_the_papers() {
    let shifts = |q: f64| {
        (-60..=60)
            .map(|step| BAR_HZ * (1.0 + f64::from(step) / 1000.0))
            .map(move |hz| (hz, with_constant_phase(hz, 0.0, q).1))
    };
    let worst_db = shifts(10.0).map(|(_, found)| found.1.abs()).fold(0.0, f64::max);
    let worst_percent = shifts(10.0).map(|(hz, found)| 100.0 * (found.0 / hz - 1.0).abs()).fold(0.0, f64::max);
    assert!(
        (worst_db - 5.17).abs() < 0.02 && (worst_percent - 0.525).abs() < 0.005,
        "{worst_db} dB, {worst_percent} %"
    );
    for (q, width_hz) in [(7.5, 3.14), (10.0, 3.30), (12.5, 3.04)] {
        let least_hz = shifts(q).map(|(_, found)| found.2).fold(f64::MAX, f64::min);
        assert!((least_hz / width_hz - 1.0).abs() < 0.03, "Q {q}: {least_hz} Hz");
    }
}

#[test]
fn the_running_engine_gives_the_papers_peaks() {
    let (up, down) = (BAR_HZ * SEMITONE, BAR_HZ / SEMITONE);
    for (hz, q, gain, samples, peak_hz, peak_db) in [
        (BAR_HZ, 3.0, 9.965, 37.0, 495.75, 15.05),
        (BAR_HZ, 100.0, 9.965, 37.0, 495.72, 15.05),
        (BAR_HZ, 0.001, -56.04, 37.0, 495.29, -15.00),
        (BAR_HZ, 3.0, -56.04, 37.0, 494.76, -14.99),
        (BAR_HZ, 20.0, -56.04, 37.0, 481.94, -10.09),
        (up, 10.0, 90.72, 13.0, 523.65, -0.23),
        (down, 10.0, 90.72, 64.0, 468.84, 4.20),
        (up, 100.0, 90.72, 13.0, 525.18, -1.87),
        (down, 100.0, 90.72, 64.0, 467.92, 2.12),
    ] {
        let found = summit(on_the_engine(&with_whole_delay(hz, q, gain, samples), 6.0), peak_hz, 0.3, 0.02);
        assert!((found.0 - peak_hz).abs() < 0.1 && (found.1 - peak_db).abs() < 0.1, "{hz} Hz, Q {q}: {found:?}");
    }
}

#[test]
fn the_running_engine_turns_unstable_at_a_gain_of_12_12() {
    let decay_s = |gain: f64| {
        let mut studio =
            Studio::new(RATE, &with_band(BandSettings { q: 3.0, gain, phase_deg: 135.3, ..BandSettings::default() }));
        let audio = studio.strike(2.0);
        studio.partial(&audio, BAR_HZ).decay_s
    };
    assert!(decay_s(12.10) > 0.0 && decay_s(12.14) < 0.0);
}

#[test]
fn the_corrected_routh_test_finds_the_limit_and_wrongly_condemns_a_semitone() {
    let is_stable = |band: &BandSettings| routh::is_stable(BAR_HZ, 72.9, first_mode(BAR_HZ), band);
    for q in [0.5, 3.0, 100.0] {
        let band = |gain: f64| BandSettings { gain, ..with_constant_phase(BAR_HZ, 0.0, q).0 };
        assert!(is_stable(&band(12.10)) && !is_stable(&band(12.14)), "Q {q}");
    }
    assert!(!is_stable(&with_constant_phase(BAR_HZ * SEMITONE, 0.0, 10.0).0));
    assert!(is_stable(&with_constant_phase(BAR_HZ * SEMITONE, 0.0, 100.0).0));
}

fn predicted(settings: &Settings) -> std::sync::Arc<antinode_lab::session::Prediction> {
    let mut studio = Studio::new(RATE, settings);
    studio.session.watch(Some(settings));
    studio.run(0.02);
    studio.session.prediction()
}

#[test]
fn the_delayed_loop_is_stable_at_a_semitone_with_the_reference_poles() {
    for (hz, samples, rate) in [(BAR_HZ * SEMITONE, 13.0, 14.5458), (BAR_HZ / SEMITONE, 64.0, 7.46705)] {
        let prediction = predicted(&with_whole_delay(hz, 10.0, 90.72, samples));
        let slowest = prediction.poles.iter().map(|pole| 1.0 / pole.decay_s).fold(f64::MAX, f64::min);
        assert!(prediction.margins.unwrap().is_stable && (slowest / rate - 1.0).abs() < 0.05, "{slowest} /s");
    }
}

#[test]
fn margins_and_calibration_find_the_limits_of_a_boost_and_of_a_cut() {
    for (q, gain, critical) in
        [(3.0, 6.0, 12.108), (3.0, -100.0, -492.0), (1.0, -100.0, -174.9), (100.0, -100.0, -1296.6)]
    {
        let margins = predicted(&with_whole_delay(BAR_HZ, q, gain, 37.0)).margins.unwrap();
        assert!(
            margins.is_stable && (gain * gain_from_db(margins.gain_up_db) / critical - 1.0).abs() < 0.02,
            "{margins:?}"
        );

        let mut beyond = with_whole_delay(BAR_HZ, q, 1.05 * critical, 37.0);
        assert!(!predicted(&beyond).margins.unwrap().is_stable);
        beyond.bands.gain_limit = GainLimit::Always;
        let limited = predicted(&beyond);
        let held = limited.bands.unwrap()[0].1.gain / critical;
        assert!(limited.margins.unwrap().is_stable && (0.94..1.0).contains(&held), "held at {held} of the limit");
    }
}

#[test]
fn a_second_filter_lowers_the_old_peak_and_keeps_the_new_one() {
    let new_hz = BAR_HZ * SEMITONE;
    let bands = moved_peak_bands((new_hz, HEIGHT, 100.0), (BAR_HZ, 0.25 * HEIGHT, 30.0), whole_bar);
    let alone = on_the_engine(&with_band(peak_band(new_hz, HEIGHT, 100.0, whole_bar(new_hz))), 6.0);
    let mut settings = with_band(bands[0]);
    settings.bands.bands[1] = bands[1];
    let both = on_the_engine(&settings, 6.0);
    assert!(alone(BAR_HZ) > 0.5 * HEIGHT);
    assert!(
        db_from_gain(both(BAR_HZ) / (0.25 * HEIGHT)).abs() < 0.2 && db_from_gain(both(new_hz) / HEIGHT).abs() < 0.2
    );
}
