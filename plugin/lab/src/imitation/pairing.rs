//! Which mode takes which partial.

use antinode_engine::controllers::modal::Shift;
use antinode_engine::dsp::cents_from_ratio;

use super::target::TargetPartial;
use crate::session::{ModeView, Partial};

/// The range of `Mode n Pitch`, to which a stored snapshot is held.
const FURTHEST_CENTS: f64 = 1200.0;
/// A mode that stays this far from a partial is worth half of one that arrives.
const HALF_WORTH_CENTS: f64 = 50.0;
/// Further off than a minor third it would be heard as a wrong note, and is better damped.
const WRONG_CENTS: f64 = 300.0;
/// Of two modes that both arrive, the nearer takes the partial: each octave of the way costs this share of its worth.
const COST_PER_OCTAVE: f64 = 0.2;
/// A partial that is further than this share of the way to the next mode is that one's. Modes that each take their
/// neighbour's place are one mode moved past them all.
const NEIGHBOUR_S_PLACE: f64 = 0.9;

/// Which pitch the result has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pitch {
    /// The instrument keeps its fundamental, and takes the target's ratios.
    #[default]
    Own,
    /// The modes go to the target's own frequencies.
    Target,
}

pub(super) fn shift_to(mode: &ModeView, partial: Partial) -> Shift {
    Shift {
        cents: cents_from_ratio(partial.frequency_hz / mode.measured.frequency_hz),
        octaves: (partial.decay_s / mode.measured.decay_s).log2(),
    }
}

/// The nearest shift inside the outline of the mode's reach: first the decay, then the pitch at that decay.
pub(super) fn within_reach(mode: &ModeView, wish: Shift) -> Shift {
    let rows: Vec<[Shift; 2]> =
        mode.reach.iter().map(|&(low, high)| [low, high].map(|at| shift_to(mode, at))).collect();
    let (Some([shortest, _]), Some([longest, _])) = (rows.first(), rows.last()) else { return Shift::NONE };
    let octaves = wish.octaves.max(shortest.octaves).min(longest.octaves);
    let above = rows.iter().position(|row| row[0].octaves >= octaves).unwrap_or(rows.len() - 1);
    let (from, to) = (rows[above.saturating_sub(1)], rows[above]);
    let share = (octaves - from[0].octaves) / (to[0].octaves - from[0].octaves).max(f64::MIN_POSITIVE);
    let [low, high] = [0, 1].map(|side| from[side].cents + share * (to[side].cents - from[side].cents));
    Shift { cents: wish.cents.max(low.clamp(-FURTHEST_CENTS, 0.0)).min(high.clamp(0.0, FURTHEST_CENTS)), octaves }
}

fn worth(modes: &[ModeView], slot: usize, target: &TargetPartial) -> f64 {
    let (mode, wish) = (&modes[slot], shift_to(&modes[slot], target.partial));
    let neighbour = modes.get(if wish.cents < 0.0 { slot.wrapping_sub(1) } else { slot + 1 });
    if neighbour.is_some_and(|neighbour| wish.cents / shift_to(mode, neighbour.measured).cents > NEIGHBOUR_S_PLACE) {
        return 0.0;
    }
    let miss_cents = (wish.cents - within_reach(mode, wish).cents).abs();
    let nearness = if miss_cents < WRONG_CENTS { 1.0 / (1.0 + miss_cents / HALF_WORTH_CENTS) } else { 0.0 };
    target.weight * nearness * (1.0 - COST_PER_OCTAVE * wish.cents.abs() / 1200.0)
}

/// The partial of each mode, if it gets one. Both lists start at their fundamentals, and no two pairs cross.
pub(super) fn pair(modes: &[ModeView], partials: &[TargetPartial], pitch: Pitch) -> Vec<Option<usize>> {
    // The greatest worth of the modes from `slot` on with the partials from `index` on.
    let mut best = vec![vec![0.0_f64; partials.len() + 1]; modes.len() + 1];
    for slot in (0..modes.len()).rev() {
        for (index, target) in partials.iter().enumerate().rev() {
            let paired = worth(modes, slot, target) + best[slot + 1][index + 1];
            best[slot][index] = paired.max(best[slot + 1][index]).max(best[slot][index + 1]);
        }
    }

    let mut pairs = vec![None; modes.len()];
    let (mut slot, mut index) = (0, 0);
    // If nothing comes near, the fundamental at least goes as far as it can.
    if pitch == Pitch::Own || best[0][0] == 0.0 {
        (pairs[0], slot, index) = (Some(0), 1, 1);
    }
    while slot < modes.len() && index < partials.len() {
        if best[slot][index] == best[slot + 1][index] {
            slot += 1;
        } else if best[slot][index] == best[slot][index + 1] {
            index += 1;
        } else {
            (pairs[slot], slot, index) = (Some(index), slot + 1, index + 1);
        }
    }
    pairs
}
