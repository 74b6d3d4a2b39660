//! The reed on the simulated tube, against the tables computed from the paper's equations.

use antinode_engine::settings::{InstrumentKind, TubeDriver};
use antinode_engine::{Event, Signal};
use antinode_lab::papers::ACCOUNTS;
use antinode_lab::wind::Tone;

use crate::support::{Player, RATE_HZ, cents, peak, reed};

#[test]
fn the_poles_thresholds_extinctions_levels_and_centroids_are_the_tables() {
    let rows = (ACCOUNTS.iter().find(|paper| paper.id == "buys2014").unwrap().findings)();
    let misses: Vec<_> = rows.iter().filter(|row| row.is_fault()).collect();
    assert!(rows.len() > 60 && misses.is_empty(), "{misses:#?}");
}

#[test]
fn the_note_is_the_same_at_every_delay_up_to_256_samples() {
    let mut player = Player::new(RATE_HZ);
    for (breath, embouchure) in [(0.45, 0.2), (0.5, 0.3), (0.8, 0.2), (1.5, 0.3)] {
        let mut settings = reed(breath, embouchure);
        let prompt = player.blow(&settings);
        for delay in [2, 3, 6, 14, 32, 64, 100, 128, 171, 256, 960] {
            settings.simulation.latency_ms = f64::from(delay) / 48.0;
            let late = player.blow(&settings);
            assert!(cents(late.frequency_hz, prompt.frequency_hz).abs() < 0.5, "{delay}: {late:?} {prompt:?}");
            assert!((20.0 * (late.rms / prompt.rms).log10()).abs() < 0.5, "{delay}: {late:?} {prompt:?}");
        }
    }
}

#[test]
fn the_note_is_the_same_at_every_sample_rate() {
    for rate_hz in [22_050.0, 44_100.0, 96_000.0, 192_000.0] {
        let tone = Player::new(rate_hz).blow(&reed(0.8, 0.2));
        assert!((tone.frequency_hz - 140.65).abs() < 0.3, "{rate_hz}: {tone:?}");
        assert!((tone.rms / 0.661 - 1.0).abs() < 0.03, "{rate_hz}: {tone:?}");
    }
}

#[test]
fn no_breath_and_no_key_are_exactly_silent() {
    let mut player = Player::new(RATE_HZ);
    for signal in [Signal::Sound, Signal::Sensor, Signal::Actuator] {
        player.engine.set_signal(signal);
        assert_eq!(peak(&player.begin(&reed(0.0, 0.3), Event::MEDIUM_STRIKE).run(0.3)), 0.0);
        assert_eq!(peak(&player.begin(&reed(0.8, 0.3), Event::Breath(0.8)).run(0.3)), 0.0);
    }
}

#[test]
fn a_weak_breath_never_squeals_and_too_strong_a_breath_chokes() {
    let mut player = Player::new(RATE_HZ);
    for driver in [TubeDriver::Loudspeaker, TubeDriver::Piston] {
        for embouchure in [0.1, 0.2, 0.35, 0.5] {
            for breath in [0.005, 0.02, 0.1, 0.2, 0.25, 0.33, 2.1]
                .into_iter()
                .filter(|&breath| breath < 1.0 || embouchure <= 0.35)
            {
                let mut settings = reed(breath, embouchure);
                settings.tube.driver = driver;
                let sensor = player.begin(&settings, Event::MEDIUM_STRIKE).run(2.0);
                assert!(peak(&sensor[91_200..]) < 1e-4, "{driver:?} {breath} {embouchure}");
            }
        }
    }
}

/// The paper's rig has a centroid of 1200 to 1450 Hz here, where its upper modes are unstable.
#[test]
fn a_wide_embouchure_is_no_brighter_than_with_an_ideal_piston() {
    let mut player = Player::new(RATE_HZ);
    for (breath, embouchure, ideal_hz) in [(0.5, 0.3, 475.0), (0.8, 0.3, 641.0), (0.5, 0.35, 568.0), (0.8, 0.35, 721.0)]
    {
        let tone = player.blow(&reed(breath, embouchure));
        assert!(tone.centroid_hz < ideal_hz && (tone.frequency_hz - 140.66).abs() < 0.3, "{tone:?}");
    }
}

#[test]
fn the_loudest_notes_stay_inside_the_actuator_and_the_sensor() {
    let mut player = Player::new(RATE_HZ);
    for (breath, embouchure) in [(0.8, 0.35), (1.5, 0.35), (0.8, 0.5), (1.9, 0.5)] {
        for (signal, most) in [(Signal::Actuator, 0.9), (Signal::Sensor, 0.6)] {
            player.engine.set_signal(signal);
            let samples = player.begin(&reed(breath, embouchure), Event::MEDIUM_STRIKE).run(1.0);
            assert!(peak(&samples) < most && peak(&samples[47_000..]) > 0.02, "{breath} {signal:?} {}", peak(&samples));
        }
    }
}

#[test]
fn a_low_ceiling_makes_the_same_note_quieter() {
    let (mut player, mut settings) = (Player::new(RATE_HZ), reed(0.8, 0.3));
    let loud = player.blow(&settings);
    settings.wiring.ceiling_db = -30.0;
    let quiet = player.blow(&settings);
    assert!(quiet.rms < 0.1 * loud.rms && (quiet.centroid_hz / loud.centroid_hz - 1.0).abs() < 0.01, "{quiet:?}");
}

#[test]
fn the_reed_follows_the_length_of_the_tube_without_a_break() {
    let (mut player, mut settings) = (Player::new(RATE_HZ), reed(0.8, 0.3));
    settings.simulation.latency_ms = 5.0;
    player.blow(&settings);
    settings.tube.length_m = 0.5;
    player.engine.set_settings(&settings);
    let glide = player.run(0.3);
    assert!(glide.chunks(480).all(|chunk| (0.1..0.4).contains(&peak(chunk))));
    // The quarter-wave resonance of 50 cm, less 1.8 % for the wall, lies at 167.1 Hz.
    let Tone { frequency_hz, .. } = player.tone();
    assert!((0.0..15.0).contains(&cents(frequency_hz, 167.1)), "{frequency_hz}");
}

#[test]
fn any_settings_and_any_instrument_give_a_bounded_signal() {
    let (mut player, mut random) = (Player::new(RATE_HZ), fastrand::Rng::with_seed(2));
    let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
    player.engine.set_signal(Signal::Actuator);
    let others = [InstrumentKind::Bar, InstrumentKind::String, InstrumentKind::Drum, InstrumentKind::Measured];
    for instrument in others.into_iter().chain([InstrumentKind::Tube; 150]) {
        let mut settings = reed(between(0.3, 2.5), between(0.05, 0.5));
        let tube = &mut settings.tube;
        (tube.length_m, tube.bore_m, tube.speaker.q) = (between(0.1, 1.5), between(0.006, 0.05), between(0.2, 5.0));
        (tube.speaker.mass_kg, tube.speaker.area_m2) = (between(0.5e-3, 0.1), between(1e-4, 1e-2));
        (tube.speaker.resonance_hz, settings.instrument) = (between(20.0, 500.0), instrument);
        let note = between(1.0, 128.0) as u8;
        assert!(peak(&player.begin(&settings, Event::NoteOn { note: 128 - note, velocity: 1.0 }).run(0.2)) <= 1.0);
    }
}
