//! What a voice knows of its loop, and tells its controller and its instrument.

use crate::controllers::Context;
use crate::instruments::{Instrument, Setup};
use crate::model::{LoopModel, MAX_ROUND_TRIP_S};
use crate::performance::Performance;
use crate::safety::ActuatorPath;
use crate::scene::Scene;
use crate::settings::Settings;

pub(super) struct Circuit {
    pub model: LoopModel,
    /// The samples of latency beyond the instrument's own loop.
    pub latency: usize,
    pub transposition: f64,
    pub path: ActuatorPath,
    pub note: Option<u8>,
    pub held: Option<f64>,
    /// The controller's share of the performance, and whether that has changed in this update.
    pub performance: Performance,
    pub has_moved: bool,
}

impl Circuit {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            model: LoopModel::empty(sample_rate_hz),
            latency: 0,
            transposition: 1.0,
            path: ActuatorPath::default(),
            note: None,
            held: None,
            performance: Performance::default(),
            has_moved: false,
        }
    }

    pub fn context<'a>(&'a self, scene: &Scene<'a>) -> Context<'a> {
        Context {
            settings: scene.settings,
            performance: &self.performance,
            library: scene.library,
            limits: scene.limits,
            model: Some(&self.model),
            path: self.path,
            transposition: self.transposition,
            fixed_latency_s: self.latency as f64 / self.model.sample_rate_hz,
            held: self.held,
            changed: scene.changed || self.has_moved,
        }
    }

    pub fn setup<'a>(&self, scene: &Scene<'a>) -> Setup<'a> {
        Setup { settings: scene.settings, library: scene.library, note: self.note, changed: scene.changed }
    }

    pub fn wanted_latency(&self, settings: &Settings) -> usize {
        let round_trip_s = (settings.simulation.latency_ms / 1000.0).min(0.5 * MAX_ROUND_TRIP_S);
        ((round_trip_s * self.model.sample_rate_hz).round() as usize).saturating_sub(1)
    }

    pub fn connect(&mut self, instrument: &dyn Instrument, settings: &Settings) {
        self.latency = self.wanted_latency(settings);
        self.transposition = instrument.transposition();
        self.model.clone_from(instrument.model());
        self.model.add_delay(self.latency);
    }
}
