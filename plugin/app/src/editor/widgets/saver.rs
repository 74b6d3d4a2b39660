//! Saves a recording where the user says, on a thread of its own.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use antinode_lab::session::{Session, Severity};
use egui::{Context, Id, Modal};
use egui_file::FileDialog;

use super::{FilePicker, file_name};
use crate::editor::job::Job;
use crate::editor::words;
use crate::files;

type Writer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + Send>;

/// Asks whether to replace a file. `None` until the user has answered.
pub fn confirm_replacing(context: &Context, path: &Path) -> Option<bool> {
    let dialog = Modal::new(Id::unique("replace")).show(context, |ui| {
        ui.set_width(320.0);
        ui.label(format!("{} exists already.", file_name(path)));
        ui.horizontal(|ui| (ui.button("Replace it").clicked(), ui.button("Keep it").clicked())).inner
    });
    let (is_replaced, is_kept) = dialog.inner;
    (is_replaced || is_kept || dialog.should_close()).then_some(is_replaced)
}

#[derive(Default)]
pub struct Saver {
    picker: FilePicker,
    /// What is to be saved, as it was when the user asked.
    writer: Option<Writer>,
    replacing: Option<PathBuf>,
    job: Job<()>,
}

impl Saver {
    pub fn is_busy(&self) -> bool {
        self.job.is_running()
    }

    pub fn ask(
        &mut self,
        title: &str,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send + 'static,
    ) {
        self.picker.ask(FileDialog::save_file().title(title).default_filename(name));
        self.writer = Some(Box::new(write));
    }

    /// A file that is being written is finished.
    pub fn close(&mut self) {
        self.picker.close();
        (self.writer, self.replacing) = (None, None);
    }

    pub fn show(&mut self, context: &Context, session: &Session) {
        if let Some(Err(problem)) = self.job.take() {
            session.post(Severity::Error, problem);
        }
        match self.picker.show(context) {
            Some((path, _)) if path.exists() => self.replacing = Some(path),
            Some((path, _)) => self.save(path, session),
            None => {}
        }
        match self.replacing.take().map(|path| (confirm_replacing(context, &path), path)) {
            Some((Some(true), path)) => self.save(path, session),
            Some((None, path)) => self.replacing = Some(path),
            _ if self.picker.is_open() => {}
            _ => self.writer = None,
        }
    }

    fn save(&mut self, path: PathBuf, session: &Session) {
        let (Some(write), session) = (self.writer.take(), session.clone()) else { return };
        self.job.start(move |_| match files::write_atomically(&path, |file| Ok(write(file)?)) {
            Ok(()) => session.post(Severity::Info, format!("The recording was saved as {}.", file_name(&path))),
            Err(error) => session.post(Severity::Error, words::sentence(error)),
        });
    }
}
