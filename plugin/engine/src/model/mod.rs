//! What is known about an instrument: its resonances, as seen from the actuator to the sensor.
//!
//! A [`ModalModel`] does not depend on the sample rate. With `s` in rad/s, the loop's response is
//!
//! ```text
//! G(s) = exp(-s round_trip) [ sum_k r_k/(s - p_k) + conj(r_k)/(s - conj(p_k))  +  constant + slope s ]
//! ```
//!
//! where the sum runs over the modes and over the broad poles of the remainder.

mod compact;
mod fractions;
mod glide;
mod modal;
mod sampled;
mod taps;

pub use compact::CompactModel;
pub use fractions::pole_pair;
pub(crate) use fractions::{pole_pairs, sum_of_pairs, sums_of_pairs};
pub use glide::Glide;
pub use modal::{
    BroadPole, Evidence, Interface, MAX_BROAD_POLES, MAX_MODES, MAX_ROUND_TRIP_S, MODE_SLOTS, MeasuredPoint,
    ModalModel, Mode, Origin, Remainder,
};
pub use sampled::{LoopMode, LoopModel, MAX_POLES};
pub(crate) use taps::TapLine;
pub use taps::Taps;
