//! Boutin, Besnainou and Polack (2015): the four-step design on one mode, and the whole bar on the running engine.

use std::f64::consts::TAU;

use antinode_engine::controllers::bands::peak_band;
use antinode_engine::dsp::{db_from_gain, gain_from_db};
use antinode_engine::settings::{BandSettings, ControllerKind, Settings};
use antinode_engine::{Engine, Event, Signal};
use num_complex::Complex64;

use super::Row;
use crate::ringdown::partial_near;

const RATE_HZ: f64 = 48_800.0;
const FIRST_HZ: f64 = 495.7;
const HEIGHT: f64 = 1.0 / 12.12;
const PHASE_DEG: f64 = 135.3;
const SEMITONE: f64 = 1.059_463_094;
const UP_HZ: f64 = FIRST_HZ * SEMITONE;
const DOWN_HZ: f64 = FIRST_HZ / SEMITONE;

struct Summit {
    frequency_hz: f64,
    /// Over the first mode's own height.
    height_db: f64,
    width_hz: f64,
}

pub(super) fn rows() -> Vec<Row> {
    let mut rows = Vec::new();
    designs(&mut rows);
    worst_errors(&mut rows);
    peaks_on_the_engine(&mut rows);
    rows.push(Row::printed(
        "gain at which the running bar starts to oscillate",
        "",
        12.12,
        limit_on_the_engine(),
        0.02,
    ));
    rows
}

fn designs(rows: &mut Vec<Row>) {
    for (name, hz, height_db, q, [gain, peak_hz, peak_db, width_hz]) in [
        ("+15 dB", FIRST_HZ, 15.0, 3.0, [9.965, 495.70, 15.00, 1.18]),
        ("+15 dB", FIRST_HZ, 15.0, 100.0, [9.965, 495.70, 15.00, 0.54]),
        ("-15 dB", FIRST_HZ, -15.0, 0.001, [-56.04, 495.70, -15.00, 38.2]),
        ("-15 dB", FIRST_HZ, -15.0, 3.0, [-56.04, 495.70, -15.00, 49.3]),
        ("a semitone up", UP_HZ, 0.0, 10.0, [90.72, 523.69, 2.23, 3.76]),
        ("a semitone down", DOWN_HZ, 0.0, 10.0, [90.72, 469.21, 2.23, 3.38]),
        ("a semitone up", UP_HZ, 0.0, 100.0, [90.72, 525.15, 0.03, 0.63]),
        ("a semitone down", DOWN_HZ, 0.0, 100.0, [90.72, 467.90, 0.03, 0.56]),
    ] {
        let (band, summit) = with_constant_phase(hz, height_db, q);
        let quantity = |what: &str| format!("first mode alone, {name}, Q {q}: {what}");
        rows.extend([
            Row::derived(quantity("gain"), "", gain, band.gain, 1e-3 * gain.abs()),
            Row::derived(quantity("peak"), "Hz", peak_hz, summit.frequency_hz, 0.1),
            Row::derived(quantity("height"), "dB", peak_db, summit.height_db, 0.1),
            Row::derived(quantity("width"), "Hz", width_hz, summit.width_hz, 0.03 * width_hz),
        ]);
    }
}

/// Over shifts of up to 6 %. The paper prints 5.3 dB, 0.53 % and "over 3 Hz", for its model with three modes.
#[expect(clippy::approx_constant, reason = "a width of 3.14 Hz")]
fn worst_errors(rows: &mut Vec<Row>) {
    for (q, width_hz) in [(7.5, 3.14), (10.0, 3.30), (12.5, 3.04)] {
        let targets_hz = (-60..=60).map(|step| FIRST_HZ * (1.0 + f64::from(step) / 1000.0));
        let summits: Vec<_> = targets_hz.map(|hz| (hz, with_constant_phase(hz, 0.0, q).1)).collect();
        let worst = |error: fn(&(f64, Summit)) -> f64| summits.iter().map(error).fold(f64::MIN, f64::max);
        let quantity = |what: &str| format!("shifts within 6 %, Q {q}: {what}");
        rows.push(Row::derived(
            quantity("least width"),
            "Hz",
            width_hz,
            -worst(|(_, summit)| -summit.width_hz),
            0.03 * width_hz,
        ));
        if q == 10.0 {
            let percent = worst(|(hz, summit)| 100.0 * (summit.frequency_hz / hz - 1.0).abs());
            rows.push(Row::derived(
                quantity("worst error of height"),
                "dB",
                5.17,
                worst(|(_, summit)| summit.height_db.abs()),
                0.02,
            ));
            rows.push(Row::derived(quantity("worst error of frequency"), "%", 0.525, percent, 0.005));
        }
    }
}

/// The closed loop from the actuator is the bar's closed form times what control does to the spectrum of a strike.
fn peaks_on_the_engine(rows: &mut Vec<Row>) {
    let open = struck(BandSettings::default(), 0.8);
    for (name, hz, q, gain, delay, [peak_hz, peak_db]) in [
        ("+15 dB", FIRST_HZ, 3.0, 9.965, 37.0, [495.75, 15.05]),
        ("+15 dB", FIRST_HZ, 100.0, 9.965, 37.0, [495.72, 15.05]),
        ("-15 dB", FIRST_HZ, 0.001, -56.04, 37.0, [495.29, -15.00]),
        ("-15 dB", FIRST_HZ, 3.0, -56.04, 37.0, [494.76, -14.99]),
        ("-15 dB", FIRST_HZ, 20.0, -56.04, 37.0, [481.94, -10.09]),
        ("a semitone up", UP_HZ, 10.0, 90.72, 13.0, [523.65, -0.23]),
        ("a semitone down", DOWN_HZ, 10.0, 90.72, 64.0, [468.84, 4.20]),
        ("a semitone up", UP_HZ, 100.0, 90.72, 13.0, [525.18, -1.87]),
        ("a semitone down", DOWN_HZ, 100.0, 90.72, 64.0, [467.92, 2.12]),
    ] {
        let phase_deg = 360.0 * delay * hz / RATE_HZ;
        let closed = struck(BandSettings { frequency_hz: hz, q, gain, phase_deg, ..BandSettings::default() }, 6.0);
        let summit =
            summit(|hz| (whole_bar(hz) * spectrum_at(&closed, hz) / spectrum_at(&open, hz)).norm(), peak_hz, 0.3, 0.02);
        let quantity = |what: &str| format!("running bar, {name}, Q {q}: {what}");
        rows.push(Row::derived(quantity("peak"), "Hz", peak_hz, summit.frequency_hz, 0.1));
        rows.push(Row::derived(quantity("height"), "dB", peak_db, summit.height_db, 0.1));
    }
}

/// Where the decay rate passes through zero, between a gain that decays and one that grows.
fn limit_on_the_engine() -> f64 {
    let [below, above] = [12.0, 12.25].map(|gain| {
        let audio = struck(BandSettings { q: 3.0, gain, phase_deg: PHASE_DEG, ..BandSettings::default() }, 2.0);
        partial_near(&audio[2000..], RATE_HZ, FIRST_HZ, 0.1).map_or(f64::NAN, |partial| 1.0 / partial.decay_s)
    });
    12.0 + 0.25 * below / (below - above)
}

fn struck(band: BandSettings, seconds: f64) -> Vec<f32> {
    let mut settings = Settings { controller: ControllerKind::Bands, ..Settings::default() };
    settings.bands.bands[0] = band;
    let mut engine = Engine::new(RATE_HZ).0;
    engine.set_settings(&settings);
    engine.set_signal(Signal::Sensor);
    engine.event(Event::MEDIUM_STRIKE);
    let mut sensor = vec![0.0; (seconds * RATE_HZ) as usize];
    let mut unused = sensor.clone();
    engine.process(&mut sensor, &mut unused);
    sensor
}

fn spectrum_at(audio: &[f32], hz: f64) -> Complex64 {
    let step = Complex64::cis(-TAU * hz / RATE_HZ);
    audio.iter().rev().fold(Complex64::ZERO, |sum, &sample| sum * step + f64::from(sample))
}

fn band_pass(hz: f64, centre_hz: f64, q: f64) -> Complex64 {
    Complex64::new(1.0, q * (hz / centre_hz - centre_hz / hz)).inv()
}

fn whole_bar(hz: f64) -> Complex64 {
    let modes = [(FIRST_HZ, 72.9, HEIGHT, 12.0), (1328.7, 52.0, 0.005, 14.0), (2388.9, 27.7, 0.03, 18.0)];
    modes
        .iter()
        .map(|&(f, q, height, delay)| -height * band_pass(hz, f, q) * Complex64::cis(-TAU * hz * delay / RATE_HZ))
        .sum()
}

/// The band for a wanted peak, and the peak that it gives in the paper's model of one mode with constant phases.
fn with_constant_phase(hz: f64, height_db: f64, q: f64) -> (BandSettings, Summit) {
    let peak = Complex64::from_polar(HEIGHT, PHASE_DEG.to_radians());
    let mode = |at_hz: f64| peak * band_pass(at_hz, FIRST_HZ, 72.9);
    let band = peak_band(hz, HEIGHT * gain_from_db(height_db), q, mode(hz));
    let gain = Complex64::from_polar(band.gain, -band.phase_deg.to_radians());
    (
        band,
        summit(|at_hz| (mode(at_hz).inv() - gain * band_pass(at_hz, hz, q)).norm_sqr().sqrt().recip(), hz, 30.0, 0.005),
    )
}

fn summit(magnitude: impl Fn(f64) -> f64, near_hz: f64, span_hz: f64, step_hz: f64) -> Summit {
    let steps = (span_hz / step_hz) as i32;
    let curve: Vec<_> =
        (-steps..=steps).map(|step| near_hz + f64::from(step) * step_hz).map(|hz| (hz, magnitude(hz))).collect();
    let (frequency_hz, height) = curve.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    let width_hz = step_hz * curve.iter().filter(|point| point.1 >= height / 2.0_f64.sqrt()).count() as f64;
    Summit { frequency_hz, height_db: db_from_gain(height / HEIGHT), width_hz }
}
