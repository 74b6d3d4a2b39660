//! Says when a mode's control is eased off and when it is back, and not at every wobble in between.

use antinode_engine::model::MODE_SLOTS;
use antinode_engine::{Doubt, Estimate};

/// A mode counts as eased off below the first share of its control, and as back above the second.
const EASED_TRUST: f64 = 0.5;
const RETURNED_TRUST: f64 = 0.9;
/// A mode is back, or has another doubt, once that has held for this long: more than the time between slow strokes.
const SETTLED_S: f64 = 2.0;

#[derive(Clone, Copy, Default)]
struct Watch {
    told: Option<Doubt>,
    /// What the mode has been showing instead, and since when.
    other: Option<(Option<Doubt>, f64)>,
}

#[derive(Default)]
pub(super) struct Doubts {
    modes: [Watch; MODE_SLOTS],
}

impl Doubts {
    /// One line for all modes that change in the same way.
    pub fn hear(&mut self, estimate: &Estimate, now_s: f64) -> Vec<String> {
        let mut changes: Vec<(Option<Doubt>, Vec<String>)> = Vec::new();
        for ((number, watch), mode) in (1..).zip(&mut self.modes).zip(&estimate.modes) {
            let shown = match mode.doubt {
                Some(doubt) if mode.trust < EASED_TRUST => Some(doubt),
                _ if mode.trust > RETURNED_TRUST => None,
                _ => watch.told,
            };
            let since_s = watch.other.filter(|other| other.0 == shown).map_or(now_s, |other| other.1);
            watch.other = (shown != watch.told).then_some((shown, since_s));
            if shown != watch.told && (watch.told.is_none() || now_s - since_s >= SETTLED_S) {
                *watch = Watch { told: shown, other: None };
                match changes.iter_mut().find(|change| change.0 == shown) {
                    Some((_, numbers)) => numbers.push(format!("{number}")),
                    None => changes.push((shown, vec![format!("{number}")])),
                }
            }
        }
        let line = |(doubt, numbers): (Option<Doubt>, Vec<String>)| {
            let (modes, is, has) = if numbers.len() == 1 { ("Mode", "is", "has") } else { ("Modes", "are", "have") };
            let numbers = numbers.join(", ");
            match doubt {
                Some(doubt) => format!("{modes} {numbers} {is} eased off. {doubt}"),
                None => format!("{modes} {numbers} {has} been back under control for {SETTLED_S} s."),
            }
        };
        changes.into_iter().map(line).collect()
    }
}
