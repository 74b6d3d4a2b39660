//! Tells the formats apart by a file's first bytes.

use super::limits::{MAX_FILE_BYTES, MAX_TEXT_BYTES};
use super::{ImportError, ImportOptions, audio, uff};
use crate::{encoding, model_file};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Audio(&'static str),
    Uff,
    Model,
    Text,
}

const AS_AUDIO: &str = "convert it to WAV, AIFF or FLAC";
const AS_TEXT: &str = "export the response as CSV or text";

/// Files that users are likely to try: where the signature lies, the signature, what it marks, and the remedy.
const FOREIGN: [(usize, &[u8], &str, &str); 13] = [
    (0, b"OggS", "Ogg audio", AS_AUDIO),
    (0, b"\xff\xfb", "MP3 audio", AS_AUDIO),
    (0, b"\xff\xf3", "MP3 audio", AS_AUDIO),
    (4, b"ftyp", "MP4 or M4A audio", AS_AUDIO),
    (0, b"caff\0", "CAF audio", AS_AUDIO),
    (0, b"riff.", "Wave64 audio", AS_AUDIO),
    (0, b"MThd", "MIDI, which holds notes and no sound", "give a recording or a response"),
    (0, b"PK\x03\x04", "a workbook or ZIP archive", AS_TEXT),
    (0, b"\xd0\xcf\x11\xe0", "an Excel 97 workbook", AS_TEXT),
    (0, b"MATLAB 5.0 MAT", "a MAT file", AS_TEXT),
    (0, b"MATLAB 7.3 MAT", "a MAT file", AS_TEXT),
    (0, b"\xac\xed\0\x05", "Java data, such as REW's .mdat", AS_TEXT),
    (0, b"{\\rtf", "rich text", "save it as plain text"),
];

impl Format {
    pub fn of(head: &[u8]) -> Result<Self, ImportError> {
        if head.is_empty() {
            return Err(ImportError::Damaged("the file is empty".into()));
        }
        if let Some(format) = audio::format_of(head) {
            return Ok(Self::Audio(format));
        }
        let marks = |at: usize, signature: &[u8]| head.get(at..).is_some_and(|rest| rest.starts_with(signature));
        if let Some((_, _, what, remedy)) = FOREIGN.iter().find(|(at, signature, ..)| marks(*at, signature)) {
            return Err(ImportError::Unsupported(format!("the file is {what}: {remedy}")));
        }
        let text = encoding::decode(head);
        // Random bytes are one part in nine control characters; text has a stray one at most.
        let controls = text.chars().filter(|c| c.is_ascii_control() && !c.is_ascii_whitespace()).count();
        if text.trim_start().starts_with('{') || text.contains(&format!("\"{}\"", model_file::FORMAT)) {
            Ok(Self::Model)
        } else if uff::starts_in(text.as_bytes()) {
            Ok(Self::Uff)
        } else if controls > 4 + head.len() / 50 {
            let known = "WAV, RF64, RIFX, AIFF, FLAC, text responses, UFF-58 and Antinode models";
            Err(ImportError::Unsupported(format!("the file is in an unknown binary format; {known} are read")))
        } else {
            Ok(Self::Text)
        }
    }

    pub fn max_bytes(self) -> u64 {
        match self {
            Self::Audio(_) | Self::Uff => MAX_FILE_BYTES,
            Self::Model => model_file::MAX_BYTES,
            Self::Text => MAX_TEXT_BYTES,
        }
    }

    /// Refuses an option that would have no effect: the user takes the file for something that it is not.
    pub fn check_options(self, options: &ImportOptions) -> Result<(), ImportError> {
        let (text, audio) = (self == Self::Text, matches!(self, Self::Audio(_)));
        let flags = [
            ("--columns", !options.columns.is_empty(), text),
            ("--decimal", options.decimal.is_some(), text),
            ("--step", options.step_hz.is_some(), text),
            ("--channel", options.channel.is_some(), audio),
            ("--record", options.record.is_some(), self == Self::Uff),
            ("--band", options.band_hz.is_some(), self != Self::Model),
        ];
        let Some((flag, ..)) = flags.iter().find(|(_, given, applies)| *given && !applies) else { return Ok(()) };
        let what = match self {
            Self::Audio(_) => "audio",
            Self::Uff => "UFF",
            Self::Model => "a finished model",
            Self::Text => "a text response",
        };
        Err(ImportError::Unsupported(format!("the file is {what}, to which {flag} does not apply")))
    }
}
