//! Makes a bank of resonators follow a model's [`Glide`]: its poles move with the energy, and its weights stay.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::dsp::{ModalBank, gain_from_db, ratio_from_cents};
use crate::model::{Glide, LoopModel};

/// The energy of the paper's drum, which is the driest, falls by 3 % in this time.
const PERIOD_S: f64 = 0.0005;
/// In radians a sample. A partial that glides this high stays there, instead of folding back down.
const HIGHEST_ANGLE: f64 = 0.98 * PI;
/// A mode with a node at the sensor counts as heard this faintly, so that its weight stays finite.
const FAINTEST_GAIN: f64 = 1e-20;

/// The wiring guide has the sensor's gain set so that a forte stroke peaks here.
pub(super) const FORTE_DB: f64 = -12.0;

/// Says when the poles are due to move. It counts the instrument's own samples, so nothing outside has to call it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pace {
    period: u32,
    left: u32,
}

impl Pace {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { period: ((PERIOD_S * sample_rate_hz).round() as u32).max(1), left: 0 }
    }

    /// Makes the next sample due. Call it after tuning a bank, which puts the quiet poles back.
    pub fn restart(&mut self) {
        self.left = 0;
    }

    /// Ends a sample.
    #[inline]
    pub fn is_due(&mut self) -> bool {
        let is_due = self.left == 0;
        self.left = if is_due { self.period } else { self.left } - 1;
        is_due
    }
}

/// The energy of a bank that plays `model`, as its [`Glide`] counts it.
pub(super) fn energy(model: &LoopModel, bank: &ModalBank) -> f64 {
    let resonances = model.modes[..model.resonances].iter().enumerate();
    resonances.map(|(index, mode)| mode.energy_weight * 4.0 * (mode.gain * bank.state(index)).norm_sqr()).sum()
}

/// Moves the resonances of a bank that plays `model`, and returns the energy that it moved them by.
pub(super) fn follow(model: &LoopModel, bank: &mut ModalBank) -> f64 {
    let energy = energy(model, bank);
    for (index, mode) in model.modes.iter().take(model.resonances).enumerate() {
        bank.set_pole(index, glided(model.glide, mode.measured / model.sample_rate_hz, energy));
    }
    energy
}

/// The point of the z plane at this energy, for a `quiet` pole in radians a sample.
pub(super) fn glided(glide: Glide, quiet: Complex64, energy: f64) -> Complex64 {
    let pole = glide.pole_at(quiet, energy);
    Complex64::from_polar(pole.re.min(0.0).exp(), pole.im.min(HIGHEST_ANGLE))
}

/// What one resonance does to the tension.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strain {
    /// Its share of the tension's rise for a state of size 1, on any scale that all resonances have in common.
    pub per_state: f64,
    /// The size of its state after a full-velocity stroke.
    pub full_stroke: f64,
}

/// Gives `model` the glide that starts a full-velocity stroke `cents` sharp, and dying `1 + loss` times as fast.
/// The resonance at `main` gets a weight of 1, and none below it gets more: a drum's loudspeaker moves the head far
/// at a low speed, and would bend it more than any stroke does.
///
/// Returns the sensor's gain at which the main resonance, with all that stroke's energy, would be as loud as forte.
pub(super) fn calibrate(
    model: &mut LoopModel,
    strain: impl Fn(usize) -> Strain,
    main: usize,
    cents: f64,
    loss: f64,
) -> f64 {
    let heard = |gain: Complex64| 4.0 * gain.norm_sqr().max(FAINTEST_GAIN * FAINTEST_GAIN);
    let Some(unit) = model.modes.get(main).map(|mode| strain(main).per_state / heard(mode.gain)) else { return 1.0 };
    let mut energy = 0.0;
    for (index, mode) in model.modes.iter_mut().take(model.resonances).enumerate() {
        let Strain { per_state, full_stroke } = strain(index);
        let weight = per_state / unit / heard(mode.gain);
        mode.energy_weight = if index < main { weight.min(1.0) } else { weight };
        energy += mode.energy_weight * heard(mode.gain) * full_stroke * full_stroke;
    }
    if !energy.is_normal() {
        return 1.0;
    }
    model.glide = Glide { pitch: (ratio_from_cents(cents) - 1.0) / energy, loss: loss / energy.sqrt() };
    gain_from_db(FORTE_DB) / energy.sqrt()
}
