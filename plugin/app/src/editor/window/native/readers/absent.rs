//! No bridge. On macOS, AccessKit derives a class from the view's, which the window disposes of when it closes. On
//! Linux it starts a thread that never ends, in a library that the host may unload.

use baseview::WindowContext;
use egui::accesskit::TreeUpdate;

use super::caller::Caller;

pub enum Bridge {}

impl Bridge {
    pub fn new(_: &WindowContext, _: Caller) -> Option<Self> {
        None
    }

    pub fn tell(&mut self, _: TreeUpdate) {}

    pub fn focus(&mut self, _: bool) {}
}
