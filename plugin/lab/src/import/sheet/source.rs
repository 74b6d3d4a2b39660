//! Columns of numbers, whether they come from text or from arrays.

use crate::import::name::Name;
use crate::import::vocabulary::Role;
use crate::import::{Column, ImportError};

/// How many rows tell an axis from a signal.
pub(in crate::import) const PEEK_ROWS: usize = 256;

/// A position in the row, and what is known of the cell there.
pub(in crate::import) type Slot = (usize, Role);

/// The top of a column.
pub(in crate::import) struct Head {
    pub at: usize,
    pub name: Name,
    pub role: Role,
    /// The finite numbers in its first [`PEEK_ROWS`] rows.
    pub peek: Vec<f64>,
}

impl Head {
    pub fn new(at: usize, name: &str, is_complex: bool, peek: impl Iterator<Item = f64>) -> Self {
        let name = Name::new(name);
        let role = if is_complex { Role::Known(Column::Complex) } else { name.role() };
        Self { at, name, role, peek: peek.filter(|value| value.is_finite()).collect() }
    }

    pub fn slot(&self) -> Slot {
        (self.at, self.role)
    }

    /// Whether it rises or falls all the way, but for a slip of the pen.
    pub fn is_monotonic(&self) -> bool {
        let count = |is: fn(&f64, &f64) -> bool| self.peek.windows(2).filter(|pair| is(&pair[0], &pair[1])).count();
        let (rises, falls) = (count(f64::lt), count(f64::gt));
        rises.min(falls) <= 1 + rises.max(falls) / 10 && rises + falls > self.peek.len() / 50
    }

    /// Whether it numbers the rows, from 0 or 1.
    pub fn counts(&self) -> bool {
        matches!(self.peek[..], [0.0 | 1.0, _, _, ..]) && self.peek.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
    }

    /// Whether it rises in equal steps or in equal ratios, as an axis does and no measured value.
    pub fn is_regular(&self) -> bool {
        let is_even = |scale: fn(f64) -> f64| {
            let (Some(&first), Some(&last)) = (self.peek.first(), self.peek.last()) else { return false };
            let (first, span, steps) = (scale(first), scale(last) - scale(first), (self.peek.len() - 1) as f64);
            let is_on_line =
                |(n, &value): (usize, &f64)| (scale(value) - first - span * n as f64 / steps).abs() < span / steps;
            self.peek.iter().enumerate().all(is_on_line)
        };
        is_even(|value| value) || is_even(f64::ln)
    }
}

/// The rows in which every wanted cell holds a finite number.
#[derive(Default)]
pub(in crate::import) struct Rows {
    /// The line or number of each in the file, for messages.
    pub places: Vec<usize>,
    /// The position of each among all rows, also those left out.
    pub indices: Vec<usize>,
    /// One for each slot, and two for a complex one.
    pub columns: Vec<Vec<f64>>,
    /// What the places count.
    pub noun: &'static str,
    gaps: usize,
    first_gap: Option<String>,
}

impl Rows {
    pub fn new(noun: &'static str) -> Self {
        Self { noun, ..Self::default() }
    }

    pub fn push(&mut self, place: usize, values: &[f64]) {
        self.indices.push(self.places.len() + self.gaps);
        self.places.push(place);
        self.columns.resize(values.len(), Vec::new());
        self.columns.iter_mut().zip(values).for_each(|(column, &value)| column.push(value));
    }

    /// Leaves a row out. `place` says where its gap is.
    pub fn skip(&mut self, place: impl FnOnce() -> String) {
        self.gaps += 1;
        self.first_gap.get_or_insert_with(place);
    }

    /// Tells of the rows that were left out, and refuses too many.
    pub fn finish(self, notes: &mut Vec<String>) -> Result<Self, ImportError> {
        /// Up to one row in this many may lack a value.
        const ROWS_PER_GAP: usize = 10;
        if let (gaps, Some(first)) = (self.gaps, &self.first_gap) {
            if gaps > 1 + self.places.len() / ROWS_PER_GAP {
                return Err(ImportError::Damaged(format!("{gaps} rows lack a finite number, the first at {first}")));
            }
            notes.push(format!("rows that lack a finite number are left out: {gaps}, the first at {first}"));
        }
        if self.places.len() < 2 {
            return Err(ImportError::Damaged("the file holds fewer than two complete rows".into()));
        }
        Ok(self)
    }
}

/// What a file says of its numbers, beside their names.
#[derive(Default)]
pub(in crate::import) struct Stated {
    pub rate_hz: Option<f64>,
    /// What to tell the user if that rate is used.
    pub rate_doubt: Option<String>,
    /// The time of the first sample of an impulse response.
    pub impulse_start_s: Option<f64>,
    /// Whether unnamed columns are in dB and degrees.
    pub is_polar: bool,
}

pub(in crate::import) trait Sheet {
    /// The columns that hold numbers, or else the first `given`.
    fn heads(&self, given: usize) -> Vec<Head>;

    fn rows(&self, slots: &[Slot], notes: &mut Vec<String>) -> Result<Rows, ImportError>;
}

pub(super) fn ambiguous(cause: impl Into<String>) -> ImportError {
    ImportError::Ambiguous {
        cause: cause.into(),
        flag: "--columns, such as hz,re,im or hz,db,deg or hz,mag or ms,signal",
    }
}

/// What each column of a row was taken for.
pub(super) fn by_position(used: impl IntoIterator<Item = (usize, Column)>) -> Vec<Column> {
    let mut columns = Vec::new();
    for (at, column) in used {
        columns.resize(columns.len().max(at + 1), Column::Skip);
        columns[at] = column;
    }
    columns
}

pub(super) fn assumed_units(columns: &[Column]) -> String {
    let names = columns.iter().map(Column::to_string).collect::<Vec<_>>().join(",");
    format!("the file does not give every unit, and is read as {names}; --columns says otherwise")
}
