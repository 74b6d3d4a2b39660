//! Why a design cannot be solved.

/// A refusal or a failure, as one line that names the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The design or the request is impossible, or past a stated limit.
    #[error("{0}")]
    Refused(String),
    /// The input looked sound, but the computation broke down.
    #[error("the solver failed: {0}")]
    Solver(String),
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

/// Refuses `value` unless it lies within `low..=high`, all in `unit`.
pub(crate) fn within(what: &str, value: f64, low: f64, high: f64, unit: &str) -> Result<()> {
    // Limits that were computed, or converted from millimetres, are off by a rounding.
    let slack = 1e-9 * low.abs().max(value.abs());
    if value.is_finite() && (low - slack..=high + slack).contains(&value) {
        return Ok(());
    }
    let show = |number: f64| format!("{number:.4e}").parse().unwrap_or(number);
    let unit = if unit.is_empty() { String::new() } else { format!(" {unit}") };
    Err(Error::Refused(format!("{what} must be from {} to {}{unit}, not {}", show(low), show(high), show(value))))
}

/// [`within`] for lengths in metres, reported in millimetres.
pub(crate) fn length_within(what: &str, value_m: f64, low_m: f64, high_m: f64) -> Result<()> {
    within(what, value_m * 1e3, low_m * 1e3, high_m * 1e3, "mm")
}
