//! The factory instrument, measured from its sound.

use antinode_engine::dsp::{cents_from_ratio, hz_from_note};
use antinode_engine::instruments::xylophone::{PlayableBar, Xylophone, factory_bars};
use antinode_engine::instruments::{Instrument, Setup};
use antinode_engine::link::Library;
use antinode_engine::settings::Settings;
use antinode_fem::{FACTORY_NOTES, SolvedNote, playable_bar, quietly};
use num_complex::Complex64;

use crate::support::{amplitude, assert_near, partial};

const RATE_HZ: f64 = 48_000.0;

fn started(setup: &Setup, rate_hz: f64) -> Xylophone {
    let mut xylophone = Xylophone::new(rate_hz);
    xylophone.start(setup);
    xylophone
}

pub fn render(
    settings: Settings,
    bar: Option<PlayableBar>,
    note: Option<u8>,
    velocity: f64,
    rate_hz: f64,
    duration_s: f64,
) -> Vec<f64> {
    let library = Library { workshop_bar: bar, ..Library::default() };
    let setup = Setup { settings: &settings, library: &library, note, changed: false };
    let mut xylophone = started(&setup, rate_hz);
    xylophone.strike(velocity, settings.simulation.strike_position, &setup);
    (0..(duration_s * rate_hz) as usize).map(|_| xylophone.step(0.0, 0.0)).collect()
}

fn at(position: f64) -> Settings {
    let mut settings = Settings::default();
    settings.simulation.strike_position = position;
    settings
}

/// The second partial of F4 over its first, in dB.
fn brightness_db(settings: Settings, velocity: f64) -> f64 {
    let sound = render(settings, None, None, velocity, RATE_HZ, 0.1);
    let [first, second] = [349.2, 1397.0].map(|hz| amplitude(&sound, RATE_HZ, hz, (0.01, 0.08)).norm());
    20.0 * (second / first).log10()
}

#[test]
fn every_note_is_in_tune_and_evenly_loud_at_any_sample_rate() {
    assert_eq!(factory_bars().len(), FACTORY_NOTES.len());
    for (note, rate_hz) in (48..=103).zip([44_100.0, 48_000.0, 96_000.0].into_iter().cycle()) {
        let pitch_hz = hz_from_note(f64::from(note));
        let sound = render(Settings::default(), None, Some(note), 0.7, rate_hz, 200.0 / pitch_hz);
        let first = partial(&sound, rate_hz, pitch_hz, (100.0 / pitch_hz, 150.0 / pitch_hz));
        let peak = sound.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
        println!("{note} {first:?} {peak}");
        assert!(cents_from_ratio(first.frequency_hz / pitch_hz).abs() < 2.0, "{note}: {first:?}");
        assert!((0.1..0.5).contains(&peak), "{note}: {peak}");
    }
}

#[test]
fn every_factory_bar_has_its_second_partial_two_octaves_up() {
    for (bar, note) in factory_bars().iter().zip(FACTORY_NOTES) {
        let second = bar.modes().iter().filter(|mode| mode.is_partial).nth(1).unwrap().oscillator.frequency_hz;
        assert!(cents_from_ratio(bar.pitch_hz() / hz_from_note(f64::from(note))).abs() < 6.0, "{note}");
        assert!(cents_from_ratio(second / bar.pitch_hz() / 4.0).abs() < 6.0, "{note}");
    }
}

#[test]
fn a_factory_bar_is_what_the_solver_makes_of_its_design() {
    let line = include_str!("../../../../assets/xylophone.jsonl").lines().nth(24).unwrap();
    let stored: SolvedNote = serde_json::from_str(line).unwrap();
    let solved = playable_bar(&stored.design, &mut quietly).unwrap();
    for (solved, stored) in solved.resonances(0.0).iter().zip(stored.bar.resonances(0.0)) {
        assert_near("frequency", solved.pole.im, stored.pole.im, 1e-4);
        assert_near("decay", solved.pole.re, stored.pole.re, 0.01);
    }
}

#[test]
fn harder_strokes_are_brighter_and_the_centre_loses_the_second_partial() {
    let mut soft_head = at(0.4);
    soft_head.simulation.mallet_hardness = 0.35;
    assert!(brightness_db(soft_head, 1.0) > brightness_db(soft_head, 0.2) + 6.0);
    assert!(brightness_db(at(0.4), 1.0) > brightness_db(at(0.4), 0.2) + 1.0);
    assert!(brightness_db(at(0.5), 0.7) < brightness_db(at(0.4), 0.7) - 50.0);
}

#[test]
fn the_loop_model_is_the_instruments_own_response() {
    let (mut settings, library) = (Settings::default(), Library::default());
    (settings.xylophone.sensor_position, settings.xylophone.resonator_cents) = (0.5, 30.0);
    let mut xylophone =
        started(&Setup { settings: &settings, library: &library, note: Some(70), changed: false }, RATE_HZ);
    let ring = |n: usize| {
        let sensor = xylophone.sensors().main;
        xylophone.step(f64::from(n == 0), 0.0);
        sensor
    };
    let impulse_response: Vec<f64> = (0..120_000).map(ring).collect();
    for frequency_hz in [100.0, 466.0, 1865.0, 9000.0] {
        let turn = |n: usize| Complex64::cis(-std::f64::consts::TAU * frequency_hz * n as f64 / RATE_HZ);
        let measured: Complex64 = impulse_response.iter().enumerate().map(|(n, sample)| sample * turn(n)).sum();
        assert!((measured / xylophone.model().response(frequency_hz) - 1.0).norm() < 1e-4, "{frequency_hz}");
    }
}

#[test]
fn every_bar_is_passive_however_its_resonator_is_tuned() {
    for bar in factory_bars() {
        for cents in (-40..=40).map(|step| f64::from(step).powi(3) * 1200.0 / 64_000.0) {
            let resonances = bar.resonances(cents);
            assert!(resonances.iter().all(|resonance| resonance.pole.re < 0.0));
            // The power that a force puts into the fundamental is never negative.
            for ratio in [0.5, 0.9, 0.99, 1.0, 1.01, 1.1, 2.0] {
                let s = Complex64::new(0.0, std::f64::consts::TAU * bar.pitch_hz() * ratio);
                let pair =
                    resonances[..2].iter().map(|own| antinode_engine::model::pole_pair(s, own.pole, own.residue));
                assert!((s * pair.sum::<Complex64>()).re > 0.0, "{} Hz, {cents} cents", bar.pitch_hz());
            }
        }
    }
}

#[test]
fn moving_the_resonator_under_a_ringing_bar_makes_no_click() {
    let (mut settings, library) = (Settings::default(), Library::default());
    let setup = Setup { settings: &settings, library: &library, note: None, changed: true };
    let mut xylophone = started(&setup, RATE_HZ);
    xylophone.strike(0.7, 0.5, &setup);
    let mut sound: Vec<f64> = (0..9600).map(|_| xylophone.step(0.0, 0.0)).collect();
    settings.xylophone.resonator_cents = -100.0;
    assert!(xylophone.update(&Setup { settings: &settings, library: &library, note: None, changed: true }));
    sound.extend((0..200).map(|_| xylophone.step(0.0, 0.0)));
    let sharpest = |part: &[f64]| part.windows(3).map(|w| (w[0] - 2.0 * w[1] + w[2]).abs()).fold(0.0, f64::max);
    assert!(sharpest(&sound[9590..]) < 3.0 * sharpest(&sound[9300..9590]));
}
