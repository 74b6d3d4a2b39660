//! Chooses the columns to read, from `--columns`, from their names, or from their order.

use super::role::Role;
use super::table::Table;
use super::{header, number};
use crate::import::{Column, DecimalMark, ImportError, ImportOptions};

pub(super) const COLUMNS_FLAG: &str = "--columns, such as hz,re,im or hz,db,deg or hz,mag";

/// A position in the row, and what is known of the cell there.
pub(super) type Slot = (usize, Role);

pub(super) struct Layout {
    /// `None` if the frequencies come from `--step`.
    pub frequency: Option<Slot>,
    /// A level, a real part or a complex number.
    pub first: Slot,
    /// A phase or an imaginary part.
    pub second: Option<Slot>,
    pub coherence: Option<Slot>,
}

pub(super) fn ambiguous(cause: impl Into<String>) -> ImportError {
    ImportError::Ambiguous { cause: cause.into(), flag: COLUMNS_FLAG }
}

impl Layout {
    pub fn choose(table: &Table, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Self, ImportError> {
        let slots = slots(table, options)?;
        if slots.first().is_some_and(|&(_, role)| role == Role::Time) {
            let cause = "the table runs over time, not frequency: save an impulse response or a recording as WAV";
            return Err(ImportError::Unsupported(cause.into()));
        }
        let find = |is: &dyn Fn(Role) -> bool| slots.iter().copied().find(|&(_, role)| is(role));
        let known = |column: Column| find(&|role| role == Role::Known(column));
        let mut unnamed: Vec<Slot> = slots.iter().copied().filter(|&(_, role)| role == Role::Unknown).collect();

        let frequency = match (find(&Role::is_frequency), options.step_hz) {
            (Some(_), Some(_)) => return Err(ambiguous("the table has a frequency column, and --step is given too")),
            (named @ Some(_), None) | (named @ None, Some(_)) => named,
            (None, None) if slots.len() > 1 && unnamed.first() == slots.first() => Some(unnamed.remove(0)),
            (None, None) => {
                let cause = "the table has no frequency column".into();
                return Err(ImportError::Ambiguous { cause, flag: "--step HZ, and --start HZ unless it starts at 0" });
            }
        };
        let (level, phase) = (find(&Role::is_level), find(&Role::is_phase));
        let (first, second) =
            match (known(Column::Complex), known(Column::Real), known(Column::Imaginary), &unnamed[..]) {
                (Some(complex), ..) => (complex, None),
                (_, Some(real), Some(imaginary), _) => (real, Some(imaginary)),
                _ if let Some(level) = level => (level, phase),
                (_, Some(_), None, _) => return Err(ambiguous("the table has real parts but no imaginary ones")),
                (_, None, Some(_), _) => return Err(ambiguous("the table has imaginary parts but no real ones")),
                (.., &[only]) if phase.is_some() => ((only.0, Role::Level), phase),
                (.., &[only]) => (only, None),
                (.., &[first, second]) if phase.is_none() => (first, Some(second)),
                (.., []) => return Err(ambiguous("the table has no column of levels, or of real and imaginary parts")),
                _ => {
                    return Err(ambiguous(format!(
                        "the table has {} columns of numbers with no known name",
                        unnamed.len()
                    )));
                }
            };

        let layout = Self { frequency, first, second, coherence: known(Column::Coherence) };
        let used = layout.positions();
        let unused = slots.iter().filter(|(at, role)| !used.contains(at) && *role != Role::Known(Column::Skip));
        let unused: Vec<String> = unused.map(|(at, _)| (at + 1).to_string()).collect();
        if !unused.is_empty() {
            notes
                .push(format!("columns of numbers that are not used: {}; --columns chooses others", unused.join(", ")));
        }
        Ok(layout)
    }

    /// In the order of the fields.
    pub fn slots(&self) -> [Option<Slot>; 4] {
        [self.frequency, Some(self.first), self.second, self.coherence]
    }

    pub fn positions(&self) -> Vec<usize> {
        self.slots().into_iter().flatten().map(|(at, _)| at).collect()
    }
}

/// The cells of a row that may matter.
fn slots(table: &Table, options: &ImportOptions) -> Result<Vec<Slot>, ImportError> {
    let (given, width) = (options.columns.len(), table.sample.len());
    if given > width {
        return Err(ambiguous(format!("{given} columns are named, but the table has {width}")));
    }
    if given > 0 {
        return Ok(options.columns.iter().map(|&column| Role::Known(column)).enumerate().collect());
    }
    let is_complex =
        |cell| [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| number::complex(cell, mark).is_some());
    let slots = header::roles(table).into_iter().zip(&table.sample).enumerate();
    // A named column with a gap or a bad number in the sample row still counts, so that the fault is reported.
    let is_faulty = |cell: &str| number::is_gap(cell) || cell.contains(char::is_numeric);
    let counts =
        |role, cell| number::is_number(cell) || (!matches!(role, Role::Unknown | Role::Time) && is_faulty(cell));
    let slots = slots.filter(|&(_, (role, cell))| counts(role, cell));
    Ok(slots
        .map(|(at, (role, cell))| (at, if is_complex(cell) { Role::Known(Column::Complex) } else { role }))
        .collect())
}
