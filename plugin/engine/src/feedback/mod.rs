//! Linear feedback through a round trip: seeing ahead, placing poles, and how far they can go.

mod law;
mod placement;
mod predictor;
mod reach;

pub use law::LinearLaw;
pub use placement::{PerMode, Placement, distance};
pub use predictor::{Predictor, Surprise};
pub use reach::{ATTACK_S, ROWS, Reach, Restraint, Shift, StableRegion, WIDEST_CENTS, WIDEST_OCTAVES};
