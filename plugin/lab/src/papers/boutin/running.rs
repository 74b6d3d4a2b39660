//! The whole bar, struck on the running engine.

use std::f64::consts::TAU;

use antinode_engine::settings::{BandSettings, ControllerKind, Settings};
use antinode_engine::{Engine, Event, Signal};
use num_complex::Complex64;

use super::summit::{DOWN_HZ, FIRST_HZ, HEIGHT, PHASE_DEG, RATE_HZ, UP_HZ, band_pass, summit};
use crate::papers::Row;
use crate::ringdown::partial_near;

/// The closed loop from the actuator is the bar's closed form times what control does to the spectrum of a strike.
pub fn peaks_on_the_engine() -> Vec<Row> {
    let mut rows = Vec::new();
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
    rows
}

/// Where the decay rate passes through zero, between a gain that decays and one that grows.
pub fn limit_on_the_engine() -> f64 {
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

fn whole_bar(hz: f64) -> Complex64 {
    let modes = [(FIRST_HZ, 72.9, HEIGHT, 12.0), (1328.7, 52.0, 0.005, 14.0), (2388.9, 27.7, 0.03, 18.0)];
    modes
        .iter()
        .map(|&(f, q, height, delay)| -height * band_pass(hz, f, q) * Complex64::cis(-TAU * hz * delay / RATE_HZ))
        .sum()
}
