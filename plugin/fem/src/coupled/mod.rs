//! A bar and the air round it, coupled both ways.

mod design;
mod field;
mod newmark;
mod plate;
mod reduce;
mod resonance;
mod solved;

pub use design::{Design, Detail};
pub use newmark::{Energy, Note, Strike};
pub use reduce::playable_bar;
pub use resonance::{Resonance, resonance, tune_resonator};
pub use solved::Coupled;
