//! Whether a loop is stable, by how much, and how far it can be pushed.
//!
//! Everything here works on the real discrete loop with its delay, by the Nyquist criterion, and on the measured
//! response where there is one. [`routh`] is the exception: it is the paper's test, for comparison.

mod calibration;
mod contour;
mod margins;
mod poles;
mod region;
pub mod routh;
mod truth;

pub use calibration::{band_gain_limits, stable_loop_gain};
pub use margins::{Margins, critical_gains, margins};
pub use poles::closed_loop_poles;
pub use region::{stable_region, stable_shares};
pub use truth::{Truth, Uncertainty};
