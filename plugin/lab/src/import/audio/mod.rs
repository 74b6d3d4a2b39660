//! Audio files: WAV, RF64, RIFX, AIFF, FLAC, MP3 and Ogg.
//!
//! Uncompressed samples are read here, because Symphonia knows neither RF64 nor RIFX and refuses the unfinished headers
//! that recorders and pipes leave. It decodes everything that is compressed.

mod compressed;
mod container;
pub(super) mod pcm;
mod samples;

use super::ImportError;
pub(super) use container::wave_chunk;
pub use samples::Audio;
pub(super) use samples::check_limits;

/// The name of the audio format that starts with these bytes. Behind a long tag, it takes the whole file to tell.
pub(super) fn format_of(head: &[u8]) -> Option<&'static str> {
    match (head.get(..4)?, head.get(8..12).unwrap_or_default()) {
        (b"RIFF", b"WAVE" | b"") => Some("WAV"),
        (b"RF64" | b"BW64", b"WAVE") => Some("RF64"),
        (b"RIFX", b"WAVE") => Some("RIFX"),
        (b"FORM", b"AIFF" | b"AIFC") => Some("AIFF"),
        (b"fLaC", _) => Some("FLAC"),
        (b"OggS", _) => Some("Ogg"),
        // The start of a frame of layer III. Taggers put ID3 in front of FLAC too.
        ([0xff, second, ..], _) if second & 0xe6 == 0xe2 => Some("MP3"),
        ([b'I', b'D', b'3', 2..=4], _) if compressed::without_id3(head).starts_with(b"fLaC") => Some("FLAC"),
        ([b'I', b'D', b'3', 2..=4], _) => Some("MP3"),
        _ => None,
    }
}

/// Decodes a file of the given [`format_of`]. What the user should know of it is added to `notes`.
pub(super) fn decode(bytes: &[u8], format: &str, notes: &mut Vec<String>) -> Result<Audio, ImportError> {
    let layout = match format {
        "FLAC" | "MP3" | "Ogg" => None,
        "AIFF" => container::aiff(bytes)?,
        _ => container::wave(bytes)?,
    };
    let (audio, stated_frames) = match layout {
        Some(layout) => (layout.decode()?, layout.stated_frames()),
        None => compressed::decode(bytes, format)?,
    };
    let frames = audio.channels.first().map_or(0, Vec::len);
    if frames == 0 {
        return Err(ImportError::Damaged("the file holds no samples".into()));
    }
    if let Some(frame) = audio.channels.iter().find_map(|channel| channel.iter().position(|x| !x.is_finite())) {
        return Err(ImportError::Damaged(format!("sample {} is not a finite number", frame + 1)));
    }
    if let Some(stated) = stated_frames.filter(|&stated| stated > frames as u64) {
        notes.push(format!("the file is cut short: it holds {frames} of the {stated} frames that its header states"));
    }
    if matches!(format, "MP3" | "Ogg") {
        notes
            .push(format!("{format} drops what the ear would miss, so weak modes and the ends of decays may be wrong"));
    }
    Ok(audio)
}
