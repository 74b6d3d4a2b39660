//! What an import doubts, assumed or left out.

use antinode_lab::session::{Session, Severity};
use egui::Ui;

use crate::editor::{theme, words};

#[derive(Clone, Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    pub remarks: Vec<String>,
}

impl Notes {
    /// One message, in which the warnings come straight after the `result`.
    pub fn post(&self, session: &Session, result: &str) {
        let all: String =
            self.warnings.iter().chain(&self.remarks).map(|note| format!(" {}", words::sentence(note))).collect();
        session
            .post(if self.warnings.is_empty() { Severity::Info } else { Severity::Warning }, format!("{result}{all}"));
    }

    pub fn show(&self, ui: &mut Ui) {
        for warning in &self.warnings {
            ui.colored_label(theme::WARNING, words::sentence(warning));
        }
        for remark in &self.remarks {
            ui.weak(words::sentence(remark));
        }
    }
}
