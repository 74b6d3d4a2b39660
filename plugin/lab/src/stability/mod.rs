//! Whether a loop is stable, by how much, and how far it can be pushed.
//!
//! Everything here works on the real discrete loop with its delay, by the Nyquist criterion, and on the measured
//! response where there is one. [`routh`] is the exception: it is the paper's test, for comparison.

mod limits;
mod margins;
mod poles;
pub mod routh;

pub use antinode_engine::stability::{Truth, Uncertainty};
pub use limits::{band_gain_limits, critical_gains, stable_loop_gain, stable_region, stable_shares};
pub use margins::{Margins, margins};
pub use poles::closed_loop_poles;
