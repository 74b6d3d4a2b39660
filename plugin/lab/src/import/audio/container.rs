//! The chunks of WAV (with RF64 and RIFX) and AIFF files. Each reader returns `None` if the samples are compressed.

use super::ImportError;
use super::pcm::{Coding, Layout, unsigned};

/// The form's tag, length and type.
const FORM_BYTES: usize = 12;
/// A chunk's tag and length.
const CHUNK_HEADER_BYTES: usize = 8;

struct Chunk<'a> {
    stated_bytes: u64,
    /// From the chunk's content to the end of the file.
    onward: &'a [u8],
}

impl<'a> Chunk<'a> {
    fn content(&self) -> &'a [u8] {
        &self.onward[..self.stated_bytes.min(self.onward.len() as u64) as usize]
    }
}

fn is_tag(bytes: Option<&[u8]>) -> bool {
    bytes.is_some_and(|tag| tag.iter().all(|byte| byte.is_ascii_graphic() || *byte == b' '))
}

/// The first chunk with this tag, which must hold at least `min_bytes`.
fn find<'a>(file: &'a [u8], tag: &str, big_endian: bool, min_bytes: usize) -> Result<Chunk<'a>, ImportError> {
    let mut rest = file.get(FORM_BYTES..).unwrap_or_default();
    while let Some((header, onward)) = rest.split_at_checked(CHUNK_HEADER_BYTES) {
        let chunk = Chunk { stated_bytes: unsigned(&header[4..], big_endian), onward };
        let length = chunk.content().len();
        if &header[..4] == tag.as_bytes() && length >= min_bytes {
            return Ok(chunk);
        }
        // An odd chunk is padded with a zero, which some writers leave out.
        let padded = length % 2 == 1 && !is_tag(onward.get(length..length + 4));
        rest = onward.get(length + usize::from(padded)..).unwrap_or_default();
    }
    Err(ImportError::Damaged(format!("the file is cut short or damaged: it has no complete \"{tag}\" chunk")))
}

/// The content of a WAV file's first chunk with this tag, if it has one.
pub(in crate::import) fn wave_chunk<'a>(file: &'a [u8], tag: &str) -> Result<Option<&'a [u8]>, ImportError> {
    match find(file, tag, false, 0) {
        Ok(chunk) if chunk.stated_bytes > chunk.onward.len() as u64 => {
            Err(ImportError::Damaged(format!("the file is cut short inside its \"{tag}\" chunk")))
        }
        found => Ok(found.ok().map(|chunk| chunk.content())),
    }
}

pub(super) fn wave(file: &[u8]) -> Result<Option<Layout<'_>>, ImportError> {
    const PCM: u64 = 1;
    const FLOAT: u64 = 3;
    const A_LAW: u64 = 6;
    const MU_LAW: u64 = 7;
    const EXTENSIBLE: u64 = 0xfffe;
    /// From here up, a length is the placeholder of a program that wrote to a pipe.
    const UNKNOWN_LENGTH: u64 = 0x7fff_0000;

    let big_endian = file.starts_with(b"RIFX");
    let format = find(file, "fmt ", big_endian, 16)?.content();
    let field = |at: usize, bytes: usize| format.get(at..at + bytes).map_or(0, |field| unsigned(field, big_endian));
    let (channels, frame_bytes, bits) = (field(2, 2) as usize, field(12, 2) as usize, field(14, 2) as usize);
    // Samples may lie left-aligned in a wider container, which only the size of a frame tells.
    let sample_bytes = bits.div_ceil(8).max(frame_bytes / channels.max(1));
    let subformat = if big_endian { field(24, 2).max(field(26, 2)) } else { field(24, 2) };
    let coding = match if field(0, 2) == EXTENSIBLE { subformat } else { field(0, 2) } {
        PCM if sample_bytes == 1 => Coding::Unsigned,
        PCM => Coding::Signed,
        FLOAT => Coding::Float,
        A_LAW => Coding::ALaw,
        MU_LAW => Coding::MuLaw,
        _ => return Ok(None),
    };

    let mut data = find(file, "data", big_endian, 0)?;
    if data.stated_bytes == u64::from(u32::MAX)
        && let Ok(sizes) = find(file, "ds64", false, 16)
    {
        data.stated_bytes = unsigned(&sizes.content()[8..16], false);
    }
    // A recorder that stops unexpectedly leaves the length at zero, and its samples behind it.
    let form_is_closed = unsigned(&file[4..8], big_endian) == (file.len() - CHUNK_HEADER_BYTES) as u64;
    let unfinished = data.stated_bytes >= UNKNOWN_LENGTH
        || (data.stated_bytes == 0 && !(form_is_closed && is_tag(data.onward.get(..4))));
    let (data, stated_bytes) = if unfinished { (data.onward, None) } else { (data.content(), Some(data.stated_bytes)) };
    let sample_rate_hz = field(4, 4) as f64;
    Ok(Some(Layout { data, stated_bytes, sample_rate_hz, channels, sample_bytes, coding, big_endian }))
}

pub(super) fn aiff(file: &[u8]) -> Result<Option<Layout<'_>>, ImportError> {
    let common = find(file, "COMM", true, 18)?.content();
    let (channels, frames) = (unsigned(&common[..2], true) as usize, unsigned(&common[2..6], true));
    let stated_sample_bytes = (unsigned(&common[6..8], true) as usize).div_ceil(8);
    let compression = common.get(18..22).filter(|_| &file[8..12] == b"AIFC").unwrap_or(b"NONE");
    let (coding, sample_bytes, big_endian) = match compression {
        b"NONE" | b"twos" | b"in24" | b"in32" => (Coding::Signed, stated_sample_bytes, true),
        b"sowt" | b"42ni" | b"23ni" => (Coding::Signed, stated_sample_bytes, false),
        b"raw " => (Coding::Unsigned, stated_sample_bytes, true),
        b"alaw" | b"ALAW" => (Coding::ALaw, 1, true),
        b"ulaw" | b"ULAW" => (Coding::MuLaw, 1, true),
        b"fl32" | b"FL32" => (Coding::Float, 4, true),
        b"fl64" | b"FL64" => (Coding::Float, 8, true),
        _ => return Ok(None),
    };
    // An 80-bit number: a sign, an exponent biased by 16383, and 64 bits that start with the integer bit.
    let exponent = unsigned(&common[8..10], true) as i32 - 16383 - 63;
    let sample_rate_hz = unsigned(&common[10..18], true) as f64 * 2f64.powi(exponent);

    // The samples follow an offset and a block size. A program that wrote to a pipe states no frames.
    let sound = find(file, "SSND", true, 0)?;
    let sound = if frames == 0 && sound.stated_bytes <= 8 { sound.onward } else { sound.content() };
    let offset = sound.get(..4).map_or(0, |offset| unsigned(offset, true) as usize);
    let data = sound.get(offset.saturating_add(8)..).unwrap_or_default();
    let stated_bytes = Some(frames * (channels * sample_bytes) as u64).filter(|&bytes| bytes > 0);
    let data = &data[..stated_bytes.map_or(data.len(), |bytes| bytes.min(data.len() as u64) as usize)];
    Ok(Some(Layout { data, stated_bytes, sample_rate_hz, channels, sample_bytes, coding, big_endian }))
}
