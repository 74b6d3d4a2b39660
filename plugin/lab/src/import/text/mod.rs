//! Frequency responses as text: CSV, FRD, and the exports of REW, ARTA and Audacity.

mod header;
mod layout;
mod number;
mod role;
mod table;
mod units;

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::points::{Point, into_response};
use super::{Column, DecimalMark, ImportError, ImportOptions};
use crate::encoding::quoted;
use crate::response::Response;
use layout::{Layout, ambiguous};
use role::Role;
use table::{Line, Table};

/// Up to one row in this many may lack a value.
const ROWS_PER_GAP: usize = 10;
/// An unnamed axis that ends below this may be in kilohertz or seconds.
const MIN_TOP_HZ: f64 = 50.0;

struct Row {
    line: usize,
    /// Among all rows, also those left out.
    index: usize,
    /// Frequency, first value, second value and coherence.
    values: [f64; 4],
}

/// The response, and what each column was taken for. `is_frd` says that unnamed columns are in dB and degrees.
pub(super) fn read(
    text: &str,
    is_frd: bool,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<(Response, Vec<Column>), ImportError> {
    let table = Table::find(text)?;
    let mut layout = Layout::choose(&table, options, notes)?;
    let mark = options.decimal.map_or_else(|| table.decimal_mark(&layout.positions()), Ok)?;
    let rows = read_rows(&table, &layout, mark, notes)?;
    let column = |index: usize| rows.iter().map(|row| row.values[index]).collect::<Vec<_>>();

    let named_imaginary = layout.first.1 == Role::Known(Column::Real);
    if layout.second.is_some() && !named_imaginary && rows.iter().all(|row| row.values[2] == 0.0) {
        notes.push("the phase is zero throughout, so the file counts as magnitude only".into());
        layout.second = None;
    }
    let axis = layout.frequency.map(|(_, role)| frequency_unit(role, &column(0))).transpose()?;
    let (first, second) = value_units(&layout, is_frd, &column(1), &column(2))?;
    let mut columns = vec![Column::Skip; layout.positions().into_iter().max().map_or(0, |last| last + 1)];
    for (slot, column) in layout.slots().into_iter().zip([axis, Some(first), second, Some(Column::Coherence)]) {
        slot.zip(column).into_iter().for_each(|((at, _), column)| columns[at] = column);
    }
    if layout.slots().into_iter().flatten().any(|(_, role)| !matches!(role, Role::Known(_))) {
        let names = columns.iter().map(Column::to_string).collect::<Vec<_>>().join(",");
        notes.push(format!("the file does not give every unit, and is read as {names}; --columns says otherwise"));
    }

    let point = |&Row { line, index, values: [frequency, a, b, coherence] }: &Row| {
        let frequency_hz = match axis {
            Some(Column::Kilohertz) => frequency * 1e3,
            Some(Column::RadiansPerSecond) => frequency / TAU,
            Some(_) => frequency,
            None => options.start_hz + options.step_hz.unwrap_or(0.0) * index as f64,
        };
        let magnitude = if first == Column::Decibels { 10f64.powf(a / 20.0) } else { a };
        let value = match (first, second) {
            (Column::Real | Column::Complex, _) => Complex64::new(a, b),
            (_, Some(Column::Degrees)) => Complex64::from_polar(magnitude, b.to_radians()),
            (_, Some(_)) => Complex64::from_polar(magnitude, b),
            (_, None) => magnitude.into(),
        };
        Point { place: line, frequency_hz, value, coherence: layout.coherence.map(|_| coherence) }
    };
    let has_phase = second.is_some() || first == Column::Complex;
    Ok((into_response(rows.iter().map(point).collect(), has_phase, "line", notes)?, columns))
}

fn frequency_unit(role: Role, values: &[f64]) -> Result<Column, ImportError> {
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    match role {
        Role::Known(column) => Ok(column),
        _ if falls.min(values.len() - 1 - falls) > 1 + values.len() / 10 => {
            Err(ambiguous("the first column keeps rising and falling, so it is not the frequency"))
        }
        _ if values.iter().all(|&value| value < MIN_TOP_HZ) => {
            Err(ambiguous(format!("the first column has no name and stays below {MIN_TOP_HZ}, so it may not be in Hz")))
        }
        _ => Ok(Column::Hertz),
    }
}

fn value_units(
    layout: &Layout,
    is_frd: bool,
    first: &[f64],
    second: &[f64],
) -> Result<(Column, Option<Column>), ImportError> {
    let by_format =
        |role: Role, column| if is_frd && !matches!(role, Role::Known(_)) { Role::Known(column) } else { role };
    let first_role = by_format(layout.first.1, Column::Decibels);
    match layout.second.map(|(_, role)| by_format(role, Column::Degrees)) {
        None => match units::level(first_role, first) {
            Some(level) => Ok((level, None)),
            None => Err(ambiguous("the file does not say whether its values are in dB or linear")),
        },
        Some(second_role) => match units::pair([first_role, second_role], first, second) {
            Some([first, second]) => Ok((first, Some(second))),
            None if first_role == Role::Unknown => {
                Err(ambiguous("the columns have no names, and may be real and imaginary parts or level and phase"))
            }
            None => Err(ambiguous("the file does not give the units of its level and phase")),
        },
    }
}

fn read_rows(
    table: &Table,
    layout: &Layout,
    mark: DecimalMark,
    notes: &mut Vec<String>,
) -> Result<Vec<Row>, ImportError> {
    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    let (mut gaps, mut first_gap, mut footer): (usize, Option<String>, Option<Line>) = (0, None, None);
    for line in table.rows() {
        cells.clear();
        cells.extend(table::cells(line.text, table.separator));
        let outcome = read_row(&cells, layout, mark);
        let opens_with_word =
            cells.first().is_some_and(|cell| !cell.contains(char::is_numeric) && !number::is_gap(cell));
        let place = |&(at, cell): &(usize, &str)| format!("line {}, column {}: {}", line.number, at + 1, quoted(cell));
        match (outcome, footer) {
            (Ok(_), Some(Line { number, text })) => {
                let cause = format!("line {number}: {} interrupts the table; a file holds one response", quoted(text));
                return Err(ImportError::Damaged(cause));
            }
            // Between blanks a lost cell moves the others, and between commas a decimal comma does.
            (Ok(_), None) if has_shifted(&cells, table) => {
                let cause =
                    format!("line {}: {} has other columns than the rows around it", line.number, quoted(line.text));
                return Err(ImportError::Damaged(cause));
            }
            (Ok(values), None) => rows.push(Row { line: line.number, index: rows.len() + gaps, values }),
            (Err(_), Some(_)) => {}
            (Err((_, cell)), None) if opens_with_word && !number::is_number(cell) => footer = Some(line),
            (Err(bad), None) if number::is_gap(bad.1) || number::any(bad.1, mark).is_some() => {
                gaps += 1;
                first_gap.get_or_insert_with(|| place(&bad));
            }
            (Err(bad), None) => return Err(ImportError::Damaged(format!("{} is not a number", place(&bad)))),
        }
    }
    if let Some(first) = first_gap {
        if gaps > 1 + rows.len() / ROWS_PER_GAP {
            return Err(ImportError::Damaged(format!("{gaps} rows lack a finite number, the first at {first}")));
        }
        notes.push(format!("rows that lack a finite number are left out: {gaps}, the first at {first}"));
    }
    if let Some(Line { number, text }) = footer {
        notes.push(format!("the text from line {number} on is left out: {}", quoted(text)));
    }
    if rows.len() < 2 {
        return Err(ImportError::Damaged("the file holds fewer than two complete rows".into()));
    }
    Ok(rows)
}

fn has_shifted(cells: &[&str], table: &Table) -> bool {
    let numbers = |cells: &[&str]| cells.iter().filter(|cell| number::is_number(cell)).count();
    cells.len() != table.sample.len()
        && numbers(cells) != numbers(&table.sample)
        && matches!(table.separator, ' ' | ',')
}

/// The values of a [`Row`], or the position and text of the first cell that is not a finite number.
fn read_row<'a>(cells: &[&'a str], layout: &Layout, mark: DecimalMark) -> Result<[f64; 4], (usize, &'a str)> {
    let mut values = [0.0; 4];
    for (index, slot) in layout.slots().into_iter().enumerate() {
        let Some((at, role)) = slot else { continue };
        let (cell, is_complex) = (cells.get(at).copied().unwrap_or(""), role == Role::Known(Column::Complex));
        let value = if is_complex { number::any(cell, mark) } else { number::real(cell, mark).map(Complex64::from) };
        let value = value.filter(|value| value.is_finite()).ok_or((at, cell))?;
        values[index] = value.re;
        if is_complex {
            values[2] = value.im;
        }
    }
    Ok(values)
}
