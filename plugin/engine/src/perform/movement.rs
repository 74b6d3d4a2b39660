//! Arpeggios and sweeps. Each is a function of the host's position, so that a bounce repeats it.

use std::f64::consts::TAU;

use super::pose::{Pose, Solo};
use super::transport::Timeline;
use crate::settings::{Movement, PerformSettings};

/// How far a full sweep of pitch goes each way.
const SWEPT_CENTS: f64 = 100.0;
/// A beat that falls on an update, give or take rounding, is that update's.
const EARLY_STEPS: f64 = 1e-6;

#[derive(Default)]
pub(crate) struct Mover {
    /// The steps or cycles so far at the free rate. They are added up, so that a change of rate makes no leap.
    free: f64,
    /// Where the host has jumped to, until the next update takes that.
    jumped_to_s: Option<f64>,
}

impl Mover {
    pub fn jump(&mut self, position_s: f64) {
        self.jumped_to_s = Some(position_s);
    }

    /// Call it at each update, with the time since the last.
    pub fn advance(&mut self, settings: &PerformSettings, elapsed_s: f64) {
        let rate_hz = settings.movement.rate_hz;
        self.free = self.jumped_to_s.take().map_or(self.free + rate_hz * elapsed_s, |position_s| rate_hz * position_s);
    }

    pub fn pose(&self, settings: &PerformSettings, timeline: &Timeline, clock: u64) -> Pose {
        let (movement, mut pose) = (settings.movement, Pose::still(settings));
        let cycles =
            movement.pace.beats(timeline.beats_per_bar).map_or(self.free, |beats| timeline.beats_at(clock) / beats);
        let solo = |place| Some(Solo { shape: movement.shape, place, span: movement.span, depth: movement.depth });
        match movement.shape {
            _ if movement.depth == 0.0 => {}
            Movement::Off => {}
            Movement::SweepPitch => pose.pitch_cents += movement.depth * SWEPT_CENTS * (TAU * cycles).sin(),
            Movement::SweepRing => pose.ring += movement.depth * (TAU * cycles).sin(),
            Movement::SweepHarmonics => pose.solo = solo(0.5 - 0.5 * (TAU * cycles).cos()),
            _ => pose.solo = solo((cycles + EARLY_STEPS).floor()),
        }
        pose
    }
}
