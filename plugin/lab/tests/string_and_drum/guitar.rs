//! The simulated guitar with its controller at rest.

use std::f64::consts::{PI, TAU};

use antinode_engine::instruments::guitar::Guitar;
use antinode_engine::instruments::{Instrument, Setup};
use antinode_engine::link::Library;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings, StringModel};
use antinode_engine::{Complex64, Event, Signal};

use crate::support::*;

fn guitar() -> Settings {
    let mut settings = settings(InstrumentKind::String, ControllerKind::Modal);
    settings.string.model = StringModel::Guitar;
    settings
}

fn hz(note: u8) -> f64 {
    shifted(440.0, 100.0 * (f64::from(note) - 69.0))
}

fn on(note: u8) -> Event {
    Event::NoteOn { note, velocity: 0.7 }
}

fn then(player: &mut Player, events: &[Event], seconds: f64) -> Vec<f32> {
    events.iter().for_each(|&event| player.engine.event(event));
    player.play(seconds)
}

/// The complex amplitude at one frequency, through a Hann window.
fn phasor(samples: &[f32], frequency_hz: f64) -> Complex64 {
    let len = samples.len() as f64;
    let term = |(at, &sample): (usize, &f32)| {
        let window = 1.0 - (TAU * at as f64 / len).cos();
        Complex64::from_polar(window * f64::from(sample), -TAU * frequency_hz * at as f64 / RATE_HZ)
    };
    2.0 * samples.iter().enumerate().map(term).sum::<Complex64>() / len
}

fn level(samples: &[f32], note: u8) -> f64 {
    phasor(samples, hz(note)).norm()
}

#[test]
fn every_note_is_in_tune_and_peaks_near_minus_12_db_at_full_velocity() {
    for rate_hz in [44_100.0, 96_000.0] {
        let mut player = Player::at(&guitar(), rate_hz);
        for note in 40..=86 {
            let sensor = player.hear(Event::NoteOn { note, velocity: 1.0 }, Signal::Sensor, 0.5);
            let heard = antinode_lab::ringdown::partial_near(&sensor[1000..], rate_hz, hz(note), 0.04).unwrap();
            assert!(cents(hz(note), heard.frequency_hz).abs() < 0.05, "{note}: {heard:?}");
            assert!((0.2..1.6).contains(&heard.decay_s), "{note}: {heard:?}");
            assert!((20.0 * peak(&sensor).log10() + 12.0).abs() < 3.0, "{note}: {}", peak(&sensor));
        }
    }
}

#[test]
fn an_octave_up_the_neck_a_string_is_four_times_as_inharmonic() {
    let mut player = Player::new(&guitar());
    for (note, stiffness) in [(64, 2e-5_f64), (76, 8e-5)] {
        let sound = player.hear(on(note), Signal::Sound, 0.6);
        let fifth_hz = 5.0 * hz(note) * ((1.0 + 25.0 * stiffness) / (1.0 + stiffness)).sqrt();
        assert!(cents(fifth_hz, partial(after(&sound, 0.01), fifth_hz).frequency_hz).abs() < 0.05);
    }
}

#[test]
fn the_wheel_bends_the_string_once_and_the_controller_stays_at_rest() {
    let mut player = Player::new(&guitar());
    player.hear(on(57), Signal::Sound, 0.2);
    let bent = then(&mut player, &[Event::PitchBend(0.75)], 1.0);
    let wanted_hz = shifted(220.0, 150.0);
    assert!(cents(wanted_hz, partial(after(&bent, 0.2), wanted_hz).frequency_hz).abs() < 0.05);
    player.engine.set_signal(Signal::Actuator);
    assert_eq!(peak(&player.play(0.1)), 0.0);
}

/// Stops the low E in silence, and drives one partial at its own frequency: it grows as `r (1 - exp(-a t)) / a`.
fn residue_per_s(fret: u8, bend: f64, number: f64) -> f64 {
    let mut settings = guitar();
    let note = 40 + fret;
    let mut player = Player::new(&settings);
    let sound = then(&mut player, &[Event::PitchBend(bend), on(note)], 1.0);
    let heard = partial(after(&sound, 0.1), number * shifted(hz(note), 200.0 * bend));

    settings.string.is_picked = false;
    let setup = Setup { settings: &settings, library: &Library::default(), note: None, changed: true };
    let mut guitar = Guitar::new(RATE_HZ);
    guitar.perform(&antinode_engine::Performance { bend, ..Default::default() });
    guitar.start(&setup);
    guitar.play(on(note), &settings);
    (0..10).for_each(|_| _ = guitar.update(&setup));
    for at in 0..48_000 {
        guitar.step((TAU * heard.frequency_hz * f64::from(at) / RATE_HZ).cos(), 0.0);
    }
    let free: Vec<f32> = (0..48_000).map(|_| guitar.step(0.0, 0.0) as f32).collect();
    let ringing = antinode_lab::ringdown::partial_near(&free, RATE_HZ, heard.frequency_hz, 0.01).unwrap();
    ringing.amplitude / heard.decay_s / (1.0 - (-1.0 / heard.decay_s).exp())
}

#[test]
fn a_fret_moves_a_partials_gain_along_the_open_strings_curve_and_a_bend_does_not() {
    let curve = |fret: u8, number: f64| {
        let shorter = (f64::from(fret) / 12.0).exp2();
        let angle = |from_bridge_m: f64| PI * from_bridge_m / 0.648 * number * shorter;
        (12.0 * shorter * angle(0.04).sin() * angle(0.15).sin()).abs()
    };
    for (fret, bend, number) in [(0, 0.0, 1.0), (1, 0.0, 2.0), (4, 0.0, 1.0), (4, 0.0, 3.0), (4, 0.7, 3.0)] {
        let ratio = residue_per_s(fret, bend, number) / curve(fret, number);
        assert!((ratio - 1.0).abs() < 0.02, "fret {fret}, partial {number}: {ratio}");
    }
}

#[test]
fn the_driver_leaks_into_the_pickup_in_proportion_to_frequency() {
    let settings = guitar();
    let mut guitar = Guitar::new(RATE_HZ);
    for frequency_hz in [8_000.0, 12_000.0] {
        guitar.start(&Setup { settings: &settings, library: &Library::default(), note: None, changed: true });
        let drive = |at: u32| (TAU * frequency_hz * f64::from(at) / RATE_HZ).cos();
        let sensor: Vec<f32> = (0..24_000).map(|at| guitar.step(drive(at), 0.0) as f32).collect();
        let ratio = phasor(&sensor, frequency_hz).norm() / (1e-5 * frequency_hz);
        assert!((ratio - 1.0).abs() < 0.15, "{frequency_hz}: {ratio}");
    }
}

#[test]
fn a_lifted_key_stops_its_own_string_unless_the_pedal_is_down() {
    let mut player = Player::new(&guitar());
    let chord = then(&mut player, &[on(55), on(48), on(52)], 0.3);
    assert!([48, 52, 55].iter().all(|&note| level(&chord, note) > 0.01));
    let rest = then(&mut player, &[Event::NoteOff { note: 52 }], 0.5);
    assert!(level(after(&rest, 0.2), 52) < 1e-4 && level(after(&rest, 0.2), 48) > 0.005);
    let pedalled = then(&mut player, &[Event::SustainPedal(true), Event::NoteOff { note: 48 }], 0.5);
    assert!(level(after(&pedalled, 0.2), 48) > 0.003);
    let ended = then(&mut player, &[Event::SustainPedal(false), Event::NoteOff { note: 55 }], 0.5);
    assert!(peak(after(&ended, 0.25)) < 1e-6);
}

#[test]
fn an_overlapping_step_is_hammered_on_and_pulled_off_but_a_third_takes_another_string() {
    let mut player = Player::new(&guitar());
    then(&mut player, &[on(60)], 0.2);
    let hammered = then(&mut player, &[on(62)], 0.3);
    assert!(level(&hammered, 62) > 0.01 && level(&hammered, 60) < 2e-4);
    let pulled = then(&mut player, &[Event::NoteOff { note: 62 }], 0.3);
    assert!(level(&pulled, 60) > 0.005 && level(&pulled, 62) < 2e-4);
    let both = then(&mut player, &[on(63)], 0.3);
    assert!(level(&both, 60) > 0.003 && level(&both, 63) > 0.01);
}

#[test]
fn a_strike_strums_the_open_strings_and_without_picking_a_key_is_silent() {
    let mut settings = guitar();
    settings.string.is_picked = false;
    let mut player = Player::new(&settings);
    assert_eq!(peak(&player.hear(on(57), Signal::Sound, 0.3)), 0.0);
    let strum = player.strike(Signal::Sound, 0.6);
    assert!([40, 45, 50, 55].iter().all(|&note| level(after(&strum, 0.1), note) > 0.01));
    let released = then(&mut player, &[Event::Release], 1.5);
    assert!(peak(after(&released, 0.8)) > 0.03 && peak(after(&released, 1.2)) < 1e-6);
}

#[test]
fn measuring_finds_the_open_strings_whatever_was_being_played() {
    let mut settings = with_delay(guitar(), 240);
    let mut player = Player::new(&settings);
    then(&mut player, &[on(43), Event::PitchBend(0.5)], 0.2);
    settings.measure = true;
    player.engine.set_settings(&settings);
    player.play(30.0);
    let model = player.session.stored().unwrap_or_else(|| panic!("{:?}", player.session.messages()));
    // The two highest lie within 3 cents of stronger partials of the bass strings, and may merge with them.
    for (note, most_cents) in [(40, 0.1), (45, 0.1), (50, 0.1), (55, 0.1), (59, 3.0), (64, 3.0)] {
        assert!(model.modes.iter().any(|mode| cents(hz(note), mode.frequency_hz).abs() < most_cents), "{note}");
    }
    assert!((model.interface.round_trip_s - 0.005).abs() < 5e-5, "{}", model.interface.round_trip_s);
}

#[test]
fn without_follow_notes_mode_1_is_the_open_low_e() {
    let mut settings = with_delay(guitar(), 240);
    settings.modal.modes[0].decay_ratio = 0.25;
    let mut player = Player::new(&settings);
    let sound = player.hear(on(40), Signal::Sound, 2.0);
    assert_rings(after(&sound, 0.4), (hz(40), 0.25 * 1.5), (0.5, 0.05));
    assert!(!player.has_run_away());
}

#[test]
fn after_any_playing_lifting_every_key_leaves_no_string_ringing() {
    for seed in 0..20 {
        let (mut player, mut random) = (Player::new(&guitar()), fastrand::Rng::with_seed(seed));
        let (mut down, mut loudest) = (Vec::new(), 0.0);
        for _ in 0..60 {
            let event = match random.u8(..8) {
                0 => Event::SustainPedal(random.bool()),
                1 => Event::PitchBend(2.0 * random.f64() - 1.0),
                2 | 3 if !down.is_empty() => Event::NoteOff { note: down.swap_remove(random.usize(..down.len())) },
                _ => on(*down.push_mut(random.u8(30..100))),
            };
            loudest = peak(&then(&mut player, &[event], [0.0, 0.002, 0.05][random.usize(..3)])).max(loudest);
        }
        down.into_iter().for_each(|note| player.engine.event(Event::NoteOff { note }));
        let rest = then(&mut player, &[Event::SustainPedal(false)], 0.5);
        assert!(loudest > 0.05 && peak(after(&rest, 0.3)) < 1e-5, "seed {seed}");
    }
}
