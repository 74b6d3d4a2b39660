//! Whether the actuator keeps up with a stroke, so that the controller need not ease off.

use antinode_engine::controllers::modal::{Shift, distance};
use antinode_engine::controllers::{Controller, Sensors};
use antinode_engine::dsp::{control_period, gain_from_db};
use antinode_engine::link::{Library, Limits};
use antinode_engine::model::LoopModel;
use antinode_engine::settings::Settings;
use antinode_engine::simulation::{Frame, Scene, Voice};
use antinode_engine::{Event, Performance};

/// The controller lets the actuator clip for this long, if the demand is less than this many times the ceiling.
const ATTACK_S: f64 = 0.05;
const ATTACK_LOAD: f64 = 2.5;
/// Partials that beat have had a crest within this time, so one in which the demand stays low ends the watch.
const CREST_S: f64 = 0.25;
/// The power limit has acted by then, if it will.
const LONGEST_S: f64 = 2.0;

/// Plays a medium stroke on a simulated instrument. Returns the peak of its sound, if the actuator kept up.
pub(super) fn play(voice: &mut Voice, sample_rate_hz: f64, settings: &Settings, library: &Library) -> Option<f64> {
    let performance = Performance::default();
    let scene = Scene { settings, performance: &performance, library, limits: &Limits::NONE, changed: false };
    let ceiling = gain_from_db(settings.wiring.ceiling_db);
    let low = ceiling.min(gain_from_db(settings.wiring.power_limit_db));
    voice.start(None, Some(Event::MEDIUM_VELOCITY), &scene);
    voice.strike(Event::MEDIUM_VELOCITY, settings.simulation.strike_position, &scene);
    let (mut peak, mut high_at_s) = (0.0_f64, 0.0);
    for sample in 0..(LONGEST_S * sample_rate_hz) as usize {
        if sample % control_period(sample_rate_hz) == 0 {
            voice.update(&scene, true);
        }
        // The demand comes from the predictor, and does not depend on the sample that is yet to be sensed.
        let demand = voice.control(&scene).0.modal.output(Sensors::default()).abs();
        let (mut frame, time_s) = ([Frame::default()], sample as f64 / sample_rate_hz);
        voice.render(&mut frame, None);
        let most = if time_s < ATTACK_S { ATTACK_LOAD * ceiling } else { frame[0].actuator.abs() + 0.01 * ceiling };
        if demand > most {
            return None;
        }
        (peak, high_at_s) = (peak.max(frame[0].sound.abs()), if demand > low { time_s } else { high_at_s });
        if time_s > high_at_s + CREST_S {
            break;
        }
    }
    Some(peak)
}

/// The same for a stroke at the playing level on a real instrument, if the modes' drives peak together.
pub(super) fn is_affordable(model: &LoopModel, shifts: &[Shift], settings: &Settings) -> bool {
    let load_at = |time_s: f64| -> f64 {
        let drives = model.slot_modes().zip(shifts).map(|(mode, shift)| {
            let pole = shift.applied_to(mode.measured);
            mode.strike * (pole.re * time_s).exp() * distance(pole, mode.measured) / model.strength(mode)
        });
        gain_from_db(settings.modal.playing_level_db - settings.wiring.ceiling_db) * drives.sum::<f64>()
    };
    load_at(0.0) <= ATTACK_LOAD && load_at(ATTACK_S) <= 1.0
}
