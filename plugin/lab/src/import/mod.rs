//! Reading measurements and recordings from files. The format is chosen by content, not by name.

mod audio;
mod content;
mod error;
mod format;
mod impulse;
pub mod limits;
mod options;
mod points;
mod text;
mod uff;

use std::path::Path;

use antinode_engine::model::{MAX_ROUND_TRIP_S, ModalModel};

pub use crate::encoding::plain_name;
use crate::fit::{FitOptions, fit};
use crate::source::Source;
use crate::take::{self, Take};
use crate::{encoding, model_file, ringdown};
pub use audio::Audio;
pub use content::Content;
pub use error::ImportError;
use format::Format;
pub use options::{Column, DecimalMark, ImportOptions};

/// What was read from a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imported {
    /// The file's name without folder or extension, as plain text.
    pub name: String,
    /// `WAV`, `RF64`, `RIFX`, `AIFF`, `FLAC`, `text`, `UFF-58`, `UFF-58b` or `Antinode model`.
    pub format: &'static str,
    pub content: Content,
    /// How the columns of a text response were read.
    pub columns: Vec<Column>,
    /// What was assumed or left out, one line each. Show them to the user.
    pub notes: Vec<String>,
    /// For a raw measurement or a flight recording. The content is then its sensor and its actuator.
    pub take: Option<Take>,
}

/// Reads a WAV, RF64, RIFX, AIFF or FLAC file. Of one that is cut short, it reads what is there.
pub fn read_audio(path: impl AsRef<Path>) -> Result<Audio, ImportError> {
    let source = Source::open(path.as_ref())?;
    let format = audio::format_of(source.head())
        .ok_or_else(|| ImportError::Unsupported("the file is not WAV, RF64, RIFX, AIFF or FLAC audio".into()))?;
    audio::decode(&read_all(source, limits::MAX_FILE_BYTES)?, format, &mut Vec::new())
}

/// Reads audio, a take, a text response, UFF-58 or a model file.
pub fn read(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Imported, ImportError> {
    let path = path.as_ref();
    let source = Source::open(path)?;
    let kind = Format::of(source.head())?;
    kind.check_options(options)?;
    let bytes = read_all(source, kind.max_bytes())?;
    let name = plain_name(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (mut notes, mut columns) = (Vec::new(), Vec::new());
    if let Format::Audio(format @ "WAV") = kind
        && let Some(facts) = audio::wave_chunk(&bytes, take::CHUNK)?
    {
        let (take, audio) = take::read(facts, || audio::decode(&bytes, format, &mut Vec::new()))?;
        check_take_options(options)?;
        return Ok(Imported {
            name,
            format,
            content: Content::Signal { audio, channel: 0 },
            columns,
            notes,
            take: Some(take),
        });
    }
    let (format, mut content) = match kind {
        Format::Audio(format) => {
            (format, Content::Signal { audio: audio::decode(&bytes, format, &mut notes)?, channel: 0 })
        }
        Format::Uff => uff::read(&bytes, options.record, &mut notes)?,
        Format::Model => ("Antinode model", Content::Model(model_file::from_bytes(&bytes)?)),
        Format::Text => {
            let is_frd = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("frd"));
            let response;
            (response, columns) = text::read(&encoding::decode(&bytes), is_frd, options, &mut notes)?;
            ("text", Content::Response(response))
        }
    };
    if let Content::Signal { audio, channel } = &mut content {
        *channel = choose_channel(audio, options.channel, &mut notes)?;
        if is_clipped(&audio.channels[*channel]) {
            notes.push("the signal is clipped, which lengthens decays and adds partials".into());
        }
    }
    Ok(Imported { name, format, content, columns, notes, take: None })
}

/// A take says itself what its channels are and how they are fitted.
fn check_take_options(options: &ImportOptions) -> Result<(), ImportError> {
    let flags = [
        ("--channel", options.channel.is_some()),
        ("--band", options.band_hz.is_some()),
        ("--impulse-response", options.impulse_response),
    ];
    let Some((flag, _)) = flags.iter().find(|(_, is_given)| *is_given) else { return Ok(()) };
    Err(ImportError::Unsupported(format!("the file is a take from Antinode, to which {flag} does not apply")))
}

/// The model in a model file, or the one fitted to any other file that [`read`] takes. A fit can take seconds.
pub fn model_from_file(path: impl AsRef<Path>, options: &ImportOptions) -> Result<ModalModel, ImportError> {
    read(path, options)?.model(options)
}

impl Imported {
    /// The second half of [`model_from_file`], for a caller that wants the notes as well.
    pub fn model(&self, options: &ImportOptions) -> Result<ModalModel, ImportError> {
        let band_hz = options.band_hz;
        let mut model = match &self.content {
            Content::Model(model) => return Ok(model.clone()),
            Content::Response(response) => fit(response, &FitOptions { band_hz })?,
            Content::Signal { audio, .. } if let Some(Take::Measurement(facts)) = &self.take => facts.fit(audio)?,
            Content::Signal { .. } if self.take.is_some() => {
                let cause = "the file is a flight recording, which gives no model: `antinode inspect` explains it";
                return Err(ImportError::Unsupported(cause.into()));
            }
            Content::Signal { audio, channel } if options.impulse_response => {
                impulse::fit(&audio.channels[*channel], audio.sample_rate_hz, band_hz)?
            }
            Content::Signal { audio, channel } => {
                ringdown::fit(&audio.channels[*channel], audio.sample_rate_hz, band_hz)?
            }
        };
        model.name.clone_from(&self.name);
        // So long a delay is where an analyser put its time zero, not an interface's round trip.
        if model.interface.round_trip_s > MAX_ROUND_TRIP_S {
            model.interface.round_trip_s = 0.0;
        }
        model_file::validate(&model)?;
        Ok(model)
    }
}

fn read_all(source: Source, max_bytes: u64) -> Result<Vec<u8>, ImportError> {
    let too_large = || ImportError::TooLarge(format!("the file is past the limit of {} MiB", max_bytes >> 20));
    source.read_all(max_bytes)?.ok_or_else(too_large)
}

/// Whether the signal rests at full scale for longer than the crest of a low note does.
fn is_clipped(samples: &[f32]) -> bool {
    samples.chunk_by(|a, b| a == b).any(|run| run.len() >= 4 && (0.999..=1.0).contains(&run[0].abs()))
}

/// The wanted channel, or else the first that is in use.
fn choose_channel(audio: &Audio, wanted: Option<usize>, notes: &mut Vec<String>) -> Result<usize, ImportError> {
    /// A channel 20 dB below the loudest is an open input or crosstalk.
    const IN_USE_RATIO: f32 = 0.1;
    let count = audio.channels.len();
    match wanted {
        Some(number) if (1..=count).contains(&number) => Ok(number - 1),
        Some(number) => Err(ImportError::Ambiguous {
            cause: format!("there is no channel {number}, as they run from 1 to {count}"),
            flag: "--channel N",
        }),
        None => {
            let peaks: Vec<f32> =
                audio.channels.iter().map(|x| x.iter().fold(0.0, |peak, x| x.abs().max(peak))).collect();
            let loudest = peaks.iter().copied().fold(0.0, f32::max);
            let index = peaks.iter().position(|&peak| peak >= IN_USE_RATIO * loudest).unwrap_or(0);
            if count > 1 {
                notes.push(format!("channel {} of {count} is used; --channel chooses another", index + 1));
            }
            Ok(index)
        }
    }
}
