//! How sure the belief is after a measurement or a probe, and how that fades.

use std::f64::consts::LN_2;

use super::{
    Belief, COUPLING, DIRECT, DRIFT, GAIN, GLIDE, HAND, LAG, LOSS, OWN, OWN_GLIDE, PITCH, RATE, SHARED, TILT, own,
};
use crate::model::{Glide, LoopModel, MODE_SLOTS};

pub(super) const CENT: f64 = LN_2 / 1200.0;

/// An unknown's standard deviation just after a probe, which it regains when nothing is heard, and how far it wanders
/// in one second.
type Wander = (f64, f64);
/// A warming coil. A knob is turned far too quickly for this, and opens an inquiry.
const GAIN_WANDER: Wander = (0.004, 0.0005);
/// A probe that finds the gain changed knows it to this share.
const PROBED_GAIN: f64 = 0.03;
/// A twentieth of a sample. Converters keep time, and only slip by whole ones.
const LAG_WANDER: Wander = (1e-6, 1e-7);
/// A room's climate moves a bar by 3.5 cents in two days (Boutin, Besnainou and Polack 2015); stage lights are quicker.
const DRIFT_WANDER: Wander = (2.5 * CENT, 0.5 * CENT);
const PITCH_WANDER: Wander = (1.5 * CENT, 0.5 * CENT);
/// What a measurement leaves of a decay rate, and of a residue.
pub(super) const RATE_WANDER: Wander = (0.03, 0.003);
const COUPLING_WANDER: Wander = (0.004, 0.0005);
/// Leads that are moved. It is a share of the strongest residue, and so in seconds: that mode's response 160 Hz from
/// its peak, 50 dB down.
const DIRECT_WANDER: Wander = (3e-6, 5e-7);
/// A coil or a piezo's load makes the coupling rise or fall by up to the first power of the pitch.
const TILT_WANDER: Wander = (0.4, 0.02);
/// A slack tom's forte stroke, at -12 dBFS, starts 500 cents sharp with three times the damping.
const UNKNOWN_GLIDE: Glide = Glide { pitch: 20.0, loss: 15.0 };
/// As a share of the glide itself, once it is known.
const GLIDE_WANDER: Wander = (0.1, 0.01);
/// Modes differ in their glide, and so do strokes: by this share, which is forgotten in this time.
const OWN_GLIDE_FADING: (f64, f64) = (0.05, 2.0);
/// A player's hold adds about this decay rate (1/s), and a hand's pressure changes in this time.
pub(super) const HAND_FADING: (f64, f64) = (0.7, 0.3);

/// Which of its mode's own unknowns an index is, unless all modes share it.
fn own_kind(index: usize) -> Option<usize> {
    index.checked_sub(SHARED).map(|index| index % OWN)
}

impl Belief {
    /// Believes a measurement, and that the loop has this gain against it.
    pub fn start(&mut self, model: &LoopModel, gain: f64) {
        self.slots = model.slots.len();
        self.strongest = model.slot_modes().map(|mode| model.strength(mode)).fold(0.0, f64::max);
        self.filter.clear(SHARED + OWN * self.slots);
        let pairs = [(GLIDE, model.glide.pitch, UNKNOWN_GLIDE.pitch), (LOSS, model.glide.loss, UNKNOWN_GLIDE.loss)];
        for (index, value, unknown) in pairs {
            self.filter.set(index, value, if value == 0.0 { unknown } else { GLIDE_WANDER.0 * value });
        }
        self.is_nonlinear = [false; 2];
        TILT.into_iter().for_each(|index| self.filter.set(index, 0.0, TILT_WANDER.0));
        self.set_loop(gain);
        self.set_drift(0.0);
    }

    /// Believes a probe that found this gain, and a round trip that is now the model's.
    pub fn set_loop(&mut self, gain: f64) {
        let gain_doubt = if gain == 1.0 { GAIN_WANDER.0 } else { PROBED_GAIN * gain };
        self.filter.set_all(|index| match index {
            GAIN => Some((gain, gain_doubt)),
            LAG => Some((0.0, LAG_WANDER.0)),
            DIRECT => Some((0.0, DIRECT_WANDER.0 * self.strongest)),
            _ => own_kind(index).filter(|kind| COUPLING.contains(kind)).map(|_| (0.0, COUPLING_WANDER.0)),
        });
    }

    /// Forgets what each mode has done by itself, and believes that all are sharp by this share.
    pub fn set_drift(&mut self, share: f64) {
        self.filter.set_all(|index| match own_kind(index) {
            Some(PITCH) => Some((0.0, PITCH_WANDER.0)),
            Some(RATE) => Some((0.0, RATE_WANDER.0)),
            Some(HAND) => Some((0.0, HAND_FADING.0)),
            _ => (index == DRIFT).then_some((share, DRIFT_WANDER.0)),
        });
    }

    /// Lets time pass.
    pub fn age(&mut self, seconds: f64) {
        let (gain, glide, loss) = (self.get(GAIN), self.get(GLIDE), self.get(LOSS));
        let mut wander = |index: usize, (widest, pace): Wander, scale: f64| {
            let room = (widest * scale).powi(2) - self.filter.variance(index);
            self.filter.widen(index, room.clamp(0.0, (pace * scale).powi(2) * seconds));
        };
        wander(GAIN, GAIN_WANDER, gain);
        wander(LAG, LAG_WANDER, 1.0);
        wander(DIRECT, DIRECT_WANDER, self.strongest);
        wander(DRIFT, DRIFT_WANDER, 1.0);
        wander(GLIDE, GLIDE_WANDER, glide);
        wander(LOSS, GLIDE_WANDER, loss);
        TILT.into_iter().for_each(|index| wander(index, TILT_WANDER, 1.0));
        for slot in 0..self.slots {
            wander(own(slot, RATE), RATE_WANDER, 1.0);
            wander(own(slot, PITCH), PITCH_WANDER, 1.0);
            COUPLING.into_iter().for_each(|part| wander(own(slot, part), COUPLING_WANDER, 1.0));
        }
        let (hand_kept, glide_kept) = ((-seconds / HAND_FADING.1).exp(), (-seconds / OWN_GLIDE_FADING.1).exp());
        let mut hands = [0.0; MODE_SLOTS];
        for (slot, hand) in hands.iter_mut().enumerate().take(self.slots) {
            let (pressed, variance) = (self.get(own(slot, HAND)), self.filter.variance(own(slot, HAND)));
            self.is_touched[slot] &= pressed > HAND_FADING.0 || variance > 2.0 * HAND_FADING.0.powi(2);
            *hand = HAND_FADING.0.powi(2) + if self.is_touched[slot] { pressed * pressed } else { 0.0 };
        }
        self.filter.shrink(|index| match own_kind(index) {
            Some(HAND) => hand_kept,
            Some(OWN_GLIDE) => glide_kept,
            _ => 1.0,
        });
        for (slot, hand) in hands.into_iter().enumerate().take(self.slots) {
            let own_glide = (OWN_GLIDE_FADING.0 * glide).powi(2);
            self.filter.widen(own(slot, HAND), hand * (1.0 - hand_kept * hand_kept));
            self.filter.widen(own(slot, OWN_GLIDE), own_glide * (1.0 - glide_kept * glide_kept));
        }
    }
}
