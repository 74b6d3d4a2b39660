//! Linear feedback through a round trip: seeing ahead, placing poles, and how far they can go.

mod law;
mod observer;
mod placement;
mod predictor;
mod reach;

pub use law::LinearLaw;
pub(crate) use observer::Observer;
pub use observer::Surprise;
pub(crate) use placement::is_within;
pub use placement::{PerMode, Placement, distance};
pub use predictor::Predictor;
pub use reach::{ATTACK_S, ROWS, Reach, Restraint, Shift, StableRegion, WIDEST_CENTS, WIDEST_OCTAVES};
