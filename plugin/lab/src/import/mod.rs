//! Reading measurements and recordings from files. The format is chosen by content, not by name.

mod arrays;
mod audio;
mod channels;
mod content;
mod doubts;
mod error;
mod format;
mod imported;
mod impulse;
pub mod limits;
mod name;
mod options;
mod points;
mod reread;
mod setup;
mod sheet;
mod text;
mod uff;
mod vocabulary;

use std::path::Path;

use antinode_engine::model::ModalModel;

pub use crate::encoding::plain_name;
use crate::source::Source;
use crate::take;
use crate::{encoding, model_file};
pub use audio::Audio;
pub use content::Content;
use content::Reading;
pub use error::ImportError;
use format::{Format, refuse_flags};
pub use imported::{Fitted, Imported};
pub use options::{Column, DecimalMark, ImportOptions};
pub use setup::{ExponentialWindow, Setup};

/// Reads a WAV, RF64, RIFX, AIFF, FLAC, MP3 or Ogg file. Of one that is cut short, it reads what is there.
pub fn read_audio(path: impl AsRef<Path>) -> Result<Audio, ImportError> {
    let source = Source::open(path.as_ref())?;
    let format = audio::format_of(source.head()).ok_or_else(|| {
        ImportError::Unsupported("the file is not WAV, RF64, RIFX, AIFF, FLAC, MP3 or Ogg audio".into())
    })?;
    let bytes = read_all(source, limits::MAX_FILE_BYTES)?;
    audio::decode(&bytes, audio::format_of(&bytes).unwrap_or(format), &mut Vec::new())
}

/// Reads audio, a take, a response or a time record as text, MAT, NPY or UFF-58, or a model file.
pub fn read(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Imported, ImportError> {
    read_with(path, options, &Setup::default())
}

/// As [`read`], with what the user knows of the measurement.
pub fn read_with(path: impl AsRef<Path>, options: &ImportOptions, setup: &Setup) -> Result<Imported, ImportError> {
    let path = path.as_ref();
    let source = Source::open(path)?;
    let kind = Format::of(source.head())?;
    kind.check_options(options, setup)?;
    let bytes = read_all(source, kind.max_bytes())?;
    let name = plain_name(&path.file_stem().unwrap_or_default().to_string_lossy());
    let mut notes = Vec::new();
    if let Format::Audio(format @ "WAV") = kind
        && let Some(facts) = audio::wave_chunk(&bytes, take::CHUNK)?
    {
        let (take, audio) = take::read(facts, || audio::decode(&bytes, format, &mut Vec::new()))?;
        check_take_options(options, setup)?;
        let reading = Reading::new(format, Content::Signal { audio, channel: 0 });
        return Ok(Imported::new(name, reading, notes, Some(take), setup));
    }
    let mut reading = match kind {
        Format::Audio(format) => {
            let format = audio::format_of(&bytes).unwrap_or(format);
            Reading::new(format, Content::Signal { audio: audio::decode(&bytes, format, &mut notes)?, channel: 0 })
        }
        Format::Arrays(format) => arrays::read(&bytes, format, (options, setup), &mut notes)?,
        Format::Uff => uff::read(&bytes, options.record, setup.force_channel, &mut notes)?,
        Format::Model => Reading::new("Antinode model", Content::Model(model_file::from_bytes(&bytes)?)),
        Format::Text => {
            let is_frd = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("frd"));
            text::read(&encoding::decode(&bytes), is_frd, (options, setup), &mut notes)?
        }
    };
    if let Content::Signal { audio, channel } = &mut reading.content {
        // The flags of a UFF file count its records, which are chosen by now.
        (*channel, reading.force) = match kind {
            Format::Uff => channels::of_records(audio, reading.force, options, &mut notes),
            _ => channels::choose(audio, reading.force, (options, setup), &mut notes)?,
        };
    } else {
        let flags = [("--channel", options.channel.is_some()), ("--force-channel", setup.force_channel.is_some())];
        refuse_flags("a frequency response", &flags)?;
    }
    Ok(Imported::new(name, reading, notes, None, setup))
}

/// A take says itself what its channels are and how they are fitted.
fn check_take_options(options: &ImportOptions, setup: &Setup) -> Result<(), ImportError> {
    let flags = [
        ("--channel", options.channel.is_some()),
        ("--band", options.band_hz.is_some()),
        ("--impulse-response", options.impulse_response),
        ("--force-channel", setup.force_channel.is_some()),
        ("--exponential-window", setup.exponential_window.is_some()),
    ];
    refuse_flags("a take from Antinode", &flags)
}

/// The model in a model file, or the one fitted to any other file that [`read`] takes. A fit can take seconds.
pub fn model_from_file(path: impl AsRef<Path>, options: &ImportOptions) -> Result<ModalModel, ImportError> {
    read(path, options)?.model(options)
}

/// The model of an input impedance, with all the notes of reading and fitting it.
///
/// Three columns that could be read in two ways are taken as hertz, real part and imaginary part, as impedance
/// bridges write them.
pub fn fit_impedance(path: impl AsRef<Path>) -> Result<Fitted, ImportError> {
    let fit = |options: &ImportOptions, assumed: Option<&str>| {
        let imported = read(&path, options)?;
        let mut fitted = imported.fit(options)?;
        fitted.notes.splice(..0, assumed.map(String::from).into_iter().chain(imported.notes));
        Ok(fitted)
    };
    let as_parts =
        ImportOptions { columns: vec![Column::Hertz, Column::Real, Column::Imaginary], ..Default::default() };
    fit(&ImportOptions::default(), None).or_else(|error| match error {
        ImportError::Ambiguous { .. } => {
            fit(&as_parts, Some("the columns are taken as hertz, real part and imaginary part")).map_err(|_| error)
        }
        _ => Err(error),
    })
}

fn read_all(source: Source, max_bytes: u64) -> Result<Vec<u8>, ImportError> {
    let too_large = || ImportError::TooLarge(format!("the file is past the limit of {} MiB", max_bytes >> 20));
    source.read_all(max_bytes)?.ok_or_else(too_large)
}
