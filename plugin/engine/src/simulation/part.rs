//! One voice's part in the performance, and who is to make each change of its pitch.

use crate::perform::Stroke;
use crate::performance::{Expression, NoteId, Performance};
use crate::scene::Scene;
use crate::settings::{ControllerKind, InstrumentKind};

#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    /// `None` for the instrument at its own pitch.
    pub note: Option<NoteId>,
    /// `None` while it follows the lead.
    pub expression: Option<Expression>,
    pub stroke: Stroke,
}

impl Part {
    pub fn performance(&self, scene: &Scene) -> Performance {
        let mut performance = self.expression.map_or(*scene.performance, |own| scene.performance.expressed(own));
        performance.pose = self.stroke.moves(performance.pose, &scene.settings.perform.following);
        performance
    }

    /// What the controller is told, and the cents by which the instrument itself is retuned.
    ///
    /// The wheel and `Pitch` are control, as on a real instrument, where that can move the pitch far enough. It cannot
    /// under a law that places no poles, nor on a string, which a finger bends instead. A note's tuning and its own bends
    /// may span octaves, which no actuator does. A steered instrument rehearses a real one, and has only control.
    pub fn shared(&self, scene: &Scene) -> (Performance, f64) {
        let (mut performance, settings) = (self.performance(scene), scene.settings);
        let is_steered = settings.is_steered();
        let places_poles = matches!(settings.controller, ControllerKind::Modal | ControllerKind::Drum);
        let mut cents = 0.0;
        if !places_poles || (settings.instrument == InstrumentKind::String && !is_steered) {
            cents = performance.moved_cents(&settings.modal);
            (performance.bend, performance.cents, performance.pose.pitch_cents) = (0.0, 0.0, 0.0);
        } else if !is_steered {
            cents = std::mem::take(&mut performance.cents);
        }
        (performance, cents)
    }

    /// The note of the scale that is nearest to where this one is tuned.
    pub fn nearest_note(&self, scene: &Scene) -> Option<u8> {
        let semitones = self.performance(scene).cents / 100.0;
        self.note.map(|note| (f64::from(note.key) + semitones).round().clamp(0.0, 127.0) as u8)
    }
}
