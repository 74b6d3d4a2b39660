//! Notices strokes, and how hard they set each mode ringing.

use crate::model::MODE_SLOTS;

/// An innovation this many times its recent peak is a stroke. The peak is held with this factor a millisecond, which
/// bridges the troughs of mains hum.
const JUMP: f64 = 2.5;
const PEAK_HOLD: f64 = 0.94;
/// The control periods in which the follower has taken in a stroke.
const ATTACK: u32 = 40;
/// The control periods in which a test signal has faded in and come round. Its own start is no stroke.
const TEST_ONSET: u32 = 150;
/// The share of the way, in decibels, by which a harder and a softer stroke move the played level. One accent does not
/// set it, and a soft passage lowers it within a bar or two.
const PACE: (f64, f64) = (0.5, 0.2);

#[derive(Default)]
pub(super) struct Strokes {
    pub count: u64,
    /// Each mode's amplitude just after a usual stroke; 0 until there has been one.
    pub played: [f64; MODE_SLOTS],
    held_peak: f64,
    tested_for: u32,
    /// The control periods left of an attack, and each mode's highest amplitude in it.
    attack: Option<(u32, [f64; MODE_SLOTS])>,
}

impl Strokes {
    /// Takes the innovation's peak and the modes' amplitudes each control period. Returns whether a stroke has landed.
    pub fn update(&mut self, peak: f64, amplitudes: impl Iterator<Item = f64>, is_played: bool) -> bool {
        self.tested_for = if is_played { 0 } else { self.tested_for.saturating_add(1) };
        let is_struck =
            peak > JUMP * self.held_peak && self.held_peak > 0.0 && (is_played || self.tested_for > TEST_ONSET);
        self.held_peak = peak.max(PEAK_HOLD * self.held_peak).max(1e-9);
        if is_struck && self.attack.is_none() {
            self.count += 1;
            self.attack = Some((ATTACK, [0.0; MODE_SLOTS]));
        }
        let Some((left, highest)) = &mut self.attack else { return is_struck };
        highest.iter_mut().zip(amplitudes).for_each(|(highest, amplitude)| *highest = highest.max(amplitude));
        *left -= 1;
        if *left == 0 && !is_played {
            self.attack = None;
        } else if *left == 0 {
            for (played, &level) in self.played.iter_mut().zip(&*highest) {
                let pace = if level > *played { PACE.0 } else { PACE.1 };
                // A stroke that is over 12 dB harder shows that those before it were no measure.
                *played = (played.powf(1.0 - pace) * level.powf(pace)).max(0.5 * level);
            }
            self.attack = None;
        }
        is_struck
    }

    /// Forgets the instrument, and goes on counting.
    pub fn forget(&mut self) {
        *self = Self { count: self.count, ..Self::default() };
    }
}
