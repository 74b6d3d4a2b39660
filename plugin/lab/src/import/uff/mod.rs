//! Frequency responses and time records in the Universal File Format, datasets 58 (ASCII) and 58b (binary).

mod record;

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::audio::check_limits;
use super::limits::MAX_POINTS;
use super::points::{Point, into_response};
use super::{Audio, Content, ImportError};
use crate::encoding;
use record::Record;
pub(super) use record::starts_in;

const GENERAL: u32 = 0;
const TIME_RESPONSE: u32 = 1;
const FREQUENCY_RESPONSE: u32 = 4;
const TRANSMISSIBILITY: u32 = 5;
const COHERENCE: u32 = 6;
const SPECTRUM: u32 = 12;

/// What a model can come from, the most useful first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Response,
    Time,
    /// Its phase depends on when the analyser was triggered, not on an actuator.
    Magnitude,
}

/// The name of the format, and the record with this number, or else the first of the most useful kind.
pub(super) fn read(
    bytes: &[u8],
    wanted: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<(&'static str, Content), ImportError> {
    // Only text can have been saved in UTF-16; binary values must stay as they are.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text = (!starts_in(bytes)).then(|| encoding::decode(bytes));
    let (records, others) = record::scan(text.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let Some(first) = records.first() else {
        return Err(ImportError::Unsupported(format!(
            "the UFF file holds no function (dataset 58), only datasets {others:?}"
        )));
    };
    let record = match wanted {
        None => records
            .iter()
            .filter(|record| use_of(record).is_some())
            .min_by_key(|record| use_of(record))
            .unwrap_or(first),
        Some(number) => records.get(number.wrapping_sub(1)).ok_or_else(|| ImportError::Ambiguous {
            cause: format!("there is no record {number}, as they run from 1 to {}", records.len()),
            flag: "--record N",
        })?,
    };
    let content = match use_of(record) {
        None => {
            let (number, what) = (record.number, describe(record.function_type));
            return Err(ImportError::Unsupported(format!(
                "record {number} is {what}, not a frequency response or a time record"
            )));
        }
        Some(Use::Time) => Content::Signal { audio: time_record(record)?, channel: 0 },
        Some(kind) => {
            let has_phase = kind == Use::Response && record.complex;
            Content::Response(into_response(points(record, &records, has_phase)?, has_phase, "point", notes)?)
        }
    };
    if wanted.is_none() && records.iter().filter(|record| use_of(record).is_some()).count() > 1 {
        notes.push(format!("record {} of {} is used; --record chooses another", record.number, records.len()));
    }
    Ok((if record.binary.is_some() { "UFF-58b" } else { "UFF-58" }, content))
}

fn use_of(record: &Record) -> Option<Use> {
    // The abscissa's data type is 17 for time and 18 for frequency.
    let abscissa_is = |code: &[u8]| record.abscissa.trim_ascii_start().starts_with(code);
    match record.function_type {
        FREQUENCY_RESPONSE | TRANSMISSIBILITY => Some(Use::Response),
        GENERAL if abscissa_is(b"18 ") => Some(Use::Response),
        TIME_RESPONSE => Some(Use::Time),
        GENERAL if abscissa_is(b"17 ") => Some(Use::Time),
        SPECTRUM => Some(Use::Magnitude),
        _ => None,
    }
}

fn describe(function_type: u32) -> String {
    match function_type {
        2 => "an auto spectrum".into(),
        3 => "a cross spectrum".into(),
        COHERENCE => "a coherence function".into(),
        7 | 8 => "a correlation".into(),
        9 | 10 => "a spectral density".into(),
        other => format!("a function of type {other}"),
    }
}

/// The abscissa's unit in hertz or seconds.
fn abscissa_unit(record: &Record) -> f64 {
    let label = record.abscissa.trim_ascii().rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
    match &label.to_ascii_lowercase()[..] {
        b"khz" => 1e3,
        b"rad/s" => 1.0 / TAU,
        b"rpm" | b"cpm" => 1.0 / 60.0,
        b"ms" => 1e-3,
        _ => 1.0,
    }
}

/// The record's points, with the coherence that was measured between the same two places on the same grid.
fn points(record: &Record, records: &[Record], has_phase: bool) -> Result<Vec<Point>, ImportError> {
    if record.count > MAX_POINTS {
        return Err(ImportError::TooLarge(format!(
            "the record has {} points; the limit is {MAX_POINTS}",
            record.count
        )));
    }
    let (mut points, unit) = (Vec::new(), abscissa_unit(record));
    record.for_each(|abscissa, re, im| {
        let value = if record.complex && !has_phase { re.hypot(im).into() } else { Complex64::new(re, im) };
        points.push(Point { place: points.len() + 1, frequency_hz: abscissa * unit, value, coherence: None });
    })?;
    let belongs = |other: &&Record| (other.nodes, other.count, other.even) == (record.nodes, record.count, record.even);
    // Where the places are not named, the nearest record is the likeliest.
    let coherences = records.iter().filter(|other| other.function_type == COHERENCE).filter(belongs);
    if let Some(coherence) =
        coherences.min_by_key(|other| (other.number.abs_diff(record.number), other.number < record.number))
    {
        let mut slots = points.iter_mut();
        coherence.for_each(|_, value, _| slots.next().into_iter().for_each(|point| point.coherence = Some(value)))?;
    }
    Ok(points)
}

fn time_record(record: &Record) -> Result<Audio, ImportError> {
    let Some((_, step)) = record.even.filter(|_| !record.complex) else {
        return Err(ImportError::Unsupported(
            "a time record must be real and evenly spaced, and this one is not".into(),
        ));
    };
    let sample_rate_hz = 1.0 / (step * abscissa_unit(record));
    check_limits(sample_rate_hz, 1, record.count as u64)?;
    let mut samples = Vec::new();
    record.for_each(|_, value, _| samples.push(value as f32))?;
    match samples.iter().position(|sample| !sample.is_finite()) {
        Some(index) => Err(ImportError::Damaged(format!("point {} is not a finite number", index + 1))),
        None => Ok(Audio { sample_rate_hz, channels: vec![samples] }),
    }
}
