//! A head on a cavity that a loudspeaker closes, after Wijnand et al. (2019).

mod body;
mod groups;
mod spectrum;

pub use body::{Body, PerMembraneMode, State};
pub use groups::{AIR_KG_PER_M3, ATMOSPHERE_PA, FURTHEST_OUT, GAMMA, Groups, MembraneMode};
pub use spectrum::{MAX_ROOTS, Pole, Spectrum};

/// What the two sensors read at full scale.
pub const FULL_SCALE_M_PER_S: f64 = 100.0;
pub const FULL_SCALE_PA: f64 = 10_000.0;
