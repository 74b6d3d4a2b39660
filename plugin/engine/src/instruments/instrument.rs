//! What every simulated instrument is told, and must do.

use crate::model::{LoopModel, MODE_SLOTS};
use crate::scene::{Library, Sensors};
use crate::settings::Settings;

/// The peak of the sound after a medium strike is about this.
pub const MEDIUM_SOUND: f64 = 0.25;

/// Everything an instrument may know apart from the samples.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub settings: &'a Settings,
    pub library: &'a Library,
    /// The note that this voice plays; `None` for the instrument at its own pitch.
    pub note: Option<u8>,
    /// Whether anything here may differ from the last update.
    pub changed: bool,
}

/// Only construction may allocate.
pub trait Instrument: Send {
    /// Comes to rest, and takes the settings and the note at once.
    fn start(&mut self, setup: &Setup);

    /// Follows the settings, at control rate. Returns whether the model has changed.
    fn update(&mut self, setup: &Setup) -> bool;

    /// Strikes or plucks, adding to any motion there is. Velocity and position run from 0 to 1.
    fn strike(&mut self, velocity: f64, position: f64, setup: &Setup);

    /// The key and the pedal are both up.
    fn release(&mut self) {}

    /// The sensors in this sample. They depend on the actuator up to the sample before.
    fn sensors(&self) -> Sensors;

    /// Ends a sample and returns the sound. The actuator is at most 1. The excitation is a force at the strike
    /// position, and a sum of 1 over a few samples is a medium strike.
    fn step(&mut self, actuator: f64, excitation: f64) -> f64;

    /// The exact model from the actuator to the main sensor, while the instrument is quiet. Its `glide` says the rest.
    fn model(&self) -> &LoopModel;

    /// The gain at which its sensor would be set for a measurement. A simulated stroke is far softer at the sensor than
    /// a real one, so an instrument that glides needs the gain that makes full velocity a forte stroke.
    fn measuring_gain(&self) -> f64 {
        1.0
    }

    /// While it glides, the energy that it glides by. A built-in instrument's model is exact in this too; one that
    /// returns `None` is followed from its sensor, as in `Live`.
    fn glide_energy(&self) -> Option<f64> {
        None
    }

    /// This voice's pitch over the instrument's own.
    fn transposition(&self) -> f64;

    /// The amplitude with which each `Mode n` sounds.
    fn levels(&self) -> [f64; MODE_SLOTS];
}
