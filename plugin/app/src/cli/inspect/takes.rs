//! Explains a raw measurement or a flight recording, as JSON and in words.

use std::collections::BTreeMap;

use antinode_engine::live::stimulus::SweepOutcome;
use antinode_lab::import::Audio;
use antinode_lab::take::{Entry, EntryKind, FlightFacts, MeasurementFacts, ModeReading, Reading, State};
use serde_json::{Value, json};

/// A sensor this near to full scale has clipped.
const CLIPPED: f32 = 0.99;

pub fn seconds(audio: &Audio) -> f64 {
    audio.channels[0].len() as f64 / audio.sample_rate_hz
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// What both kinds have: the facts, the length in words, and a sentence on the levels.
fn signals(kind: &str, audio: &Audio) -> (Value, String, String) {
    let [sensor, actuator] = [0, 1].map(|channel| peak(&audio.channels[channel]));
    let facts = json!({
        "kind": kind, "points": audio.channels[0].len(), "sample_rate_hz": audio.sample_rate_hz,
        "seconds": seconds(audio), "sensor_peak": sensor, "actuator_peak": actuator,
    });
    let level = |peak: f32| match peak {
        0.0 => "is silent".to_owned(),
        _ => format!("peaks at {:.1} dBFS", 20.0 * peak.log10()),
    };
    let clipped = if sensor >= CLIPPED { ", where it clips" } else { "" };
    let levels = format!("The sensor {}{clipped}. The actuator {}.", level(sensor), level(actuator));
    (facts, format!("{:.1} s at {:.0} Hz", seconds(audio), audio.sample_rate_hz), levels)
}

pub fn measurement(measurement: &MeasurementFacts, audio: &Audio) -> (Value, String) {
    let (mut facts, length, levels) = signals("measurement", audio);
    (facts["report"], facts["has_gaps"]) = (json!(measurement.report), json!(measurement.has_gaps));
    let outcome = match measurement.report.outcome {
        _ if measurement.has_gaps => "Parts are missing, because the host ran ahead of real time.",
        SweepOutcome::Complete => {
            "The sweeps ran to their end. `antinode fit` gives the model, or says why there is none."
        }
        SweepOutcome::NoSignal => "It ended early, because the sensor heard nothing of the actuator.",
        SweepOutcome::Clipped => "It ended early, because the sensor clipped.",
        SweepOutcome::Unfinished => "It was interrupted.",
    };
    (facts, format!("raw measurement, {length}\n{levels}\n{outcome}"))
}

/// Each mode's readings with their times, by its number.
pub fn tracks(flight: &FlightFacts) -> BTreeMap<u8, Vec<(f64, &ModeReading)>> {
    let mut tracks = BTreeMap::<_, Vec<_>>::new();
    for reading in &flight.readings {
        reading.modes.iter().for_each(|mode| tracks.entry(mode.mode).or_default().push((reading.time_s, mode)));
    }
    tracks
}

pub fn flight(flight: &FlightFacts, audio: &Audio) -> (Value, String) {
    let (mut facts, length, levels) = signals("flight", audio);
    let stop = flight.entries.iter().rfind(|entry| entry.kind == EntryKind::Stop);
    let states = [flight.readings.first(), flight.readings.last()].map(|reading| reading.map(|read| read.state));
    if let (Some(facts), Value::Object(rest)) = (facts.as_object_mut(), json!(flight)) {
        facts.extend(rest);
    }
    (facts["last_stop"], facts["final_state"]) = (json!(stop), json!(states[1]));

    let FlightFacts { made_at, instance, start_s, .. } = flight;
    let [first, last] = states.map(|state| state.map_or("unknown".into(), |state| format!("{state:?}").to_lowercase()));
    let verdict = match stop {
        Some(Entry { time_s, text, .. }) => format!("At {time_s:.2} s: {text}"),
        None if flight.readings.iter().any(|read| read.state == State::Armed) => "Control never stopped.".into(),
        None => "There was no control.".into(),
    };
    let paragraphs = [
        format!(
            "flight recording, {length}, up to {made_at}\nIn the log it is instance {instance}, from {start_s:.2} s."
        ),
        format!("{verdict}\nThe loop was {first} at the start, and {last} at the end.\n{levels}{}", power(flight)),
        timeline(flight),
        estimates(flight),
    ];
    (facts, paragraphs.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n\n"))
}

fn power(flight: &FlightFacts) -> String {
    /// Less than a decibel is not heard.
    const HEARD: f32 = 0.89;
    let armed = flight.readings.iter().filter(|reading| reading.state == State::Armed);
    match armed.min_by(|a, b| a.power_gain.total_cmp(&b.power_gain)) {
        Some(&Reading { time_s, power_gain, .. }) if power_gain < HEARD => {
            format!("\nThe power limit held the actuator down, to {:.0} % at {time_s:.2} s.", 100.0 * power_gain)
        }
        _ => String::new(),
    }
}

/// The entries under the numbers that the plot gives them, and the gaps.
fn timeline(flight: &FlightFacts) -> String {
    let entries =
        (1..).zip(&flight.entries).map(|(number, entry)| (entry.time_s, format!("{number}"), entry.text.clone()));
    let gaps = flight.gaps_s.iter().map(|&[from_s, to_s]| {
        (
            from_s,
            String::new(),
            format!("{:.2} s of sound are missing, because the recorder fell behind.", to_s - from_s),
        )
    });
    let mut rows: Vec<_> = entries.chain(gaps).collect();
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let rows: String =
        rows.iter().map(|(time_s, number, text)| format!("\n{number:>4}  {time_s:6.2}  {text}")).collect();
    if rows.is_empty() { rows } else { format!("Mark  Time s  What happened{rows}") }
}

fn estimates(flight: &FlightFacts) -> String {
    let Some(last) = flight.readings.iter().rfind(|reading| !reading.modes.is_empty()) else { return String::new() };
    let row = |(number, track): (u8, Vec<(f64, &ModeReading)>)| {
        let (_, ModeReading { frequency_hz, decay_s, gain_db, phase_deg, .. }) = track.last()?;
        let (time_s, least) = track.iter().min_by(|a, b| a.1.trust.total_cmp(&b.1.trust))?;
        let when = if least.trust < 1.0 { format!(" at {time_s:.2} s") } else { String::new() };
        let trust = format!("{:3.0} %{when}", 100.0 * least.trust);
        Some(format!("\n{number:4}  {frequency_hz:12.2}  {decay_s:7.3}  {gain_db:+7.1}  {phase_deg:+9.0}  {trust}"))
    };
    format!(
        "The last estimate, at {:.2} s, has a round trip of {:.2} ms, and {:.2} times the measured gain.\n\
         Mode  Frequency Hz  Decay s  Gain dB  Phase deg  Least control{}",
        last.time_s,
        1e3 * last.round_trip_s,
        last.gain,
        tracks(flight).into_iter().filter_map(row).collect::<String>()
    )
}
