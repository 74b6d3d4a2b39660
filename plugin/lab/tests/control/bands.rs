//! The band-pass controller under automation and from MIDI.

use std::f64::consts::TAU;

use antinode_engine::dsp::hz_from_note;
use antinode_engine::settings::{BandSettings, InstrumentKind, Settings};
use antinode_engine::{Complex64, Engine, Event};

use crate::studio::{BAR_DECAY_S, BAR_HZ, Studio, assert_heard, peak, roughness, spectrum_at, with_band};

const RATE: f64 = 48_000.0;

/// The output of an armed band for a tone of 0.1, with `automate` called before each sample.
fn filtered(band: BandSettings, hz: f64, mut automate: impl FnMut(usize, &mut BandSettings)) -> Vec<f32> {
    let mut settings = Settings { instrument: InstrumentKind::Live, ..with_band(band) };
    let mut engine = Engine::new(RATE).0;
    let mut sample = |n: usize| {
        settings.arm = n > 2400;
        if let Some(n) = n.checked_sub(24_000) {
            automate(n, &mut settings.bands.bands[0]);
        }
        engine.set_settings(&settings);
        let mut first = [0.1 * (TAU * hz * n as f64 / RATE).cos() as f32];
        engine.process(&mut first, &mut [0.0]);
        first[0]
    };
    (0..48_000).map(&mut sample).collect::<Vec<_>>().split_off(24_000)
}

fn band(frequency_hz: f64, q: f64, gain: f64, phase_deg: f64) -> BandSettings {
    BandSettings { frequency_hz, q, gain, phase_deg, ..BandSettings::default() }
}

#[test]
fn a_band_is_its_gain_times_a_band_pass_times_a_fractional_delay() {
    let band = BandSettings { delay_ms: 1.2345, ..band(1000.0, 4.0, -2.5, 77.7) };
    for hz in [800.0, 1000.0, 1300.0] {
        let delay_s = 77.7 / 360.0 / 1000.0 + 1.2345e-3;
        let wanted =
            -2.5 * Complex64::cis(-TAU * hz * delay_s) / Complex64::new(1.0, 4.0 * (hz / 1000.0 - 1000.0 / hz));
        let found = spectrum_at(&filtered(band, hz, |_, _| {}), RATE, hz) / (0.1 * 12_000.0);
        assert!((found / wanted - 1.0).norm() < 0.006, "{hz} Hz: {found} for {wanted}");
    }
}

#[test]
fn the_dc_blocker_does_not_turn_a_low_bands_phase() {
    let found = spectrum_at(&filtered(band(60.0, 2.0, 1.0, 90.0), 60.0, |_, _| {}), RATE, 60.0);
    assert!((found.arg().to_degrees() + 90.0).abs() < 0.01, "{found}");
}

#[test]
fn automation_takes_effect_on_its_own_sample() {
    let steady = filtered(band(500.0, 1.0, 1.0, 0.0), 500.0, |_, _| {});
    let changed = filtered(band(500.0, 1.0, 1.0, 0.0), 500.0, |n, band| band.gain = if n < 1013 { 1.0 } else { 2.0 });
    assert_eq!(steady.iter().zip(&changed).position(|(a, b)| a != b), Some(1013));
}

#[test]
fn the_phase_wraps_without_a_click_or_a_dip() {
    for direction in [1.0, -1.0] {
        let turning = |n: usize, band: &mut BandSettings| {
            band.phase_deg = (180.0 + direction * 0.05 * n as f64).rem_euclid(360.0)
        };
        let audio = filtered(band(500.0, 0.01, 1.0, 180.0), 500.0, turning);
        assert!(roughness(&audio) < 2e-3, "{}", roughness(&audio));
        assert!(audio.chunks_exact(120).all(|period| (0.097..0.103).contains(&peak(period))));
    }
}

#[test]
fn wild_modulation_of_frequency_and_q_stays_bounded() {
    let mut random = fastrand::Rng::with_seed(3);
    let jumping = |n: usize, band: &mut BandSettings| {
        if n.is_multiple_of(100) {
            (band.frequency_hz, band.q) = (20.0 * 1000_f64.powf(random.f64()), 0.001 * 1e6_f64.powf(random.f64()));
        }
    };
    assert!(peak(&filtered(band(500.0, 10.0, 1.0, 0.0), 500.0, jumping)) < 0.2);
}

#[test]
fn an_aligned_band_shifts_the_bar_from_one_lane_at_any_latency() {
    for (latency_ms, hz) in [(0.0, 525.0), (0.0, 470.0), (3.0, 525.0), (3.0, 470.0)] {
        let mut settings =
            with_band(BandSettings { frequency_hz: hz, q: 30.0, align: true, ..BandSettings::default() });
        settings.simulation.latency_ms = latency_ms;
        let mut studio = Studio::new(RATE, &settings);
        let audio = studio.strike(1.0);
        let heard = studio.partial(&audio[9600..], hz);
        assert!(
            (heard.frequency_hz / hz - 1.0).abs() < 0.002 && heard.decay_s > 0.0,
            "{latency_ms} ms, {hz} Hz: {heard:?}"
        );
    }
}

#[test]
fn every_note_has_its_own_transposed_band() {
    // Half the critical gain halves the decay rate; a wide band adds little lag of its own.
    for latency_ms in [0.0, 1.0] {
        let lag_deg = (135.3 - 360.0 * BAR_HZ * ((latency_ms * 48.0_f64).max(1.0) - 1.0) / RATE).rem_euclid(360.0);
        let mut settings = with_band(band(BAR_HZ, 0.7, 6.06, lag_deg));
        settings.simulation.latency_ms = latency_ms;
        let mut studio = Studio::new(RATE, &settings);
        let notes = [55, 62, 67, 74];
        notes.iter().for_each(|&note| studio.engine.event(Event::NoteOn { note, velocity: 0.4 }));
        let audio = studio.run(0.8);
        for hz in notes.map(|note| hz_from_note(note.into())) {
            assert_heard(studio.partial(&audio, hz), hz, 2.0 * BAR_DECAY_S * BAR_HZ / hz, 1.0, 1.08);
        }
    }
}

#[test]
fn a_simulated_runaway_is_cut_and_explained() {
    let mut studio = Studio::new(RATE, &with_band(band(BAR_HZ, 10.0, 240.0, 135.3)));
    assert!(peak(&studio.strike(1.0)) <= 1.0 && peak(&studio.run(0.2)) < 1e-3);
    assert!(studio.session.messages().last().unwrap().text.contains("howl"));
}
