//! The instrument that imitates, on a session of its own that never plays.

use std::f64::consts::TAU;
use std::sync::Arc;

use antinode_engine::controllers::modal::{Restraint, Shift, WIDEST_OCTAVES};
use antinode_engine::dsp::db_from_gain;
use antinode_engine::instruments::drum::{Groups, Spectrum};
use antinode_engine::link::Library;
use antinode_engine::model::{LoopModel, MODE_SLOTS, ModalModel};
use antinode_engine::settings::{ControllerKind, InstrumentKind, ModalSettings, ModeSettings, Settings, Snapshot};
use antinode_engine::simulation::Voice;
use num_complex::Complex64;

use super::load;
use super::pairing::within_reach;
use super::target::lowest_pitched;
use crate::session::{ModeView, Partial, Prediction, Session};

/// A string's partial lies within this share of a multiple of its pitch.
const HARMONIC_RATIO: f64 = 0.02;
/// `Follow Notes` moves a partial by a few tens of rad/s at most. This much it can do on any note.
const FOLLOWED_REACH_PER_S: f64 = 20.0;

/// Which `Mode n` gives the instrument its pitch, from 0. On the simulated drum, that is the head's first.
pub fn fundamental_slot(prediction: &Prediction, settings: &Settings) -> usize {
    match (settings.instrument, &prediction.model) {
        (InstrumentKind::Drum, Some(model)) => {
            let membrane = Spectrum::new(&Groups::new(&settings.drum)).membrane;
            model.slots.iter().position(|&index| index == membrane).unwrap_or(0)
        }
        (InstrumentKind::Measured | InstrumentKind::Live, _) => {
            lowest_pitched(prediction.modes.iter().map(|mode| mode.measured))
        }
        _ => 0,
    }
}

/// An instrument under `Modal`, with nothing asked of it.
pub struct Stage {
    session: Session,
    settings: Settings,
    natural: Arc<Prediction>,
}

impl Stage {
    /// `stored` and `library` are a session's. Of `settings`, only what describes the instrument and its loop counts.
    pub fn new(settings: &Settings, stored: Option<&ModalModel>, library: Library) -> Self {
        let session = Session::new();
        session.edit_library(|own| *own = library);
        session.restore(stored.cloned());
        let ModalSettings { follow_notes, playing_level_db, .. } = settings.modal;
        let modal = ModalSettings { follow_notes, playing_level_db, ..ModalSettings::default() };
        let mut settings =
            Settings { controller: ControllerKind::Modal, modal, perform: Default::default(), ..*settings };
        // A simulated instrument is struck as hard as it is, whatever `Playing Level` says.
        if let Some(model) = predict(&session, &settings).model.as_ref().filter(|_| !settings.is_live()) {
            settings.modal.playing_level_db = playing_level_db.max(db_from_gain(model.loudest).floor());
        }
        Self { natural: predict(&session, &settings), session, settings }
    }

    /// Each `Mode n`, and the place of the fundamental. `None` if there are none.
    pub(super) fn modes(&self) -> Option<(Vec<ModeView>, usize)> {
        let model = self.natural.model.as_ref().filter(|_| !self.natural.modes.is_empty())?;
        Some(match self.settings.follows_notes() {
            true => (lowest_note(model, self.natural.modes[0].measured), 0),
            false => (self.natural.modes.clone(), fundamental_slot(&self.natural, &self.settings)),
        })
    }

    /// Where each mode is held when `modes` is asked, and why no further.
    pub(super) fn held(&self, modes: &Snapshot) -> Vec<(Partial, Option<Restraint>)> {
        if !self.settings.follows_notes() {
            let prediction = predict(&self.session, &self.asking(modes));
            return prediction.modes.iter().map(|mode| (mode.held, mode.restraint)).collect();
        }
        let partials = self.modes().into_iter().flat_map(|(partials, _)| partials);
        let held = partials.zip(modes).map(|(partial, asked)| {
            let wish = Shift { cents: asked.pitch_cents, octaves: asked.decay_ratio.log2() };
            let held = within_reach(&partial, wish);
            (held.applied_to(pole(partial.measured)).into(), (held.cents != wish.cents).then_some(Restraint::Stability))
        });
        held.collect()
    }

    /// Tells whether a stroke can be played with given shifts. `Follow Notes` shares out the drive by itself.
    pub(super) fn judge(&self) -> impl FnMut(&[Shift]) -> bool {
        let (library, rate_hz) = (self.session.library(), self.session.sample_rate_hz());
        let mut voice = Voice::new(rate_hz);
        let mut play = move |settings: &Settings| load::play(&mut voice, rate_hz, settings, &library);
        // A moved mode can be struck far harder than it was, and must not pass full scale for that.
        let loudest = play(&self.settings).unwrap_or(0.0).max(1.0);
        move |shifts| match &self.natural.model {
            _ if self.settings.follows_notes() => true,
            Some(model) if self.settings.is_live() => load::is_affordable(model, shifts, &self.settings),
            _ => play(&self.asking(&snapshot(shifts.iter().copied()))).is_some_and(|peak| peak <= loudest),
        }
    }

    fn asking(&self, modes: &Snapshot) -> Settings {
        Settings { modal: ModalSettings { modes: *modes, ..self.settings.modal }, ..self.settings }
    }
}

pub(super) fn snapshot(shifts: impl Iterator<Item = Shift>) -> Snapshot {
    let mut snapshot = Snapshot::default();
    for (mode, Shift { cents, octaves }) in snapshot.iter_mut().zip(shifts) {
        *mode = ModeSettings { pitch_cents: cents, decay_ratio: octaves.exp2(), sustain: 0.0 };
    }
    snapshot
}

fn pole(partial: Partial) -> Complex64 {
    Complex64::new(-1.0 / partial.decay_s, TAU * partial.frequency_hz)
}

fn predict(session: &Session, settings: &Settings) -> Arc<Prediction> {
    session.watch(Some(settings));
    session.poll();
    session.prediction()
}

/// While notes are followed, `Mode n` is partial `n` of each. The lowest open string stands for them all.
fn lowest_note(model: &LoopModel, first: Partial) -> Vec<ModeView> {
    let resonances = || model.modes[..model.resonances].iter().map(|mode| Partial::from(mode.measured));
    let partial = |number: usize| {
        let frequency_hz = number as f64 * first.frequency_hz;
        let away = |partial: &Partial| (partial.frequency_hz / frequency_hz - 1.0).abs();
        let nearest = resonances().min_by(|a, b| away(a).total_cmp(&away(b))).filter(|at| away(at) < HARMONIC_RATIO)?;
        let row = |octaves: f64| {
            let edge = |side: f64| Partial {
                frequency_hz: nearest.frequency_hz + side * FOLLOWED_REACH_PER_S / TAU,
                decay_s: (nearest.decay_s * octaves.exp2()).max(1.0 / FOLLOWED_REACH_PER_S),
            };
            (edge(-1.0), edge(1.0))
        };
        let reach = vec![row(-WIDEST_OCTAVES), row(WIDEST_OCTAVES)];
        Some(ModeView { measured: nearest, natural: nearest, wished: nearest, held: nearest, restraint: None, reach })
    };
    (1..=MODE_SLOTS).map_while(partial).collect()
}
