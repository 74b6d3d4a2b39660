//! Importing and exporting models, on a thread of their own.

use std::path::{Path, PathBuf};

use antinode_lab::import::{self, DecimalMark, Fitted, ImportError, ImportOptions, Setup};
use antinode_lab::model_file;
use antinode_lab::session::{Session, Severity};
use egui::{Context, Grid, Id, Modal, ScrollArea, TextEdit, Ui};
use egui_file::{DialogType, FileDialog};

use super::import_notes::Notes;
use super::summary::summary;
use crate::editor::desk::Desk;
use crate::editor::job::{Job, Progress};
use crate::editor::layout::heading;
use crate::editor::widgets::{self, FilePicker, file_name};
use crate::editor::{theme, words};
use crate::params::parse_quantity;

/// Each field of the form: its name, the flag of `antinode fit` that messages call it by, and an example.
const FIELDS: [(&str, &str, &str); 10] = [
    ("Frequencies to fit", "--band", "100:4000"),
    ("Audio channel", "--channel", "1"),
    ("UFF record", "--record", "1"),
    ("Text columns", "--columns", "hz, db, deg"),
    ("Decimal mark", "--decimal", "point or comma"),
    ("Row spacing", "--step", "0.5 Hz"),
    ("First row", "--start", "0 Hz"),
    ("Sample rate", "--rate", "48 kHz"),
    ("Force channel", "--force-channel", "1, or 0 for none"),
    ("Exponential window", "--exponential-window", "200 ms or 1 %"),
];

/// How to read one file.
#[derive(Clone, Default)]
struct Form {
    path: PathBuf,
    is_impulse_response: bool,
    fields: [String; FIELDS.len()],
    problem: Option<String>,
    notes: Notes,
}

impl Form {
    fn options(&self) -> Result<(ImportOptions, Setup), String> {
        fn field<T>(form: &Form, index: usize, read: impl Fn(&str) -> Option<T>) -> Result<Option<T>, String> {
            let (text, (name, _, example)) = (form.fields[index].trim(), FIELDS[index]);
            let value =
                (!text.is_empty()).then(|| read(text).ok_or(format!("{name} takes a value such as {example}.")));
            value.transpose()
        }
        let hertz = |text: &str| parse_quantity(text, "Hz").filter(|&hz| hz >= 0.0);
        let band = |text: &str| {
            text.split_once(':').and_then(|(low, high)| hertz(low).zip(hertz(high))).filter(|(low, high)| low < high)
        };
        let mut options = ImportOptions { impulse_response: self.is_impulse_response, ..ImportOptions::default() };
        options.band_hz = field(self, 0, band)?;
        options.channel = field(self, 1, |text| text.parse().ok())?;
        options.record = field(self, 2, |text| text.parse().ok())?;
        options.columns =
            field(self, 3, |text| text.split(',').map(|name| name.parse().ok()).collect())?.unwrap_or_default();
        options.decimal = field(self, 4, |text| text.parse::<DecimalMark>().ok())?;
        options.step_hz = field(self, 5, |text| hertz(text).filter(|&hz| hz > 0.0))?;
        options.start_hz = field(self, 6, hertz)?.unwrap_or(0.0);
        let mut setup = Setup::default();
        setup.rate_hz = field(self, 7, hertz)?;
        setup.force_channel = field(self, 8, |text| text.parse().ok())?;
        setup.exponential_window = field(self, 9, |text| text.parse().ok())?;
        Ok((options, setup))
    }
}

#[derive(Default)]
pub struct ModelFiles {
    picker: FilePicker,
    /// The last file that was read, and whether its form is open.
    form: Option<Form>,
    is_form_open: bool,
    replacing: Option<PathBuf>,
    /// An import ends with its notes, or with the cause of its failure.
    job: Job<Option<Result<Notes, String>>>,
}

impl ModelFiles {
    pub fn is_busy(&self) -> bool {
        self.job.is_running()
    }

    pub fn ask_to_import(&mut self) {
        self.picker.ask(FileDialog::open_file().title("Import a recording, a response or a model"));
    }

    pub fn ask_to_export(&mut self) {
        self.picker.ask(FileDialog::save_file().title("Export the model").default_filename("model.json"));
    }

    pub fn close_dialogs(&mut self) {
        self.picker.close();
        (self.is_form_open, self.replacing) = (false, None);
    }

    pub fn show_progress(&mut self, ui: &mut Ui) {
        if self.job.is_running() {
            if ui.button("Cancel").on_hover_text("Keeps the model as it is.").clicked() {
                self.job.cancel();
            }
            let (step, done) = self.job.progress();
            widgets::progress_bar(ui, &step, done);
        } else if self.form.is_some() {
            let again = ui
                .button("Import options…")
                .on_hover_text("What was assumed of the last file, and how to read it again.");
            self.is_form_open |= again.clicked();
        }
    }

    pub fn show_dialogs(&mut self, context: &Context, desk: &Desk) {
        if let (Some(ended), Some(form)) = (self.job.take(), &mut self.form) {
            match ended.unwrap_or_else(|cause| Some(Err(cause))) {
                Some(Ok(notes)) => (form.notes, form.problem) = (notes, None),
                Some(Err(cause)) => {
                    (form.notes, form.problem, self.is_form_open) = (Notes::default(), Some(cause), true)
                }
                None => {}
            }
        }
        match self.picker.show(context) {
            Some((path, DialogType::SaveFile)) if path.exists() => self.replacing = Some(path),
            Some((path, DialogType::SaveFile)) => self.export(path, desk),
            Some((path, _)) => {
                self.form = Some(Form { path, ..Form::default() });
                self.import(desk);
            }
            None => {}
        }
        self.confirm_replacing(context, desk);
        self.show_form(context, desk);
    }

    fn import(&mut self, desk: &Desk) {
        let Some(form) = &mut self.form else { return };
        match form.options() {
            Ok(flags) => {
                let (path, session) = (form.path.clone(), desk.session.clone());
                self.job.start(move |progress| {
                    import(&path, &flags, &session, progress).map_err(words::sentence).transpose()
                });
                self.is_form_open = false;
            }
            Err(problem) => form.problem = Some(problem),
        }
    }

    fn export(&mut self, path: PathBuf, desk: &Desk) {
        let (Some(model), session) = (desk.stored.clone(), desk.session.clone()) else { return };
        self.job.start(move |progress| {
            progress.report("Writing", 0.5);
            match model_file::save(&path, &model) {
                Ok(()) => session.post(Severity::Info, format!("The model was saved as {}.", file_name(&path))),
                Err(error) => {
                    session.post(Severity::Error, words::sentence(format!("Cannot save {}: {error}", file_name(&path))))
                }
            }
            None
        });
    }

    fn confirm_replacing(&mut self, context: &Context, desk: &Desk) {
        let Some(path) = self.replacing.take() else { return };
        match widgets::confirm_replacing(context, &path) {
            Some(true) => self.export(path, desk),
            Some(false) => {}
            None => self.replacing = Some(path),
        }
    }

    fn show_form(&mut self, context: &Context, desk: &Desk) {
        let Some(form) = self.form.as_mut().filter(|_| self.is_form_open) else { return };
        let dialog = Modal::new(Id::unique("import options")).show(context, |ui| {
            ui.set_width(480.0);
            heading(ui, &format!("Import {}", file_name(&form.path)));
            if let Some(problem) = &form.problem {
                ui.colored_label(theme::WARNING, format!("{problem} The model is as it was."));
            }
            ScrollArea::vertical().max_height(120.0).show(ui, |ui| form.notes.show(ui));
            ui.label("Leave a field empty to let the file decide.");
            Grid::new("fields").show(ui, |ui| {
                for ((name, flag, example), text) in FIELDS.into_iter().zip(&mut form.fields) {
                    let label = ui.label(name);
                    ui.add_sized([200.0, 20.0], TextEdit::singleline(text).hint_text(example)).labelled_by(label.id);
                    ui.weak(flag);
                    ui.end_row();
                }
            });
            ui.checkbox(&mut form.is_impulse_response, "The audio is an impulse response through the actuator");
            ui.horizontal(|ui| (widgets::primary(ui, "Import again").clicked(), ui.button("Close").clicked())).inner
        });
        if dialog.inner.0 {
            self.import(desk);
        } else if dialog.inner.1 || dialog.should_close() {
            self.is_form_open = false;
        }
    }
}

/// `None` if it was cancelled.
fn import(
    path: &Path,
    (options, setup): &(ImportOptions, Setup),
    session: &Session,
    progress: &Progress,
) -> Result<Option<Notes>, ImportError> {
    progress.report("Reading", 0.1);
    let imported = import::read_with(path, options, setup)?;
    let fitted = progress.report("Finding the resonances", 0.4).then(|| imported.fit(options)).transpose()?;
    let Some(Fitted { model, notes, warnings, .. }) = fitted.filter(|_| progress.is_wanted()) else { return Ok(None) };
    let notes = Notes { warnings, remarks: [imported.notes, notes].concat() };
    notes.post(session, &format!("Imported {}: {}", file_name(path), summary(&model)));
    session.restore(Some(model));
    Ok(Some(notes))
}
