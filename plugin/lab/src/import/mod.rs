//! Reading measurements and recordings from files. The format is chosen by content, never by name.

mod audio;
pub(crate) mod encoding;
mod error;
pub mod limits;
pub(crate) mod source;

use std::path::Path;

pub use audio::Audio;
pub use encoding::plain_name;
pub use error::ImportError;
use source::Source;

/// Reads a WAV, RF64, RIFX, AIFF or FLAC file. Of one that is cut short, it reads what is there.
pub fn read_audio(path: impl AsRef<Path>) -> Result<Audio, ImportError> {
    let source = Source::open(path.as_ref())?;
    let format = audio::format_of(source.head())
        .ok_or_else(|| ImportError::Unsupported("the file is not WAV, RF64, RIFX, AIFF or FLAC audio".into()))?;
    audio::decode(&read_all(source, limits::MAX_FILE_BYTES)?, format, &mut Vec::new())
}

fn read_all(source: Source, max_bytes: u64) -> Result<Vec<u8>, ImportError> {
    let too_large = || ImportError::TooLarge(format!("the file is past the limit of {} MiB", max_bytes >> 20));
    source.read_all(max_bytes)?.ok_or_else(too_large)
}
