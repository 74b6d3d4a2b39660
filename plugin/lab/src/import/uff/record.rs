//! The syntax of a Universal File: datasets between lines of `-1`, of which 58 and 58b each hold one function.
//!
//! Fields are split at blanks and signs, not at the standard's columns, which few programs keep.

use super::axis::Axis;
use crate::encoding::{decode, quoted};
use crate::import::ImportError;
use crate::import::audio::pcm::float;
use crate::import::limits::{MAX_RECORDS, MAX_SAMPLES};

/// The lines between the dataset's number and its values.
const HEADER_LINES: usize = 11;

/// One function, with its values still unparsed.
pub(super) struct Record<'a> {
    /// From 1, among the file's functions.
    pub number: usize,
    pub function_type: u32,
    /// The response and reference points and directions, as written.
    pub nodes: &'a [u8],
    pub complex: bool,
    pub count: usize,
    /// The first abscissa and the step, unless each point has its own.
    pub even: Option<(f64, f64)>,
    pub abscissa: Axis<'a>,
    pub ordinate: Axis<'a>,
    pub binary: Option<Binary>,
    data: &'a [u8],
}

#[derive(Clone, Copy)]
pub(super) struct Binary {
    big_endian: bool,
    abscissa_bytes: usize,
    ordinate_bytes: usize,
}

/// Takes one line off `rest`, whichever way it ends.
fn line<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    if rest.is_empty() {
        return None;
    }
    let (line, end) = rest.split_at(rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len()));
    *rest = end.strip_prefix(b"\r\n").or(end.get(1..)).unwrap_or_default();
    Some(line)
}

fn is_delimiter(line: &[u8]) -> bool {
    line.trim_ascii() == b"-1"
}

/// A dataset's number, and whether it is binary.
fn dataset_number(line: &[u8]) -> Option<(u32, bool)> {
    let name = std::str::from_utf8(fields(line).next()?).ok()?;
    let number = name.trim_end_matches(['b', 'B']);
    Some((number.parse().ok()?, number.len() < name.len()))
}

/// Whether a dataset opens somewhere in `head`.
pub(in crate::import) fn starts_in(mut head: &[u8]) -> bool {
    while let Some(first) = line(&mut head) {
        if is_delimiter(first) && line(&mut &*head).and_then(dataset_number).is_some() {
            return true;
        }
    }
    false
}

/// Full-width Fortran fields touch, so a sign that follows a digit starts a new one.
fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let words = text.split(u8::is_ascii_whitespace);
    words.flat_map(|word| word.chunk_by(|before, byte| !(before.is_ascii_digit() && b"+-".contains(byte))))
}

fn number(field: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(field).ok()?;
    text.parse().or_else(|_| text.replace(['D', 'd'], "E").replace(',', ".").parse()).ok()
}

/// Every function in the file, and the numbers of the first few other datasets.
pub(super) fn scan(mut rest: &[u8]) -> Result<(Vec<Record<'_>>, Vec<u32>), ImportError> {
    let (mut records, mut others) = (Vec::new(), Vec::new());
    while let Some(first) = line(&mut rest) {
        let mut onward = rest;
        let Some(title) = line(&mut onward).filter(|_| is_delimiter(first)) else { continue };
        let Some((dataset, binary)) = dataset_number(title) else { continue };
        rest = onward;
        if dataset != 58 {
            take_text(&mut rest);
            if others.len() < 8 && !others.contains(&dataset) {
                others.push(dataset);
            }
        } else if records.len() < MAX_RECORDS {
            let number = records.len() + 1;
            let record = take_record(&mut rest, binary.then_some(title), number);
            records.push(record.map_err(|cause| ImportError::Damaged(format!("record {number}: {cause}")))?);
        } else {
            return Err(ImportError::TooLarge(format!("the file is past the limit of {MAX_RECORDS} records")));
        }
    }
    Ok((records, others))
}

/// Takes everything up to the closing delimiter, and the delimiter.
fn take_text<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let start = *rest;
    loop {
        let length = start.len() - rest.len();
        if line(rest).is_none_or(is_delimiter) {
            return &start[..length];
        }
    }
}

fn take_record<'a>(rest: &mut &'a [u8], binary_title: Option<&[u8]>, index: usize) -> Result<Record<'a>, String> {
    let header: Vec<&[u8]> = (0..HEADER_LINES).map_while(|_| line(rest)).collect();
    let &[_, _, _, _, _, identity, form, abscissa, ordinate, _, _] = &header[..] else {
        return Err("the file is cut short in the header".into());
    };
    let bad = |what: &str, line: &[u8]| format!("{} does not give {what}", quoted(decode(line).trim()));
    let function_type =
        fields(identity).next().and_then(number).ok_or_else(|| bad("a function type", identity))? as u32;
    // Four whole numbers come before the names of the points.
    let nodes = identity.get(30..).unwrap_or_default().trim_ascii();
    let form_fields: Vec<f64> = fields(form).take(5).map_while(number).collect();
    let (ordinate_type, count, even) = match form_fields[..] {
        [kind, count, 1.0, first, step] => (kind, count, Some((first, step))),
        [kind, count, 0.0, ..] => (kind, count, None),
        _ => return Err(bad("the type, number and spacing of the points", form)),
    };
    let (complex, ordinate_bytes) = match ordinate_type {
        2.0 => (false, 4),
        4.0 => (false, 8),
        5.0 => (true, 4),
        6.0 => (true, 8),
        other => return Err(format!("the ordinate type is {other:?}, not 2, 4, 5 or 6")),
    };
    if !(1.0..=MAX_SAMPLES as f64).contains(&count) {
        return Err(format!("the header states {count:e} points; the limits are 1 and {MAX_SAMPLES}"));
    }
    let count = count as usize;

    let (binary, data) = match binary_title {
        None => (None, take_text(rest)),
        Some(title) => {
            let layout: Vec<f64> = fields(title).skip(1).take(4).map_while(number).collect();
            let [order @ (1.0 | 2.0), 2.0, _, stated_bytes] = layout[..] else {
                return Err(bad("IEEE 754 numbers and their byte order", title));
            };
            let value_bytes = ordinate_bytes * (1 + usize::from(complex));
            // The standard keeps an abscissa in single precision; some programs give it the ordinate's.
            let wide = stated_bytes == (count * (8 + value_bytes)) as f64;
            let abscissa_bytes = if even.is_some() { 0 } else { 4 + 4 * usize::from(wide) };
            let data = rest.split_off(..count * (abscissa_bytes + value_bytes));
            let data = data.ok_or_else(|| format!("the file is cut short of the {count} points that it states"))?;
            // Zeros may pad the values. Anything else means that the header is wrong, or the line ends were converted.
            if take_text(rest).iter().any(|&byte| byte != 0 && !byte.is_ascii_whitespace() && !b"-1".contains(&byte)) {
                return Err(format!("the binary values do not end after the {count} points that the header states"));
            }
            (Some(Binary { big_endian: order == 2.0, abscissa_bytes, ordinate_bytes }), data)
        }
    };
    let (abscissa, ordinate) = (Axis(abscissa), Axis(ordinate));
    Ok(Record { number: index, function_type, nodes, complex, count, even, abscissa, ordinate, binary, data })
}

impl Record<'_> {
    /// Calls `point` with the abscissa and the real and imaginary part of each point.
    pub fn for_each(&self, mut point: impl FnMut(f64, f64, f64)) -> Result<(), ImportError> {
        let damaged = |cause: String| ImportError::Damaged(format!("record {}: {cause}", self.number));
        let (mut bytes, mut text) = (self.data, fields(self.data));
        let mut next = |index: usize, is_abscissa: bool| {
            let short = || damaged(format!("the file is cut short: it holds {index} of {} points", self.count));
            if let Some(Binary { big_endian, abscissa_bytes, ordinate_bytes }) = self.binary {
                let width = if is_abscissa { abscissa_bytes } else { ordinate_bytes };
                return bytes.split_off(..width).map(|value| float(value, big_endian)).ok_or_else(short);
            }
            let field = text.next().ok_or_else(short)?;
            number(field)
                .ok_or_else(|| damaged(format!("point {}: {} is not a number", index + 1, quoted(&decode(field)))))
        };
        for index in 0..self.count {
            let abscissa = match self.even {
                Some((first, step)) => first + step * index as f64,
                None => next(index, true)?,
            };
            point(abscissa, next(index, false)?, if self.complex { next(index, false)? } else { 0.0 });
        }
        // The last line may be filled up with zeros.
        if self.binary.is_none() && text.any(|field| number(field) != Some(0.0)) {
            return Err(damaged(format!("it holds more than the {} points that its header states", self.count)));
        }
        Ok(())
    }
}
