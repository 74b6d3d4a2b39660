//! How far a loop can be pushed, by the Nyquist criterion on the discrete loop with its delay.
//!
//! The limits of a simulated instrument must arrive on the same sample in every rendering, so the audio thread works
//! them out itself. Hence nothing here allocates, and every search is a future that pauses after each frequency: it can
//! be spread over many blocks, or [finished](finish) at once.

mod analogs;
mod bands;
mod contour;
mod crossings;
mod paced;
mod region;
mod truth;

pub use analogs::{largest_stable_gain, stable_loop_gain};
pub use bands::{SHARE_OF_CRITICAL, band_gain_limits};
pub use contour::Contour;
pub use crossings::{contour_for, critical_gains, smooth_curve};
pub use paced::finish;
pub(crate) use paced::{advance, pause};
pub use region::{stable_region, stable_shares};
pub use truth::{Truth, Uncertainty};
