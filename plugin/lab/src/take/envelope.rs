//! The WAV file that holds a take of either kind.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};

use crate::import::{Audio, ImportError};

/// The version of both kinds that is written, and the newest that is read.
pub const VERSION: u64 = 1;
pub(crate) const CHUNK: &str = "antn";
const CHANNELS: u16 = 2;
const FRAME_BYTES: u16 = CHANNELS * size_of::<f32>() as u16;

/// What both kinds have, around the facts of one.
#[derive(Serialize, Deserialize)]
pub(super) struct Envelope<T> {
    format: String,
    version: u64,
    /// The header can only hold whole hertz.
    sample_rate_hz: f64,
    frames: u64,
    facts: T,
}

/// Writes exactly `count` frames.
pub(crate) fn write(
    out: &mut dyn Write,
    (format, facts): (&str, impl Serialize),
    sample_rate_hz: f64,
    count: u64,
    frames: impl Iterator<Item = [f32; 2]>,
) -> io::Result<()> {
    /// The format tag of floats.
    const FLOAT: u16 = 3;
    let envelope = Envelope { format: format.to_owned(), version: VERSION, sample_rate_hz, frames: count, facts };
    let mut json = serde_json::to_vec(&envelope)?;
    // Some readers assume that the samples are aligned.
    json.resize(json.len().next_multiple_of(size_of::<f32>()), b' ');
    let rate = sample_rate_hz.round() as u32;
    let layout = [
        &FLOAT.to_le_bytes()[..],
        &CHANNELS.to_le_bytes(),
        &rate.to_le_bytes(),
        &rate.saturating_mul(FRAME_BYTES.into()).to_le_bytes(),
        &FRAME_BYTES.to_le_bytes(),
        &(8 * FRAME_BYTES / CHANNELS).to_le_bytes(),
    ]
    .concat();
    let header = |tag: &str, bytes: u64| {
        let bytes = u32::try_from(bytes).map_err(|_| io::Error::other("the take is too long for a WAV file"))?;
        io::Result::Ok([tag.as_bytes(), &bytes.to_le_bytes()].concat())
    };
    let data_bytes = count * u64::from(FRAME_BYTES);
    let [layout_header, json_header] = [header("fmt ", layout.len() as u64)?, header(CHUNK, json.len() as u64)?];
    let parts = [&b"WAVE"[..], &layout_header, &layout, &json_header, &json, &header("data", data_bytes)?];
    out.write_all(&header("RIFF", parts.iter().map(|part| part.len() as u64).sum::<u64>() + data_bytes)?)?;
    parts.iter().try_for_each(|part| out.write_all(part))?;
    for frame in frames.chain(std::iter::repeat([0.0; 2])).take(count as usize) {
        out.write_all(frame.map(f32::to_le_bytes).as_flattened())?;
    }
    out.flush()
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> ImportError {
    ImportError::Damaged(format!("the take is damaged: {cause}"))
}

/// The facts hold for these samples only if nothing has been done to them.
pub(super) fn open<T>(envelope: Envelope<T>, audio: Audio) -> Result<(T, Audio), ImportError> {
    let Envelope { sample_rate_hz, frames, facts, .. } = envelope;
    let held = audio.channels[0].len() as u64;
    if audio.channels.len() != usize::from(CHANNELS) || sample_rate_hz.round() != audio.sample_rate_hz {
        return Err(damaged("its channels or its sample rate were changed after it was saved"));
    }
    if held != frames {
        let fault = if held < frames { "cut short" } else { "longer than it was saved" };
        return Err(ImportError::Damaged(format!("the take is {fault}: it holds {held} frames, and had {frames}")));
    }
    Ok((facts, Audio { sample_rate_hz, ..audio }))
}
