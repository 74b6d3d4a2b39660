//! The frequency response in the chosen columns.

use num_complex::Complex64;

use super::layout::Layout;
use super::source::{Sheet, Stated, ambiguous, assumed_units, by_position};
use super::units;
use crate::import::limits::MAX_POINTS;
use crate::import::points::{POWER_NOTE, Point, into_response, magnitude};
use crate::import::vocabulary::Role;
use crate::import::{Column, ImportError, ImportOptions};
use crate::response::Response;

/// An unnamed axis that ends below this may be in kilohertz or seconds.
const MIN_TOP_HZ: f64 = 50.0;

/// The response, and what each column was taken for.
pub(super) fn read(
    sheet: &impl Sheet,
    mut layout: Layout,
    stated: &Stated,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<(Response, Vec<Column>), ImportError> {
    let rows = sheet.rows(&layout.slots(), notes)?;
    if rows.places.len() > MAX_POINTS {
        return Err(ImportError::TooLarge(format!("the response is past the limit of {MAX_POINTS} points")));
    }
    let is_complex = layout.first.1 == Role::Known(Column::Complex);
    let mut columns = rows.columns.iter();
    let [frequencies, firsts, seconds, coherences] =
        [layout.frequency.is_some(), true, is_complex || layout.second.is_some(), layout.coherence.is_some()]
            .map(|is_there| is_there.then(|| columns.next()).flatten().map_or(&[][..], Vec::as_slice));

    let named_imaginary = layout.first.1 == Role::Known(Column::Real);
    if layout.second.is_some() && !named_imaginary && seconds.iter().all(|&value| value == 0.0) {
        notes.push("the phase is zero throughout, so the file counts as magnitude only".into());
        layout.second = None;
    }
    let axis = layout.frequency.map(|(_, role)| frequency_unit(role, frequencies)).transpose()?;
    let (first, second) = value_units(&layout, stated, firsts, seconds)?;
    let units = [axis, Some(first), second, Some(Column::Coherence)].into_iter().flatten();
    let columns = by_position(layout.slots().into_iter().map(|(at, _)| at).zip(units));
    if layout.slots().iter().any(|(_, role)| !matches!(role, Role::Known(_))) {
        notes.push(assumed_units(&columns));
    }
    if first == Column::Power {
        notes.push(POWER_NOTE.into());
    }

    let point = |row: usize| {
        let frequency_hz = match axis.and_then(Column::hertz) {
            Some(unit_hz) => frequencies[row] * unit_hz,
            None => options.start_hz + options.step_hz.unwrap_or(0.0) * rows.indices[row] as f64,
        };
        let level = magnitude(firsts[row], first);
        let value = match (first, second) {
            (Column::Real | Column::Complex, _) => Complex64::new(firsts[row], seconds[row]),
            (_, Some(Column::Degrees)) => Complex64::from_polar(level, seconds[row].to_radians()),
            (_, Some(_)) => Complex64::from_polar(level, seconds[row]),
            (_, None) => level.into(),
        };
        Point { place: rows.places[row], frequency_hz, value, coherence: coherences.get(row).copied() }
    };
    let points = (0..rows.places.len()).map(point).collect();
    Ok((into_response(points, second.is_some() || is_complex, rows.noun, notes)?, columns))
}

fn frequency_unit(role: Role, values: &[f64]) -> Result<Column, ImportError> {
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    match role {
        Role::Known(column) => Ok(column),
        _ if falls.min(values.len() - 1 - falls) > 1 + values.len() / 10 => Err(ImportError::Ambiguous {
            cause: "the first column keeps rising and falling, so it is not the frequency".into(),
            flag: "--columns, such as re,im,hz, or for a time record with --rate HZ",
        }),
        _ if values.iter().all(|&value| value < MIN_TOP_HZ) => {
            Err(ambiguous(format!("the first column has no name and stays below {MIN_TOP_HZ}, so it may not be in Hz")))
        }
        _ => Ok(Column::Hertz),
    }
}

fn value_units(
    layout: &Layout,
    stated: &Stated,
    first: &[f64],
    second: &[f64],
) -> Result<(Column, Option<Column>), ImportError> {
    let by_format = |role: Role, column| {
        if stated.is_polar && !matches!(role, Role::Known(_)) { Role::Known(column) } else { role }
    };
    let first_role = match by_format(layout.first.1, Column::Decibels) {
        Role::Level | Role::Unknown
            if layout.has_linear_unit
                && units::bounds(first).0 >= 0.0
                && (layout.first.1 == Role::Level || layout.second.is_none()) =>
        {
            Role::Known(Column::Magnitude)
        }
        role => role,
    };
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
