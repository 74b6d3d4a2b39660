//! The modal controller: gives each mode the pitch and decay asked for, through the round trip.

mod easing;
pub(super) mod glide;
mod law;
mod sustain;
mod wishes;

pub use crate::released::modal::*;
pub use law::{Goal, Modal};
pub(crate) use wishes::partial_wishes;
pub use wishes::wishes;
