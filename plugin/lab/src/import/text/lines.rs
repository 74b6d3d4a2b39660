//! Text as lines and cells.

use super::number;

const COMMENT_MARKS: [char; 5] = ['*', '#', '%', '!', '/'];

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: &'a str,
}

/// The lines that are not blank, whichever way they end.
pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let blank = |text: &str| text.chars().all(|c| c.is_whitespace() || c.is_control() || "\",;|".contains(c));
    all.zip(1..).map(|(text, number)| Line { number, text }).filter(move |line| !blank(line.text))
}

/// A spreadsheet's `#N/A` at the start of a row is a cell, not a comment.
pub(super) fn is_comment(line: &Line) -> bool {
    let text = line.text.trim_start_matches([' ', '\t', '"']);
    let error_cell = ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!"].iter().any(|cell| text.starts_with(cell));
    (text.starts_with(COMMENT_MARKS) && !error_cell) || text.starts_with("; ") || annotated_number(text).is_some()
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

/// The words and the number of a line such as REW's `65536 // Response length`.
pub(super) fn annotated_number(text: &str) -> Option<(&str, &str)> {
    let (value, words) = text.split_once(" // ")?;
    let value = value.trim_matches([' ', '"']);
    number::is_number(value).then_some((words, value))
}

/// The line without its comment marks.
pub(super) fn unmarked(text: &str) -> &str {
    text.trim_start_matches(' ').trim_start_matches(COMMENT_MARKS)
}
