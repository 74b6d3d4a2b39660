//! Band-pass feedback, after Boutin, Besnainou and Polack (2015): a sum of delayed band-passes in positive feedback.

mod band;
mod design;

use std::f64::consts::TAU;

use num_complex::Complex64;

pub use band::Tuning;
pub use design::{moved_peak_bands, peak_band};

use super::{Context, Controller};
use crate::dsp::{History, gain_from_db};
use crate::feedback::LinearLaw;
use crate::model::LoopModel;
use crate::safety::ActuatorPath;
use crate::scene::Sensors;
use crate::settings::{BAND_COUNT, BandSettings, Settings};
use band::Band;

/// The longest delay of a band, phase included.
const LONGEST_DELAY_S: f64 = 0.16;
const LOWEST_HZ: f64 = 10.0;
const HIGHEST_GAIN: f64 = 1000.0;

pub struct Bands {
    sample_rate_hz: f64,
    sensor: History,
    bands: [Band; BAND_COUNT],
    /// Before the gain limit.
    wanted: [Tuning; BAND_COUNT],
    tunings: [Tuning; BAND_COUNT],
    path: ActuatorPath,
}

impl Bands {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            sensor: History::new(LONGEST_DELAY_S, sample_rate_hz),
            bands: std::array::from_fn(|_| Band::new(sample_rate_hz)),
            wanted: Default::default(),
            tunings: Default::default(),
            path: ActuatorPath::default(),
        }
    }

    /// What each band is asked to do, with aligned bands worked out.
    pub fn wanted(&self) -> &[Tuning; BAND_COUNT] {
        &self.wanted
    }

    /// The same within the gain limit.
    pub fn tunings(&self) -> &[Tuning; BAND_COUNT] {
        &self.tunings
    }

    /// The DC blocker leads by a fraction of a degree, which a far shift of a sharp mode would feel. A resonant band
    /// takes that back, so that `Phase` is the lag at the output.
    fn blocker_lead_s(&self, tuning: &Tuning, path: ActuatorPath) -> f64 {
        tuning.q.min(1.0) * path.leak * self.sample_rate_hz / (TAU * tuning.frequency_hz).powi(2)
    }

    fn tuning(&self, band: &BandSettings, context: &Context) -> Tuning {
        let frequency_hz = band.frequency_hz * context.transposition;
        let held_hz = frequency_hz.max(LOWEST_HZ).min(0.49 * self.sample_rate_hz);
        let mut tuning = Tuning { frequency_hz: held_hz, q: band.q, ..Tuning::default() };
        if held_hz != frequency_hz {
            // Transposed out of range, it stays off.
        } else if !band.align {
            tuning.gain = band.gain;
            let delay_s = band.delay_ms / 1000.0 / context.transposition + self.blocker_lead_s(&tuning, context.path);
            tuning.delay_s = delay_s.min(LONGEST_DELAY_S - 1.0 / held_hz);
            // The latency is the same for every note, so the lag makes up the difference in the loop's phase.
            let turns = band.phase_deg / 360.0 + context.fixed_latency_s * (band.frequency_hz - frequency_hz);
            tuning.turns = if (0.0..=1.0).contains(&turns) { turns } else { turns.rem_euclid(1.0) };
        } else if let Some(aligned) = context.model.and_then(|model| aligned(band, held_hz, model, context.path)) {
            tuning.gain = aligned.gain.clamp(-HIGHEST_GAIN, HIGHEST_GAIN);
            tuning.turns = aligned.phase_deg / 360.0;
        }
        tuning
    }
}

/// The four-step design on the model, for a height relative to the nearest mode's.
fn aligned(band: &BandSettings, frequency_hz: f64, model: &LoopModel, path: ActuatorPath) -> Option<BandSettings> {
    let away = |angular: f64| (angular - TAU * frequency_hz).abs();
    let resonances = model.modes.iter().take(model.resonances);
    let nearest = resonances.min_by(|a, b| away(a.current.im).total_cmp(&away(b.current.im)))?;
    let height = model.response(nearest.current.im / TAU).norm() * gain_from_db(band.height_db);
    let z = Complex64::cis(TAU * frequency_hz / model.sample_rate_hz);
    let aligned = peak_band(frequency_hz, height, band.q, model.response_at(z) / path.inverse_response(z));
    aligned.gain.is_finite().then_some(aligned)
}

impl Controller for Bands {
    fn start(&mut self, context: &Context) {
        self.sensor.clear();
        self.tunings = Default::default();
        self.retarget(context);
        self.bands.iter_mut().for_each(Band::restart);
    }

    fn update(&mut self, context: &Context) {
        if context.changed {
            self.retarget(context);
        }
        self.bands.iter_mut().for_each(Band::flush);
    }

    fn retarget(&mut self, context: &Context) {
        self.path = context.path;
        for (index, settings) in context.settings.bands.bands.iter().enumerate() {
            let wanted = self.tuning(settings, context);
            let (lowest, highest) = context.limits.band_gains[index];
            let tuning = Tuning { gain: wanted.gain.max(lowest).min(highest), ..wanted };
            if tuning != self.tunings[index] {
                self.bands[index].aim(&tuning);
            }
            (self.wanted[index], self.tunings[index]) = (wanted, tuning);
        }
    }

    fn remodel(&mut self, context: &Context) {
        self.retarget(context);
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        self.sensor.push(sensors.main);
        self.bands.iter_mut().filter(|band| !band.is_off()).map(|band| band.step(&self.sensor)).sum()
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        false
    }

    fn linear(&self) -> Option<&dyn LinearLaw> {
        Some(self)
    }
}

impl LinearLaw for Bands {
    fn response(&self, z: Complex64, _model: &LoopModel) -> Complex64 {
        let active = self.tunings.iter().filter(|tuning| tuning.gain != 0.0);
        let sum: Complex64 = active.map(|tuning| tuning.gain * tuning.shape(z, self.sample_rate_hz)).sum();
        sum / self.path.inverse_response(z)
    }

    fn features(&self, visit: &mut dyn FnMut(Complex64)) {
        self.wanted.iter().filter(|tuning| tuning.gain != 0.0).flat_map(Tuning::poles).for_each(visit);
    }

    fn delay_s(&self) -> f64 {
        self.wanted.iter().filter(|tuning| tuning.gain != 0.0).map(Tuning::total_delay_s).fold(0.0, f64::max)
    }

    fn places_poles(&self) -> bool {
        false
    }
}
