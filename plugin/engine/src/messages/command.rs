//! What the engine is sent.

use crate::model::{CompactModel, Origin};
use crate::performance::{Event, Performance};
use crate::settings::Settings;
use crate::stimulus::ProbePlan;

/// The stored model, as the engine needs it.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub model: CompactModel,
    pub origin: Origin,
    pub probe: ProbePlan,
}

/// Says what the real loop's limits were worked out for, and at which of the engine's samples they were given.
#[derive(Clone, Copy, Debug)]
pub struct Approval {
    pub clock: u64,
    pub settings: Settings,
    pub performance: Performance,
}

/// The answer to a probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The rig is the model's, with today's round trip, and this gain and drift against it.
    Matches {
        round_trip_s: f64,
        gain: f64,
        drift_cents: f64,
    },
    /// Go on as before.
    Resume,
    Retry,
    Refuse,
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Event(Event),
    /// The sweeps with this ticket have been analysed. If they gave a model, it was sent just before.
    Fitted {
        ticket: u64,
        has_succeeded: bool,
    },
    Verdict {
        ticket: u64,
        verdict: Verdict,
    },
}
