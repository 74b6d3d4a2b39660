//! The queues between the engine and the thread that thinks for it. None of them blocks.

mod queues;
mod wiring;

pub use crate::released::link::*;
pub use queues::Link;
pub(crate) use queues::{EngineEnd, Recorder, ends};
pub use wiring::{Caution, SharedCaution};
