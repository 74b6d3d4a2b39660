//! Chooses the channel to fit, and the one that holds the force if any does.

use super::{Audio, ImportError, ImportOptions, Setup};
use crate::impact::{self, is_clipped};

/// The indices of the response and of the force. `named` is the channel that the file calls a force.
pub(super) fn choose(
    audio: &Audio,
    named: Option<usize>,
    (options, setup): (&ImportOptions, &Setup),
    notes: &mut Vec<String>,
) -> Result<(usize, Option<usize>), ImportError> {
    let count = audio.channels.len();
    let index = |number: usize, flag| {
        let cause = format!("there is no channel {number}, as they run from 1 to {count}");
        (1..=count).contains(&number).then(|| number - 1).ok_or(ImportError::Ambiguous { cause, flag })
    };
    let wanted = options.channel.map(|number| index(number, "--channel N")).transpose()?;
    let force = match setup.force_channel {
        Some(0) => None,
        Some(number) => {
            let force = index(number, "--force-channel N")?;
            if count == 1 || wanted == Some(force) {
                let cause = format!("channel {number} cannot be both the force and the response");
                return Err(ImportError::Ambiguous { cause, flag: "--force-channel N and --channel N" });
            }
            Some(force)
        }
        None if options.impulse_response => None,
        None => named
            .or_else(|| impact::find_force(&audio.channels, audio.sample_rate_hz))
            .filter(|&force| wanted != Some(force)),
    };
    let channel = wanted.unwrap_or_else(|| first_in_use(audio, force));
    if let Some(force) = force.filter(|_| setup.force_channel.is_none()) {
        notes.push(taken_for_force(force));
    }
    if wanted.is_none() && count > 1 + usize::from(force.is_some()) {
        notes.push(format!("channel {} of {count} is used; --channel chooses another", channel + 1));
    }
    Ok(checked(audio, channel, force, notes))
}

/// The same for the one or two channels that the records of a UFF file gave, of which the first was asked for.
pub(super) fn of_records(
    audio: &Audio,
    named: Option<usize>,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> (usize, Option<usize>) {
    let found = || {
        impact::find_force(&audio.channels, audio.sample_rate_hz)
            .filter(|&force| force == 1 || options.record.is_none())
    };
    let force = named.or_else(found).filter(|_| !options.impulse_response);
    match force {
        Some(force) => notes.push(taken_for_force(force)),
        None if audio.channels.len() > 1 => notes.push("channel 1 is used; --record chooses another".into()),
        None => {}
    }
    checked(audio, usize::from(force == Some(0)), force, notes)
}

fn taken_for_force(force: usize) -> String {
    format!("channel {} is taken for the force; --force-channel says otherwise", force + 1)
}

fn checked(audio: &Audio, channel: usize, force: Option<usize>, notes: &mut Vec<String>) -> (usize, Option<usize>) {
    if is_clipped(&audio.channels[channel]) {
        notes.push("the signal is clipped, which lengthens decays and adds partials".into());
    }
    if force.is_some_and(|force| is_clipped(&audio.channels[force])) {
        notes.push("the force is clipped, which falsifies the heights of the peaks".into());
    }
    (channel, force)
}

fn first_in_use(audio: &Audio, force: Option<usize>) -> usize {
    /// A channel 20 dB below the loudest is an open input or crosstalk.
    const IN_USE_RATIO: f32 = 0.1;
    let others = audio.channels.iter().enumerate().filter(|&(index, _)| Some(index) != force);
    let peaks: Vec<(usize, f32)> =
        others.map(|(index, x)| (index, x.iter().fold(0.0, |peak, x| x.abs().max(peak)))).collect();
    let loudest = peaks.iter().fold(0.0, |loudest, &(_, peak)| peak.max(loudest));
    peaks.iter().find(|&&(_, peak)| peak >= IN_USE_RATIO * loudest).map_or(0, |&(index, _)| index)
}
