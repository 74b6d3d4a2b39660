//! Arrays from MATLAB and NumPy, laid side by side as the columns of a table.

mod mat;
mod npy;
mod variable;

use super::content::Reading;
use super::limits::MAX_COLUMNS;
use super::name::Name;
use super::sheet::{self, Head, PEEK_ROWS, Rows, Sheet, Slot, Stated};
use super::vocabulary::Role;
use super::{Column, ImportError, ImportOptions, Setup};
use crate::encoding::quoted;
use variable::Variable;

/// The names of a sample rate and of a time step, by their letters alone.
const RATE_NAMES: [&str; 9] =
    ["fs", "sr", "fe", "rate", "fshz", "samplerate", "sampleratehz", "samplingrate", "samplingfrequency"];
const STEP_NAMES: [&str; 5] = ["dt", "ts", "deltat", "tinterval", "sampleinterval"];
/// A note names no more variables than this.
const MOST_NAMED: usize = 6;

/// One column of a variable.
struct Series<'a> {
    variable: &'a Variable,
    first: usize,
    stride: usize,
}

struct Table<'a> {
    columns: Vec<Series<'a>>,
    length: usize,
}

/// `format` is `MAT` or `NPY`.
pub(super) fn read(
    bytes: &[u8],
    format: &'static str,
    flags: (&ImportOptions, &Setup),
    notes: &mut Vec<String>,
) -> Result<Reading, ImportError> {
    let variables = if format == "MAT" { mat::read(bytes)? } else { vec![npy::read(bytes)?] };
    let scalar = |names: &[&str]| {
        let is_named = |variable: &&Variable| names.contains(&&*variable.name.to_lowercase().replace(['_', ' '], ""));
        variables.iter().filter(|variable| variable.shape.is_empty()).find(is_named).map(|variable| variable.real[0])
    };
    let stated = Stated { rate_hz: scalar(&RATE_NAMES).or(scalar(&STEP_NAMES).map(f64::recip)), ..Stated::default() };
    sheet::read(format, &Table::of(&variables, notes)?, stated, flags, notes)
}

fn length_of(variable: &Variable) -> usize {
    if variable.shape.len() <= 2 && !variable.real.is_empty() {
        variable.shape.iter().copied().max().unwrap_or(0)
    } else {
        0
    }
}

impl<'a> Table<'a> {
    /// The variables that are as long as one that names frequencies, or else the longest.
    fn of(variables: &'a [Variable], notes: &mut Vec<String>) -> Result<Self, ImportError> {
        let series = |variable| Series { variable, first: 0, stride: 1 };
        let is_axis = |variable: &'a Variable| {
            variable.shape.len() == 1 && series(variable).head(0, length_of(variable)).is_regular()
        };
        let is_frequency =
            |variable: &&'a Variable| Name::new(&variable.name).role().is_frequency() && is_axis(variable);
        let length = variables.iter().find(is_frequency).map(length_of).or(variables.iter().map(length_of).max());
        let length = length.filter(|&length| length > 1).ok_or_else(|| {
            ImportError::Unsupported(
                "the file holds no vector or matrix of numbers; cells, tables and objects are not read".into(),
            )
        })?;
        let arrays = variables.iter().filter(|variable| !variable.shape.is_empty());
        let (mut used, unused): (Vec<_>, Vec<_>) = arrays.partition(|variable| length_of(variable) == length);
        let width: usize = used.iter().map(|variable| variable.real.len() / length).sum();
        if width > MAX_COLUMNS {
            return Err(ImportError::TooLarge(format!("the arrays have {width} columns; the limit is {MAX_COLUMNS}")));
        }
        used.sort_by_cached_key(|variable| !is_axis(variable));
        let list = |variables: &[&Variable]| {
            let names = variables.iter().take(MOST_NAMED).map(|variable| quoted(&variable.name));
            names.chain((variables.len() > MOST_NAMED).then(|| "…".into())).collect::<Vec<_>>().join(", ")
        };
        if used.len() > 1 {
            notes.push(format!("the variables are read as columns in the order {}", list(&used)));
        }
        if !unused.is_empty() {
            notes.push(format!("variables of another length are left out: {}", list(&unused)));
        }
        let columns = used.into_iter().flat_map(|variable| {
            let width = variable.real.len() / length;
            let (spacing, stride) = if variable.shape[0] == length { (length, 1) } else { (1, width) };
            (0..width).map(move |column| Series { variable, first: column * spacing, stride })
        });
        Ok(Self { columns: columns.collect(), length })
    }
}

impl Series<'_> {
    fn at(&self, row: usize) -> [f64; 2] {
        let index = self.first + row * self.stride;
        [self.variable.real[index], self.variable.imaginary.get(index).copied().unwrap_or(0.0)]
    }

    /// In a complex matrix, the column of frequencies is complex only by its type.
    fn head(&self, at: usize, length: usize) -> Head {
        let is_complex = !self.variable.imaginary.is_empty() && (0..length).any(|row| self.at(row)[1] != 0.0);
        let name = if self.variable.shape.len() == 1 { &self.variable.name } else { "" };
        Head::new(at, name, is_complex, (0..length.min(PEEK_ROWS)).map(|row| self.at(row)[0]))
    }
}

impl Sheet for Table<'_> {
    fn heads(&self, given: usize) -> Vec<Head> {
        let columns = self.columns.iter().take(if given > 0 { given } else { usize::MAX });
        columns.enumerate().map(|(at, series)| series.head(at, self.length)).collect()
    }

    fn rows(&self, slots: &[Slot], notes: &mut Vec<String>) -> Result<Rows, ImportError> {
        let (mut rows, mut values) = (Rows::new("row"), Vec::new());
        for row in 0..self.length {
            values.clear();
            for &(at, role) in slots {
                values.extend(&self.columns[at].at(row)[..if role == Role::Known(Column::Complex) { 2 } else { 1 }]);
            }
            if values.iter().all(|value: &f64| value.is_finite()) {
                rows.push(row + 1, &values);
            } else {
                rows.skip(|| format!("row {}", row + 1));
            }
        }
        rows.finish(notes)
    }
}
