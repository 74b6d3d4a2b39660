//! Guards a rig that may still be wired while a simulated instrument plays.

use crate::link::{Caution, SharedCaution};
use crate::safety::{ActuatorPath, Limiter};
use crate::settings::Settings;

/// A preset's parameters arrive one by one. So a rise of `Input Level` is a hand's only if the instrument does not
/// change within this many milliseconds of it.
const APART_MS: u32 = 40;

pub(super) struct RigGuard {
    pub caution: SharedCaution,
    limiter: Limiter,
    /// Since the instrument changed, and since `Input Level` rose.
    chosen_ms: u32,
    raised_ms: Option<u32>,
}

impl RigGuard {
    pub fn new(caution: SharedCaution, sample_rate_hz: f64) -> Self {
        Self { caution, limiter: Limiter::new(sample_rate_hz), chosen_ms: 0, raised_ms: None }
    }

    pub fn is_wired(&self) -> bool {
        self.caution.get() != Caution::None
    }

    pub fn is_input_barred(&self) -> bool {
        self.caution.get() == Caution::OutputAndInput
    }

    /// `is_calm` is false while the host may be restoring or chasing values.
    pub fn follow(&mut self, old: &Settings, new: &Settings, is_calm: bool) {
        let is_raised = new.simulation.input_level > old.simulation.input_level;
        if old.instrument != new.instrument || new.is_live() {
            (self.chosen_ms, self.raised_ms) = (0, None);
        } else if is_raised && is_calm && self.chosen_ms >= APART_MS {
            self.raised_ms.get_or_insert(0);
        }
    }

    /// Call it every millisecond.
    pub fn update(&mut self, settings: &Settings, changed: bool) {
        self.chosen_ms = self.chosen_ms.saturating_add(1);
        self.raised_ms = self.raised_ms.map(|raised_ms| raised_ms + 1);
        if self.raised_ms.take_if(|raised_ms| *raised_ms >= APART_MS).is_some() && self.is_input_barred() {
            self.caution.set(Caution::Output);
        }
        self.limiter.update(if changed { ActuatorPath::simulated(&settings.wiring) } else { self.limiter.path() });
    }

    /// Holds output 1 within `Ceiling` and `Power Limit`.
    pub fn limit(&mut self, output: &mut [f32]) {
        if self.is_wired() {
            output.iter_mut().for_each(|sample| *sample = self.limiter.step(f64::from(*sample), 1.0) as f32);
        }
    }
}
