//! Which modes have had their control eased off for long enough to tell the player.

use antinode_engine::model::MODE_SLOTS;
use antinode_engine::{Doubt, ModeEstimate};

/// With more of its control than this, a mode sounds as it was asked to.
const EASED_TRUST: f64 = 0.9;
/// A turned knob or a slip eases a mode off for some tens of milliseconds, which would only be a flicker.
const BRIEF_S: f64 = 0.2;
/// What has been shown stays this long after it ends, so that it can be read, and bridges the strokes of a roll.
const LINGER_S: f64 = 1.0;

#[derive(Clone, Copy, Default)]
struct Watch {
    /// The start of the present easing.
    since_s: Option<f64>,
    /// The reason on show, and when it last held.
    shown: Option<(Doubt, f64)>,
}

#[derive(Default)]
pub struct Easing {
    modes: [Watch; MODE_SLOTS],
}

/// A hand counts at any trust, since control gives way to it.
fn doubt_of(mode: &ModeEstimate) -> Option<Doubt> {
    mode.doubt.filter(|&doubt| doubt == Doubt::Hand || mode.trust < EASED_TRUST)
}

impl Easing {
    /// Call it at every frame. A mode that is not under control has nothing to ease.
    pub fn watch(&mut self, modes: &[ModeEstimate], is_controlled: impl Fn(usize) -> bool, now_s: f64) {
        for (slot, (watch, mode)) in self.modes.iter_mut().zip(modes).enumerate() {
            if !is_controlled(slot) {
                *watch = Watch::default();
                continue;
            }
            let doubt = doubt_of(mode);
            watch.since_s = doubt.map(|_| watch.since_s.unwrap_or(now_s));
            let lasting = doubt.filter(|_| watch.since_s.is_some_and(|since_s| now_s - since_s >= BRIEF_S));
            let lingering = watch.shown.filter(|&(_, held_s)| now_s - held_s < LINGER_S);
            watch.shown = match (lingering, lasting) {
                // Another reason waits for its turn, so that two do not alternate.
                (Some((shown, _)), Some(doubt)) if shown != doubt => lingering,
                _ => lasting.map(|doubt| (doubt, now_s)).or(lingering),
            };
        }
    }

    /// Names the lowest mode that is eased off, and all that share its reason.
    pub fn text(&self) -> Option<String> {
        let shown = || (1..).zip(&self.modes).filter_map(|(number, watch)| Some((number, watch.shown?.0)));
        let (first, doubt): (usize, _) = shown().next()?;
        let modes = match shown().filter(|&(_, other)| other == doubt).count() - 1 {
            0 => format!("Mode {first} is"),
            others => format!("Mode {first} and {others} more are"),
        };
        Some(format!("{modes} eased off. {doubt}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_S: f64 = 0.02;
    const SURE: (f64, Option<Doubt>) = (1.0, None);
    const UNSURE: (f64, Option<Doubt>) = (0.5, Some(Doubt::Loop));

    /// The texts that follow one another, while modes 2 and 3 go through spells of so many seconds.
    fn texts(spells: &[(f64, (f64, Option<Doubt>))], is_controlled: fn(usize) -> bool) -> Vec<Option<String>> {
        let (mut easing, mut texts) = (Easing::default(), Vec::new());
        for &(seconds, (trust, doubt)) in spells {
            let mode = ModeEstimate { trust, doubt, ..ModeEstimate::default() };
            for _ in 0..(seconds / FRAME_S).round() as usize {
                easing.watch(&[ModeEstimate::default(), mode, mode], is_controlled, texts.len() as f64 * FRAME_S);
                texts.push(easing.text());
            }
        }
        texts.dedup();
        texts
    }

    #[test]
    fn brief_easings_are_never_shown() {
        assert_eq!(texts(&[(0.16, UNSURE), (0.04, SURE)].repeat(10), |_| true), [None]);
    }

    #[test]
    fn a_lasting_easing_is_shown_once_across_short_gaps_and_then_goes() {
        let spells = [(0.3, UNSURE), (0.3, SURE), (0.3, UNSURE), (1.1, SURE)];
        let text = format!("Mode 2 and 1 more are eased off. {}", Doubt::Loop);
        assert_eq!(texts(&spells, |_| true), [None, Some(text), None]);
    }

    #[test]
    fn a_hand_is_shown_at_full_trust_and_only_for_a_mode_under_control() {
        let text = format!("Mode 3 is eased off. {}", Doubt::Hand);
        assert_eq!(texts(&[(0.3, (1.0, Some(Doubt::Hand)))], |slot| slot == 2), [None, Some(text)]);
    }
}
