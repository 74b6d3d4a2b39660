//! Hands egui's tree of controls to the system's screen reader, and its requests back.
//!
//! egui builds no tree until a screen reader has asked for one.

#[cfg(not(windows))]
mod absent;
mod caller;
#[cfg(windows)]
mod windows;

use std::cell::RefCell;
use std::sync::mpsc::{Receiver, channel};

use baseview::WindowContext;
use egui::accesskit::{ActionRequest, TreeUpdate};
use egui::{Context, Event};

#[cfg(not(windows))]
use absent::Bridge;
use caller::Caller;
#[cfg(windows)]
use windows::Bridge;

pub struct Readers {
    bridge: RefCell<Option<Bridge>>,
    requests: Receiver<ActionRequest>,
}

impl Readers {
    /// Before the window is first shown.
    pub fn new(window: &WindowContext, context: &Context) -> Self {
        let (sender, requests) = channel();
        Self { bridge: Bridge::new(window, Caller { context: context.clone(), requests: sender }).into(), requests }
    }

    pub fn requests(&self) -> impl Iterator<Item = Event> {
        self.requests.try_iter().map(Event::AccessKitActionRequest)
    }

    pub fn tell(&self, tree: TreeUpdate) {
        self.with_bridge(|bridge| bridge.tell(tree));
    }

    pub fn focus(&self, is_focused: bool) {
        self.with_bridge(|bridge| bridge.focus(is_focused));
    }

    /// Telling the system can call the window's handler again, which then finds the bridge in use.
    fn with_bridge(&self, work: impl FnOnce(&mut Bridge)) {
        if let Ok(Some(bridge)) = self.bridge.try_borrow_mut().as_deref_mut() {
            work(bridge);
        }
    }
}
