//! Building blocks that know nothing of instruments or control.

mod bank;
mod flush;
mod history;
/// Shared with the lab, and no part of the released interface.
#[doc(hidden)]
pub mod lanes;
mod least_squares;
mod peak;
mod ring_through;
mod smooth;
mod turn;
mod units;

pub(crate) use bank::STRIDE;
pub use bank::{ModalBank, Resonator};
pub use flush::{NEGLIGIBLE, flushed};
pub use history::History;
pub(crate) use history::cubic_weights;
pub use lanes::VectorPath;
pub(crate) use lanes::widely;
pub use least_squares::NormalEquations;
pub(crate) use peak::higher;
pub(crate) use ring_through::ring_through;
pub use smooth::{Fade, Smoothed};
pub(crate) use turn::{cis, exp};
pub use units::{cents_from_ratio, db_from_gain, gain_from_db, hz_from_note, note_from_hz, ratio_from_cents};

/// The samples between two updates at control rate: one millisecond.
pub fn control_period(sample_rate_hz: f64) -> usize {
    ((sample_rate_hz / 1000.0).round() as usize).max(1)
}
