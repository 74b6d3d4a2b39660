//! What the editor is given when it is made.

use std::sync::Arc;

use crate::devices::Devices;
use crate::instance::Instance;

/// Everything that the editor works on.
#[derive(Clone, Default)]
pub struct EditorContext {
    pub instance: Arc<Instance>,
    /// Present in the standalone alone.
    pub devices: Option<Arc<dyn Devices>>,
}
