//! `Follow Notes` on strings that the engine knows only from one measurement, judged by the strings' own motion.

use antinode_engine::Event;
use antinode_engine::dsp::db_from_gain;
use antinode_engine::live::Phase;

use crate::band::Band;
use crate::guitar::{Guitar, pitch_hz};
use crate::rig::{LiveRig, Resonance};
use crate::studio::peak;

/// `Mode n Sustain` is a share of -12 dBFS.
const FULL: f64 = 0.25;
/// A melody over all six strings, as string and fret.
const MELODY: [(usize, f64); 12] = [
    (0, 3.0),
    (1, 0.0),
    (1, 2.0),
    (1, 3.0),
    (2, 0.0),
    (2, 4.0),
    (2, 4.0),
    (3, 0.0),
    (3, 5.0),
    (4, 2.0),
    (5, 2.0),
    (0, 1.0),
];

fn sustaining(count: usize, sustain: f64) -> Guitar {
    let mut guitar = Guitar::new(count);
    guitar.rig.settings.modal.modes[0].sustain = sustain;
    guitar
}

/// Plays eighth notes at 120 beats a minute. Gives each fundamental's level at its end over a free string's, in dB.
fn melody_db(guitar: &mut Guitar) -> Vec<f64> {
    let eighth = |&(string, fret): &(usize, f64)| {
        guitar.palm(0.03);
        guitar.pluck(&[(string, fret)], 0.6);
        let free = guitar.level(string, 1) * (-0.22 * guitar.rate_per_s(string, 1)).exp();
        guitar.rig.run(0.22);
        db_from_gain(guitar.level(string, 1) / free)
    };
    let levels = MELODY.iter().map(eighth).collect();
    println!("{levels:.1?}");
    levels
}

#[test]
fn a_melody_of_eighth_notes_is_muted_note_by_note() {
    let mut guitar = Guitar::new(6);
    guitar.rig.settings.modal.decay_ratio = 1.0 / 16.0;
    let levels = melody_db(&mut guitar);
    // 3 dB in the 0.16 s that control has is three times a free string's decay.
    assert!(levels.iter().all(|&db| db < -3.0), "{levels:.1?}");
}

#[test]
fn a_melody_of_eighth_notes_is_sustained_note_by_note() {
    let levels = melody_db(&mut sustaining(6, 0.3));
    // A free string loses 2 dB in that time, and these notes must have lost nothing.
    assert!(levels.iter().all(|&db| db > 2.0), "{levels:.1?}");
}

/// With `--nocapture` the times are printed.
#[test]
fn control_holds_within_sixty_ms_on_the_low_string_and_thirty_on_the_high_one() {
    let mut guitar = sustaining(6, 0.6);
    for (string, most_ms) in [60, 54, 48, 42, 36, 30].into_iter().enumerate() {
        guitar.palm(1.0);
        // Open, the upper strings share their pitch with a lower string's partial.
        guitar.pluck(&[(string, if string == 0 { 0.0 } else { 1.0 })], 0.5);
        let (plucked, rate_per_s) = (guitar.level(string, 1), guitar.rate_per_s(string, 1));
        // Control holds once the fundamental stays 1 % above a free one.
        let is_free = |&time_ms: &u32| {
            guitar.rig.run(0.001);
            guitar.level(string, 1) < 1.01 * plucked * (-1e-3 * f64::from(time_ms) * rate_per_s).exp()
        };
        let time_ms = 1 + (1..=200).filter(is_free).max().unwrap();
        println!("string {string}: {time_ms} ms");
        assert!(time_ms <= most_ms, "string {string}: {time_ms} ms");
    }
}

#[test]
fn a_sustained_note_is_followed_through_a_hammer_on_a_slide_and_vibrato() {
    let mut guitar = sustaining(1, 0.2);
    guitar.pluck(&[(0, 5.0)], 0.7);
    guitar.rig.run(1.0);
    let hammer_on: fn(f64) -> f64 = |_| 8.0;
    let slide: fn(f64) -> f64 = |time_s| (8.0 + 16.0 * time_s).min(12.0).floor();
    let bend: fn(f64) -> f64 = |time_s| 12.0 + (5.0 * time_s).min(2.0);
    let vibrato: fn(f64) -> f64 = |time_s| 14.0 + 0.3 * (35.0 * time_s).sin();
    for (index, fret_at) in [hammer_on, slide, bend, vibrato].into_iter().enumerate() {
        for step in 0..500 {
            guitar.finger(&[(0, fret_at(0.003 * f64::from(step)))]);
            guitar.rig.run(0.003);
        }
        let db = db_from_gain(guitar.level(0, 1) / (0.2 * FULL));
        assert!(db.abs() < 1.5, "move {index}: {db:.1} dB");
    }
}

#[test]
fn a_followed_note_is_retuned() {
    let mut guitar = sustaining(1, 0.1);
    guitar.rig.settings.modal.modes[0].pitch_cents = 20.0;
    guitar.pluck(&[(0, 7.0)], 0.7);
    guitar.rig.run(1.5);
    let (hz, sensor) = (pitch_hz(0, 7.0), guitar.rig.run(0.6).sensor);
    let cents = Band::of(&sensor, guitar.rig.rate, hz, 0.05).cents(hz, (0.1, 0.5));
    assert!((cents - 20.0).abs() < 4.0, "{cents:.1}");
}

#[test]
fn a_chord_is_sustained_evenly_and_the_open_strings_stay_quiet() {
    let mut guitar = sustaining(6, 0.16);
    guitar.pluck(&[(0, 3.0), (1, 2.0), (2, 0.0)], 0.4);
    guitar.rig.run(3.0);
    for string in 0..6 {
        let db = db_from_gain(guitar.level(string, 1) / (0.16 * FULL));
        assert!(if string < 3 { db.abs() < 1.5 } else { db < -20.0 }, "string {string}: {db:.1} dB");
    }
}

#[test]
fn a_string_too_weak_for_its_sustain_keeps_its_fundamental_and_says_so() {
    let mut guitar = sustaining(1, 1.0);
    guitar.rig.settings.wiring.ceiling_db = -30.0;
    guitar.pluck(&[(0, 2.0)], 0.5);
    guitar.rig.run(5.0);
    let (mode, ceiling) = (guitar.rig.modes[0], 10.0_f64.powf(-1.5));
    let share = guitar.level(0, 1) / (mode.height * ceiling);
    assert!((0.75..1.0).contains(&share) && guitar.level(0, 2) < 0.05 * guitar.level(0, 1), "{share}");
    assert!(guitar.rig.session.telemetry().notes[0].is_some_and(|note| note.is_at_limit));
}

#[test]
fn a_leak_that_has_changed_is_learnt() {
    let mut guitar = Guitar::new(1);
    (guitar.rig.settings.modal.decay_ratio, guitar.rig.crosstalk) = (0.125, 0.3);
    let mut muted_db = |_| {
        guitar.palm(0.2);
        guitar.pluck(&[(0, 4.0)], 0.7);
        let free = guitar.level(0, 1) * (-0.6 * guitar.rate_per_s(0, 1)).exp();
        guitar.rig.run(0.6);
        db_from_gain(guitar.level(0, 1) / free)
    };
    let levels: Vec<f64> = (0..6).map(&mut muted_db).collect();
    println!("{levels:.1?}");
    // Seven times a rate of 1.15 /s for 0.55 s is 38 dB.
    assert!(levels[5] < -25.0 && levels.iter().all(|&db| db < 0.0), "{levels:.1?}");
    assert_eq!(guitar.rig.phase(), Phase::Armed);
}

/// After each bar the player lays a hand on the strings and takes it away. From then on nothing may be driven, and
/// nothing may ring.
#[test]
fn random_playing_leaves_no_sound_that_nobody_asked_for() {
    let count = std::env::var("ANTINODE_BARS").map_or(24, |count| count.parse().unwrap());
    let (mut guitar, mut random) = (Guitar::new(6), fastrand::Rng::with_seed(1));
    for bar in 0..count {
        let modal = &mut guitar.rig.settings.modal;
        (modal.modes, modal.decay_ratio) = (Default::default(), [0.1, 1.0, 1.0, 4.0][random.usize(..4)]);
        modal.modes[random.usize(..3)].sustain = [0.0, 0.1, 0.2, 0.4][random.usize(..4)];
        for _ in 0..random.usize(1..6) {
            // Some frets are missed by up to a quarter tone.
            let stop = |random: &mut fastrand::Rng| {
                (random.usize(..6), f64::from(random.u8(..13)) + 0.5 * random.f64().powi(4))
            };
            let stops: Vec<_> = (0..random.usize(1..4)).map(|_| stop(&mut random)).collect();
            match random.u8(..6) {
                0 => guitar.finger(&stops),
                1 => {
                    for _ in 0..20 {
                        guitar.pluck(&[stop(&mut random)], 0.1 * (random.f64() - 0.5));
                        guitar.rig.run(0.004);
                    }
                }
                kind => {
                    guitar.palm(if kind == 2 { 0.001 } else { 0.04 });
                    guitar.pluck(&stops, 0.1 + 0.6 * random.f64());
                }
            }
            let sensor = guitar.rig.run(0.05 + 0.6 * random.f64()).sensor;
            assert!(peak(&sensor) < 0.9, "bar {bar}");
        }
        guitar.palm(0.08 + 0.2 * random.f64());
        guitar.rig.run(0.3);
        let (left, drive) = (guitar.whole_level(), peak(&guitar.rig.run(0.4).actuator));
        let later = guitar.whole_level();
        // 50 dB under a forte stroke.
        assert!(left.max(later) < 8e-4 && drive < 0.01, "bar {bar}: {left:.4}, {later:.4}, {drive:.4}");
        assert_eq!(guitar.rig.phase(), Phase::Armed, "bar {bar}: {}", guitar.rig.message());
    }
}

#[test]
fn with_the_switch_off_a_fretted_note_points_to_it_and_an_open_one_does_not() {
    let mut guitar = Guitar::new(1);
    (guitar.rig.settings.modal.follow_notes, guitar.rig.settings.modal.decay_ratio) = (false, 0.125);
    for (index, fret) in [0.0, 0.0, 5.0, 3.0, 7.0, 2.0, 9.0, 4.0, 5.0, 3.0].into_iter().enumerate() {
        guitar.palm(0.15);
        guitar.pluck(&[(0, fret)], 0.7);
        guitar.rig.run(1.6);
        assert_eq!(guitar.rig.message().contains("Follow Notes"), index >= 2, "{index}: {}", guitar.rig.message());
    }
    assert_ne!(guitar.rig.phase(), Phase::Disarmed);
}

/// Four bars of a vibraphone: F4, G4, A4 and C5.
fn bars(noise: f64) -> LiveRig {
    let bar = |hz: f64| Resonance::new(hz, 900.0, 8.0, 0.1);
    let mut rig = LiveRig::armed(&[349.6, 391.7, 440.9, 523.0].map(bar), 300.0);
    (rig.settings.modal.follow_notes, rig.settings.modal.modes[0].sustain, rig.noise) = (true, 0.4, noise);
    rig.run(0.3);
    rig
}

#[test]
fn a_key_swells_its_own_bar_as_soon_in_silence_as_in_noise() {
    let times_ms = [0.0, 1e-3].map(|noise| {
        let mut rig = bars(noise);
        rig.engine.event(Event::NoteOn { note: 67, velocity: 0.5 });
        let wanted = 0.5 * 0.4 * FULL;
        let time_ms = (1..2000).find(|_| !rig.run(0.001).sensor.is_empty() && rig.amplitude(1) > 0.5 * wanted).unwrap();
        rig.run(1.5);
        assert!(db_from_gain(rig.amplitude(1) / wanted).abs() < 1.0, "{}", rig.amplitude(1));
        assert!([0, 2, 3].iter().all(|&other| rig.amplitude(other) < 0.03 * wanted));
        f64::from(time_ms)
    });
    println!("half of the level after {times_ms:?} ms");
    assert!(times_ms[0] < 400.0 && (times_ms[1] / times_ms[0] - 1.0).abs() < 0.1, "{times_ms:?}");
}

#[test]
fn pressure_sets_a_keys_level_and_lifting_it_ends_the_drive() {
    let mut rig = bars(1e-5);
    rig.engine.event(Event::NoteOn { note: 72, velocity: 0.3 });
    rig.engine.event(Event::Breath(0.9));
    rig.run(2.0);
    assert!(db_from_gain(rig.amplitude(3) / (0.9 * 0.4 * FULL)).abs() < 1.0, "{}", rig.amplitude(3));
    rig.engine.event(Event::NoteOff { note: 72 });
    rig.run(0.02);
    // What is left is the tail of the DC blocker: the drive, times 1 Hz over the pitch.
    let drive = 0.9 * 0.4 * FULL / rig.modes[3].height;
    assert!(peak(&rig.run(1.0).actuator) < 2.0 * drive / rig.modes[3].hz);
}
