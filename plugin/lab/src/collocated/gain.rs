//! The factor on all the analogs' gains at which the real discrete loop turns unstable.

use antinode_engine::Performance;
use antinode_engine::controllers::analogs::Analogs;
use antinode_engine::link::{Library, Limits};
use antinode_engine::settings::{AnalogsSettings, Settings};
use antinode_engine::simulation::{Scene, Voice};
use antinode_engine::stability::{self, Truth, finish};

/// For analogs that were started on `truth.model`. It is infinite if no gain makes the loop unstable.
pub fn largest_stable_gain(truth: &Truth, analogs: &Analogs) -> f64 {
    finish(stability::largest_stable_gain(truth, analogs))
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
