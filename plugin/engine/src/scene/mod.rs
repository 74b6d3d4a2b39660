//! What controllers and instruments are given.

mod library;
mod limits;
mod samples;

pub use library::{Fingering, Library, MAX_FINGERINGS};
pub use limits::Limits;
pub use samples::{Frame, Sensors};

use crate::performance::Performance;
use crate::settings::Settings;

/// What all loops share.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub settings: &'a Settings,
    pub performance: &'a Performance,
    pub library: &'a Library,
    pub limits: &'a Limits,
    /// Whether anything here may differ from the last update.
    pub changed: bool,
}
