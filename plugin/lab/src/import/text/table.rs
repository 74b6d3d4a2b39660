//! Finds the table in a text file: its separator, its first row, the lines above it and its decimal mark.

use super::number;
use super::role::names_frequency;
use crate::encoding::quoted;
use crate::import::limits::{MAX_COLUMNS, MAX_LINE_BYTES, MAX_POINTS};
use crate::import::{DecimalMark, ImportError};

/// In order of preference. A space stands for any run of blanks.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
const COMMENT_MARKS: [char; 5] = ['*', '#', '%', '!', '/'];
/// How many lines, spread over the file, choose the separator.
const SAMPLE_LINES: usize = 64;
/// The names of the columns are looked for this many lines above the first row.
const HEADER_LINES: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: &'a str,
}

pub(super) struct Table<'a> {
    text: &'a str,
    pub separator: char,
    first_line: usize,
    /// The lines just above the first row, nearest first, without their comment marks.
    pub above: Vec<&'a str>,
    /// The cells of the first complete row.
    pub sample: Vec<&'a str>,
}

/// The lines that are not blank, whichever way they end.
fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let blank = |text: &str| text.chars().all(|c| c.is_whitespace() || c.is_control() || "\",;|".contains(c));
    all.zip(1..).map(|(text, number)| Line { number, text }).filter(move |line| !blank(line.text))
}

/// A spreadsheet's `#N/A` at the start of a row is a cell, not a comment.
fn is_comment(line: &Line) -> bool {
    let text = line.text.trim_start_matches([' ', '\t', '"']);
    let error_cell = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!"].iter().any(|cell| text.starts_with(cell));
    (text.starts_with(COMMENT_MARKS) && !error_cell) || text.starts_with("; ")
}

/// The cells of a line, without their quotes and the blanks around them.
pub(super) fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut in_quotes = false;
    let pieces = line.split(move |c: char| {
        in_quotes ^= c == '"';
        !in_quotes && (c == separator || (separator == ' ' && c == '\t'))
    });
    let pieces = pieces.filter(move |piece| separator != ' ' || !piece.is_empty());
    pieces.map(|piece| piece.trim_matches(|c: char| c.is_whitespace() || matches!(c, '"' | '\u{feff}' | '\u{1a}')))
}

fn count_numbers(line: &str, separator: char) -> usize {
    cells(line, separator).filter(|cell| number::is_number(cell)).count()
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str) -> Result<Self, ImportError> {
        let sample = sample_lines(text)?;
        let separator = choose_separator(&sample);
        let mut widths: Vec<usize> =
            sample.iter().map(|line| count_numbers(line, separator)).filter(|&n| n > 0).collect();
        widths.sort_unstable();
        let no_rows = || ImportError::Unsupported("the file holds no rows of numbers, so it is not a response".into());
        let width = *widths.get(widths.len() / 2).ok_or_else(no_rows)?;
        if width > MAX_COLUMNS {
            return Err(ImportError::TooLarge(format!("the table has {width} columns; the limit is {MAX_COLUMNS}")));
        }

        // A title can be all numbers, a date for one. The table starts where complete rows follow one another.
        let (mut above, mut run): (Vec<Line>, Vec<Line>) = (Vec::new(), Vec::new());
        let is_complete = |line: &Line| count_numbers(line.text, separator) >= width;
        for line in lines(text) {
            if !is_comment(&line) && (is_complete(&line) || is_broken_row(line.text, separator, width)) {
                run.push(line);
                if run.len() >= 3 && is_complete(&line) {
                    break;
                }
            } else if run.is_empty() || names_frequency(line.text) {
                above.drain(..above.len().saturating_sub(HEADER_LINES - 1));
                above.push(line);
                run.clear();
            }
        }
        let complete = run.iter().rfind(|line| is_complete(line)).ok_or_else(no_rows)?;
        let unmarked = |line: &Line<'a>| line.text.trim_start_matches(' ').trim_start_matches(COMMENT_MARKS);
        let above = above.iter().rev().map(unmarked).filter(|text| text.contains(char::is_alphabetic)).collect();
        Ok(Self {
            text,
            separator,
            first_line: run[0].number,
            above,
            sample: cells(complete.text, separator).collect(),
        })
    }

    /// Every line from the first row on that is neither blank nor a comment.
    pub fn rows(&self) -> impl Iterator<Item = Line<'a>> {
        lines(self.text).filter(|line| line.number >= self.first_line && !is_comment(line))
    }

    /// The decimal mark of the cells at these positions. `1,234` alone cannot tell it; `1,2345` or `0,123` can.
    pub fn decimal_mark(&self, positions: &[usize]) -> Result<DecimalMark, ImportError> {
        let (mut doubtful, mut unmarked) = ([None; 2], false);
        for line in self.rows() {
            for (_, cell) in cells(line.text, self.separator).enumerate().filter(|(at, _)| positions.contains(at)) {
                match (number::any(cell, DecimalMark::Point), number::any(cell, DecimalMark::Comma)) {
                    (Some(_), None) => return Ok(DecimalMark::Point),
                    (None, Some(_)) => return Ok(DecimalMark::Comma),
                    (Some(_), Some(_)) if cell.contains([',', '.']) => {
                        doubtful[usize::from(cell.contains(','))].get_or_insert((line.number, cell));
                    }
                    (Some(_), Some(_)) => unmarked = true,
                    (None, None) => {}
                }
            }
        }
        // If every number has the same mark, they all have three decimals. Semicolons suggest a decimal comma.
        match doubtful {
            [None, None] => Ok(DecimalMark::Point),
            [Some(_), None] if !unmarked || self.separator != ';' => Ok(DecimalMark::Point),
            [None, Some(_)] if !unmarked => Ok(DecimalMark::Comma),
            [_, Some((line, cell))] | [Some((line, cell)), _] => Err(ImportError::Ambiguous {
                cause: format!("line {line}: {} may have a decimal mark or grouped thousands", quoted(cell)),
                flag: "--decimal point or --decimal comma",
            }),
        }
    }
}

/// A row that lacks one number. It must not pass for a title and vanish.
fn is_broken_row(line: &str, separator: char, width: usize) -> bool {
    let is_word = |cell: &str| !cell.contains(char::is_numeric) && !number::is_gap(cell);
    let all: Vec<&str> = cells(line, separator).collect();
    all.len() >= width && !is_word(all[0]) && count_numbers(line, separator) >= (width - 1).max(1)
}

/// Lines with digits from all over the file, after checking it against the limits.
fn sample_lines(text: &str) -> Result<Vec<&str>, ImportError> {
    let mut count = 0;
    for line in lines(text) {
        count += 1;
        if line.text.len() > MAX_LINE_BYTES {
            let cause = format!("line {} is past the limit of {} KiB", line.number, MAX_LINE_BYTES >> 10);
            return Err(ImportError::TooLarge(cause));
        }
        if count > MAX_POINTS {
            return Err(ImportError::TooLarge(format!("the file is past the limit of {MAX_POINTS} lines")));
        }
    }
    let candidates = lines(text).filter(|line| !is_comment(line) && line.text.contains(char::is_numeric));
    Ok(candidates.step_by(count / SAMPLE_LINES + 1).map(|line| line.text).collect())
}

/// The separator that leaves the most characters in cells that are numbers.
///
/// Commas cut `20,5 1,25` into `20`, `5 1` and `25`, but blanks leave nothing over.
fn choose_separator(sample: &[&str]) -> char {
    let score = |separator: char| -> usize {
        let numbers = sample.iter().flat_map(|line| cells(line, separator)).filter(|cell| number::is_number(cell));
        numbers.map(|cell| cell.chars().filter(|c| c.is_numeric()).count()).sum()
    };
    // One that never occurs leaves a single column, which is the last resort: `100,250` is a row, not a number.
    let occurs = |separator: char| sample.iter().any(|line| cells(line, separator).nth(1).is_some());
    SEPARATORS.into_iter().rev().max_by_key(|&separator| (score(separator), occurs(separator))).unwrap_or('\t')
}
