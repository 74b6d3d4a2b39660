//! A file dialog inside the window, which needs no desktop portal.

use std::path::{Path, PathBuf};

use antinode_lab::import::plain_name;
use egui::{Align2, Context};
use egui_file::{DialogType, FileDialog};

#[derive(Default)]
pub struct FilePicker {
    dialog: Option<FileDialog>,
    /// Where the last file was.
    folder: Option<PathBuf>,
}

pub fn file_name(path: &Path) -> String {
    plain_name(&path.file_name().unwrap_or_default().to_string_lossy())
}

impl FilePicker {
    pub fn ask(&mut self, dialog: FileDialog) {
        let home = || directories::UserDirs::new().map(|folders| folders.home_dir().to_owned());
        let dialog = dialog.initial_path(self.folder.clone().or_else(home).unwrap_or_default());
        let dialog = dialog.anchor(Align2::CENTER_CENTER, [0.0, -20.0]).default_size([620.0, 380.0]);
        self.dialog.insert(dialog.show_rename(false).show_new_folder(false)).open();
    }

    pub fn is_open(&self) -> bool {
        self.dialog.as_ref().is_some_and(FileDialog::visible)
    }

    pub fn close(&mut self) {
        self.dialog = None;
    }

    /// Returns the file once it is chosen.
    pub fn show(&mut self, context: &Context) -> Option<(PathBuf, DialogType)> {
        let dialog = self.dialog.take_if(|dialog| dialog.show(context).selected())?;
        let path = dialog.path()?.to_owned();
        self.folder = path.parent().map(Path::to_owned);
        Some((path, dialog.dialog_type()))
    }
}
