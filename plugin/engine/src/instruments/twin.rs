//! The simulated twin of a measured or imported instrument. Its round trip is `Simulated Latency`.

use super::gliding::FORTE_DB;
use super::mallet::{self, Mallet};
use super::plant::{Plant, Voicing};
use super::{Instrument, MEDIUM_SOUND, Setup};
use crate::dsp::{gain_from_db, hz_from_note};
use crate::model::{CompactModel, Glide, LoopModel, MODE_SLOTS, ModalModel, Origin};
use crate::scene::Sensors;
use crate::settings::ModalSettings;

/// The strength of the paper's bar over its angular frequency.
const USUAL_STRENGTH: f64 = 5.7e-4;
/// 600 cents: a little more than the hardest stroke on a slack tom. Beyond it, the sensor's gain was set lower.
const WIDEST_FORTE_STRETCH: f64 = 0.414;

/// What the twin of a model plays. An imported model's scale means nothing, so it gets an actuator like the bar's.
///
/// The twin's strokes are far softer at the sensor than real ones. So one that glides is the instrument heard through
/// a weaker sensor: a full-velocity stroke is a forte stroke, and the actuator has as much to do as the real one.
pub fn twin_of(model: &ModalModel) -> CompactModel {
    let mut twin = CompactModel::from(model);
    let loudest = twin.modes.iter().max_by(|a, b| a.strike.abs().total_cmp(&b.strike.abs()));
    let gain = loudest.map(|mode| USUAL_STRENGTH * mode.pole().im / mode.residue.norm());
    if let Some(gain) = gain.filter(|gain| gain.is_finite() && model.origin != Origin::Measured) {
        twin.amplify(gain);
    }
    if twin.glide != Glide::NONE {
        let gain = 1.0 / forte_over_full_stroke(&twin);
        twin.amplify(gain);
        twin.glide = twin.glide.heard_through(gain);
    }
    twin
}

/// The sensor's amplitude of the strongest mode after a medium strike. It is the default playing level, so what is
/// within reach is heard without clipping.
fn medium_strike() -> f64 {
    gain_from_db(ModalSettings::default().playing_level_db)
}

/// The peak of modes that are struck together over that of the strongest, given the sum of their shares.
fn crest(total: f64) -> f64 {
    total.max(1.0).powf(0.75)
}

/// The gain that makes a forte stroke of one whose modes have these amplitudes at the sensor.
fn forte_gain(amplitudes: impl Iterator<Item = f64> + Clone) -> f64 {
    let strongest = amplitudes.clone().fold(0.0, f64::max);
    let peak = strongest * crest(amplitudes.sum::<f64>() / strongest);
    if peak > 0.0 { gain_from_db(FORTE_DB) / peak } else { 1.0 }
}

/// How many times as loud at the sensor the real instrument's forte stroke is as the twin's at full velocity.
fn forte_over_full_stroke(model: &CompactModel) -> f64 {
    let strongest = model.modes.iter().map(|mode| mode.strike.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let amplitudes =
        model.modes.iter().map(|mode| medium_strike() * mallet::speed(1.0) * mode.strike.abs() / strongest);
    let stretch = model.glide.pitch.abs() * amplitudes.clone().map(|amplitude| amplitude * amplitude).sum::<f64>();
    forte_gain(amplitudes).min((WIDEST_FORTE_STRETCH / stretch).sqrt())
}

pub struct Twin {
    plant: Plant,
    mallet: Mallet,
    revision: u64,
    pitch_hz: f64,
    transposition: f64,
}

impl Twin {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            plant: Plant::new(sample_rate_hz),
            mallet: Mallet::default(),
            revision: 0,
            pitch_hz: 440.0,
            transposition: 1.0,
        }
    }
}

impl Instrument for Twin {
    fn start(&mut self, setup: &Setup) {
        let mut model = setup.library.twin.clone().unwrap_or_default();
        self.revision = setup.library.revision;
        self.pitch_hz = model.pitch_hz().unwrap_or(440.0);
        self.transposition = setup.note.map_or(1.0, |note| hz_from_note(f64::from(note)) / self.pitch_hz);
        model.round_trip_s = 0.0;
        model.transpose(self.transposition);

        let strike = medium_strike();
        let sampled = LoopModel::sample(&model, self.plant.model().sample_rate_hz);
        let total: f64 = sampled.modes.iter().map(|mode| mode.strike).sum();
        let radiation = MEDIUM_SOUND / (strike * crest(total));
        self.plant.set_model(LoopModel { loudest: strike, ..sampled.clone() });
        self.plant.voice(|index| Voicing { sensor_amplitude: strike * sampled.modes[index].strike, radiation });
        self.plant.silence();
        self.mallet = Mallet::default();
    }

    fn update(&mut self, setup: &Setup) -> bool {
        self.plant.flush();
        let is_replaced = self.revision != setup.library.revision;
        if is_replaced {
            self.start(setup);
        }
        is_replaced
    }

    /// Nothing is known of the mode shapes, so the position has no effect. The model's amplitudes already hold one
    /// mallet's softness, so this one is harder than the setting says.
    fn strike(&mut self, velocity: f64, _position: f64, setup: &Setup) {
        let period_samples = self.plant.model().sample_rate_hz / (self.pitch_hz * self.transposition);
        self.mallet.strike(velocity, setup.settings.simulation.mallet_hardness, 0.3 * period_samples);
    }

    #[inline]
    fn sensors(&self) -> Sensors {
        Sensors { main: self.plant.sensor(), pressure: None }
    }

    #[inline]
    fn step(&mut self, actuator: f64, excitation: f64) -> f64 {
        self.plant.step(actuator, excitation + self.mallet.step())
    }

    fn model(&self) -> &LoopModel {
        self.plant.model()
    }

    fn measuring_gain(&self) -> f64 {
        let LoopModel { modes, loudest, glide, .. } = self.model();
        let amplitudes = modes.iter().map(|mode| loudest * mallet::speed(1.0) * mode.strike);
        if *glide == Glide::NONE { 1.0 } else { forte_gain(amplitudes) }
    }

    fn transposition(&self) -> f64 {
        self.transposition
    }

    fn levels(&self) -> [f64; MODE_SLOTS] {
        self.plant.levels()
    }
}
