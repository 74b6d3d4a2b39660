//! One plugin instance away from the audio thread: its model, its messages, and the thinking that the engine leaves to it.

mod heap;
mod judge;
mod prediction;
mod state;
mod study;
mod today;
mod worker;

use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use antinode_engine::link::{Caution, Command, Library, Telemetry};
use antinode_engine::live::Phase;
use antinode_engine::model::ModalModel;
use antinode_engine::settings::Settings;
use antinode_engine::{Engine, Event};

pub use crate::message::{Message, Severity};
pub use prediction::{CurvePoint, ModeView, Partial, Prediction};

use crate::flight::Recorder;
use crate::take::RawMeasurement;
use state::{Shared, State};
use worker::Worker;

const REACTIVATED: &str = "The host restarted its audio, as it does for a new device, buffer or sample rate. That ended \
    control, even if Arm still shows On. Arm again.";

/// A handle that any thread but the audio thread may use. Clones share one session.
#[derive(Clone, Default)]
pub struct Session {
    shared: Arc<Shared>,
    worker: Arc<Mutex<Worker>>,
    recorder: Arc<Recorder>,
}

impl Session {
    pub fn new() -> Self {
        Self::default()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.shared.state()
    }

    /// A disarmed engine that knows this session's model. It takes the place of any made before.
    pub fn activate(&self, sample_rate_hz: f64) -> Engine {
        let (mut engine, link) = Engine::new(sample_rate_hz);
        let mut state = self.state();
        state.recordings.feed = Some(engine.feed_recorder());
        link.is_watched.store(state.watched.is_some(), Ordering::Relaxed);
        link.caution.set(state.caution.get());
        state.caution = link.caution.clone();
        if state.telemetry().phase != Phase::Disarmed {
            state.post(Severity::Warning, REACTIVATED.to_owned());
        }
        state.notices = 0;
        (state.link, state.sample_rate_hz) = (Some(link), Some(sample_rate_hz));
        (state.generation, state.captured, state.loaded_at) = (state.generation + 1, 0, 0);
        let model = state.stored();
        state.set_model(model);
        engine
    }

    /// Does the work that is waiting, which may take a second. Returns whether to call again within milliseconds.
    pub fn poll(&self) -> bool {
        let is_busy = self.worker.lock().unwrap_or_else(PoisonError::into_inner).poll(&self.shared);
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
            state.loaded_at = state.captured + state.link.as_ref().map_or(0, |link| link.capture.slots() as u64);
        }
    }

    /// How far simulated instruments are kept from a real actuator.
    pub fn caution(&self) -> Caution {
        self.state().caution.get()
    }

    /// Raises the caution, as a project asks that was saved with a rig wired. Only the user lowers it.
    pub fn raise_caution(&self, caution: Caution) {
        let state = self.state();
        state.caution.set(caution.max(state.caution.get()));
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

    /// Reads a part of the library. A copy of the whole takes 60 KiB of stack.
    pub fn read_library<T>(&self, read: impl FnOnce(&Library) -> T) -> T {
        read(&self.state().library)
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
        let mut state = self.state();
        state.take_notice();
        state.messages.clone()
    }

    pub fn telemetry(&self) -> Telemetry {
        self.state().telemetry()
    }

    pub fn sample_rate_hz(&self) -> f64 {
        self.shared.sample_rate_hz()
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

    /// The last measurement that ran to its end, whether or not it gave a model.
    pub fn raw_measurement(&self) -> Option<RawMeasurement> {
        self.state().recordings.measurement.clone()
    }

    pub fn recorder(&self) -> &Recorder {
        &self.recorder
    }

    /// The flight recorder's share of [`poll`](Self::poll). Call it once more after the engine has gone.
    pub fn poll_recorder(&self) {
        let mut state = self.state();
        let (feed, told) = (state.recordings.feed.take(), state.recordings.told);
        let messages: Vec<_> = state.messages.iter().filter(|message| message.serial > told).cloned().collect();
        state.recordings.told = messages.last().map_or(told, |last| last.serial);
        drop(state);
        if let Some(warning) = self.recorder.poll(feed, &messages) {
            self.post(Severity::Warning, warning);
        }
    }
}
