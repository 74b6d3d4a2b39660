//! The raw measurement, and the file that it shares with a flight recording.

use std::sync::LazyLock;

use antinode_engine::model::ModalModel;
use antinode_lab::import::{ImportError, ImportOptions};
use antinode_lab::take::{MAX_FACTS_BYTES, Take};
use serde_json::{Value, json};

use crate::support::{assert_refused, cents, fixture, read_bytes};
use crate::wired::{MODE_HZ, Wired, saved};

/// Where the length of the facts stands, after the form's header, the format's chunk and their own tag.
const LENGTH_AT: usize = 12 + 24 + 4;

fn raw(wired: &Wired) -> Vec<u8> {
    let mut bytes = Vec::new();
    wired.session.raw_measurement().expect("a recording").write(&mut bytes).unwrap();
    bytes
}

static MEASURED: LazyLock<(Vec<u8>, ModalModel)> = LazyLock::new(|| {
    let mut wired = Wired::new();
    wired.measure();
    assert!(raw(&wired) == raw(&wired), "it can be saved twice");
    (raw(&wired), (*wired.session.stored().unwrap()).clone())
});

fn fitted(bytes: &[u8]) -> Result<ModalModel, ImportError> {
    read_bytes(bytes, &ImportOptions::default())?.model(&ImportOptions::default())
}

/// The take with other facts.
fn edited(bytes: &[u8], edit: impl FnOnce(&mut Value)) -> Vec<u8> {
    let length = u32::from_le_bytes(bytes[LENGTH_AT..][..4].try_into().unwrap()) as usize;
    let (text, rest) = bytes[LENGTH_AT + 4..].split_at(length);
    let mut facts = serde_json::from_slice(text).unwrap();
    edit(&mut facts);
    let text = facts.to_string();
    [&bytes[..LENGTH_AT], &(text.len() as u32).to_le_bytes(), text.as_bytes(), rest].concat()
}

#[test]
fn a_saved_measurement_is_fitted_to_the_very_same_model() {
    let (bytes, model) = &*MEASURED;
    assert!(cents(model.modes[0].frequency_hz, MODE_HZ).abs() < 1.0);
    assert_eq!(ModalModel { name: model.name.clone(), ..fitted(bytes).unwrap() }, *model);
}

#[test]
fn a_failed_measurement_is_kept_and_fails_again_for_the_same_reason() {
    let mut wired = Wired::new();
    assert!(wired.session.raw_measurement().is_none());
    wired.gain = 0.0;
    wired.measure();
    let cause = fitted(&raw(&wired)).unwrap_err().to_string();
    assert!(cause.contains("heard nothing") && wired.session.messages().pop().unwrap().text.starts_with(&cause));
}

#[test]
fn another_program_reads_a_take_as_the_sensor_and_the_actuator() {
    let mut wired = Wired::new();
    wired.gain = 0.0;
    wired.measure();
    let bytes = raw(&wired);
    assert_eq!(u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize, bytes.len() - 8);
    let wav = hound::WavReader::new(&bytes[..]).unwrap();
    assert_eq!((wav.spec().channels, wav.spec().sample_rate), (2, 48_000));
    let samples: Vec<f32> = wav.into_samples().map(Result::unwrap).collect();
    assert!(samples.len() > 48_000 && wired.frames.as_flattened().windows(samples.len()).any(|run| run == samples));
}

#[test]
fn a_bad_take_is_refused_with_the_cause() {
    let measured = &MEASURED.0;
    let flown = &saved(Wired::armed().session.recorder());
    for (bytes, key, value, cause) in [
        (measured, "/version", json!(2), "version 2, from a newer Antinode"),
        (flown, "/version", json!(2), "version 2, from a newer Antinode"),
        (flown, "/version", json!(0), "its version is 0"),
        (flown, "/format", json!("antinode-\u{1b}tape"), "unknown here, antinode- tape"),
        (flown, "/frames", json!(7), "longer than it was saved"),
        (flown, "/sample_rate_hz", json!(44_100), "sample rate were changed"),
        (flown, "/facts/entries/0/time_s", json!(1e300), "times of its entries"),
        (flown, "/facts/gaps_s", json!([[0.1, 0.05]]), "times of its gaps"),
        (flown, "/facts/readings/0/state", json!("asleep"), "unknown variant `asleep`"),
        (flown, "/facts/instance", json!("x".repeat(MAX_FACTS_BYTES)), "limit of 16 MiB"),
        (flown, "/frames", json!(null), "the take is damaged"),
        (measured, "/facts/has_gaps", json!(true), "has gaps"),
        (measured, "/facts/report/second_start", json!(u64::MAX), "interrupted"),
        (measured, "/facts/report/silence_end", json!(u64::MAX), "interrupted"),
        (measured, "/facts/report/end", json!(0), "interrupted"),
    ] {
        assert_refused(fitted(&edited(bytes, |facts| *facts.pointer_mut(key).unwrap() = value)), cause);
    }
    for length in (LENGTH_AT + 4..flown.len()).step_by(997).chain([flown.len() - 1]) {
        assert_refused(read_bytes(&flown[..length], &ImportOptions::default()), "cut short");
    }
    assert_refused(fitted(flown), "a flight recording, which gives no model");
    let options = ImportOptions { band_hz: Some((100.0, 900.0)), ..ImportOptions::default() };
    assert_refused(read_bytes(measured, &options), "--band does not apply");
}

#[test]
fn a_takes_words_come_back_as_plain_text() {
    let flown = saved(Wired::armed().session.recorder());
    let bytes = edited(&flown, |facts| facts["facts"]["entries"][0]["text"] = json!("one\u{1b}[2J\ntwo"));
    assert_eq!(crate::wired::opened(bytes).0.entries[0].text, "one [2J two");
}

#[test]
fn a_saved_flight_recording_of_version_1_opens() {
    let imported = antinode_lab::import::read(fixture("flight-v1.wav"), &ImportOptions::default()).unwrap();
    let Some(Take::Flight(facts)) = imported.take else { panic!("no flight recording") };
    let last = facts.readings.last().unwrap();
    assert_eq!((facts.entries.len(), last.modes.len(), last.modes[1].doubt.as_deref()), (4, 3, Some("hand")));
}
