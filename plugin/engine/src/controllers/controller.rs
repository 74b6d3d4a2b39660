//! What every control law is told, and must do.

use super::Placed;
use crate::feedback::LinearLaw;
use crate::model::LoopModel;
use crate::performance::{Event, Performance};
use crate::safety::ActuatorPath;
use crate::scene::{Library, Limits, Sensors};
use crate::settings::Settings;

/// Everything a controller may know apart from the samples.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub performance: &'a Performance,
    pub library: &'a Library,
    pub limits: &'a Limits,
    /// The whole loop with its round trip. `None` in `Live` until the instrument has been measured.
    pub model: Option<&'a LoopModel>,
    pub path: ActuatorPath,
    /// This voice's pitch over the instrument's own: what frequencies in the settings are multiplied by.
    pub transposition: f64,
    /// The part of the round trip that is not transposed with the voice.
    pub fixed_latency_s: f64,
    /// The velocity of the key or stroke while it is held. In `Live` it is always held, at medium velocity.
    pub held: Option<f64>,
    /// Whether anything here but the model may differ from the last update.
    pub changed: bool,
}

/// Each sample has one call of `output` and then one of `sent`. Only construction may allocate.
pub trait Controller: Send {
    /// Forgets all motion and takes the settings at once, without a glide.
    fn start(&mut self, context: &Context);

    /// Follows the settings. Called every [`control_period`](crate::dsp::control_period) samples.
    fn update(&mut self, context: &Context);

    /// Called on the very sample at which a setting changes, for a law that cannot wait for the next update.
    fn retarget(&mut self, _context: &Context) {}

    /// Takes a MIDI key, for a law whose notes are named by keys.
    fn event(&mut self, _event: Event) {}

    /// The model has changed while running.
    fn remodel(&mut self, context: &Context);

    /// The model's modes have moved, as they do with every stroke's glide. It may be called at every update, and keeps
    /// the motion.
    fn follow(&mut self, context: &Context) {
        self.remodel(context);
    }

    /// Whether the law holds back by itself where a mode is `eased`. If not, its whole output is turned down.
    fn eases_itself(&self) -> bool {
        false
    }

    /// What the actuator should do in this sample, where 1 is full scale.
    fn output(&mut self, sensors: Sensors) -> f64;

    /// What the actuator was really sent, after the safety stage.
    fn sent(&mut self, _actuator: f64) {}

    /// Whether the law does nothing without a model, so that `Live` cannot be armed without one.
    fn needs_model(&self, settings: &Settings) -> bool;

    /// Whether it can make a silent instrument sound, so that its voice must keep running.
    fn is_driving(&self) -> bool {
        false
    }

    /// Whether the law is acting on a model, so that it tracks drift, and a runaway may only mean that the rig has changed.
    fn leans_on_model(&self, settings: &Settings) -> bool {
        self.needs_model(settings)
    }

    /// For a law that keeps its demand within the limits by itself: whether the actuator is overtaxed.
    fn strain(&self) -> Option<bool> {
        self.placed().map(|placed| placed.is_overtaxed)
    }

    /// The observer and the targets, if the law places poles.
    fn placed(&self) -> Option<Placed<'_>> {
        None
    }

    #[deprecated = "the estimator hears every controller alike, and nothing asks for this"]
    fn held_note_surprise(&self, _library: &Library) -> Option<f64> {
        None
    }

    /// The law as a transfer function, if it is linear.
    fn linear(&self) -> Option<&dyn LinearLaw> {
        None
    }
}
