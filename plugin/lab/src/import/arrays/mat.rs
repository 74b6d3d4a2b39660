//! MATLAB's level 5 files, which `save` writes up to `-v7`.
//!
//! The crate `matfile` decodes the arrays. It would unpack without limit, print to standard output and pass over
//! structures, so the elements are walked here, and it is handed one checked array at a time.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use matfile::{MatFile, NumericData};

use super::variable::{Allowance, Variable};
use crate::encoding::plain_name;
use crate::import::ImportError;
use crate::import::audio::pcm::unsigned;
use crate::import::limits::{MAX_FILE_BYTES, MAX_RECORDS};

const HEADER_BYTES: usize = 128;
const TAG_BYTES: usize = 8;
/// Types of element.
const TEXT: usize = 1;
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
/// Classes of array. Those from `DOUBLE` to `UINT64` hold numbers.
const STRUCTURE: usize = 2;
const DOUBLE: usize = 6;
const INT32: usize = 12;
const UINT64: usize = 15;
const COMPLEX_FLAG: usize = 0x800;
/// Structures within structures are followed this far.
const MAX_DEPTH: usize = 4;

struct Walk<'a> {
    header: &'a [u8],
    big_endian: bool,
    allowance: Allowance,
    unpacked_bytes: u64,
    arrays: usize,
    variables: Vec<Variable>,
}

fn damaged() -> ImportError {
    ImportError::Damaged("the MAT file is cut short or damaged".into())
}

/// The numeric arrays, also those that are fields of a structure.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<Variable>, ImportError> {
    let (header, mut rest) = bytes.split_at_checked(HEADER_BYTES).ok_or_else(damaged)?;
    let big_endian = header.ends_with(b"MI");
    let mut walk =
        Walk { header, big_endian, allowance: Allowance::FULL, unpacked_bytes: 0, arrays: 0, variables: Vec::new() };
    while !rest.is_empty() {
        match walk.element(&mut rest)? {
            (MATRIX, content) => walk.array(content, None, 0)?,
            (COMPRESSED, packed) => {
                let content = walk.unpack(packed)?;
                walk.array(&content, None, 0)?;
            }
            _ => return Err(damaged()),
        }
    }
    Ok(walk.variables)
}

impl Walk<'_> {
    fn word(&self, bytes: &[u8]) -> Result<usize, ImportError> {
        Ok(unsigned(bytes.get(..4).ok_or_else(damaged)?, self.big_endian) as usize)
    }

    /// Takes one element off `rest`, and gives its type and content.
    fn element<'b>(&self, rest: &mut &'b [u8]) -> Result<(usize, &'b [u8]), ImportError> {
        let tag = rest.split_off(..TAG_BYTES).ok_or_else(damaged)?;
        let kind = self.word(tag)?;
        // Up to four bytes may lie in the tag itself.
        if kind >> 16 != 0 {
            return Ok((kind & 0xffff, tag[4..].get(..kind >> 16).ok_or_else(damaged)?));
        }
        let content = rest.split_off(..self.word(&tag[4..])?).ok_or_else(damaged)?;
        let padding = if kind == COMPRESSED { 0 } else { content.len().wrapping_neg() % TAG_BYTES };
        *rest = rest.get(padding..).unwrap_or_default();
        Ok((kind, content))
    }

    /// The content of the array in a compressed element, whose stated length is checked first.
    fn unpack(&mut self, packed: &[u8]) -> Result<Vec<u8>, ImportError> {
        let (mut stream, mut tag, mut content) = (ZlibDecoder::new(packed), [0; TAG_BYTES], Vec::new());
        stream.read_exact(&mut tag).map_err(|_| damaged())?;
        let length = self.word(&tag[4..])?;
        self.unpacked_bytes += length as u64;
        if self.unpacked_bytes > MAX_FILE_BYTES {
            return Err(ImportError::TooLarge(format!(
                "the file unpacks past the limit of {} MiB",
                MAX_FILE_BYTES >> 20
            )));
        }
        // Reading on to the end of the stream verifies its checksum.
        stream.take((length + TAG_BYTES) as u64).read_to_end(&mut content).map_err(|_| damaged())?;
        if self.word(&tag)? == MATRIX && content.len() == length { Ok(content) } else { Err(damaged()) }
    }

    /// A field of a structure has no name of its own.
    fn array(&mut self, mut content: &[u8], field: Option<&[u8]>, depth: usize) -> Result<(), ImportError> {
        self.arrays += 1;
        if self.arrays > MAX_RECORDS {
            return Err(ImportError::TooLarge(format!("the file is past the limit of {MAX_RECORDS} variables")));
        }
        if content.is_empty() {
            return Ok(());
        }
        let flags = self.word(self.element(&mut content)?.1)?;
        let class = flags & 0xff;
        if class != STRUCTURE && !(DOUBLE..=UINT64).contains(&class) {
            return Ok(());
        }
        let lengths = self.element(&mut content)?.1.chunks(4).map(|length| self.word(length));
        let shape = lengths.filter(|length| !matches!(length, Ok(1))).collect::<Result<Vec<_>, _>>()?;
        let name = field.unwrap_or(self.element(&mut content)?.1);
        if class == STRUCTURE {
            return if shape.is_empty() && depth < MAX_DEPTH { self.fields(content, depth + 1) } else { Ok(()) };
        }
        let count = self.allowance.take(&shape, flags & COMPLEX_FLAG != 0)?;
        // MATLAB keeps the innards of its objects in an array without a name.
        if count > 0 && !name.is_empty() {
            let (real, imaginary) = self.numbers(flags, count, content)?;
            self.variables.push(Variable { name: plain_name(&String::from_utf8_lossy(name)), shape, real, imaginary });
        }
        Ok(())
    }

    fn fields(&mut self, mut content: &[u8], depth: usize) -> Result<(), ImportError> {
        let name_bytes = self.word(self.element(&mut content)?.1)?;
        for name in self.element(&mut content)?.1.chunks(name_bytes.max(1)) {
            let array = self.element(&mut content)?.1;
            self.array(array, name.split(|&byte| byte == 0).next(), depth)?;
        }
        Ok(())
    }

    /// The real and imaginary parts in `content`, decoded as the only array of a file.
    fn numbers(&self, flags: usize, count: usize, content: &[u8]) -> Result<(Vec<f64>, Vec<f64>), ImportError> {
        // `matfile` mistakes this class for the unsigned one. A double may be stored in any narrower type.
        let flags = if flags & 0xff == INT32 { flags - INT32 + DOUBLE } else { flags };
        let name = usize::from(b'x') * 0x0101_0101;
        let words = [MATRIX, 48 + content.len(), 6, 8, flags, 0, 5, 8, count, 1, TEXT, 4, name, 0];
        let bytes =
            |word: usize| if self.big_endian { (word as u32).to_be_bytes() } else { (word as u32).to_le_bytes() };
        let head = words.map(bytes).concat();
        let file = MatFile::parse(self.header.chain(&head[..]).chain(content)).map_err(|_| damaged())?;
        macro_rules! widen {
            ($($kind:ident)*) => {
                match file.arrays().first().ok_or_else(damaged)?.data() {
                    NumericData::Double { real, imag } => (real.clone(), imag.clone().unwrap_or_default()),
                    $(NumericData::$kind { real, imag } => {
                        (real.iter().map(|&x| x as f64).collect(), imag.iter().flatten().map(|&x| x as f64).collect())
                    })*
                }
            };
        }
        Ok(widen!(Single Int8 UInt8 Int16 UInt16 Int32 UInt32 Int64 UInt64))
    }
}
