//! Keeps a real loop from outgrowing its limits when the thread that works them out falls behind, or has died.

use crate::messages::Approval;
use crate::perform::Pose;
use crate::performance::Performance;
use crate::settings::{ModalSettings, ModeSettings, PerformSettings, Settings};

/// A study takes up to a second. Within this time, automation goes on inside the limits that it has.
const PATIENCE_S: f64 = 2.0;

impl Approval {
    pub(super) fn is_overdue(&self, clock: u64, sample_rate_hz: f64) -> bool {
        clock.saturating_sub(self.clock) as f64 > PATIENCE_S * sample_rate_hz
    }

    /// Whether its limits are of the kind that these settings need. Another law's say nothing.
    pub(super) fn suits(&self, settings: &Settings) -> bool {
        let kind = |settings: &Settings| {
            let gain_limits = [settings.bands.gain_limit, settings.analogs.gain_limit];
            (settings.instrument, settings.controller, settings.follows_notes(), gain_limits)
        };
        kind(&self.settings) == kind(settings)
    }

    /// What was approved, less whatever the player has turned down since.
    pub(super) fn hold(&self, now: &Settings, performance: &Performance) -> (Settings, Performance) {
        let Self { settings: then, .. } = self;
        let mode = |slot: usize| {
            let (now, then) = (now.modal.modes[slot], then.modal.modes[slot]);
            ModeSettings {
                pitch_cents: no_further(now.pitch_cents, then.pitch_cents, 0.0),
                decay_ratio: no_further(now.decay_ratio, then.decay_ratio, 1.0),
                sustain: now.sustain.min(then.sustain),
            }
        };
        let modal = ModalSettings {
            modes: std::array::from_fn(mode),
            transpose_cents: no_further(now.modal.transpose_cents, then.modal.transpose_cents, 0.0),
            decay_ratio: no_further(now.modal.decay_ratio, then.modal.decay_ratio, 1.0),
            ..then.modal
        };
        // The approved pose has the strokes in it already.
        let (perform, bands, analogs, drum_control) =
            (PerformSettings::default(), then.bands, then.analogs, then.drum_control);
        let mut held = Settings { perform, modal, bands, analogs, drum_control, ..*now };
        for (held, now) in held.bands.bands.iter_mut().zip(&now.bands.bands) {
            held.gain = no_further(now.gain, held.gain, 0.0);
        }
        let drum = &mut held.drum_control;
        drum.pitch_cents = no_further(now.drum_control.pitch_cents, drum.pitch_cents, 0.0);
        drum.decay_ratio = no_further(now.drum_control.decay_ratio, drum.decay_ratio, 1.0);

        let mut pose: Pose = self.performance.pose;
        pose.ring = no_further(performance.pose.ring, pose.ring, 0.0);
        pose.pitch_cents = no_further(performance.pose.pitch_cents, pose.pitch_cents, 0.0);
        (held, Performance { pose, breath: performance.breath, pedal: performance.pedal, ..self.performance })
    }
}

/// The value, kept between where it was and where it does nothing.
fn no_further(value: f64, before: f64, neutral: f64) -> f64 {
    value.max(before.min(neutral)).min(before.max(neutral))
}
