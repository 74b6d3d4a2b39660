//! What is known of a real rig on the ports. It outlives an engine, so both ends of the link hold it.

use std::sync::Arc;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};

/// How far a simulated instrument is kept from a real actuator, by rising caution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Caution {
    /// No real actuator has been driven, or the user has said that it is unplugged.
    #[default]
    None,
    /// Output 1 obeys `Ceiling` and `Power Limit`.
    Output,
    /// Input 1 also excites nothing.
    OutputAndInput,
}

#[derive(Clone, Debug, Default)]
pub struct SharedCaution(Arc<AtomicU8>);

impl SharedCaution {
    pub fn get(&self) -> Caution {
        match self.0.load(Relaxed) {
            0 => Caution::None,
            1 => Caution::Output,
            _ => Caution::OutputAndInput,
        }
    }

    pub fn set(&self, caution: Caution) {
        self.0.store(caution as u8, Relaxed);
    }
}
