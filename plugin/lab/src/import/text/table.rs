//! Finds the table in a text file: its separator, its first row, the lines above it and its decimal mark.

use super::lines::{Line, annotated_number, cells, is_comment, lines, unmarked};
use super::number;
use crate::encoding::quoted;
use crate::import::limits::{MAX_COLUMNS, MAX_LINE_BYTES, MAX_POINTS};
use crate::import::name::Name;
use crate::import::{DecimalMark, ImportError};

/// In order of preference. A space stands for any run of blanks.
const SEPARATORS: [char; 5] = ['\t', ';', '|', ',', ' '];
/// How many lines, spread over the file, choose the separator.
const SAMPLE_LINES: usize = 64;
/// The names of the columns are looked for this many lines above the first row.
const HEADER_LINES: usize = 6;

pub(super) struct Table<'a> {
    text: &'a str,
    pub separator: char,
    first_line: usize,
    /// The lines just above the first row, nearest first, without their comment marks.
    pub above: Vec<&'a str>,
    /// The cells of the first complete row.
    pub sample: Vec<&'a str>,
    /// Whether rows open with a word, so that a word does not mark a title or a footer.
    pub has_labels: bool,
}

fn count_numbers(line: &str, separator: char) -> usize {
    cells(line, separator).filter(|cell| number::is_number(cell)).count()
}

impl<'a> Table<'a> {
    pub fn find(text: &'a str, notes: &mut Vec<String>) -> Result<Self, ImportError> {
        let sample = sample_lines(text)?;
        let separator = choose_separator(&sample);
        let mut widths: Vec<usize> =
            sample.iter().map(|line| count_numbers(line, separator)).filter(|&n| n > 0).collect();
        widths.sort_unstable();
        let no_rows = || {
            ImportError::Unsupported(
                "the file holds no rows of numbers, so it is neither a response nor a time record".into(),
            )
        };
        let width = *widths.get(widths.len() / 2).ok_or_else(no_rows)?;
        if width > MAX_COLUMNS {
            return Err(ImportError::TooLarge(format!("the table has {width} columns; the limit is {MAX_COLUMNS}")));
        }

        let full = || sample.iter().filter(|line| count_numbers(line, separator) >= width);
        let has_labels = 2 * full().filter(|line| opens_with_letter(line, separator)).count() > full().count();

        // A title can be all numbers, a date for one. The table starts where complete rows follow one another.
        let (mut above, mut run): (Vec<Line>, Vec<Line>) = (Vec::new(), Vec::new());
        let is_complete = |line: &Line| count_numbers(line.text, separator) >= width;
        for line in lines(text) {
            let is_text = is_comment(&line) || (!has_labels && opens_with_letter(line.text, separator));
            if !is_text && (is_complete(&line) || is_broken_row(line.text, separator, width)) {
                run.push(line);
                if run.len() >= 3 && is_complete(&line) {
                    break;
                }
            } else if run.is_empty()
                || line.text.split([' ', '\t', ',', ';', '|']).any(|word| Name::new(word).names_axis())
            {
                above.drain(..above.len().saturating_sub(HEADER_LINES - 1));
                above.push(line);
                run.clear();
            }
        }
        let complete = run.iter().rfind(|line| is_complete(line)).ok_or_else(no_rows)?;
        let mut first_line = run[0].number;
        let is_like_row = |line: &Line| !is_comment(line) && is_broken_row(line.text, separator, width);
        if let Some(line) = above.pop_if(|line| is_like_row(line) && is_in_step(line, &run, separator)) {
            first_line = line.number;
        } else if let Some(line) = above.last().filter(|line| is_like_row(line)) {
            notes.push(format!("line {} is taken for a title and left out: {}", line.number, quoted(line.text)));
        }
        let may_name = |text: &&str| text.contains(char::is_alphabetic) && annotated_number(text).is_none();
        let above = above.iter().rev().map(|line| unmarked(line.text)).filter(may_name);
        let sample = cells(complete.text, separator).collect();
        Ok(Self { text, separator, first_line, above: above.collect(), sample, has_labels })
    }

    /// Every line before the first row.
    pub fn preamble(&self) -> impl Iterator<Item = &'a str> {
        lines(self.text).take_while(|line| line.number < self.first_line).map(|line| line.text)
    }

    /// Every line from the first row on that is neither blank nor a comment.
    pub fn rows(&self) -> impl Iterator<Item = Line<'a>> {
        lines(self.text).filter(|line| line.number >= self.first_line && !is_comment(line))
    }

    /// The decimal mark of the cells at these positions. `1,234` alone cannot tell it; `1,2345` or `0,123` can.
    pub fn decimal_mark(&self, positions: &[usize], most_rows: usize) -> Result<DecimalMark, ImportError> {
        let (mut doubtful, mut unmarked) = ([None; 2], false);
        for line in self.rows().take(most_rows) {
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

fn opens_with_letter(line: &str, separator: char) -> bool {
    let first = cells(line, separator).next().unwrap_or_default();
    first.starts_with(char::is_alphabetic) && !number::is_number(first) && !number::is_gap(first)
}

/// A row that lacks one number, or marks several as missing. It must not pass for a title and vanish.
fn is_broken_row(line: &str, separator: char, width: usize) -> bool {
    let all: Vec<&str> = cells(line, separator).collect();
    let numbers = count_numbers(line, separator);
    let marked = all.iter().filter(|cell| !cell.is_empty() && number::is_gap(cell)).count();
    all.len() >= width && !number::is_word(all[0]) && numbers > 0 && numbers + marked.max(1) >= width
}

/// Whether the number in a line's first cell, as in `about 100`, lies one step before those of the rows that follow.
fn is_in_step(line: &Line, rows: &[Line], separator: char) -> bool {
    let first = |line: &Line| {
        number::either(cells(line.text, separator).next()?.trim_start_matches(|c: char| !c.is_ascii_digit()))
    };
    match (first(line), rows.first().and_then(first), rows.get(1).and_then(first)) {
        (Some(a), Some(b), Some(c)) => (a - 2.0 * b + c).norm() < 0.5 * (c - b).norm(),
        _ => false,
    }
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
    // Titles and settings have no say, unless most lines open with a word.
    let is_row = |line: &&str| !line.trim_start_matches('"').starts_with(char::is_alphabetic);
    let rows: Vec<&str> = sample.iter().copied().filter(is_row).collect();
    let sample = if 2 * rows.len() > sample.len() { &rows } else { sample };
    let score = |separator: char| -> usize {
        let numbers = sample.iter().flat_map(|line| cells(line, separator)).filter(|cell| number::is_number(cell));
        numbers.map(|cell| cell.chars().filter(|c| c.is_numeric()).count()).sum()
    };
    // One that never occurs leaves a single column, which is the last resort: `100,250` is a row, not a number.
    let occurs = |separator: char| sample.iter().any(|line| cells(line, separator).nth(1).is_some());
    let best = SEPARATORS.into_iter().rev().max_by_key(|&separator| (score(separator), occurs(separator)));
    best.filter(|&best| best != ',' || !is_one_column_with_commas(sample)).unwrap_or('\t')
}

/// Whether the lines are like `-0,0125`: whole, each is a number, and before the comma they hold no axis.
fn is_one_column_with_commas(sample: &[&str]) -> bool {
    let numbers = sample.iter().map(|line| line.trim()).filter(|line| number::real(line, DecimalMark::Comma).is_some());
    let wholes: Vec<&str> = numbers.filter_map(|line| Some(line.split_once(',')?.0.trim_start_matches('-'))).collect();
    let repeats = wholes.windows(2).filter(|pair| pair[0] == pair[1]).count();
    2 * repeats > sample.len()
}
