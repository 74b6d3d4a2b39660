//! What a session knows, shared by its handles and its worker.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use antinode_engine::Notice;
use antinode_engine::flight::Feed;
use antinode_engine::instruments::twin::twin_of;
use antinode_engine::link::{Command, Library, Link, Measurement, SharedCaution, Telemetry};
use antinode_engine::model::ModalModel;
use antinode_engine::settings::Settings;

use super::prediction::Prediction;
use super::study::Rig;
use crate::measure;
use crate::message::{Message, Severity};
use crate::take::RawMeasurement;

const HELD_GAIN: &str =
    "These gains would make the loop howl, so they are all held lower. Ask for less, or use a smaller buffer.";
const KEPT_MESSAGES: usize = 32;
/// What predictions are made for until the host has named a rate.
const USUAL_RATE_HZ: f64 = 48_000.0;

#[derive(Default)]
pub(super) struct Shared(Mutex<State>);

impl Shared {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn sample_rate_hz(&self) -> f64 {
        self.state().sample_rate_hz.unwrap_or(USUAL_RATE_HZ)
    }
}

/// What is kept of the sound: the last measurement as it was recorded, and what the flight recorder has yet to take.
#[derive(Default)]
pub(super) struct Recordings {
    /// A new engine's, until the recorder has taken it.
    pub feed: Option<Feed>,
    /// The serial of the last message that the recorder was given.
    pub told: u64,
    pub measurement: Option<RawMeasurement>,
}

/// Held only for moments, so the editor never waits for a fit.
#[derive(Default)]
pub(super) struct State {
    pub link: Option<Link>,
    pub sample_rate_hz: Option<f64>,
    /// Counts activations, so that work for an engine that is gone is dropped.
    pub generation: u64,
    /// The frames taken from the engine's capture queue, and how many it had been given when a model was last loaded.
    pub captured: u64,
    pub loaded_at: u64,
    /// The engine's notices that have been posted.
    pub notices: u64,
    is_gain_held: bool,
    pub caution: SharedCaution,
    pub rig: Option<Rig>,
    pub previous: Option<Arc<ModalModel>>,
    pub library: Library,
    pub messages: Vec<Message>,
    /// The editor's settings, while it is open.
    pub watched: Option<Settings>,
    pub prediction: Arc<Prediction>,
    pub recordings: Recordings,
}

impl State {
    pub fn post(&mut self, severity: Severity, text: String) {
        let serial = self.messages.last().map_or(1, |last| last.serial + 1);
        if self.messages.len() == KEPT_MESSAGES {
            self.messages.remove(0);
        }
        self.messages.push(Message { severity, text, serial });
    }

    /// Posts the engine's last notice, if that is new. Whoever reads the messages does this, since a notice may be that
    /// the worker has stopped.
    pub fn take_notice(&mut self) {
        let Some(link) = &mut self.link else { return };
        let &Telemetry { notice, notices, is_gain_held, .. } = link.telemetry.read();
        if !std::mem::replace(&mut self.is_gain_held, is_gain_held) && is_gain_held {
            self.post(Severity::Warning, HELD_GAIN.to_owned());
        }
        if let Some(notice) = notice.filter(|_| std::mem::replace(&mut self.notices, notices) != notices) {
            let is_expected = matches!(notice, Notice::MeasurementCancelled | Notice::NewModel);
            self.post(if is_expected { Severity::Info } else { Severity::Warning }, notice.to_string());
        }
    }

    pub fn command(&mut self, command: Command) {
        // The queue fills only while the host is not processing, and then there is nothing to command.
        let _ = self.link.as_mut().map(|link| link.commands.push(command));
    }

    pub fn set_model(&mut self, model: Option<Arc<ModalModel>>) {
        self.library.twin = model.as_deref().map(twin_of);
        self.rig = model.map(|model| Rig { round_trip_s: model.interface.round_trip_s, gain: 1.0, model });
        let measurement = self.rig.as_ref().map(|Rig { model, .. }| Measurement {
            model: (&**model).into(),
            origin: model.origin,
            probe: measure::plan_probe(model),
        });
        if let Some(link) = &mut self.link {
            link.measurement.write(measurement);
        }
        self.send_library();
    }

    pub fn replace_model(&mut self, model: Option<Arc<ModalModel>>) {
        self.previous = self.stored().or(self.previous.take());
        self.set_model(model);
    }

    pub fn send_library(&mut self) {
        self.library.revision += 1;
        if let Some(link) = &mut self.link {
            link.library.input_buffer_mut().clone_from(&self.library);
            link.library.publish();
        }
    }

    pub fn stored(&self) -> Option<Arc<ModalModel>> {
        self.rig.as_ref().map(|rig| rig.model.clone())
    }

    pub fn telemetry(&mut self) -> Telemetry {
        self.link.as_mut().map(|link| *link.telemetry.read()).unwrap_or_default()
    }
}
