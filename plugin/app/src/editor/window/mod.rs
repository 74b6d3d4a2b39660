//! The bars round the pages, and the window that holds it all.

mod advice;
mod easing;
mod header;
mod limit;
mod native;
mod preset_menu;
mod rig_guard;
mod status;
mod surface;

pub use native::{DroppedPath, Editor};
pub use surface::Surface;
