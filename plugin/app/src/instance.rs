//! What the host's threads, the audio thread and the editor share for one instance of the plugin.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, MutexGuard, PoisonError};

use antinode_lab::session::Session;
use serde::{Deserialize, Serialize};

use crate::midi::MidiLearn;
use crate::params::HostParams;

/// What the editor keeps with the project.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// Width and height in logical pixels, once the window has been resized.
    pub window_size: Option<[u32; 2]>,
    /// The user's zoom factor, on top of the system's scaling.
    pub zoom: Option<f32>,
    /// The preset that was loaded or saved last.
    pub preset_name: String,
    /// The bar from the workshop that `Xylophone` plays, with its design.
    pub workshop: Option<antinode_fem::SolvedNote>,
}

#[derive(Default)]
pub struct Instance {
    /// The parameters and the morph snapshots.
    pub params: HostParams,
    pub session: Session,
    pub midi_learn: MidiLearn,
    view: Mutex<View>,
    /// The fields of a state from a newer Antinode, which are saved again as they came.
    newer_state: Mutex<Option<BTreeMap<String, String>>>,
    /// Counts the starts and the ends of state loads, so it is odd during one.
    pub(crate) loads: AtomicU64,
    /// That count as an engine last knew it. A load just before an activation is news to the new engine.
    pub(crate) loads_heard: AtomicU64,
    /// Whether a load that no engine has heard of has changed the model or the wiring.
    pub(crate) is_rewired: AtomicBool,
}

impl Instance {
    pub(crate) fn newer_state(&self) -> MutexGuard<'_, Option<BTreeMap<String, String>>> {
        self.newer_state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn view(&self) -> MutexGuard<'_, View> {
        self.view.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
