//! A value on its way in from the keyboard.

use egui::Id;

use super::edits::Edits;
use crate::params::Param;

/// The one value that is being typed.
pub struct Typing {
    pub param: Param,
    pub is_refused: bool,
    /// The control that shows the field, and gets the focus back.
    pub owner: Id,
    pub text: String,
    pub is_new: bool,
    pub is_shown: bool,
}

impl Typing {
    pub fn new(edits: &Edits, param: Param, owner: Id) -> Self {
        Self { param, owner, text: param.text(edits.get(param)), is_refused: false, is_new: true, is_shown: true }
    }

    /// Ends when its control is no longer on show.
    pub fn outlive_frame(self) -> Option<Self> {
        self.is_shown.then_some(Self { is_shown: false, ..self })
    }
}
