//! The computed mouthpiece of Buys, Sharp and Laney (2014), played through the round trip.
//!
//! With pressures and flows (times `Zc`) in units of the actuator, each sample:
//!
//! ```text
//! p = low-pass(the pressure when u[n] will arrive)        from the predictor
//! f = PM flow(gamma - p / PM)                             the reed
//! u = M Fs (f[n] - f[n-1]) + p                            the inverse of the cone's mass, and the decoupling
//! ```
//!
//! A piston needs neither filter: `u = f`.

mod bend;
mod breath;
mod calibration;
mod design;
mod fingering;
mod law;
mod low_pass;

pub use crate::released::reed::*;
pub(crate) use law::fingered;
pub use law::{Reed, playing_hz};
