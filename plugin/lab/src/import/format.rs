//! Tells the formats apart by a file's first bytes.

use super::limits::{MAX_FILE_BYTES, MAX_TEXT_BYTES};
use super::{ImportError, ImportOptions, Setup, audio, uff};
use crate::{encoding, model_file};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Audio(&'static str),
    /// `MAT` or `NPY`.
    Arrays(&'static str),
    Uff,
    Model,
    Text,
}

const AS_AUDIO: &str = "convert it to WAV, AIFF or FLAC";
const AS_TEXT: &str = "export the response as CSV or text";

/// Files that users are likely to try: where the signature lies, the signature, what it marks, and the remedy.
const FOREIGN: [(usize, &[u8], &str, &str); 9] = [
    (4, b"ftyp", "MP4 or M4A audio", AS_AUDIO),
    (0, b"caff\0", "CAF audio", AS_AUDIO),
    (0, b"riff.", "Wave64 audio", AS_AUDIO),
    (0, b"MThd", "MIDI, which holds notes and no sound", "give a recording or a response"),
    (0, b"PK\x03\x04", "a workbook, NPZ or ZIP archive", "export one table as CSV, or one array as NPY"),
    (0, b"\xd0\xcf\x11\xe0", "an Excel 97 workbook", AS_TEXT),
    (0, b"MATLAB 7.3 MAT", "a MAT file of version 7.3", "save it again with -v7"),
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
        for (signature, format) in [(&b"MATLAB 5.0 MAT"[..], "MAT"), (b"\x93NUMPY", "NPY")] {
            if marks(0, signature) {
                return Ok(Self::Arrays(format));
            }
        }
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
            let known = "WAV, RF64, RIFX, AIFF, FLAC, MP3, Ogg, text, MAT, NPY, UFF-58 and Antinode models";
            Err(ImportError::Unsupported(format!("the file is in an unknown binary format; {known} are read")))
        } else {
            Ok(Self::Text)
        }
    }

    pub fn max_bytes(self) -> u64 {
        match self {
            Self::Audio(_) | Self::Arrays(_) | Self::Uff => MAX_FILE_BYTES,
            Self::Model => model_file::MAX_BYTES,
            Self::Text => MAX_TEXT_BYTES,
        }
    }

    /// Refuses an option that would have no effect: the user takes the file for something that it is not.
    pub fn check_options(self, options: &ImportOptions, setup: &Setup) -> Result<(), ImportError> {
        let (is_table, is_data) = (matches!(self, Self::Text | Self::Arrays(_)), self != Self::Model);
        let flags = [
            ("--columns", !options.columns.is_empty() && !is_table),
            ("--decimal", options.decimal.is_some() && self != Self::Text),
            ("--step", options.step_hz.is_some() && !is_table),
            ("--rate", setup.rate_hz.is_some() && !is_table),
            ("--channel", options.channel.is_some() && (!is_data || self == Self::Uff)),
            ("--record", options.record.is_some() && self != Self::Uff),
            ("--band", options.band_hz.is_some() && !is_data),
            ("--force-channel", setup.force_channel.is_some() && !is_data),
            ("--exponential-window", setup.exponential_window.is_some() && !is_data),
        ];
        let what = match self {
            Self::Audio(_) => "audio",
            Self::Arrays(format) => format,
            Self::Uff => "UFF",
            Self::Model => "a finished model",
            Self::Text => "text",
        };
        refuse_flags(what, &flags)
    }
}

/// Refuses the first flag that is marked as given in vain.
pub(super) fn refuse_flags(what: &str, flags: &[(&str, bool)]) -> Result<(), ImportError> {
    let Some((flag, _)) = flags.iter().find(|(_, is_in_vain)| *is_in_vain) else { return Ok(()) };
    Err(ImportError::Unsupported(format!("the file is {what}, to which {flag} does not apply")))
}
