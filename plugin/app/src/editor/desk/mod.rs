//! What the editor knows: all that a page reads at each frame, and the actions that pages share. Nothing here draws.

mod context;
pub mod ear;
mod edits;
mod finger;
mod history;
mod ids;
mod imitator;
mod page;
mod targets;
mod typing;

use std::sync::Arc;

use antinode_engine::link::Telemetry;
use antinode_engine::live::Phase;
use antinode_engine::model::{MODE_SLOTS, ModalModel};
use antinode_engine::settings::{InstrumentKind, Settings};
use antinode_engine::{Event, HeardNote};
use antinode_lab::imitation::fundamental_slot;
use antinode_lab::session::{Prediction, Session};
use egui::{Id, Ui};

pub use context::EditorContext;
use ear::Ear;
use edits::Edits;
pub use edits::Host;
use finger::Finger;
pub use ids::{band_param, mode_param, param};
use imitator::Imitator;
pub use page::Page;
pub use targets::Target;
use targets::targets;
pub use typing::Typing;

use crate::devices::Devices;
use crate::instance::Instance;
use crate::midi::MidiLearn;
use crate::params::Param;

/// Without a processed sample for this long, the host is taken to have stopped.
const STALLED_S: f64 = 1.0;

pub struct Desk {
    pub instance: Arc<Instance>,
    pub session: Session,
    pub devices: Option<Arc<dyn Devices>>,
    pub edits: Edits,
    pub settings: Settings,
    pub telemetry: Telemetry,
    pub prediction: Arc<Prediction>,
    /// By mode. There are none while notes are followed: `Mode n` is then no mode of the model.
    pub targets: Arc<[Target]>,
    /// Which of the prediction's modes a key tunes: on the drum its head's first, and otherwise the lowest.
    pub keyed_mode: usize,
    /// The measured or imported model.
    pub stored: Option<Arc<ModalModel>>,
    pub ear: Ear,
    pub imitator: Imitator,
    pub finger: Finger,
    pub page: Page,
    /// The selected mode and band, from 0.
    pub mode: usize,
    pub band: usize,
    pub typing: Option<Typing>,
    /// Since the window opened.
    pub now_s: f64,
    advanced_at_s: f64,
    /// What MIDI learn was started for, until it has ended.
    learning: Option<Param>,
}

impl Desk {
    pub fn new(EditorContext { instance, devices }: EditorContext) -> Self {
        Self {
            session: instance.session.clone(),
            edits: Edits::new(instance.clone()),
            instance,
            devices,
            settings: Settings::default(),
            telemetry: Telemetry::default(),
            prediction: Arc::default(),
            targets: Arc::default(),
            keyed_mode: 0,
            stored: None,
            ear: Ear::default(),
            imitator: Imitator::default(),
            page: Page::Perform,
            mode: 0,
            band: 0,
            typing: None,
            now_s: 0.0,
            advanced_at_s: 0.0,
            learning: None,
            finger: Finger::default(),
        }
    }

    pub fn open(&mut self, host: Box<dyn Host>) {
        self.edits.connect(Some(host));
        self.advanced_at_s = 0.0;
    }

    pub fn close(&mut self) {
        self.finger.lift(&self.session);
        self.edits.connect(None);
        self.session.watch(None);
        self.learn(None);
        self.imitator.cancel();
        (self.ear, self.typing, self.prediction, self.targets, self.stored) = Default::default();
    }

    pub fn begin_frame(&mut self, ui: &Ui) {
        self.now_s = ui.input(|input| input.time);
        self.edits.begin_frame(self.now_s, ui.input(|input| input.pointer.any_pressed()), self.is_running());
        let before = std::mem::replace(&mut self.settings, self.edits.values().settings());
        if (before.instrument, before.controller) != (self.settings.instrument, self.settings.controller) {
            self.mode = 0;
            self.finger.lift(&self.session);
        }
        self.session.watch(Some(&self.settings));
        let telemetry = self.session.telemetry();
        if telemetry.clock != self.telemetry.clock {
            self.advanced_at_s = self.now_s;
        }
        let prediction = self.session.prediction();
        if !Arc::ptr_eq(&prediction, &self.prediction) {
            let is_drum = self.settings.instrument == InstrumentKind::Drum;
            self.keyed_mode = if is_drum { fundamental_slot(&prediction, &self.settings) } else { 0 };
        }
        (self.telemetry, self.prediction, self.stored) = (telemetry, prediction, self.session.stored());
        self.targets = match self.is_following() {
            true => Arc::default(),
            false => targets(&self.prediction, &self.settings, &self.telemetry.performance).into(),
        };
        self.mode = self.prediction.drum.map_or(self.mode, |(head, _)| head).min(self.mode_count().saturating_sub(1));
        self.ear.listen(&self.session, &self.telemetry, &self.targets);
        self.imitator.follow(&mut self.edits, &self.settings, &self.session);
        if let Some(param) = self.learning.take_if(|&mut param| self.instance.midi_learn.listening_for() != Some(param))
        {
            self.edits.touch(param);
        }
    }

    pub fn end_frame(&mut self, ui: &Ui) {
        self.edits.end_frame(ui.input(|input| input.pointer.any_down()));
        // One pointer cannot hold an endless note and turn a control too.
        self.finger.end_frame(self.settings.perform.ring >= 1.0, &self.session);
        self.typing = self.typing.take().and_then(Typing::outlive_frame);
    }

    pub fn is_live(&self) -> bool {
        self.settings.instrument == InstrumentKind::Live
    }

    /// Whether `Mode n` is partial `n` of each note that sounds.
    pub fn is_following(&self) -> bool {
        self.settings.follows_notes()
    }

    pub fn mode_count(&self) -> usize {
        if self.is_following() { MODE_SLOTS } else { self.targets.len() }
    }

    /// The notes that are being followed, the oldest first.
    pub fn notes(&self) -> Vec<HeardNote> {
        self.telemetry.notes.into_iter().flatten().filter(|_| self.is_following() && self.is_running()).collect()
    }

    /// The amplitude at the sensor at which each partial of a followed note is to be held.
    pub fn sustained_levels(&self) -> Vec<f64> {
        let Some(model) = &self.prediction.model else { return Vec::new() };
        let modal = &self.settings.modal;
        let sustain = |slot: usize| match modal.snapshots.each_ref().map(|snapshot| snapshot[slot].sustain) {
            [from, to] if modal.morph_enabled => from + modal.morph * (to - from),
            _ => modal.modes[slot].sustain,
        };
        (0..MODE_SLOTS).map(|slot| model.loudest * sustain(slot)).collect()
    }

    pub fn is_running(&self) -> bool {
        self.telemetry.clock > 0 && self.now_s - self.advanced_at_s < STALLED_S
    }

    pub fn is_moving(&self) -> bool {
        self.ear.spectrum.is_sounding() || self.finger.is_down() || self.is_measuring()
    }

    pub fn is_measuring(&self) -> bool {
        matches!(self.telemetry.phase, Phase::Measuring | Phase::Fitting)
    }

    pub fn is_armed(&self) -> bool {
        matches!(self.telemetry.phase, Phase::Checking | Phase::Armed | Phase::Recovering)
    }

    /// Whether the power limit has turned the actuator down.
    pub fn is_cooling(&self) -> bool {
        self.telemetry.phase == Phase::Armed && self.telemetry.power_gain < 0.98
    }

    /// Why the actuator cannot be driven now. An event sent to a stopped engine would act whenever it next ran.
    pub fn obstacle(&self) -> Option<&'static str> {
        if !self.is_running() {
            Some("No audio is running. Start the host's audio, and enable this track's input.")
        } else if self.settings.bypass {
            Some("The plugin is bypassed.")
        } else if self.is_measuring() {
            Some("A measurement is under way.")
        } else {
            None
        }
    }

    /// Plays a strike or a note, and holds it for as long as this is called at every frame.
    pub fn hold(&mut self, event: Event) {
        if self.is_running() {
            self.finger.press(event, &self.session);
        }
    }

    pub fn arm(&mut self) {
        self.edits.set(param("arm"), 1.0);
        self.session.send(Event::ArmAgain);
    }

    pub fn disarm(&mut self) {
        self.edits.set(param("arm"), 0.0);
    }

    pub fn measure(&mut self) {
        self.edits.set(param("measure"), 1.0);
        self.session.send(Event::MeasureAgain);
    }

    pub fn stop(&mut self) {
        self.finger.lift(&self.session);
        self.session.send(Event::Stop);
        self.ear.heard.stop_listening();
        self.edits.set(param("arm"), 0.0);
        self.edits.set(param("measure"), 0.0);
    }

    /// Binds `param` to the next MIDI controller that moves. `None` stops waiting.
    pub fn learn(&mut self, param: Option<Param>) {
        self.instance.midi_learn.listen_for(param);
        self.learning = param.filter(|&param| MidiLearn::can_learn(param));
    }

    pub fn forget_controller(&mut self, param: Param) {
        self.instance.midi_learn.forget(param);
        self.edits.touch(param);
    }

    /// Opens a field for `param` in the control `owner`.
    pub fn start_typing(&mut self, param: Param, owner: Id) {
        self.typing = Some(Typing::new(&self.edits, param, owner));
    }

    /// Sets a list to the entry of this name.
    pub fn choose(&mut self, list: Param, entry: &str) {
        if let Some(value) = list.parse(entry) {
            self.edits.set(list, value);
        }
    }
}
