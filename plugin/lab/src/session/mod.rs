//! One plugin instance away from the audio thread: its model, its messages, and the thinking that the engine leaves to it.

mod judge;
mod prediction;
mod recordings;
mod study;
mod today;
mod worker;

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use antinode_engine::instruments::twin::twin_of;
use antinode_engine::link::{Command, Library, Link, Measurement, Telemetry};
use antinode_engine::model::ModalModel;
use antinode_engine::settings::Settings;
use antinode_engine::{Engine, Event};

pub use prediction::{CurvePoint, ModeView, Partial, Prediction};

use crate::{flight, measure};
use recordings::Recordings;
use study::Rig;
use worker::Worker;

const KEPT_MESSAGES: usize = 32;
/// What predictions are made for until the host has named a rate.
const USUAL_RATE_HZ: f64 = 48_000.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Info,
    Warning,
    Error,
}

/// What happened and what to do next, in words for the player.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub severity: Severity,
    pub text: String,
    /// Counts from 1.
    pub serial: u64,
}

/// Held only for moments, so the editor never waits for a fit.
#[derive(Default)]
struct State {
    link: Option<Link>,
    sample_rate_hz: Option<f64>,
    /// Counts activations, so that work for an engine that is gone is dropped.
    generation: u64,
    rig: Option<Rig>,
    previous: Option<Arc<ModalModel>>,
    library: Library,
    messages: Vec<Message>,
    /// The editor's settings, while it is open.
    watched: Option<Settings>,
    prediction: Arc<Prediction>,
    recordings: Recordings,
}

impl State {
    fn post(&mut self, severity: Severity, text: String) {
        let serial = self.messages.last().map_or(1, |last| last.serial + 1);
        if self.messages.len() == KEPT_MESSAGES {
            self.messages.remove(0);
        }
        self.messages.push(Message { severity, text, serial });
    }

    fn command(&mut self, command: Command) {
        // The queue fills only while the host is not processing, and then there is nothing to command.
        let _ = self.link.as_mut().map(|link| link.commands.push(command));
    }

    fn set_model(&mut self, model: Option<Arc<ModalModel>>) {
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

    fn replace_model(&mut self, model: Option<Arc<ModalModel>>) {
        self.previous = self.stored().or(self.previous.take());
        self.set_model(model);
    }

    fn send_library(&mut self) {
        self.library.revision += 1;
        if let Some(link) = &mut self.link {
            link.library.write(self.library.clone());
        }
    }

    fn stored(&self) -> Option<Arc<ModalModel>> {
        self.rig.as_ref().map(|rig| rig.model.clone())
    }

    fn telemetry(&mut self) -> Telemetry {
        self.link.as_mut().map(|link| *link.telemetry.read()).unwrap_or_default()
    }
}

/// A handle that any thread but the audio thread may use. Clones share one session.
#[derive(Clone, Default)]
pub struct Session {
    state: Arc<Mutex<State>>,
    worker: Arc<Mutex<Worker>>,
    recorder: Arc<flight::Recorder>,
}

impl Session {
    pub fn new() -> Self {
        Self::default()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A disarmed engine that knows this session's model. It takes the place of any made before.
    pub fn activate(&self, sample_rate_hz: f64) -> Engine {
        let (mut engine, link) = Engine::new(sample_rate_hz);
        let mut state = self.state();
        state.recordings.feed = Some(engine.feed_recorder());
        link.is_watched.store(state.watched.is_some(), Ordering::Relaxed);
        (state.link, state.sample_rate_hz) = (Some(link), Some(sample_rate_hz));
        state.generation += 1;
        let model = state.stored();
        state.set_model(model);
        engine
    }

    /// Does the work that is waiting, which may take a second. Returns whether to call again within milliseconds.
    pub fn poll(&self) -> bool {
        let is_busy = self.worker.lock().unwrap_or_else(PoisonError::into_inner).poll(self);
        self.poll_recorder();
        is_busy
    }

    /// The model as measured or imported. Playing changes nothing in it but the glide, which strokes show best.
    pub fn stored(&self) -> Option<Arc<ModalModel>> {
        self.state().stored()
    }

    /// Replaces or forgets the model, and disarms. The model must have passed [`crate::model_file::validate`].
    pub fn restore(&self, model: Option<ModalModel>) {
        let mut state = self.state();
        if state.stored().as_deref() != model.as_ref() {
            state.replace_model(model.map(Arc::new));
        }
    }

    /// The model that the stored one replaced.
    pub fn previous(&self) -> Option<Arc<ModalModel>> {
        self.state().previous.clone()
    }

    /// Gives the stored model's mode at `index` parameters, or takes them away. This disarms.
    pub fn choose_mode(&self, index: usize, chosen: bool) {
        let mut state = self.state();
        let Some(mut model) = state.stored() else { return };
        if let Some(mode) = Arc::make_mut(&mut model).modes.get_mut(index) {
            mode.chosen = chosen;
            state.set_model(Some(model));
        }
    }

    pub fn library(&self) -> Library {
        self.state().library.clone()
    }

    /// Changes what the instruments and controllers are handed, now and after every activation.
    pub fn edit_library(&self, edit: impl FnOnce(&mut Library)) {
        let mut state = self.state();
        edit(&mut state.library);
        state.send_library();
    }

    /// Plays or stops the engine from another thread, at its next block.
    pub fn send(&self, event: Event) {
        self.state().command(Command::Event(event));
    }

    pub fn post(&self, severity: Severity, text: impl Into<String>) {
        self.state().post(severity, text.into());
    }

    /// The last few messages, the newest last.
    pub fn messages(&self) -> Vec<Message> {
        self.state().messages.clone()
    }

    pub fn telemetry(&self) -> Telemetry {
        self.state().telemetry()
    }

    pub fn sample_rate_hz(&self) -> f64 {
        self.state().sample_rate_hz.unwrap_or(USUAL_RATE_HZ)
    }

    /// The round trip of the real loop, as the last measurement, probe or playing has shown it.
    pub fn round_trip_s(&self) -> Option<f64> {
        self.state().rig.as_ref().map(|rig| rig.round_trip_s)
    }

    /// An open editor gives its settings here at each frame, and `None` when it closes. Predictions and the scope run
    /// only in between.
    pub fn watch(&self, settings: Option<&Settings>) {
        let mut state = self.state();
        state.watched = settings.copied();
        if let Some(link) = &state.link {
            link.is_watched.store(settings.is_some(), Ordering::Relaxed);
        }
    }

    pub fn prediction(&self) -> Arc<Prediction> {
        self.state().prediction.clone()
    }

    /// Appends the samples since the last call: the sensor in `Live`, and the sound otherwise.
    pub fn read_scope(&self, samples: &mut Vec<f32>) {
        if let Some(link) = &mut self.state().link {
            samples.extend(link.scope.read_chunk(link.scope.slots()).into_iter().flatten());
        }
    }
}
