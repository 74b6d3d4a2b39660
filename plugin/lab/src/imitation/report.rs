//! What was matched, and what could not be.

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::settings::Snapshot;

use crate::session::Partial;

/// About the least changes of pitch and of decay time that are heard.
const MATCHED_CENTS: f64 = 5.0;
const MATCHED_DECAY_RATIO: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// Within 5 cents of its partial, and within 20 % of its decay time.
    Matched,
    /// As near as this allows.
    Near(Restraint),
    /// The target has no partial for it, so it dies sooner.
    Damped,
    /// The target has no partial for it, and it is short already or lies under the fundamental.
    Untouched,
}

/// One `Mode n`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModeMatch {
    pub natural: Partial,
    /// The target's partial, transposed.
    pub wanted: Option<Partial>,
    /// What the mode is predicted to do.
    pub held: Partial,
    pub outcome: Outcome,
}

impl ModeMatch {
    pub(super) fn new(natural: Partial, wanted: Option<Partial>, held: Partial, obstacle: Restraint) -> Self {
        let mode = Self { natural, wanted, held, outcome: Outcome::Matched };
        let outcome = match wanted {
            Some(_) if mode.shortfall().is_none() => Outcome::Matched,
            Some(_) => Outcome::Near(obstacle),
            None if MATCHED_DECAY_RATIO * held.decay_s < natural.decay_s => Outcome::Damped,
            None => Outcome::Untouched,
        };
        Self { outcome, ..mode }
    }

    /// The cents from the wanted partial, and the ratio to its decay time.
    pub fn error(&self) -> Option<(f64, f64)> {
        let wanted = self.wanted?;
        Some((cents_from_ratio(self.held.frequency_hz / wanted.frequency_hz), self.held.decay_s / wanted.decay_s))
    }

    /// What is left to be heard of the difference, as in `120 cents flat, rings 0.4 times as long`.
    pub fn shortfall(&self) -> Option<String> {
        let (cents, ratio) = self.error()?;
        let side = if cents < 0.0 { "flat" } else { "sharp" };
        let faults = [
            (cents.abs() > MATCHED_CENTS).then(|| format!("{:.0} cents {side}", cents.abs())),
            (ratio.max(1.0 / ratio) > MATCHED_DECAY_RATIO).then(|| format!("rings {:.0} % as long", 100.0 * ratio)),
        ];
        Some(faults.into_iter().flatten().collect::<Vec<_>>().join(", ")).filter(|text| !text.is_empty())
    }

    /// Why the mode is not at a partial of the target, as sentences.
    pub fn reason(&self) -> Option<String> {
        match self.outcome {
            Outcome::Matched => None,
            Outcome::Near(restraint) => Some(restraint.to_string()),
            Outcome::Damped | Outcome::Untouched => Some("The target has no partial for this mode.".to_owned()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Imitation {
    /// By `Mode n`.
    pub modes: Vec<ModeMatch>,
    /// The target's partials, transposed, that no free mode comes near to.
    pub left_out: Vec<Partial>,
    /// From the target's pitch to the result's.
    pub transposition_cents: f64,
    /// What to ask of the modes.
    pub snapshot: Snapshot,
}

impl Imitation {
    pub const LEFT_OUT: &str = "No free mode comes near to it.";

    /// For example `2 of 5 partials matched, 1 as near as reach allows, 2 left out.`
    pub fn summary(&self) -> String {
        let paired = self.modes.iter().filter(|mode| mode.wanted.is_some()).count();
        let matched = self.modes.iter().filter(|mode| mode.outcome == Outcome::Matched).count();
        let total = paired + self.left_out.len();
        let mut text = format!("{matched} of {total} partial{} matched", if total == 1 { "" } else { "s" });
        for (count, fate) in [(paired - matched, "as near as reach allows"), (self.left_out.len(), "left out")] {
            if count > 0 {
                text += &format!(", {count} {fate}");
            }
        }
        text + "."
    }
}
