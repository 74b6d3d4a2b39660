//! Why a fit gave no model.

/// The fewest points that can tell a resonance from noise.
pub(super) const MIN_POINTS: usize = 12;

/// Why a response gave no model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    #[error("the response cannot be fitted: {0}")]
    Malformed(&'static str),
    #[error("the band {low_hz}:{high_hz} Hz is empty: give the lower frequency first")]
    EmptyBand { low_hz: f64, high_hz: f64 },
    #[error("only {found} points of the response lie in the band, and a fit needs at least {MIN_POINTS}")]
    TooFewPoints { found: usize },
    #[error("no resonance found between {low_hz:.0} and {high_hz:.0} Hz")]
    NoResonance { low_hz: f64, high_hz: f64 },
}
