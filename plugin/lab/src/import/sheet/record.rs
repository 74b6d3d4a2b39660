//! The time record in columns of samples.

use super::source::{Head, Rows, Sheet, Slot, Stated, ambiguous, assumed_units, by_position};
use super::{clock, units};
use crate::import::audio::check_limits;
use crate::import::content::Reading;
use crate::import::vocabulary::Role;
use crate::import::{Audio, Column, Content, ImportError, ImportOptions, Setup};

/// Times with no unit are seconds if that gives at least this rate. In milliseconds it would be past 192 kHz.
const MIN_GUESSED_RATE_HZ: f64 = 200.0;

/// Whether the columns run over time.
pub(super) fn is_record(heads: &[Head], stated: &Stated, options: &ImportOptions, setup: &Setup) -> bool {
    let any = |is: fn(Role) -> bool| heads.iter().any(|head| is(head.role));
    let is_said = setup.rate_hz.is_some() || any(|role| matches!(role, Role::Known(Column::Signal | Column::Force)));
    match heads.first() {
        _ if is_said => true,
        _ if options.step_hz.is_some() || heads.iter().any(|head| head.role.is_frequency() && head.is_monotonic()) => {
            false
        }
        _ if any(Role::is_time) => true,
        _ if any(is_spectral) => false,
        Some(first) if heads.len() > 1 && first.is_monotonic() => is_unnamed_clock(first),
        first => first.is_some() && stated.rate_hz.is_some(),
    }
}

fn is_spectral(role: Role) -> bool {
    role.is_phase() || matches!(role, Role::Known(Column::Complex | Column::Imaginary | Column::Decibels))
}

fn is_unnamed_clock(head: &Head) -> bool {
    let [first, .., last] = head.peek[..] else { return false };
    head.role == Role::Unknown
        && head.is_regular()
        && (head.peek.len() - 1) as f64 >= MIN_GUESSED_RATE_HZ * (last - first)
}

pub(super) fn read(
    format: &'static str,
    sheet: &impl Sheet,
    heads: &[Head],
    stated: &Stated,
    setup: &Setup,
    notes: &mut Vec<String>,
) -> Result<Reading, ImportError> {
    if heads.iter().any(|head| is_spectral(head.role)) {
        return Err(ambiguous("the table runs over time, but its values are named like those of a spectrum"));
    }
    let unnamed_clock = heads.first().filter(|first| heads.len() > 1 && is_unnamed_clock(first));
    let time = heads.iter().find(|head| head.role.is_time()).or(unnamed_clock);
    // Some loggers repeat the time beside every channel.
    let is_signal = |head: &&Head| !head.role.is_time() && time.is_none_or(|time| time.at != head.at);
    let signals: Vec<&Head> = heads.iter().filter(is_signal).collect();
    if signals.is_empty() {
        return Err(ambiguous("the table has times but no samples"));
    }
    let slots: Vec<Slot> = signals.iter().copied().chain(time).map(Head::slot).collect();
    let rows = sheet.rows(&slots, notes)?;
    let samples = &rows.columns[..signals.len()];

    let unit = time.map(|time| if let Role::Known(unit) = time.role { unit } else { Column::Seconds });
    let sample_rate_hz = match (unit.and_then(Column::seconds), setup.rate_hz) {
        (Some(_), Some(_)) => return Err(ambiguous("the table has a column of times, and --rate is given too")),
        (Some(unit_s), None) => clock::rate(&rows)? / unit_s,
        (None, Some(rate_hz)) => rate_hz,
        (None, None) => {
            notes.extend(stated.rate_doubt.clone());
            let unknown = || ImportError::Ambiguous { cause: "the time record has no times".into(), flag: "--rate HZ" };
            stated.rate_hz.ok_or_else(unknown)?
        }
    };
    let is_force = |head: &Head| match head.role {
        Role::Known(column @ (Column::Force | Column::Signal)) => column == Column::Force,
        _ => head.name.names_force(),
    };
    let forces: Vec<usize> = (0..signals.len()).filter(|&index| is_force(signals[index])).collect();
    let force = if let ([force], 2..) = (&forces[..], signals.len()) { Some(*force) } else { None };
    let kind = |index: usize| if force == Some(index) { Column::Force } else { Column::Signal };
    let columns = by_position(slots.iter().map(|&(at, _)| at).zip((0..signals.len()).map(kind).chain(unit)));
    match time.map(|time| time.role) {
        Some(Role::Time) if sample_rate_hz < MIN_GUESSED_RATE_HZ => {
            return Err(ambiguous("the times have no unit, and lie too far apart to be taken for seconds"));
        }
        Some(Role::Unknown) if !is_waveform(samples) => {
            return Err(ambiguous("the first column has no name, and may be in kilohertz or seconds"));
        }
        Some(Role::Time | Role::Unknown) => notes.push(assumed_units(&columns)),
        _ => {}
    }

    let frames = rows.indices[rows.indices.len() - 1] - rows.indices[0] + 1;
    check_limits(sample_rate_hz, signals.len(), frames as u64)?;
    if frames > rows.indices.len() {
        notes.push("the samples that are missing are filled in from their neighbours".into());
    }
    let channels = samples.iter().map(|values| channel(values, &rows)).collect::<Result<_, _>>()?;
    let content = Content::Signal { audio: Audio { sample_rate_hz, channels }, channel: 0 };
    Ok(Reading { columns, force, ..Reading::new(format, content) })
}

/// Whether a column swings to both sides of zero many times, and no two make a response.
fn is_waveform(columns: &[Vec<f64>]) -> bool {
    const MIN_CROSSINGS: usize = 40;
    let swings = |values: &Vec<f64>| {
        let (low, high) = units::bounds(values);
        let crossings = values.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count();
        crossings >= MIN_CROSSINGS && high.min(-low) > 0.2 * high.max(-low)
    };
    let is_response =
        matches!(columns, [a, b] if swings(a) && swings(b) && units::pair([Role::Unknown; 2], a, b).is_some());
    columns.iter().any(swings) && !is_response
}

/// The values as samples, with a straight line over each row that was left out.
fn channel(values: &[f64], rows: &Rows) -> Result<Vec<f32>, ImportError> {
    if let Some(row) = values.iter().position(|&value| !(value as f32).is_finite()) {
        return Err(ImportError::Damaged(format!("{} {}: the sample is too large", rows.noun, rows.places[row])));
    }
    let mut samples = vec![values[0] as f32];
    for (pair, indices) in values.windows(2).zip(rows.indices.windows(2)) {
        let steps = indices[1] - indices[0];
        samples.extend(
            (1..=steps).map(|step| (pair[1] - (pair[1] - pair[0]) * (steps - step) as f64 / steps as f64) as f32),
        );
    }
    Ok(samples)
}
