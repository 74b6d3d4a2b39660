//! What a screen reader calls, on any thread.

use std::sync::mpsc::Sender;

use egui::Context;
use egui::accesskit::{ActionHandler, ActionRequest, ActivationHandler, TreeUpdate};

#[derive(Clone)]
pub struct Caller {
    pub context: Context,
    pub requests: Sender<ActionRequest>,
}

impl ActivationHandler for Caller {
    /// The tree follows with the next frame.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.context.enable_accesskit();
        self.context.request_repaint();
        None
    }
}

impl ActionHandler for Caller {
    fn do_action(&mut self, request: ActionRequest) {
        // It fails only once the window has closed.
        self.requests.send(request).ok();
        self.context.request_repaint();
    }
}
