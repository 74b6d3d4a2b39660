//! The stored measurement, and what it has become today.

use num_complex::Complex64;

use crate::dsp::{cents_from_ratio, ratio_from_cents};
use crate::link::Measurement;
use crate::model::{LoopMode, LoopModel};

/// The tracker knows the drift better than a probe does, unless they differ by more than this.
const PROBE_TRUSTED_FROM_CENTS: f64 = 2.0;

#[derive(Default)]
pub(super) struct Today {
    pub measurement: Option<Measurement>,
    /// With today's round trip, gain and drift. `None` unless the measurement has the actuator's phase.
    pub model: Option<LoopModel>,
    round_trip_s: f64,
    gain: f64,
}

pub(super) fn drift_cents(mode: &LoopMode) -> f64 {
    cents_from_ratio(mode.current.im / mode.measured.im)
}

impl Today {
    pub fn new(measurement: Option<Measurement>, sample_rate_hz: f64) -> Self {
        let usable = measurement.as_ref().filter(|measurement| measurement.origin.has_actuator_phase());
        Self {
            model: usable.map(|measurement| LoopModel::sample(&measurement.model, sample_rate_hz)),
            round_trip_s: usable.map_or(0.0, |measurement| measurement.model.round_trip_s),
            gain: 1.0,
            measurement,
        }
    }

    /// Takes what a probe has found; the drift only if it is given. Returns whether any of it was news.
    pub fn correct(&mut self, round_trip_s: f64, gain: f64, probed_cents: Option<f64>) -> bool {
        let (Some(measurement), Some(old)) = (&self.measurement, &self.model) else { return false };
        let tracked_cents = old.slot_modes().next().map_or(0.0, drift_cents);
        let new_cents = probed_cents.filter(|cents| (cents - tracked_cents).abs() > PROBE_TRUSTED_FROM_CENTS);
        if (round_trip_s, gain, new_cents) == (self.round_trip_s, self.gain, None) {
            return false;
        }
        let mut today = measurement.model.clone();
        today.amplify(gain);
        today.round_trip_s = round_trip_s;
        let mut model = LoopModel::sample(&today, old.sample_rate_hz);
        for (index, mode) in old.modes.iter().take(old.resonances).enumerate() {
            let angular = new_cents.map_or(mode.current.im, |cents| mode.measured.im * ratio_from_cents(cents));
            model.move_mode(index, Complex64::new(mode.measured.re, angular));
        }
        (self.model, self.round_trip_s, self.gain) = (Some(model), round_trip_s, gain);
        true
    }
}
