//! UI Automation.

use accesskit_windows::{HWND, SubclassingAdapter};
use baseview::WindowContext;
use egui::accesskit::TreeUpdate;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};

use super::caller::Caller;

pub struct Bridge(SubclassingAdapter);

impl Bridge {
    pub fn new(window: &WindowContext, caller: Caller) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
        Some(Self(SubclassingAdapter::new(HWND(handle.hwnd.get() as _), caller.clone(), caller)))
    }

    pub fn tell(&mut self, tree: TreeUpdate) {
        if let Some(events) = self.0.update_if_active(|| tree) {
            events.raise();
        }
    }

    /// The adapter sees the focus by itself.
    pub fn focus(&mut self, _: bool) {}
}
