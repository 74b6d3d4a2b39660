//! Numbers as programs and spreadsheets in any locale write them.

use num_complex::Complex64;

use crate::encoding::narrow;
use crate::import::DecimalMark;

/// The number in a cell. Thousands may be grouped by spaces, apostrophes or the other mark.
pub(super) fn real(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    if !cell.contains(grouping)
        && let Ok(value) = cell.parse()
    {
        return Some(value);
    }
    let cell = narrow(cell);
    let (whole, rest) = cell.split_at(cell.find([decimal, 'e', 'E', 'D']).unwrap_or(cell.len()));
    let is_grouping = |c: char| c == grouping || c.is_whitespace() || matches!(c, '\'' | '’');
    if rest.contains(grouping) || (whole.contains(is_grouping) && !is_grouped(whole, is_grouping)) {
        return None;
    }
    let plain = whole.chars().filter(|&c| !is_grouping(c)).chain(rest.chars()).map(|c| match c {
        ',' => '.',
        'D' => 'e',
        c => c,
    });
    plain.collect::<String>().parse().ok()
}

/// One to three digits that do not start with a zero, then groups of three.
fn is_grouped(whole: &str, is_grouping: impl Fn(char) -> bool) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(is_grouping);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    leads && groups.all(|group| group.len() == 3)
}

/// A complex number as NumPy and MATLAB write it: `(1.5-2e-3j)`, `1.5 - 2i`, `2j`.
pub(super) fn complex(cell: &str, mark: DecimalMark) -> Option<Complex64> {
    let cell = narrow(cell.trim_start_matches('(').trim_end_matches(')').strip_suffix(['i', 'j'])?).replace(' ', "");
    let cell = cell.replace("+-", "-");
    let sign =
        cell.rmatch_indices(['+', '-']).map(|(at, _)| at).find(|&at| at > 0 && !cell[..at].ends_with(['e', 'E']));
    let (re, im) = sign.map_or(("0", &cell[..]), |at| cell.split_at(at));
    Some(Complex64::new(real(re, mark)?, real(im, mark)?))
}

pub(super) fn any(cell: &str, mark: DecimalMark) -> Option<Complex64> {
    real(cell, mark).map(Complex64::from).or_else(|| complex(cell, mark))
}

/// The number in a cell whose decimal mark is not known.
pub(super) fn either(cell: &str) -> Option<Complex64> {
    any(cell, DecimalMark::Point).or_else(|| any(cell, DecimalMark::Comma))
}

pub(super) fn is_number(cell: &str) -> bool {
    either(cell).is_some()
}

pub(super) fn is_word(cell: &str) -> bool {
    !cell.contains(char::is_numeric) && !is_gap(cell) && !is_number(cell)
}

/// What spreadsheets, analysers and C libraries write in place of a value.
pub(super) fn is_gap(cell: &str) -> bool {
    cell.contains('#') || ["", "-", "*", "na", "n/a", "null", "none"].iter().any(|gap| gap.eq_ignore_ascii_case(cell))
}
