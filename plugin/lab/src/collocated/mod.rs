//! What the mechanical analogs amount to (Berdahl, Smith and Niemeyer 2012): parts, passivity, stable gain and cost.

mod gain;
mod parts;
mod passivity;

use antinode_engine::controllers::Context;
use antinode_engine::controllers::analogs::Analogs;

pub use gain::{gain_against_bandwidth, largest_simulated_gain, largest_stable_gain};
pub use parts::{Part, parts};
pub use passivity::{impedance, passive_below_hz, widest_phase_deg};

use crate::stability::Truth;

/// The change of decay that a change of pitch is compared with, as in the paper's example.
const TIMES_FASTER: f64 = 8.0;

/// How far the effort that makes a mode die `times_faster` would raise its pitch instead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PowerCost {
    pub q: f64,
    pub times_faster: f64,
    /// With the same peak force: equation 13, a relative change of `(times_faster - 1) / 2Q`.
    pub same_force_cents: f64,
    /// With the same energy over the whole note, which lasts longer under the spring.
    pub same_energy_cents: f64,
}

impl PowerCost {
    pub fn new(q: f64, times_faster: f64) -> Self {
        let change = (times_faster - 1.0) / (2.0 * q);
        let cents = |change: f64| antinode_engine::dsp::cents_from_ratio(1.0 + change);
        Self {
            q,
            times_faster,
            same_force_cents: cents(change),
            same_energy_cents: cents(change / times_faster.sqrt()),
        }
    }
}

/// The present analogs on the present instrument.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    pub round_trip_s: f64,
    /// Whether they act through the predictor, which takes the round trip out of the loop.
    pub is_predicted: bool,
    /// The factor on all the gains, as set, at which the loop turns unstable. It may be infinite.
    pub largest_gain: f64,
    /// Of `Mode 1`.
    pub cost: Option<PowerCost>,
}

impl Figures {
    /// `analogs` must have been started with `context`.
    pub(crate) fn new(analogs: &Analogs, context: &Context, truth: &Truth) -> Self {
        let first = truth.model.slot_modes().next().map(|mode| mode.current);
        Self {
            round_trip_s: truth.model.round_trip_s(),
            is_predicted: analogs.is_predicted(),
            largest_gain: largest_stable_gain(truth, analogs) * context.limits.loop_gain,
            cost: first.map(|pole| PowerCost::new(-0.5 * pole.im / pole.re, TIMES_FASTER)),
        }
    }
}
