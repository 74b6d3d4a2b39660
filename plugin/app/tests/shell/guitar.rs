//! Each of the guitar's presets does what its name says, on every string.

use std::f64::consts::TAU;
use std::ops::Range;

use antinode::params::Param;
use antinode::presets;
use antinode::processor::Processor;
use antinode_engine::{Complex64, Event};

use crate::support::{RATE_HZ, instance, peak, play, set};

/// One fretted note on each string, and one high up the neck.
const NOTES: [u8; 7] = [43, 48, 53, 57, 61, 67, 74];
/// Those on the wound strings. Their lowest two partials lie clear of the open strings'.
const LOW_NOTES: &[u8] = NOTES.split_at(3).0;
const HELD_S: f64 = 3.0;
const LATE_S: Range<f64> = 2.6..2.8;

fn part(sound: &[f32], span_s: Range<f64>) -> &[f32] {
    &sound[(span_s.start * RATE_HZ) as usize..(span_s.end * RATE_HZ) as usize]
}

/// The level of a partial of an equal-tempered note, through a Hann window.
fn level_db(samples: &[f32], note: u8, number: u8) -> f64 {
    let frequency_hz = f64::from(number) * 440.0 * ((f64::from(note) - 69.0) / 12.0).exp2();
    let len = samples.len() as f64;
    let term = |(at, &sample): (usize, &f32)| {
        let window = 1.0 - (TAU * at as f64 / len).cos();
        Complex64::from_polar(window * f64::from(sample), TAU * frequency_hz * at as f64 / RATE_HZ)
    };
    20.0 * (2.0 * samples.iter().enumerate().map(term).sum::<Complex64>().norm() / len).log10()
}

/// The sound of a key that is down for [`HELD_S`], and of the time after it.
fn held(preset: &str, assignments: &[&str], note: u8) -> Vec<f32> {
    let (instance, factory) = (instance(&[]), presets::factory());
    let values = factory.iter().find(|factory| factory.name == preset).unwrap().values();
    Param::all().for_each(|param| instance.params.set(param, values[param]));
    assignments.iter().for_each(|assignment| set(&instance, assignment));
    let mut processor = Processor::new(instance, RATE_HZ);
    processor.engine.event(Event::NoteOn { note, velocity: Event::MEDIUM_VELOCITY });
    let sound = play(&mut processor, HELD_S);
    processor.engine.event(Event::NoteOff { note });
    [sound, play(&mut processor, 1.5)].concat()
}

/// `Mode n Sustain` is a share of -12 dBFS.
fn sustained_db(percent: f64) -> f64 {
    20.0 * (0.25 * percent / 100.0).log10()
}

#[test]
fn guitar_sustain_holds_the_two_lowest_partials_at_their_levels() {
    for note in NOTES {
        let sound = held("Guitar Sustain", &[], note);
        for (number, percent) in [(1, 24.0), (2, 16.0)] {
            let off_db = level_db(part(&sound, LATE_S), note, number) - sustained_db(percent);
            assert!(off_db.abs() < 4.0, "partial {number} of note {note} is {off_db:+.1} dB off");
        }
    }
}

#[test]
fn guitar_swell_starts_from_silence_and_rises_to_the_level_of_the_key() {
    for note in NOTES {
        let sound = held("Guitar Swell", &[], note);
        let (start, late) = (peak(part(&sound, 0.0..0.03)), peak(part(&sound, LATE_S)));
        assert!(start < 0.2 * late, "note {note} starts at {start} and ends at {late}");
        let off_db = level_db(part(&sound, LATE_S), note, 1) - sustained_db(45.0 * Event::MEDIUM_VELOCITY);
        assert!(off_db.abs() < 3.0, "note {note} is {off_db:+.1} dB off");
    }
}

#[test]
fn a_hand_ends_a_sustained_or_swelled_note_within_300_ms() {
    for preset in ["Guitar Sustain", "Guitar Swell"] {
        for note in NOTES {
            let sound = held(preset, &[], note);
            let left = peak(part(&sound, HELD_S + 0.3..HELD_S + 1.5)) / peak(part(&sound, LATE_S));
            assert!(left < 0.01, "{preset} leaves {left} of note {note}");
        }
    }
}

#[test]
fn guitar_mute_damps_the_fundamental_on_every_string() {
    // An eighth of the longest decay time, 1.5 s, would take this much more off in 0.6 s. Half of it is asked for.
    let wished_db = 20.0 * (-7.0 * 0.6 / 1.5_f64).exp().log10();
    for &note in &NOTES[..6] {
        let level_db = |assignments| level_db(part(&held("Guitar Mute", assignments, note), 0.5..0.7), note, 1);
        let change_db = level_db(&[]) - level_db(&["Decay=1"]);
        assert!(change_db < 0.5 * wished_db, "note {note}: {change_db:+.1} dB");
    }
}

#[test]
fn guitar_mute_halves_the_whole_sound_of_a_low_note_in_half_a_second() {
    let power = |sound: Vec<f32>| part(&sound, 0.5..0.6).iter().map(|sample| sample * sample).sum::<f32>();
    for &note in LOW_NOTES {
        let [muted, free] = [&[][..], &["Decay=1"]].map(|assignments| power(held("Guitar Mute", assignments, note)));
        let change_db = 10.0 * (muted / free).log10();
        assert!(change_db < -6.0, "note {note}: {change_db:+.1} dB");
    }
}

#[test]
fn guitar_octave_and_guitar_fifth_leave_one_partial_15_db_above_the_others() {
    for (preset, wanted, percent) in [("Guitar Octave", 2, 32.0), ("Guitar Fifth", 3, 28.0)] {
        for note in NOTES {
            let sound = held(preset, &[], note);
            let level_db = |number: u8| level_db(part(&sound, LATE_S), note, number);
            let rival_db = (1..=6).filter(|&number| number != wanted).map(level_db).fold(f64::MIN, f64::max);
            let (off_db, lead_db) = (level_db(wanted) - sustained_db(percent), level_db(wanted) - rival_db);
            assert!(off_db.abs() < 4.0 && lead_db > 15.0, "{preset}, note {note}: {off_db:+.1} dB, {lead_db:+.1} dB");
        }
    }
}

#[test]
fn follow_notes_changes_no_other_simulated_instrument() {
    for instrument in ["Instrument=Bar", "Instrument=String"] {
        let [off, on] = ["Follow Notes=Off", "Follow Notes=On"].map(|switch| {
            let mut processor = Processor::new(instance(&[instrument, "Mode 1 Pitch=20", switch]), RATE_HZ);
            processor.engine.event(Event::MEDIUM_STRIKE);
            play(&mut processor, 0.3)
        });
        assert!(peak(&off) > 0.05 && off == on, "{instrument}");
    }
}
