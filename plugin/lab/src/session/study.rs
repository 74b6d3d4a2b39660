//! A copy of the engine's loop that never runs, on which limits and predictions are worked out.

use std::sync::Arc;

use antinode_engine::Performance;
use antinode_engine::controllers::modal::{Shift, StableRegion};
use antinode_engine::controllers::{Context, Controllers};
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::link::{Library, Limits};
use antinode_engine::model::{CompactModel, LoopModel, MODE_SLOTS, ModalModel};
use antinode_engine::safety::ActuatorPath;
use antinode_engine::settings::{ControllerKind, GainLimit, InstrumentKind, Settings};
use antinode_engine::simulation::{Scene, Voice};
use num_complex::Complex64;

use super::prediction::Prediction;
use crate::stability::{self, Truth, Uncertainty};

/// The stored model, with what probes and the estimator have said of today's rig.
#[derive(Clone, Debug)]
pub(super) struct Rig {
    pub model: Arc<ModalModel>,
    pub round_trip_s: f64,
    pub gain: f64,
}

impl Rig {
    pub fn sampled(&self, sample_rate_hz: f64) -> LoopModel {
        let mut today = CompactModel { round_trip_s: self.round_trip_s, ..CompactModel::from(&*self.model) };
        today.amplify(self.gain);
        LoopModel { is_estimated: true, ..LoopModel::sample(&today, sample_rate_hz) }
    }
}

impl PartialEq for Rig {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model) && (self.round_trip_s, self.gain) == (other.round_trip_s, other.gain)
    }
}

/// Everything that limits and predictions depend on.
#[derive(Clone, PartialEq)]
pub(super) struct Question {
    pub settings: Settings,
    pub performance: Performance,
    pub drift_cents: [f64; MODE_SLOTS],
    /// The amplitude at which each `Mode n` is played.
    pub played: [f64; MODE_SLOTS],
    pub rig: Option<Rig>,
    pub library_revision: u64,
}

/// The stable regions take up to a second, so they are kept while the loop stays the same.
struct Regions {
    model: LoopModel,
    uncertainty: Uncertainty,
    overtone_cents: f64,
    stable: [StableRegion; MODE_SLOTS],
}

pub(super) struct Study {
    sample_rate_hz: f64,
    voice: Voice,
    regions: Option<Regions>,
}

impl Study {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { sample_rate_hz, voice: Voice::new(sample_rate_hz), regions: None }
    }

    /// The limits for the engine, and if `is_watched` what the editor shows.
    pub fn answer(&mut self, question: &Question, library: &Library, is_watched: bool) -> (Limits, Option<Prediction>) {
        let settings = &question.settings;
        let is_live = settings.instrument == InstrumentKind::Live;
        // A built-in instrument's model is exact. The twin is given its original's doubts, to rehearse with.
        let is_doubted = is_live || settings.instrument == InstrumentKind::Measured;
        let uncertainty = if settings.wiring.tracking { Uncertainty::TRACKED } else { Uncertainty::FROZEN };
        let is_analogs = settings.controller == ControllerKind::Analogs;
        let gain_limit = if is_analogs { settings.analogs.gain_limit } else { settings.bands.gain_limit };
        let limits_gain = gain_limit == GainLimit::Always || (is_live && gain_limit == GainLimit::LiveOnly);
        let mut limits = Limits { instrument: Some(settings.instrument), ..Limits::NONE };
        if !(is_watched || is_doubted || limits_gain) {
            return (limits, None);
        }

        let scene =
            Scene { settings, performance: &question.performance, library, limits: &Limits::NONE, changed: true };
        self.voice.start(None, Some(antinode_engine::Event::MEDIUM_VELOCITY), &scene);
        let (controllers, mut context) = self.voice.control(&scene);
        let truth = if is_live {
            (context.path, context.fixed_latency_s) = (ActuatorPath::live(&settings.wiring, self.sample_rate_hz), 0.0);
            question.rig.as_ref().and_then(|rig| live_truth(rig, self.sample_rate_hz))
        } else {
            context.model.cloned().map(Truth::exact)
        };
        let Some(mut truth) = truth.filter(|truth| truth.model.resonances > 0) else {
            return (limits, is_watched.then(Prediction::default));
        };

        if is_doubted {
            let overtone_cents = truth.allow_for_glide(question.played.iter().map(|level| level * level).sum());
            let is_current = |regions: &Regions| {
                (regions.uncertainty, regions.overtone_cents) == (uncertainty, overtone_cents)
                    && regions.model == truth.model
            };
            limits.stable = match self.regions.as_ref().filter(|regions| is_current(regions)) {
                Some(regions) => regions.stable,
                None => std::array::from_fn(|slot| stability::stable_region(&truth, uncertainty, context.path, slot)),
            };
            self.regions =
                Some(Regions { model: truth.model.clone(), uncertainty, overtone_cents, stable: limits.stable });
        }
        if is_live {
            bring_to_today(&mut truth.model, question);
        }
        let context = Context { model: Some(&truth.model), ..context };
        restrain(&mut limits, controllers, context, &truth, is_doubted.then_some(uncertainty), limits_gain);
        let prediction =
            is_watched.then(|| Prediction::new(controllers, &Context { limits: &limits, ..context }, &truth));
        (limits, prediction)
    }
}

fn live_truth(rig: &Rig, sample_rate_hz: f64) -> Option<Truth> {
    let has_phase = rig.model.origin.has_actuator_phase();
    has_phase.then(|| Truth::measured(rig.sampled(sample_rate_hz), &rig.model, rig.round_trip_s, rig.gain))
}

/// Moves each `Mode n` to where the engine has tracked it, and gives it the level at which it is played.
fn bring_to_today(model: &mut LoopModel, question: &Question) {
    for ((index, cents), played) in model.slots.clone().into_iter().zip(question.drift_cents).zip(question.played) {
        model.modes[index].played = played;
        let pole = model.modes[index].measured;
        model.move_mode(index, Complex64::new(pole.re, pole.im * ratio_from_cents(cents)));
    }
}

/// Adds the limits that depend on the controller's settings.
fn restrain(
    limits: &mut Limits,
    controllers: &mut Controllers,
    context: Context,
    truth: &Truth,
    uncertainty: Option<Uncertainty>,
    limits_gain: bool,
) {
    let kind = context.settings.controller;
    controllers.get(kind).start(&Context { limits, ..context });
    let is_tracked = controllers.get(kind).leans_on_model(context.settings);
    let uncertainty = uncertainty.map(|uncertainty| if is_tracked { uncertainty } else { Uncertainty::FROZEN });
    match (kind, uncertainty) {
        (ControllerKind::Modal, Some(uncertainty)) => {
            let shifts: Vec<Shift> = controllers.modal.goals().map(|goal| goal.reachable).collect();
            limits.together = stability::stable_shares(truth, uncertainty, context.path, &shifts);
        }
        (ControllerKind::Bands, _) if limits_gain => {
            limits.band_gains = stability::band_gain_limits(truth, &controllers.bands, context.path);
        }
        (ControllerKind::Analogs, _) if limits_gain => {
            limits.loop_gain = crate::collocated::stable_loop_gain(truth, &controllers.analogs, uncertainty);
        }
        _ => {
            if let Some(law) = controllers.get(kind).linear().filter(|law| limits_gain && !law.places_poles()) {
                limits.loop_gain = stability::stable_loop_gain(truth, law);
            }
        }
    }
}
