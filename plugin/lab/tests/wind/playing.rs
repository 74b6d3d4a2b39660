//! The reed from a keyboard and a breath controller.

use antinode_engine::dsp::hz_from_note;
use antinode_engine::settings::{ControllerKind, MidiBreath, TubeDriver};
use antinode_engine::{Event, Signal};

use crate::support::{Player, RATE_HZ, cents, peak, reed, tube};

fn key(note: u8) -> Event {
    Event::NoteOn { note, velocity: Event::MEDIUM_VELOCITY }
}

#[test]
fn notes_are_in_tune_over_five_octaves() {
    for rate_hz in [44_100.0, 48_000.0] {
        let mut player = Player::new(rate_hz);
        for (driver, embouchure) in [
            (TubeDriver::Loudspeaker, 0.3),
            (TubeDriver::Loudspeaker, 0.15),
            (TubeDriver::Piston, 0.3),
            (TubeDriver::Piston, 0.12),
        ] {
            let mut settings = tube(ControllerKind::Reed);
            (settings.tube.driver, settings.reed.embouchure, settings.simulation.latency_ms) =
                (driver, embouchure, 5.0);
            for note in (31..=91).step_by(10) {
                let tone = player.begin(&settings, key(note)).tone();
                let error = cents(tone.frequency_hz, hz_from_note(f64::from(note)));
                assert!(error.abs() < 2.5 && tone.rms > 0.4, "{driver:?} {note}: {error} cents, {tone:?}");
            }
        }
    }
}

#[test]
fn a_harder_key_is_louder_and_the_softest_still_sounds() {
    let mut player = Player::new(RATE_HZ);
    let mut level =
        |velocity| player.begin(&tube(ControllerKind::Reed), Event::NoteOn { note: 60, velocity }).tone().rms;
    let levels = [0.05, 0.4, 0.7, 1.0].map(&mut level);
    assert!(levels[0] > 0.01 && levels.windows(2).all(|pair| pair[1] > 1.3 * pair[0]), "{levels:?}");
}

#[test]
fn a_released_note_ends_without_a_click_and_leaves_the_actuator_at_zero() {
    let mut player = Player::new(RATE_HZ);
    let mut play = |signal| {
        player.engine.set_signal(signal);
        [player.begin(&reed(0.8, 0.3), key(50)).run(0.5), player.send(Event::NoteOff { note: 50 }).run(0.3)]
    };
    let steepest = |sound: &[f32]| peak(&sound.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let [held, released] = play(Signal::Sound);
    assert!(steepest(&released) < 1.5 * steepest(&held), "{} {}", steepest(&released), steepest(&held));
    assert!(peak(&released[4800..]) < 0.01 * peak(&held));
    assert_eq!(peak(&play(Signal::Actuator)[1][7400..]), 0.0);
}

#[test]
fn a_breath_controller_replaces_the_parameter_adds_to_it_or_is_ignored() {
    let (mut player, mut settings) = (Player::new(RATE_HZ), reed(0.5, 0.2));
    for (midi_breath, blown, rms) in [
        (MidiBreath::Replaces, 0.8, 0.661),
        (MidiBreath::Replaces, 0.0, 0.0),
        (MidiBreath::Adds, 0.6, 0.661),
        (MidiBreath::Adds, 0.0, 0.398),
        (MidiBreath::Ignored, 0.8, 0.398),
    ] {
        settings.reed.midi_breath = midi_breath;
        let tone = player.begin(&settings, Event::MEDIUM_STRIKE).send(Event::Breath(blown)).tone();
        assert!((tone.rms - rms).abs() <= 0.03 * rms, "{midi_breath:?} {blown}: {tone:?}");
    }
}
