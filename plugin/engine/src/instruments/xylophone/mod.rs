//! A xylophone whose bars and resonators were computed by the finite-element workshop.
//!
//! Each note has a bar of its own. A note beyond the factory range, or any note of a bar from the workshop, plays the
//! nearest bar with time running faster or slower. The sensor reads velocity and the actuator is a force.

mod playing;
mod transducers;

pub use crate::released::xylophone::*;
pub use playing::{FULL_SCALE_PA, MEDIUM_SPEED_M_S, OWN_NOTE, Xylophone, factory_bars};
pub use transducers::modal_model;
