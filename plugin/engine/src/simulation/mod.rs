//! Simulated instruments under control: sixteen voices for notes, and one for the instrument at its own pitch.

mod circuit;
mod keyboard;
mod part;
mod varispeed;
mod voice;
mod voices;

pub use crate::released::simulation::*;
pub use voice::Voice;
pub use voices::VOICES;
pub(crate) use voices::{LONGEST_RUN, Simulation};
