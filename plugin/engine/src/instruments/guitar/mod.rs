//! A six-string electric guitar with one pickup and one driver, and the player's hands on it.

mod fingering;
mod hands;
mod playing;
mod ringing;

pub use crate::physics::string::{DRIVER_M, FRETS, PICKUP_M, SCALE_M, STRING_COUNT};
pub use fingering::NOTES;
pub(crate) use fingering::on_the_neck;
pub use playing::Guitar;
pub use ringing::{PICKING_M, StringView};
