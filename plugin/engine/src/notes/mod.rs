//! Hears which notes are sounding, and follows their partials.

mod heard;

pub use heard::{HeardNote, MAX_NOTES};
