//! A time record of a UFF file, with the force that was recorded beside it.

use super::record::Record;
use crate::import::audio::check_limits;
use crate::import::content::Reading;
use crate::import::{Audio, Content, ImportError};

/// The record as channel 1 and any partner as channel 2, and how many records that took.
///
/// The partner is the `named_force`, or a force among `others`, or the only other record, which may prove to be one.
/// If the same two points were recorded again and again, the records are joined end to end.
pub(super) fn read(
    format: &'static str,
    record: &Record,
    others: &[&Record],
    named_force: Option<&Record>,
    notes: &mut Vec<String>,
) -> Result<(Reading, usize), ImportError> {
    let step = |record: &Record| record.even.map(|(_, step)| step * record.abscissa.unit());
    let alike = || others.iter().copied().filter(|other| (other.count, step(other)) == (record.count, step(record)));
    let is_force = |other: &Record| named_force.map_or(other.ordinate.is_force(), |force| force.number == other.number);
    let forces: Vec<&Record> = alike().filter(|other| is_force(other) && !is_force(record)).collect();
    if let Some(force) = named_force.filter(|_| forces.is_empty()) {
        let cause = format!(
            "record {} is not a second time record of the length and rate of record {}",
            force.number, record.number
        );
        return Err(ImportError::Ambiguous { cause, flag: "--force-channel N and --record N" });
    }
    let repeats: Vec<&Record> =
        alike().filter(|other| (other.nodes, other.ordinate) == (record.nodes, record.ordinate)).collect();
    let is_one_point = forces.iter().all(|force| force.nodes == forces[0].nodes);
    let channels = if is_one_point && !forces.is_empty() && repeats.len() == forces.len() {
        vec![repeats, forces.clone()]
    } else {
        // Of two forces equally near, the one on the side that the file starts with.
        let forces_lead = alike().next().is_some_and(is_force);
        let distance =
            |force: &&Record| (force.number.abs_diff(record.number), (force.number < record.number) != forces_lead);
        let only_other = || {
            alike().find(|other| other.number != record.number).filter(|_| alike().count() == 2 && !is_force(record))
        };
        let partner = forces.iter().copied().min_by_key(distance).or_else(only_other);
        [record].into_iter().chain(partner).map(|record| vec![record]).collect()
    };
    match &channels[..] {
        [responses, _] if responses.len() > 1 => {
            notes.push(format!("{} pairs of force and response records are joined end to end", responses.len()));
        }
        [_, partner] => notes.push(format!(
            "record {} is read as channel 1, and record {} as channel 2",
            record.number, partner[0].number
        )),
        _ => {}
    }

    let uneven =
        || ImportError::Unsupported("a time record must be real and evenly spaced, and this one is not".into());
    let sample_rate_hz = step(record).filter(|_| !record.complex).ok_or_else(uneven)?.recip();
    check_limits(sample_rate_hz, channels.len(), record.count as u64 * channels[0].len() as u64)?;
    let audio =
        Audio { sample_rate_hz, channels: channels.iter().map(|records| samples(records)).collect::<Result<_, _>>()? };
    let reading = Reading::new(format, Content::Signal { audio, channel: 0 });
    Ok((Reading { force: (!forces.is_empty()).then_some(1), ..reading }, channels.concat().len()))
}

fn samples(records: &[&Record]) -> Result<Vec<f32>, ImportError> {
    let mut samples = Vec::new();
    for record in records {
        let first = samples.len();
        record.for_each(|_, value, _| samples.push(value as f32))?;
        if let Some(index) = samples[first..].iter().position(|sample| !sample.is_finite()) {
            return Err(ImportError::Damaged(format!(
                "record {}: point {} is not a finite number",
                record.number,
                index + 1
            )));
        }
    }
    Ok(samples)
}
