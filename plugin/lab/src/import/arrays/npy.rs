//! NumPy's file of one array: a Python dictionary of three keys, then the numbers.

use super::variable::{Allowance, Variable};
use crate::encoding::quoted;
use crate::import::ImportError;
use crate::import::audio::pcm::{float, unsigned};

pub(super) fn read(bytes: &[u8]) -> Result<Variable, ImportError> {
    let damaged = || ImportError::Damaged("the header of the NPY file is cut short or damaged".into());
    let length_bytes = if bytes.get(6) == Some(&1) { 2 } else { 4 };
    let (length, rest) = bytes.get(8..).and_then(|rest| rest.split_at_checked(length_bytes)).ok_or_else(damaged)?;
    let (header, data) = rest.split_at_checked(unsigned(length, false) as usize).ok_or_else(damaged)?;
    let header = std::str::from_utf8(header).map_err(|_| damaged())?;
    let after = |key: &str| Some(header.split_once(key)?.1.trim_start_matches(['\'', '"', ':', ' ']));

    let kind = after("descr").and_then(|rest| rest.split(['\'', '"']).next()).ok_or_else(damaged)?;
    let (is_complex, width) = match kind.get(1..).unwrap_or_default() {
        "i1" | "u1" => (false, 1),
        "i2" | "u2" => (false, 2),
        "i4" | "u4" | "f4" => (false, 4),
        "i8" | "u8" | "f8" => (false, 8),
        "c8" => (true, 4),
        "c16" => (true, 8),
        _ => {
            let cause = format!("the array's type, {}, is not read: save a plain array of floats", quoted(kind));
            return Err(ImportError::Unsupported(cause));
        }
    };
    let lengths = after("shape").and_then(|rest| rest.strip_prefix('(')?.split_once(')')).ok_or_else(damaged)?.0;
    let lengths = lengths.split(',').map(|length| length.trim_matches([' ', 'L'])).filter(|length| !length.is_empty());
    let mut shape = lengths.map(|length| length.parse().map_err(|_| damaged())).collect::<Result<Vec<usize>, _>>()?;
    shape.retain(|&length| length != 1);
    // In C's order the last index runs fastest.
    if after("fortran_order").ok_or_else(damaged)?.starts_with("False") {
        shape.reverse();
    }
    let (mut allowance, parts) = (Allowance::FULL, 1 + usize::from(is_complex));
    let count = allowance.take(&shape, is_complex)?;
    let short = || ImportError::Damaged(format!("the file is cut short of the {count} numbers that it states"));
    let data = data.get(..count * parts * width).ok_or_else(short)?;

    let (big_endian, spare_bits) = (kind.starts_with('>'), 64 - 8 * width);
    let number = |bytes: &[u8]| match kind.as_bytes()[1] {
        b'u' => unsigned(bytes, big_endian) as f64,
        b'i' => ((unsigned(bytes, big_endian) << spare_bits) as i64 >> spare_bits) as f64,
        _ => float(bytes, big_endian),
    };
    let part = |index: usize| data.chunks_exact(width).skip(index).step_by(parts).map(number).collect();
    Ok(Variable { name: String::new(), shape, real: part(0), imaginary: if is_complex { part(1) } else { Vec::new() } })
}
