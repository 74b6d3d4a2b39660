//! Which limits a scene needs, and what they are.

use arrayvec::ArrayVec;

use super::regions::Regions;
use crate::controllers::{Context, Controllers};
use crate::feedback::Shift;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::performance::Event;
use crate::safety::ActuatorPath;
use crate::scene::{Limits, Scene};
use crate::settings::{ControllerKind, GainLimit, InstrumentKind, Settings};
use crate::simulation::Voice;
use crate::stability::{self, Truth, Uncertainty};

/// A built-in instrument's model is exact. The twin is given its original's doubts, to rehearse with. Followed
/// notes are not the model's modes, and have bounds of their own.
fn uncertainty(settings: &Settings) -> Option<Uncertainty> {
    let is_doubted =
        matches!(settings.instrument, InstrumentKind::Live | InstrumentKind::Measured) && !settings.follows_notes();
    is_doubted.then_some(if settings.wiring.tracking { Uncertainty::TRACKED } else { Uncertainty::FROZEN })
}

fn limits_gain(settings: &Settings) -> bool {
    let limit = match settings.controller {
        ControllerKind::Analogs => settings.analogs.gain_limit,
        ControllerKind::Bands => settings.bands.gain_limit,
        _ => GainLimit::Off,
    };
    limit == GainLimit::Always || (limit == GainLimit::LiveOnly && settings.is_live())
}

pub struct Study {
    sample_rate_hz: f64,
    voice: Box<Voice>,
    regions: Box<Regions>,
    is_complete: bool,
}

impl Study {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (voice, regions) = (Box::new(Voice::new(sample_rate_hz)), Box::new(Regions::new(sample_rate_hz)));
        Self { sample_rate_hz, voice, regions, is_complete: true }
    }

    pub fn sample_rate_hz(&self) -> f64 {
        self.sample_rate_hz
    }

    /// Whether these settings have any limits.
    pub fn is_needed(settings: &Settings) -> bool {
        uncertainty(settings).is_some() || limits_gain(settings)
    }

    /// Whether the last limits also hold for the modes that were not moved. If not, ask again.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Sets the loop up for a scene. Returns the simulated instrument's loop, if that has any modes.
    pub fn begin(&mut self, scene: &Scene) -> Option<Truth> {
        self.voice.start(None, Some(Event::MEDIUM_VELOCITY), scene);
        self.is_complete = true;
        self.voice.control(scene).1.model.filter(|model| model.resonances > 0).cloned().map(Truth::exact)
    }

    /// The controllers, and what they are told of the scene that was begun, on this loop.
    pub fn control<'a>(&'a mut self, scene: &Scene<'a>, model: &'a LoopModel) -> (&'a mut Controllers, Context<'a>) {
        let (controllers, mut context) = self.voice.control(scene);
        if scene.settings.is_live() {
            context.path = ActuatorPath::live(&scene.settings.wiring, self.sample_rate_hz);
            (context.fixed_latency_s, context.performance) = (0.0, scene.performance);
        }
        (controllers, Context { model: Some(model), ..context })
    }

    /// The limits for the scene that was begun. `played_energy` is that of the player's strokes, or 0. The stable regions
    /// are those of `truth` as it comes; then `bring_to_today` may move its modes.
    pub async fn limits(
        &mut self,
        scene: &Scene<'_>,
        truth: &mut Truth,
        played_energy: f64,
        bring_to_today: impl FnOnce(&mut LoopModel),
    ) -> Limits {
        let settings = scene.settings;
        let mut limits = Limits { instrument: Some(settings.instrument), ..Limits::NONE };
        if let Some(uncertainty) = uncertainty(settings) {
            truth.allow_for_glide(played_energy);
            let (is_moved, path) = self.moved_modes(scene, &truth.model);
            self.regions.refresh(truth, uncertainty, path, is_moved).await;
            (limits.stable, self.is_complete) = (self.regions.stable, self.regions.are_fresh());
        }
        bring_to_today(&mut truth.model);

        let (controllers, context) = self.control(scene, &truth.model);
        let (kind, path) = (settings.controller, context.path);
        controllers.get(kind).start(&Context { limits: &limits, ..context });
        let is_tracked = controllers.get(kind).leans_on_model(settings);
        let uncertainty = uncertainty(settings).map(|doubted| if is_tracked { doubted } else { Uncertainty::FROZEN });
        match (kind, uncertainty) {
            (ControllerKind::Modal, Some(uncertainty)) => {
                let shifts: ArrayVec<Shift, MODE_SLOTS> =
                    controllers.modal.goals().map(|goal| goal.reachable).collect();
                limits.together = stability::stable_shares(truth, uncertainty, path, &shifts).await;
            }
            (ControllerKind::Bands, _) if limits_gain(settings) => {
                limits.band_gains = stability::band_gain_limits(truth, &controllers.bands, path).await;
            }
            (ControllerKind::Analogs, _) if limits_gain(settings) => {
                limits.loop_gain = stability::stable_loop_gain(truth, &controllers.analogs, uncertainty).await;
            }
            _ => {}
        }
        limits
    }

    fn moved_modes(&mut self, scene: &Scene, model: &LoopModel) -> ([bool; MODE_SLOTS], ActuatorPath) {
        let ((controllers, context), kind) = (self.control(scene, model), scene.settings.controller);
        let mut is_moved = [false; MODE_SLOTS];
        controllers.get(kind).start(&context);
        if kind == ControllerKind::Modal {
            let goals = is_moved.iter_mut().zip(controllers.modal.goals());
            goals.for_each(|(is_moved, goal)| *is_moved = goal.reachable != Shift::NONE);
        } else if let Some(is_moved) = is_moved.get_mut(controllers.drum.slot()) {
            *is_moved = kind == ControllerKind::Drum;
        }
        (is_moved, context.path)
    }
}
