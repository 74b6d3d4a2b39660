//! Brings what the engine's estimator has learnt into the session: for limits, for the editor, and for the twin.

use std::sync::Arc;

use antinode_engine::instruments::twin::twin_of;
use antinode_engine::link::Telemetry;
use antinode_engine::live::Phase;
use antinode_engine::model::{Glide, Origin};

use super::state::State;

/// The limits are worked out anew when the gain has changed by this share: half a decibel.
const GAIN_STEP: f64 = 0.06;
/// The stored glide is brought up to date when it is wrong by this share, which is what strokes differ by.
const GLIDE_STEP: f64 = 0.1;
/// It must also change the player's strokes by these shares of their pitch, 2 cents, or of their decay rate.
const AUDIBLE: (f64, f64) = (0.0012, 0.2);

impl State {
    pub(super) fn take_estimate(&mut self, telemetry: &Telemetry) {
        let (estimate, Some(rig), Some(rate_hz)) = (&telemetry.estimate, &mut self.rig, self.sample_rate_hz) else {
            return;
        };
        // The engine may not yet have the model that is stored now.
        if rig.model.modes.first().is_none_or(|mode| (mode.frequency_hz - estimate.measured_hz).abs() > 1e-9) {
            return;
        }
        if telemetry.phase == Phase::Armed {
            rig.round_trip_s += ((estimate.round_trip_s - rig.round_trip_s) * rate_hz).trunc() / rate_hz;
            if (estimate.gain / rig.gain - 1.0).abs() > GAIN_STEP {
                rig.gain = estimate.gain;
            }
        }
        let energy: f64 = estimate.modes.iter().map(|mode| mode.played_level.powi(2)).sum();
        let newer = |new: f64, old: f64, audible: f64| {
            if (new - old).abs() > (GLIDE_STEP * new.abs().max(old.abs())).max(audible) { new } else { old }
        };
        let (stored, found) = (rig.model.glide, estimate.glide.unwrap_or(rig.model.glide));
        let glide = Glide {
            pitch: newer(found.pitch, stored.pitch, AUDIBLE.0 / energy),
            loss: newer(found.loss, stored.loss, AUDIBLE.1 / energy.sqrt()),
        };
        if glide != stored && rig.model.origin == Origin::Measured {
            Arc::make_mut(&mut rig.model).glide = glide;
            self.library.twin = Some(twin_of(&rig.model));
            self.send_library();
        }
    }
}
