//! Lays the performing controls over what is asked of each mode.

use arrayvec::ArrayVec;

use super::pose::{MUTED_OCTAVES, Pose, Solo};
use crate::model::{LoopMode, LoopModel, MODE_SLOTS};
use crate::settings::{HARMONIC_CHOICES, ModeSettings, Movement};

/// The `Mode n Sustain` of an endless note's lowest harmonic, about a medium stroke's level, and the shares of it that
/// the next ones get. More would only take the actuator's force from these.
const ENDLESS_LEVEL: f64 = 0.35;
const SHARES: [f64; 4] = [1.0, 0.6, 0.35, 0.2];
/// A harmonic that waits for its turn is kept 26 dB down, and not silent, so that it speaks at once.
const WAITING: f64 = 0.05;
/// A note that is followed by ear would be taken for stopped at each step. So its fundamental stays, at this share, and
/// the harmonics take their turns above it.
const DRONE: f64 = 0.5;
/// A mode with less than this share of the strongest one's energy is not heard as the pitch, as a drum's loudspeaker is not.
const HEARD_ENERGY: f64 = 0.1;
/// Stiffness stretches a string's lowest partials by less than this share of the fundamental.
const STRETCH: f64 = 0.06;

pub(crate) struct Harmonics {
    /// Which harmonic each `Mode n` is heard as. Those below the fundamental have 0.
    numbers: ArrayVec<usize, MODE_SLOTS>,
    /// How strongly a stroke sets each ringing.
    strikes: ArrayVec<f64, MODE_SLOTS>,
    is_followed: bool,
}

impl Harmonics {
    /// `Mode n` is partial `n`.
    pub fn of_partials() -> Self {
        Self { numbers: (1..=MODE_SLOTS).collect(), strikes: [1.0; MODE_SLOTS].into(), is_followed: true }
    }

    /// A string's partials keep their numbers where one is missing. The modes of anything else are counted upwards, so
    /// that every choice of harmonics leaves something to hear.
    pub fn of(model: &LoopModel) -> Self {
        let energy = |mode: &LoopMode| mode.strike * mode.strike / -mode.measured.re;
        let strongest = model.slot_modes().map(energy).fold(0.0, f64::max);
        let first = model.slot_modes().position(|mode| energy(mode) >= HEARD_ENERGY * strongest).unwrap_or(0);
        let pitch = model.slot_modes().nth(first).map_or(1.0, |mode| mode.measured.im);
        let ratios: ArrayVec<f64, MODE_SLOTS> = model.slot_modes().map(|mode| mode.measured.im / pitch).collect();
        let is_string = ratios.get(first + 1).is_some_and(|ratio| ratio.round() == 2.0)
            && ratios.iter().skip(first).take(SHARES.len()).all(|ratio| (ratio - ratio.round()).abs() < STRETCH);
        let number = |(slot, ratio): (usize, &f64)| {
            if is_string && slot >= first { ratio.round() as usize } else { (slot + 1).saturating_sub(first) }
        };
        let strikes = model.slot_modes().map(|mode| mode.strike).collect();
        Self { numbers: ratios.iter().enumerate().map(number).collect(), strikes, is_followed: false }
    }

    /// A mode's share of an endless note's level under one choice. It is no more than a stroke gives it beside the
    /// lowest one chosen, so that the note keeps the instrument's colour.
    fn share(&self, choice: usize, slot: usize) -> f64 {
        let rank = |slot: usize| rank(choice, *self.numbers.get(slot)?);
        let Some(&share) = rank(slot).and_then(|rank| SHARES.get(rank)) else { return 0.0 };
        let lowest = (0..slot).find(|&other| rank(other).is_some_and(|rank| rank < SHARES.len()));
        lowest.map_or(1.0, |lowest| share.min(self.strikes[slot] / self.strikes[lowest]))
    }

    /// What `own`, the wish for the mode in `slot`, comes to in this pose. Its pitch stays.
    pub fn lay_over(&self, slot: usize, own: ModeSettings, pose: &Pose) -> ModeSettings {
        let number = self.numbers.get(slot).copied().unwrap_or(0);
        let blend = |value: &dyn Fn(usize) -> f64| -> f64 {
            let share = |choice: usize| (1.0 - (choice as f64 - pose.harmonics).abs()).max(0.0);
            (0..HARMONIC_CHOICES.len()).map(|choice| share(choice) * value(choice)).sum()
        };
        let chosen = blend(&|choice| f64::from(rank(choice, number).is_some()));
        let level = blend(&|choice| self.share(choice, slot));
        let ring_octaves = if number == 0 { pose.ring_octaves().min(0.0) } else { pose.ring_octaves() };
        let mut octaves = chosen * ring_octaves + (1.0 - chosen) * MUTED_OCTAVES;
        let mut sustain = (chosen * own.sustain).max(pose.endlessness() * ENDLESS_LEVEL * level);
        // A mute ends a mode's own sustain too.
        sustain *= (1.0 + pose.ring).clamp(0.0, 1.0);

        if let Some(solo) = pose.solo {
            let span = self.numbers.last().copied().unwrap_or(1).clamp(1, usize::from(solo.span.max(1)));
            let nearness = (1.0 - (number as f64 - soloist(solo, span)).abs()).max(0.0);
            let level = match number {
                1 if self.is_followed => DRONE,
                _ if (1..=span).contains(&number) => WAITING + (1.0 - WAITING) * nearness,
                _ => 0.0,
            };
            sustain += solo.depth * (ENDLESS_LEVEL * level - sustain);
            // A sustained mode falls to a lower level as fast as it decays.
            octaves += solo.depth * (MUTED_OCTAVES - octaves);
        }
        ModeSettings { decay_ratio: own.decay_ratio * octaves.exp2(), sustain, ..own }
    }
}

/// Where a harmonic comes among those of a choice, if it is one of them.
fn rank(choice: usize, number: usize) -> Option<usize> {
    match choice {
        0 | 1 => (number == choice + 1).then_some(0),
        2 => (!number.is_multiple_of(2)).then_some(number / 2),
        3 => (number > 0 && number.is_multiple_of(2)).then(|| number / 2 - 1),
        _ => Some(number.wrapping_sub(1)),
    }
}

/// The harmonic that is singled out, from 1 to `span`. A sweep passes between them.
fn soloist(Solo { shape, place, .. }: Solo, span: usize) -> f64 {
    let (step, span) = (place as i64, span as i64);
    let index = match shape {
        _ if span == 1 => 0,
        Movement::ArpeggioUp => step.rem_euclid(span),
        Movement::ArpeggioDown => span - 1 - step.rem_euclid(span),
        Movement::ArpeggioUpAndDown => span - 1 - (step.rem_euclid(2 * span - 2) - (span - 1)).abs(),
        // An even step draws freely, and an odd one avoids its neighbours. So the step alone says which it is.
        Movement::ArpeggioRandom if span > 2 => {
            let drawn = |step: i64| fastrand::Rng::with_seed(step as u64).i64(0..span);
            let is_free = |index: &i64| step % 2 == 0 || ![drawn(step - 1), drawn(step + 1)].contains(index);
            (0..span).map(|offset| (drawn(step) + offset) % span).find(is_free).unwrap_or(0)
        }
        Movement::ArpeggioRandom => step.rem_euclid(span),
        _ => return 1.0 + place * (span - 1) as f64,
    };
    1.0 + index as f64
}
