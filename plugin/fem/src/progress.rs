//! Reporting on a long computation, and stopping it.

use crate::{Error, Result};

/// Called with the step under way and the share of the work done, from 0 to 1.
/// Returning `false` stops the computation with [`Error::Cancelled`].
pub type Progress<'a> = &'a mut dyn FnMut(&str, f64) -> bool;

/// A [`Progress`] that shows nothing: pass `&mut quietly`.
pub fn quietly(_step: &str, _done: f64) -> bool {
    true
}

pub(crate) fn report(progress: Progress, step: &str, done: f64) -> Result<()> {
    if progress(step, done) { Ok(()) } else { Err(Error::Cancelled) }
}

/// The progress of a part of the work that runs from `from` to `to` of the whole.
pub(crate) fn part(progress: Progress<'_>, from: f64, to: f64) -> impl FnMut(&str, f64) -> bool {
    move |step, done| progress(step, from + (to - from) * done)
}
