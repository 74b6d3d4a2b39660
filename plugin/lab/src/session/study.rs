//! The limits of the real loop, and predictions for the editor.

use std::sync::Arc;

use antinode_engine::Performance;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::link::{Library, Limits};
use antinode_engine::model::{CompactModel, LoopModel, MODE_SLOTS, ModalModel};
use antinode_engine::settings::Settings;
use antinode_engine::simulation::Scene;
use antinode_engine::stability::{Truth, finish};
use antinode_engine::study::Study;
use num_complex::Complex64;

use super::prediction::Prediction;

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

pub(super) struct Answer {
    /// `None` unless there is a real loop with a model.
    pub limits: Option<Limits>,
    pub prediction: Option<Prediction>,
}

impl Question {
    /// With `is_thorough` it leaves out no mode, and with `is_watched` it also predicts.
    pub fn answer(&self, study: &mut Study, library: &Library, is_thorough: bool, is_watched: bool) -> Answer {
        let (settings, performance) = (&self.settings, &self.performance);
        let scene = Scene { settings, performance, library, limits: &Limits::NONE, changed: true };
        let simulated = study.begin(&scene);
        let real = || self.rig.as_ref().and_then(|rig| live_truth(rig, study.sample_rate_hz()));
        let Some(truth) =
            if settings.is_live() { real() } else { simulated }.filter(|truth| truth.model.resonances > 0)
        else {
            return Answer { limits: None, prediction: is_watched.then(Prediction::default) };
        };

        let energy = if settings.is_live() { self.played.iter().map(|level| level * level).sum() } else { 0.0 };
        let (truth, limits) = loop {
            let mut today = truth.clone();
            let limits = finish(study.limits(&scene, &mut today, energy, |model| self.bring_to_today(model)));
            if study.is_complete() || !is_thorough {
                break (today, limits);
            }
        };
        let (controllers, context) = study.control(&Scene { limits: &limits, ..scene }, &truth.model);
        let prediction = is_watched.then(|| Prediction::new(controllers, &context, &truth));
        Answer { limits: settings.is_live().then_some(limits), prediction }
    }

    /// Moves each `Mode n` of a real loop to where the engine has tracked it, and gives it the level at which it is played.
    fn bring_to_today(&self, model: &mut LoopModel) {
        let slots = model.slots.clone().into_iter().filter(|_| self.settings.is_live());
        for ((index, cents), played) in slots.zip(self.drift_cents).zip(self.played) {
            model.modes[index].played = played;
            let pole = model.modes[index].measured;
            model.move_mode(index, Complex64::new(pole.re, pole.im * ratio_from_cents(cents)));
        }
    }
}

fn live_truth(rig: &Rig, sample_rate_hz: f64) -> Option<Truth> {
    let has_phase = rig.model.origin.has_actuator_phase();
    has_phase.then(|| Truth::measured(rig.sampled(sample_rate_hz), &rig.model, rig.round_trip_s, rig.gain))
}
