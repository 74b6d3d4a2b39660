//! The editor.
//!
//! [`Surface`] draws everything into any egui context, and `window` puts it into a host's window. Pages and widgets
//! keep no copy of a parameter: they read and change everything through the `Desk`.

mod desk;
mod drawings;
mod ear;
mod easing;
mod edits;
mod header;
mod history;
mod job;
mod layout;
mod pages;
mod panels;
mod plot;
mod preset_menu;
mod status;
mod surface;
mod targets;
mod theme;
mod typed;
mod widgets;
mod window;
mod words;

use std::sync::Arc;

pub use edits::Host;
pub use surface::Surface;
pub use window::Editor;

use crate::devices::Devices;
use crate::instance::Instance;

/// Width and height in logical pixels.
pub const DEFAULT_SIZE: [u32; 2] = [1120, 720];
pub const SMALLEST_SIZE: [u32; 2] = [920, 600];

/// Everything that the editor works on.
#[derive(Clone, Default)]
pub struct EditorContext {
    pub instance: Arc<Instance>,
    /// Present in the standalone alone.
    pub devices: Option<Arc<dyn Devices>>,
}

/// Called once, when the plugin is made and before any state is loaded.
pub fn create(context: EditorContext) -> Option<Editor> {
    Some(Editor::new(context))
}
