//! What the loops are told.

use crate::messages::Approval;
use crate::performance::Performance;
use crate::scene::{Library, Limits, Scene};
use crate::settings::Settings;

pub(super) struct Given {
    pub settings: Settings,
    pub performance: Performance,
    pub library: Library,
    /// The real loop's, and what they were worked out for. With no model there is no approval, and nothing to limit.
    pub live_limits: Limits,
    pub approval: Option<Approval>,
    /// What the real loop is told instead while its limits are overdue.
    pub held: Option<(Settings, Performance)>,
    pub simulated_limits: Limits,
    pub changed: bool,
}

impl Given {
    pub fn new() -> Self {
        let (settings, performance, library, approval, held) = Default::default();
        let (live_limits, simulated_limits) = (Limits::NONE, Limits::NONE);
        Self { settings, performance, library, live_limits, approval, held, simulated_limits, changed: true }
    }

    pub fn is_live(&self) -> bool {
        self.settings.is_live()
    }

    /// Forgets what has been played.
    pub fn rest(&mut self) {
        self.performance = Performance { pose: self.performance.pose, ..Performance::default() };
        self.changed = true;
    }

    pub fn hold(&mut self, is_overdue: bool) {
        let is_limited = self.settings.is_live() && !self.settings.follows_notes();
        let approval = self.approval.as_ref().filter(|_| is_overdue && is_limited);
        self.changed |= approval.is_some() != self.held.is_some();
        if approval.is_some() || self.held.is_some() {
            self.held = approval.map(|approval| approval.hold(&self.settings, &self.performance));
        }
    }

    /// The last that were worked out for this instrument.
    pub fn limits(&self) -> &Limits {
        let limits = if self.is_live() { &self.live_limits } else { &self.simulated_limits };
        if limits.instrument == Some(self.settings.instrument) { limits } else { &Limits::NONE }
    }

    pub fn scene(&self) -> Scene<'_> {
        let (settings, performance) = self
            .held
            .as_ref()
            .map_or((&self.settings, &self.performance), |(settings, performance)| (settings, performance));
        let limits = match &self.approval {
            Some(approval) if self.is_live() && !approval.suits(settings) => &Limits::SHUT,
            _ => self.limits(),
        };
        Scene { settings, performance, library: &self.library, limits, changed: self.changed }
    }
}
