//! The queues between the engine and the thread that thinks for it. None of them blocks.

mod queues;

pub use crate::released::link::*;
pub use queues::Link;
pub(crate) use queues::{EngineEnd, Recorder, ends};
