//! Keeps the limits current: the real loop's come over the link, and a simulated one's from the engine's own study.

use super::signal_path::Engine;
use super::stack::with_room;
use crate::messages::{Notice, Phase};
use crate::scene::Limits;
use crate::study::Study;

impl Engine {
    /// Works out a simulated instrument's limits to the end, which may take a second. Call it before playing begins,
    /// so that the first note has them. It is not for the audio thread.
    pub fn settle(&mut self) {
        self.receive();
        if self.is_surveyed() {
            with_room(|| {
                while !self.surveyor.has_answered(&self.given.scene()) {
                    self.update_limits();
                }
            });
        }
    }

    fn is_surveyed(&self) -> bool {
        !self.given.is_live() && Study::is_needed(&self.given.settings)
    }

    pub(super) fn receive_limits(&mut self) {
        if self.link.approval.updated() {
            let suited = self.given.approval.map(|approval| approval.suits(&self.given.settings));
            self.given.approval = *self.link.approval.read();
            self.given.changed |= suited != self.given.approval.map(|approval| approval.suits(&self.given.settings));
        }
        if self.link.limits.updated() {
            self.given.live_limits.clone_from(self.link.limits.read());
            self.given.changed = true;
        }
    }

    /// Call it every millisecond.
    pub(super) fn update_limits(&mut self) {
        let is_overdue =
            self.given.approval.is_some_and(|approval| approval.is_overdue(self.clock, self.sample_rate_hz));
        let was_held = self.given.held.is_some();
        self.given.hold(is_overdue && matches!(self.live.phase(), Phase::Armed | Phase::Recovering));
        if self.given.held.is_some() && !was_held {
            self.notify(Notice::LimitsOverdue);
        }

        let limits = if self.is_surveyed() {
            let is_idle = self.simulation.is_idle();
            self.surveyor.update(&self.given.scene(), is_idle)
        } else {
            self.surveyor.forget();
            self.given.simulated_limits.instrument.map(|_| &Limits::NONE)
        };
        if let Some(limits) = limits.filter(|limits| **limits != self.given.simulated_limits) {
            self.given.simulated_limits.clone_from(limits);
            self.given.changed = true;
        }
    }
}
