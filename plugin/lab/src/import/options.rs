//! What the user can say about a file. The defaults read every file that is not ambiguous.

use std::f64::consts::TAU;
use std::fmt;
use std::str::FromStr;

/// Each field is named after the flag of `antinode fit` that sets it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ImportOptions {
    /// The lowest and highest frequency to fit.
    pub band_hz: Option<(f64, f64)>,
    /// The audio or time record is the response to an impulse through the actuator, not a recording of a strike.
    pub impulse_response: bool,
    /// The channel of audio or a time record, from 1.
    pub channel: Option<usize>,
    /// The function in a UFF file, from 1.
    pub record: Option<usize>,
    /// What each column of a table or an array holds, from the left. Empty leaves it to the file.
    pub columns: Vec<Column>,
    pub decimal: Option<DecimalMark>,
    /// The spacing of the rows of a text response that has no frequency column.
    pub step_hz: Option<f64>,
    /// The frequency of its first row.
    pub start_hz: f64,
}

/// What a column of a table or an array holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    Hertz,
    Kilohertz,
    RadiansPerSecond,
    Real,
    Imaginary,
    /// Both parts in one cell, as in `(1.5-2j)`.
    Complex,
    Decibels,
    /// On a linear scale.
    Magnitude,
    Degrees,
    Radians,
    Coherence,
    Skip,
    CyclesPerMinute,
    /// The square of a magnitude: a power spectrum or a density.
    Power,
    Seconds,
    Milliseconds,
    Microseconds,
    /// A channel of a time record.
    Signal,
    /// The channel of a time record that drove the instrument.
    Force,
}

const COLUMN_NAMES: [(Column, &str); 19] = [
    (Column::Hertz, "hz"),
    (Column::Kilohertz, "khz"),
    (Column::RadiansPerSecond, "rad/s"),
    (Column::CyclesPerMinute, "cpm"),
    (Column::Real, "re"),
    (Column::Imaginary, "im"),
    (Column::Complex, "complex"),
    (Column::Decibels, "db"),
    (Column::Magnitude, "mag"),
    (Column::Power, "power"),
    (Column::Degrees, "deg"),
    (Column::Radians, "rad"),
    (Column::Coherence, "coherence"),
    (Column::Seconds, "s"),
    (Column::Milliseconds, "ms"),
    (Column::Microseconds, "us"),
    (Column::Signal, "signal"),
    (Column::Force, "force"),
    (Column::Skip, "skip"),
];

impl Column {
    /// The unit of a column of frequencies.
    pub(super) fn hertz(self) -> Option<f64> {
        match self {
            Self::Hertz => Some(1.0),
            Self::Kilohertz => Some(1e3),
            Self::RadiansPerSecond => Some(1.0 / TAU),
            Self::CyclesPerMinute => Some(1.0 / 60.0),
            _ => None,
        }
    }

    /// The unit of a column of times.
    pub(super) fn seconds(self) -> Option<f64> {
        match self {
            Self::Seconds => Some(1.0),
            Self::Milliseconds => Some(1e-3),
            Self::Microseconds => Some(1e-6),
            _ => None,
        }
    }
}

impl FromStr for Column {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let known = COLUMN_NAMES.iter().find(|(_, name)| name.eq_ignore_ascii_case(text.trim()));
        let names = || COLUMN_NAMES.map(|(_, name)| name).join(", ");
        known.map(|&(column, _)| column).ok_or_else(|| format!("a column is one of {}", names()))
    }
}

impl fmt::Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(COLUMN_NAMES.iter().find(|(column, _)| column == self).map_or("", |(_, name)| name))
    }
}

/// The mark between a number's whole part and its fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl FromStr for DecimalMark {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("the decimal mark is point or comma".into()),
        }
    }
}
