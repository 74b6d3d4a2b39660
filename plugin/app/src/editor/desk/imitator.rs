//! Imitates a file in the background, and keeps what came of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use antinode_engine::model::ModalModel;
use antinode_engine::settings::{InstrumentKind, Settings, StringModel};
use antinode_lab::imitation::{Imitation, Pitch, Stage, imitate};
use antinode_lab::import::{self, Fitted, ImportOptions, plain_name};
use antinode_lab::session::{Session, Severity};

use super::edits::Edits;
use crate::editor::job::{Job, Progress};
use crate::editor::words;
use crate::imitation;

/// An imitation holds for one of these.
type Subject = (InstrumentKind, StringModel, bool);

fn subject(settings: &Settings) -> Subject {
    (settings.instrument, settings.string.model, settings.modal.follow_notes)
}

struct Attempt {
    target: Arc<ModalModel>,
    pitch: Pitch,
    subject: Subject,
    imitation: Arc<Imitation>,
}

#[derive(Default)]
pub struct Imitator {
    /// It ends with nothing if it was cancelled.
    job: Job<Result<Option<Attempt>, String>>,
    last: Option<Attempt>,
    /// Whether the last one is what the morph now ends on.
    is_playing: bool,
    pub pitch: Pitch,
    /// Whether a page has asked for the file dialog, and whether the details are on show.
    pub wants_file: bool,
    pub shows_details: bool,
}

impl Imitator {
    pub fn start(&mut self, path: PathBuf, settings: &Settings, session: &Session) {
        let told = session.clone();
        self.run(settings, session, move |progress| {
            progress.report("Finding its partials", 0.3);
            read(&path, &told).map(Arc::new)
        });
    }

    /// Imitates the last target on today's instrument.
    pub fn repeat(&mut self, settings: &Settings, session: &Session) {
        if let Some(target) = self.last.as_ref().map(|last| last.target.clone()) {
            self.run(settings, session, move |_| Ok(target));
        }
    }

    fn run(
        &mut self,
        &settings: &Settings,
        session: &Session,
        target: impl FnOnce(&Progress) -> Result<Arc<ModalModel>, String> + Send + 'static,
    ) {
        if self.job.is_running() {
            return session.post(Severity::Warning, "One sound is being imitated already. Try again when it is done.");
        }
        let (stored, library, pitch) = (session.stored(), session.library(), self.pitch);
        self.job.start(move |progress| {
            let target = target(progress)?;
            if !progress.report("Moving the modes", 0.7) {
                return Ok(None);
            }
            let stage = Stage::new(&settings, stored.as_deref(), library);
            let imitation = Arc::new(imitate(&target, &stage, pitch).map_err(|error| error.to_string())?);
            Ok(progress.is_wanted().then(|| Attempt { target, pitch, subject: subject(&settings), imitation }))
        });
    }

    pub fn cancel(&self) {
        self.job.cancel();
    }

    /// Call it at every frame. A result becomes the sound, as one step of undo.
    pub(super) fn follow(&mut self, edits: &mut Edits, settings: &Settings, session: &Session) {
        match self.job.take().map(Result::flatten) {
            Some(Ok(Some(attempt))) if attempt.subject == subject(settings) => {
                let Attempt { target, imitation, pitch, .. } = &attempt;
                edits.load(&imitation::values(edits.values(), imitation, *pitch), &imitation::name(&target.name));
                (self.last, self.shows_details) = (Some(attempt), true);
            }
            Some(Ok(Some(attempt))) => {
                self.last = Some(attempt);
                self.repeat(settings, session);
            }
            Some(Err(cause)) => {
                session.post(Severity::Error, format!("Nothing was imitated. {}", words::sentence(cause)))
            }
            Some(Ok(None)) | None => {}
        }
        let end = edits.values().snapshots[1];
        self.is_playing = self.last.as_ref().is_some_and(|last| {
            let mut asked = edits.values().clone();
            asked.set_snapshots(&[last.imitation.snapshot; 2]);
            last.subject == subject(settings) && settings.modal.morph_enabled && asked.snapshots[1] == end
        });
    }

    /// The step under way, and the share done.
    pub fn progress(&self) -> Option<(String, f64)> {
        self.job.is_running().then(|| self.job.progress())
    }

    pub fn target_name(&self) -> Option<&str> {
        self.last.as_ref().map(|last| last.target.name.as_str())
    }

    /// The imitation that the morph now ends on.
    pub fn playing(&self) -> Option<Arc<Imitation>> {
        self.last.as_ref().filter(|_| self.is_playing).map(|last| last.imitation.clone())
    }
}

fn read(path: &Path, session: &Session) -> Result<ModalModel, String> {
    let (options, file) =
        (ImportOptions::default(), plain_name(&path.file_name().unwrap_or_default().to_string_lossy()));
    let explain = |error| format!("cannot use {file}: {error}");
    let imported = import::read(path, &options).map_err(explain)?;
    let Fitted { model, notes, warnings, .. } = imported.fit(&options).map_err(explain)?;
    for (severity, notes) in
        [(Severity::Info, &imported.notes), (Severity::Info, &notes), (Severity::Warning, &warnings)]
    {
        notes.iter().for_each(|note| session.post(severity, format!("{file}: {}", words::sentence(note))));
    }
    Ok(ModalModel { name: imported.name, ..model })
}
