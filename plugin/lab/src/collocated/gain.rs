//! The factor on all the analogs' gains at which the real discrete loop turns unstable.

use std::f64::consts::TAU;

use antinode_engine::Performance;
use antinode_engine::controllers::LinearLaw;
use antinode_engine::controllers::analogs::Analogs;
use antinode_engine::dsp::ratio_from_cents;
use antinode_engine::link::{Library, Limits};
use antinode_engine::model::LoopModel;
use antinode_engine::settings::{AnalogsSettings, Settings};
use antinode_engine::simulation::{Scene, Voice};
use num_complex::Complex64;

use crate::stability::{Truth, Uncertainty, critical_gains};

/// The gains may come to this share of those that howl: on an exact model, and on a measured one.
const EXACT_SHARE: f64 = 0.97;
const MEASURED_SHARE: f64 = 0.9;

/// A law that closes the same loop round an instrument as the analogs do, and is proportional to their gains.
struct Opened<'a> {
    analogs: &'a Analogs,
    /// What the analogs take the instrument to be, and what it is.
    model: &'a LoopModel,
    truth: &'a Truth,
    /// A further phase in radians, and a further lead in seconds.
    turn: (f64, f64),
}

impl LinearLaw for Opened<'_> {
    fn response(&self, z: Complex64, _model: &LoopModel) -> Complex64 {
        let angular = z.arg() * self.model.sample_rate_hz;
        let instrument = self.truth.response(angular / TAU);
        let turned = instrument * Complex64::cis(self.turn.0 + angular * self.turn.1);
        self.analogs.open_loop(z, turned, self.model) / instrument
    }

    fn features(&self, visit: &mut dyn FnMut(Complex64)) {
        self.analogs.filter_poles(visit);
        self.model.modes.iter().for_each(|mode| visit(mode.current));
    }

    fn places_poles(&self) -> bool {
        false
    }
}

impl Opened<'_> {
    fn largest_gain(&self) -> f64 {
        let gains = if self.analogs.is_active() { critical_gains(self.truth, self) } else { Vec::new() };
        gains.into_iter().filter(|&gain| gain > 0.0).fold(f64::INFINITY, f64::min)
    }
}

/// For analogs that were started on `truth.model`. It is infinite if no gain makes the loop unstable.
pub fn largest_stable_gain(truth: &Truth, analogs: &Analogs) -> f64 {
    Opened { analogs, model: &truth.model, truth, turn: (0.0, 0.0) }.largest_gain()
}

/// As [`largest_stable_gain`], for the `Analogs` of `settings` on their built-in instrument.
pub fn largest_simulated_gain(voice: &mut Voice, settings: &Settings) -> f64 {
    let (performance, library) = (&Performance::default(), &Library::default());
    let scene = Scene { settings, performance, library, limits: &Limits::NONE, changed: true };
    voice.start(None, None, &scene);
    let (controllers, context) = voice.control(&scene);
    context.model.map_or(f64::NAN, |model| largest_stable_gain(&Truth::exact(model.clone()), &controllers.analogs))
}

/// The trade of equation 12: [`largest_simulated_gain`] at each of these values of `Analog Bandwidth`.
pub fn gain_against_bandwidth(settings: &Settings, sample_rate_hz: f64, bandwidths_hz: &[f64]) -> Vec<f64> {
    let mut voice = Voice::new(sample_rate_hz);
    let with = |bandwidth_hz| Settings { analogs: AnalogsSettings { bandwidth_hz, ..settings.analogs }, ..*settings };
    bandwidths_hz.iter().map(|&bandwidth_hz| largest_simulated_gain(&mut voice, &with(bandwidth_hz))).collect()
}

/// What the gains must be multiplied by, up to 1, to stay stable however the loop differs from its model.
pub(crate) fn stable_loop_gain(truth: &Truth, analogs: &Analogs, uncertainty: Option<Uncertainty>) -> f64 {
    let Some(Uncertainty { cents, phase_deg, delay_s, .. }) = uncertainty else {
        return (EXACT_SHARE * largest_stable_gain(truth, analogs)).min(1.0);
    };
    let largest = |sign: f64| {
        let (mut drifted, model) = (truth.clone(), &truth.model);
        drifted.model.detune(ratio_from_cents(sign * cents));
        let turn = (sign * phase_deg.to_radians(), sign * delay_s);
        let when_drifted = Opened { analogs, model, truth: &drifted, turn: (0.0, 0.0) }.largest_gain();
        when_drifted.min(Opened { analogs, model, truth, turn }.largest_gain())
    };
    (MEASURED_SHARE * largest(-1.0).min(largest(1.0))).min(1.0)
}
