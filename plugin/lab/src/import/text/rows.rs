//! The numbers in the rows of a table.

use num_complex::Complex64;

use super::lines::{Line, cells};
use super::number;
use super::table::Table;
use crate::encoding::quoted;
use crate::import::sheet::{Head, PEEK_ROWS, Rows, Sheet, Slot};
use crate::import::vocabulary::Role;
use crate::import::{Column, DecimalMark, ImportError};

pub(super) struct NamedTable<'a> {
    pub table: &'a Table<'a>,
    /// One for each cell of a row.
    pub names: Vec<String>,
    pub mark: Option<DecimalMark>,
}

impl Sheet for NamedTable<'_> {
    fn heads(&self, given: usize) -> Vec<Head> {
        let table = self.table;
        let top: Vec<Vec<&str>> =
            table.rows().take(PEEK_ROWS).map(|line| cells(line.text, table.separator).collect()).collect();
        let head = |(at, (cell, name)): (usize, (&&str, &String))| {
            let is_complex =
                [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| number::complex(cell, mark).is_some());
            let mark = self.mark.or_else(|| table.decimal_mark(&[at], PEEK_ROWS).ok()).unwrap_or(DecimalMark::Point);
            Head::new(at, name, is_complex, top.iter().filter_map(|row| number::real(row.get(at)?, mark)))
        };
        // A named column with a gap or a bad number in the sample row still counts, so that the fault is reported.
        let counts = |head: &Head| {
            let cell = table.sample[head.at];
            let is_date = head.role.is_time() && (cell.contains([':', '/']) || number::is_gap(cell));
            let is_named = (head.role != Role::Unknown && !is_date) || head.name.names_force();
            number::is_number(cell) || 2 * head.peek.len() > top.len() || (is_named && !number::is_word(cell))
        };
        let heads = table.sample.iter().zip(&self.names).enumerate().map(head);
        if given > 0 { heads.take(given).collect() } else { heads.filter(counts).collect() }
    }

    fn rows(&self, slots: &[Slot], notes: &mut Vec<String>) -> Result<Rows, ImportError> {
        let table = self.table;
        let positions: Vec<usize> = slots.iter().map(|&(at, _)| at).collect();
        let mark = self.mark.map_or_else(|| table.decimal_mark(&positions, usize::MAX), Ok)?;
        let (mut rows, mut row, mut values, mut footer) = (Rows::new("line"), Vec::new(), Vec::new(), None::<Line>);
        for line in table.rows() {
            row.clear();
            row.extend(cells(line.text, table.separator));
            let opens_with_word = row.first().is_some_and(|cell| number::is_word(cell));
            let outcome = match read_row(&row, slots, mark, &mut values) {
                Ok(()) if opens_with_word && !table.has_labels => Err((0, row[0])),
                outcome => outcome,
            };
            let place =
                |&(at, cell): &(usize, &str)| format!("line {}, column {}: {}", line.number, at + 1, quoted(cell));
            match (outcome, footer) {
                (Ok(()), Some(Line { number, text })) => {
                    let cause =
                        format!("line {number}: {} interrupts the table; a file holds one measurement", quoted(text));
                    return Err(ImportError::Damaged(cause));
                }
                // Between blanks a lost cell moves the others, and between commas a decimal comma does.
                (Ok(()), None) if has_shifted(&row, table) => {
                    let cause = format!(
                        "line {}: {} has other columns than the rows around it",
                        line.number,
                        quoted(line.text)
                    );
                    return Err(ImportError::Damaged(cause));
                }
                (Ok(()), None) => rows.push(line.number, &values),
                (Err(_), Some(_)) => {}
                (Err((_, cell)), None) if opens_with_word && !number::is_number(cell) => footer = Some(line),
                (Err(bad), None) if number::is_gap(bad.1) || number::any(bad.1, mark).is_some() => {
                    rows.skip(|| place(&bad))
                }
                (Err(bad), None) => return Err(ImportError::Damaged(format!("{} is not a number", place(&bad)))),
            }
        }
        let rows = rows.finish(notes)?;
        if let Some(Line { number, text }) = footer {
            notes.push(format!("the text from line {number} on is left out: {}", quoted(text)));
        }
        Ok(rows)
    }
}

fn has_shifted(cells: &[&str], table: &Table) -> bool {
    let numbers = |cells: &[&str]| cells.iter().filter(|cell| number::is_number(cell)).count();
    cells.len() != table.sample.len()
        && numbers(cells) != numbers(&table.sample)
        && matches!(table.separator, ' ' | ',')
}

/// Fills `values`, or gives the position and text of the first cell that is not a finite number.
fn read_row<'a>(
    cells: &[&'a str],
    slots: &[Slot],
    mark: DecimalMark,
    values: &mut Vec<f64>,
) -> Result<(), (usize, &'a str)> {
    values.clear();
    for &(at, role) in slots {
        let (cell, is_complex) = (cells.get(at).copied().unwrap_or(""), role == Role::Known(Column::Complex));
        let value = if is_complex { number::any(cell, mark) } else { number::real(cell, mark).map(Complex64::from) };
        let value = value.filter(|value| value.is_finite()).ok_or((at, cell))?;
        values.push(value.re);
        values.extend(is_complex.then_some(value.im));
    }
    Ok(())
}
