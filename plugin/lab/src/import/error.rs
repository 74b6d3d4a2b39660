//! Why a file was not imported.

use crate::fit::FitError;
use crate::impact::ImpactError;
use crate::measure::MeasureError;
use crate::model_file::ModelFileError;
use crate::ringdown::RingdownError;

/// One line for the user. It names the cause, and leaves the file's name to the caller.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    #[error("cannot read the file: {0}")]
    Io(std::io::Error),
    /// Past one of the stated limits.
    #[error("{0}")]
    TooLarge(String),
    /// Sound in itself, but not something that a model can come from.
    #[error("{0}")]
    Unsupported(String),
    /// Cut short, or against the rules of its format.
    #[error("{0}")]
    Damaged(String),
    /// It can be read in more than one way, or an option does not suit it.
    #[error("{cause}: settle it with {flag}")]
    Ambiguous { cause: String, flag: &'static str },
    #[error(transparent)]
    Model(#[from] ModelFileError),
    #[error(transparent)]
    Fit(#[from] FitError),
    #[error(transparent)]
    Ringdown(#[from] RingdownError),
    #[error(transparent)]
    Impact(#[from] ImpactError),
    #[error(transparent)]
    Measure(#[from] MeasureError),
}

// Not a `source`: the message already holds the cause, and a chain of errors would print it twice.
impl From<std::io::Error> for ImportError {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}
