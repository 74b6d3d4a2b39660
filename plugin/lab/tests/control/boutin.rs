//! The values of Boutin, Besnainou and Polack (2015), on the paper's bar at the paper's rate.

use antinode_engine::controllers::bands::{moved_peak_bands, peak_band};
use antinode_engine::dsp::{db_from_gain, gain_from_db};
use antinode_engine::settings::{BandSettings, GainLimit, Settings};
use antinode_engine::{Complex64, Signal};
use antinode_lab::papers::ACCOUNTS;
use antinode_lab::stability::routh;

use crate::studio::{BAR_HZ, Studio, spectrum_at, with_band};

const RATE: f64 = 48_800.0;
const HEIGHT: f64 = 1.0 / 12.12;
const SEMITONE: f64 = 1.059_463_094;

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
fn the_designs_worst_errors_heights_and_limit_are_the_papers_or_miss_for_known_reasons() {
    let rows = (ACCOUNTS.iter().find(|paper| paper.id == "boutin2015").unwrap().findings)();
    assert!(rows.len() > 90);
    rows.iter().for_each(|row| assert!(!row.is_fault(), "{row:?}"));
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
    let peak = Complex64::from_polar(HEIGHT, 135.3_f64.to_radians());
    let is_stable = |band: BandSettings| routh::is_stable(BAR_HZ, 72.9, peak, &band);
    for q in [0.5, 3.0, 100.0] {
        let band = |gain: f64| BandSettings { gain, q, phase_deg: 135.3, ..BandSettings::default() };
        assert!(is_stable(band(12.10)) && !is_stable(band(12.14)), "Q {q}");
    }
    let response = peak / Complex64::new(1.0, 72.9 * (SEMITONE - 1.0 / SEMITONE));
    let semitone = |q: f64| peak_band(BAR_HZ * SEMITONE, HEIGHT, q, response);
    assert!(!is_stable(semitone(10.0)) && is_stable(semitone(100.0)));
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
    let (new_hz, model) = (BAR_HZ * SEMITONE, predicted(&Settings::default()).model.clone().unwrap());
    let struck = |settings: &Settings| Studio::new(RATE, settings).hearing(Signal::Sensor).strike(6.0);
    let open = struck(&Settings::default());
    let height = |audio: &[f32], hz: f64| {
        (model.response(hz) * spectrum_at(audio, RATE, hz) / spectrum_at(&open, RATE, hz)).norm()
    };
    let alone = struck(&with_band(peak_band(new_hz, HEIGHT, 100.0, model.response(new_hz))));
    assert!(height(&alone, BAR_HZ) > 0.5 * HEIGHT);

    let bands = moved_peak_bands((new_hz, HEIGHT, 100.0), (BAR_HZ, 0.25 * HEIGHT, 30.0), |hz| model.response(hz));
    let mut settings = with_band(bands[0]);
    settings.bands.bands[1] = bands[1];
    let both = struck(&settings);
    assert!(db_from_gain(height(&both, BAR_HZ) / (0.25 * HEIGHT)).abs() < 0.2);
    assert!(db_from_gain(height(&both, new_hz) / HEIGHT).abs() < 0.2);
}
