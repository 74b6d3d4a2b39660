//! Several measurements of one real tube, each chosen by a MIDI note.

use super::design::{Design, Hardware};
use crate::model::LoopModel;
use crate::scene::Fingering;

/// Two fits on one interface may differ by this much in their round trip, and by this factor in their gain.
const SAME_ROUND_TRIP_S: f64 = 60e-6;
const SAME_GAIN: f64 = 1.12;

impl Fingering {
    /// This fingering on the interface of `today`, the loop that was checked on arming.
    ///
    /// All fingerings share the rig's gain and round trip, so a clear difference in either is a change of the rig.
    pub(super) fn on_rig(&self, today: &LoopModel, hardware: Hardware) -> Option<LoopModel> {
        let rate_hz = today.sample_rate_hz;
        let calibrate = |model: &LoopModel| {
            let calibration = Design::new(model, hardware)?.calibration;
            Some((calibration.gain, model.round_trip_s() + calibration.lag_s))
        };
        let as_measured = LoopModel::sample(&self.model, rate_hz);
        let ((gain_now, trip_now_s), (gain_then, trip_then_s)) = (calibrate(today)?, calibrate(&as_measured)?);
        let (gain, slip_s) = (gain_now / gain_then, trip_now_s - trip_then_s);
        let mut model = self.model.clone();
        if !(1.0 / SAME_GAIN..SAME_GAIN).contains(&gain) {
            model.amplify(gain);
        }
        if slip_s.abs() > SAME_ROUND_TRIP_S {
            model.round_trip_s += slip_s;
        }
        Some(if model == self.model { as_measured } else { LoopModel::sample(&model, rate_hz) })
    }
}
