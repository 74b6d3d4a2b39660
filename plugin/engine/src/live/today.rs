//! The stored measurement, and what probes and the estimator have made of it today.

use crate::controllers::reed;
use crate::dsp::{cents_from_ratio, ratio_from_cents};
use crate::estimator::{Estimate, Estimator};
use crate::messages::Measurement;
use crate::model::{CompactModel, LoopMode, LoopModel, Origin};
use crate::scene::Scene;
use crate::settings::ControllerKind;

/// The estimator knows the drift better than a probe does, unless they differ by more than this.
const PROBE_TRUSTED_FROM_CENTS: f64 = 2.0;

/// The measurement as the last probe found it.
struct Probed {
    model: LoopModel,
    round_trip_s: f64,
    /// An imported model's scale and sign mean nothing, so a probe's gain becomes part of it. Otherwise this is 1.
    scale: f64,
    /// The gain that the probe found beyond that.
    gain: f64,
}

impl Probed {
    fn new(measurement: &Measurement, round_trip_s: f64, scale: f64, sample_rate_hz: f64) -> Self {
        let mut model = CompactModel { round_trip_s, ..measurement.model.clone() };
        model.amplify(scale);
        Self { model: LoopModel::sample(&model, sample_rate_hz), round_trip_s, scale, gain: 1.0 }
    }
}

pub(super) struct Today {
    pub measurement: Option<Measurement>,
    pub estimator: Estimator,
    /// `None` unless the measurement has the actuator's phase.
    probed: Option<Probed>,
    /// The note of the reed's fingering that stands in for it, and the revision of the library that it came from.
    fingering: Option<(u8, u64)>,
    sample_rate_hz: f64,
}

pub(super) fn drift_cents(mode: &LoopMode) -> f64 {
    cents_from_ratio(mode.quiet().im / mode.measured.im)
}

impl Today {
    pub fn new(sample_rate_hz: f64) -> Self {
        let estimator = Estimator::new(sample_rate_hz);
        Self { measurement: None, estimator, probed: None, fingering: None, sample_rate_hz }
    }

    pub fn model(&self) -> Option<&LoopModel> {
        self.probed.as_ref().map(|_| self.estimator.model())
    }

    /// Forgets what playing has taught.
    pub fn return_to_probe(&mut self) {
        let Some(probed) = &self.probed else { return };
        self.estimator.restart(&probed.model, probed.gain);
    }

    pub fn estimate(&self) -> Estimate {
        let Some(probed) = &self.probed else { return Estimate::default() };
        let estimate = self.estimator.estimate(probed.round_trip_s);
        Estimate { gain: probed.scale * estimate.gain, ..estimate }
    }

    pub fn set_measurement(&mut self, measurement: Option<Measurement>) {
        let usable = measurement.as_ref().filter(|measurement| measurement.origin.has_actuator_phase());
        self.probed = usable.map(|usable| Probed::new(usable, usable.model.round_trip_s, 1.0, self.sample_rate_hz));
        let empty = LoopModel::empty(self.sample_rate_hz);
        self.estimator.start(self.probed.as_ref().map_or(&empty, |probed| &probed.model));
        (self.measurement, self.fingering) = (measurement, None);
    }

    /// Takes what a probe has found; the drift only if it is given.
    pub fn correct(&mut self, round_trip_s: f64, gain: f64, probed_cents: Option<f64>) {
        let (Some(measurement), Some(old)) = (&self.measurement, self.model()) else { return };
        let tracked_cents = old.slot_modes().next().map_or(0.0, drift_cents);
        // A probe cannot tell drift from the glide of strokes that fell during it.
        let doubt_cents = PROBE_TRUSTED_FROM_CENTS + cents_from_ratio(1.0 + self.estimator.tested_stretch()).abs();
        let new_cents = probed_cents.filter(|cents| (cents - tracked_cents).abs() > doubt_cents);
        let scale = if measurement.origin == Origin::Measured { 1.0 } else { gain };
        let probed = Probed::new(measurement, round_trip_s, scale, self.sample_rate_hz);
        let probed = self.probed.insert(Probed { gain: gain / scale, ..probed });
        if self.fingering.take().is_some() {
            self.estimator.start(&probed.model);
        }
        let drift = new_cents.map(|cents| ratio_from_cents(cents) - 1.0);
        self.estimator.correct(&probed.model, probed.gain, drift);
    }

    /// Gives the estimator the fingering that the reed's note chooses. A note that has none leaves the last one in
    /// place. Returns whether the model is now another.
    pub fn finger(&mut self, scene: &Scene) -> bool {
        let Some(Probed { model: probed, .. }) = &self.probed else { return false };
        let kept = |note: u8| scene.library.fingerings.iter().find(|fingering| fingering.note == note);
        let last = self.fingering.and_then(|(note, _)| kept(note));
        let fingering = scene.performance.steering_note.and_then(kept).or(last);
        let fingering = fingering.filter(|_| scene.settings.controller == ControllerKind::Reed);
        let chosen = fingering.map(|fingering| (fingering.note, scene.library.revision));
        if std::mem::replace(&mut self.fingering, chosen) == chosen {
            return false;
        }
        let fingered = fingering.and_then(|fingering| reed::fingered(fingering, probed, scene.settings));
        self.estimator.refinger(fingered.as_ref().unwrap_or(probed));
        true
    }
}
