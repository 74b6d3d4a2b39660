//! What the loops are told.

use crate::performance::Performance;
use crate::scene::{Library, Limits, Scene};
use crate::settings::Settings;

pub(super) struct Given {
    pub settings: Settings,
    pub performance: Performance,
    pub library: Library,
    pub limits: Limits,
    pub changed: bool,
}

impl Given {
    pub fn new() -> Self {
        let (settings, performance, library) = Default::default();
        Self { settings, performance, library, limits: Limits::NONE, changed: true }
    }

    pub fn is_live(&self) -> bool {
        self.settings.is_live()
    }

    /// Whether notes retune one instrument. The guitar has frets for that.
    pub fn is_steered(&self) -> bool {
        self.is_live() || (self.settings.modal.steer_in_simulation && !self.settings.is_guitar())
    }

    /// Forgets what has been played.
    pub fn rest(&mut self) {
        self.performance = Performance { pose: self.performance.pose, ..Performance::default() };
        self.changed = true;
    }

    pub fn scene(&self) -> Scene<'_> {
        Scene {
            settings: &self.settings,
            performance: &self.performance,
            library: &self.library,
            limits: if self.limits.instrument == Some(self.settings.instrument) { &self.limits } else { &Limits::NONE },
            changed: self.changed,
        }
    }
}
