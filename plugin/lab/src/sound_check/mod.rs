//! The sound check: a soft and a hard stroke give the levels, and with a model they tell of the transducers' places.

mod levels;
mod listener;
mod placement;

pub use levels::{LevelFault, Levels};
pub use listener::{Listener, Step, Strokes};
pub use placement::{Grip, Placement, Transducer};
