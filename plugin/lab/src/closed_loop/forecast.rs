//! What settings should do to a model, and a recording beside it.

use antinode_engine::dsp::gain_from_db;
use antinode_engine::model::{MODE_SLOTS, ModalModel};
use antinode_engine::settings::Settings;
use serde::Serialize;

use super::LoopError;
use super::bench::Bench;
use super::curve::{ABOVE_NOISE, Curve, Peak, deconvolve};
use super::sweep::{sounding, sweep};
use crate::session::Severity;

/// A response is followed for so many of its slowest decay times, which is 70 dB, within these bounds.
const RING_DECAYS: f64 = 8.0;
const RING_S: (f64, f64) = (1.0, 60.0);
/// The sweep brings the sensor to 18 dB below a forte stroke, where an instrument hardly glides.
const SENSOR_DB: f64 = -30.0;
/// It keeps the actuator this far below its limits, for a rig that rings more than predicted.
const HEADROOM_DB: f64 = -6.0;
/// A sweep of this level is linear on any rig that can be measured.
const TRIAL_LEVEL: f32 = 1e-4;
const LONGEST_S: f64 = 300.0;

/// Settings at work on a model.
pub struct Forecast {
    model: ModalModel,
    settings: Settings,
    rate_hz: f64,
    ring_s: f64,
    notes: Vec<String>,
}

/// The highest peak round one `Mode n` in each curve, if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ModePeaks {
    pub open: Option<Peak>,
    pub predicted: Option<Peak>,
    pub measured: Option<Peak>,
}

/// From the actuator to the sensor, on one grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The model without control.
    pub open: Curve,
    pub predicted: Curve,
    pub measured: Curve,
    /// Of the measurement, with its distortion.
    pub noise: Curve,
    pub modes: Vec<ModePeaks>,
}

fn peak(signal: &[f32]) -> f64 {
    signal.iter().fold(0.0, |peak, sample| f64::from(sample.abs()).max(peak))
}

impl Forecast {
    /// The settings include the wiring, as it is on the rig.
    pub fn new(model: &ModalModel, settings: &Settings, rate_hz: f64) -> Result<Self, LoopError> {
        if !(22_050.0..=192_000.0).contains(&rate_hz) {
            return Err(LoopError::Rate(rate_hz));
        }
        let mut bench = Bench::of_model(model, settings, rate_hz)?;
        bench.session.watch(Some(&bench.settings));
        bench.wait(0.02);
        let prediction = bench.session.prediction();
        if prediction.margins.is_none() {
            return Err(LoopError::NotLinear);
        }
        let natural_s = model.modes.iter().filter(|mode| mode.chosen).map(|mode| mode.decay_s);
        let slowest_s = prediction.poles.iter().filter(|pole| pole.frequency_hz > 1.0).map(|pole| pole.decay_s);
        let ring_s = (RING_DECAYS * slowest_s.chain(natural_s).fold(0.0, f64::max)).clamp(RING_S.0, RING_S.1);

        let warnings = bench.session.messages().into_iter().filter(|message| message.severity != Severity::Info);
        let held = prediction.modes.iter().zip(1..).filter(|(mode, _)| mode.restraint.is_some());
        let held =
            held.map(|(_, number)| format!("Mode {number} is asked for more than its reach, and is held there."));
        let notes = warnings.map(|message| message.text).chain(held).collect();
        Ok(Self { model: model.clone(), settings: *settings, rate_hz, ring_s, notes })
    }

    /// Where the engine does less than the settings ask.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The sensor and the actuator on the model. They must have died away by the end.
    fn play(&self, sweep: &[f32]) -> Result<[Vec<f32>; 2], LoopError> {
        let [sensor, actuator] = Bench::of_model(&self.model, &self.settings, self.rate_hz)?.play(sweep)?;
        let last = &sensor[sensor.len().saturating_sub((0.1 * self.rate_hz) as usize)..];
        if peak(last) > 0.03 * peak(&sensor) { Err(LoopError::Endless(RING_S.1)) } else { Ok([sensor, actuator]) }
    }

    /// The signal to play into input 2, at a level that suits the model, with silence for it to ring out.
    pub fn sweep(&self) -> Result<Vec<f32>, LoopError> {
        let scaled = |level: f32| sweep(self.rate_hz, self.ring_s).iter().map(|sample| level * sample).collect();
        let trial: Vec<f32> = scaled(TRIAL_LEVEL);
        let [sensor, actuator] = self.play(&trial)?;
        let wiring = &self.settings.wiring;
        let most = gain_from_db(wiring.ceiling_db.min(wiring.power_limit_db) + HEADROOM_DB);
        let louder = (gain_from_db(SENSOR_DB) / peak(&sensor)).min(most / peak(&actuator));
        Ok(scaled((TRIAL_LEVEL * louder as f32).min(0.5)))
    }

    /// `recording` is input 1, before its gain, while `sweep` played into input 2. It may start earlier and end later.
    pub fn compare(&self, sweep: &[f32], recording: &[f32]) -> Result<Comparison, LoopError> {
        for (name, signal) in [("sweep", sweep), ("recording", recording)] {
            if signal.len() as f64 > LONGEST_S * self.rate_hz {
                return Err(LoopError::TooLong(name, LONGEST_S));
            }
            if peak(signal) == 0.0 || signal.iter().any(|sample| !sample.is_finite()) {
                return Err(LoopError::Silent(name));
            }
        }
        let wiring = &self.settings.wiring;
        let curves = |sensor: &[f32], input_gain_db: f64| {
            let mut curves = deconvolve(sweep, sensor, self.rate_hz, self.ring_s)?;
            let gain = gain_from_db(input_gain_db - wiring.second_input_gain_db);
            curves.iter_mut().flat_map(|curve| &mut curve.sizes).for_each(|size| *size *= gain);
            Ok(curves)
        };
        let [measured, noise] = curves(recording, wiring.input_gain_db)?;
        let rung_out = [&sweep[..sounding(sweep)], &vec![0.0; (self.ring_s * self.rate_hz) as usize]].concat();
        let [predicted, _] = curves(&self.play(&rung_out)?[0], 0.0)?;
        let step_hz = measured.step_hz;
        let sizes = (0..measured.sizes.len()).map(|at| self.model.response(at as f64 * step_hz).norm()).collect();
        let open = Curve { step_hz, sizes };

        // A mode's peak is sought as far as midway to its neighbours, and beyond any shift where it has none.
        let pitches_hz: Vec<f64> =
            self.model.modes.iter().filter(|mode| mode.chosen).map(|mode| mode.frequency_hz).collect();
        let peaks = |(index, &hz): (usize, &f64)| {
            let midway = |other: Option<&f64>, alone: f64| other.map_or(alone * hz, |other| (other * hz).sqrt());
            let band_hz = midway(pitches_hz.get(index.wrapping_sub(1)), 0.4)..midway(pitches_hz.get(index + 1), 2.5);
            ModePeaks {
                open: open.peak(band_hz.clone(), None),
                predicted: predicted.peak(band_hz.clone(), None),
                measured: measured.peak(band_hz, Some(&noise)),
            }
        };
        let modes = pitches_hz.iter().take(MODE_SLOTS).enumerate().map(peaks).collect();
        Ok(Comparison { open, predicted, measured, noise, modes })
    }
}

impl Comparison {
    /// The root mean square of the measurement's difference from one of the other curves, over that of the larger of
    /// the two, where that stands above the noise.
    pub fn distance_from(&self, other: &Curve) -> f64 {
        let pairs = self.measured.within(0.0..f64::MAX).map(|at| (self.measured.sizes[at], other.sizes[at], at));
        let heard = pairs.filter(|&(a, b, at)| a.max(b) > ABOVE_NOISE * self.noise.sizes[at]);
        let (apart, whole) =
            heard.fold((0.0, 0.0), |sums, (a, b, _)| (sums.0 + (a - b).powi(2), sums.1 + a.max(b).powi(2)));
        (apart / whole).sqrt()
    }
}
