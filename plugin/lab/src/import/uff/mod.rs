//! Frequency responses and time records in the Universal File Format, datasets 58 (ASCII) and 58b (binary).

mod axis;
mod record;
mod time;

use num_complex::Complex64;

use super::content::Reading;
use super::limits::MAX_POINTS;
use super::points::{POWER_NOTE, Point, into_response, magnitude};
use super::vocabulary::Role;
use super::{Column, Content, ImportError};
use crate::encoding;
use record::Record;
pub(super) use record::starts_in;

const GENERAL: u32 = 0;
const TIME_RESPONSE: u32 = 1;
const AUTO_SPECTRUM: u32 = 2;
const FREQUENCY_RESPONSE: u32 = 4;
const TRANSMISSIBILITY: u32 = 5;
const COHERENCE: u32 = 6;
const POWER_DENSITY: u32 = 9;
const ENERGY_DENSITY: u32 = 10;
const SPECTRUM: u32 = 12;

/// What a model can come from, the most useful first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Response,
    Time,
    /// Its phase depends on when the analyser was triggered, not on an actuator.
    Magnitude,
}

/// The record with this number, or else the first of the most useful kind. A time record comes with its force.
pub(super) fn read(
    bytes: &[u8],
    wanted: Option<usize>,
    force: Option<usize>,
    notes: &mut Vec<String>,
) -> Result<Reading, ImportError> {
    // Only text can have been saved in UTF-16; binary values must stay as they are.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text = (!starts_in(bytes)).then(|| encoding::decode(bytes));
    let (records, others) = record::scan(text.as_ref().map_or(bytes, |text| text.as_bytes()))?;
    let Some(first) = records.first() else {
        return Err(ImportError::Unsupported(format!(
            "the UFF file holds no function (dataset 58), only datasets {others:?}"
        )));
    };
    let numbered = |number: usize, flag| {
        records.get(number.wrapping_sub(1)).ok_or_else(|| ImportError::Ambiguous {
            cause: format!("there is no record {number}, as they run from 1 to {}", records.len()),
            flag,
        })
    };
    let named_force =
        force.filter(|&number| number > 0).map(|number| numbered(number, "--force-channel N")).transpose()?;
    let is_force =
        |record: &Record| named_force.map_or(record.ordinate.is_force(), |force| force.number == record.number);
    let rank = |record: &&Record| match use_of(record) {
        Some(Use::Response) => (named_force.is_some(), Some(Use::Response), false),
        kind => (false, kind, is_force(record)),
    };
    let usable = || records.iter().filter(|record| use_of(record).is_some());
    let record = match wanted {
        None => usable().min_by_key(rank).unwrap_or(first),
        Some(number) => numbered(number, "--record N")?,
    };
    let format = if record.binary.is_some() { "UFF-58b" } else { "UFF-58" };
    let (reading, used) = match use_of(record) {
        None => {
            let (number, what) = (record.number, describe(record.function_type));
            return Err(ImportError::Unsupported(format!(
                "record {number} is {what}, not a frequency response, a spectrum or a time record"
            )));
        }
        Some(Use::Time) => {
            let in_time: Vec<&Record> = usable().filter(|other| use_of(other) == Some(Use::Time)).collect();
            let partners = if force == Some(0) { &[][..] } else { &in_time };
            time::read(format, record, partners, named_force, notes)?
        }
        Some(kind) => {
            let has_phase = kind == Use::Response && record.complex;
            let response = into_response(points(record, &records, has_phase, notes)?, has_phase, "point", notes)?;
            (Reading::new(format, Content::Response(response)), 1)
        }
    };
    if wanted.is_none() && usable().count() > used {
        notes.push(format!("record {} of {} is used; --record chooses another", record.number, records.len()));
    }
    Ok(reading)
}

fn use_of(record: &Record) -> Option<Use> {
    match record.function_type {
        FREQUENCY_RESPONSE | TRANSMISSIBILITY => Some(Use::Response),
        GENERAL if record.abscissa.is_frequency() => Some(Use::Response),
        TIME_RESPONSE => Some(Use::Time),
        GENERAL if record.abscissa.is_time() => Some(Use::Time),
        SPECTRUM | AUTO_SPECTRUM | POWER_DENSITY | ENERGY_DENSITY => Some(Use::Magnitude),
        _ => None,
    }
}

fn describe(function_type: u32) -> String {
    match function_type {
        3 => "a cross spectrum".into(),
        COHERENCE => "a coherence function".into(),
        7 | 8 => "a correlation".into(),
        other => format!("a function of type {other}"),
    }
}

/// The scale of a record's levels. Beside complex values, `dB` is only how the analyser showed them.
fn scale(record: &Record) -> Column {
    let name = record.ordinate.name();
    match (name.role(), record.function_type) {
        (Role::Known(Column::Decibels), _) if !record.complex => Column::Decibels,
        (Role::Known(Column::Magnitude), _) => Column::Magnitude,
        // Some analysers store the root. If this one did not, the shape of the peaks will tell.
        (Role::Level | Role::Unknown, AUTO_SPECTRUM) if name.has_linear_unit() => Column::Magnitude,
        (Role::Known(Column::Power), SPECTRUM) | (_, AUTO_SPECTRUM | POWER_DENSITY | ENERGY_DENSITY) => Column::Power,
        _ => Column::Magnitude,
    }
}

/// The record's points, with the coherence that was measured between the same two places on the same grid.
fn points(
    record: &Record,
    records: &[Record],
    has_phase: bool,
    notes: &mut Vec<String>,
) -> Result<Vec<Point>, ImportError> {
    if record.count > MAX_POINTS {
        return Err(ImportError::TooLarge(format!(
            "the record has {} points; the limit is {MAX_POINTS}",
            record.count
        )));
    }
    let (mut points, unit, scale) = (Vec::new(), record.abscissa.unit(), scale(record));
    notes.extend((scale == Column::Power).then(|| POWER_NOTE.into()));
    record.for_each(|abscissa, re, im| {
        let level = if record.complex { re.hypot(im) } else { re };
        let value = if has_phase { Complex64::new(re, im) } else { magnitude(level, scale).into() };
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
