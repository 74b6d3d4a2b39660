//! Hears which notes are sounding, and follows their partials.
//!
//! The [`Tracker`] takes the driver's [`leak`] out of the sensor's signal. After each pluck the [`ear`] finds the notes in
//! it, and the [`neck`] says how the driver is likely to move their partials. From then on each [`note`] is followed by
//! a bank of observers, which learn its pitch, its decay and those gains while it sounds.

mod bank;
mod bystanders;
mod curve;
mod ear;
mod finder;
mod frets;
mod heard;
mod leak;
mod neck;
mod note;
mod partial;
mod spectrum;
mod stopped;
mod strings;
mod tracker;
mod vigil;

pub use frets::FretWatch;
pub use heard::{HeardNote, MAX_NOTES};
pub use note::{Key, Note};
pub use partial::Partial;
pub use tracker::Tracker;
