//! What the performing controls come to at each moment: by themselves, with the host's time, and after a stroke.

mod harmonics;
mod movement;
mod pose;
mod stroke;
mod transport;

pub(crate) use harmonics::Harmonics;
pub(crate) use movement::Mover;
pub use pose::Pose;
pub(crate) use stroke::{HeardStroke, Stroke};
pub(crate) use transport::Timeline;
pub use transport::Transport;
