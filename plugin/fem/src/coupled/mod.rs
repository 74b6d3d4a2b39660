//! A bar and the air round it, coupled both ways.

mod design;
mod ensemble;
mod field;
mod newmark;
mod plate;
mod reduce;
mod resonance;
mod shared;
mod solved;

pub use design::{Design, Detail};
pub use ensemble::{Ensemble, Outcome};
pub use newmark::{Energy, Note, Strike};
pub use reduce::playable_bar;
pub use resonance::{Resonance, resonance, tune_resonator};
pub use shared::{MAX_SHARING_BARS, Sharing};
pub use solved::Coupled;
