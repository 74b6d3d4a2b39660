//! Imitation: moves an instrument's modes to the partials of another sound, as near as reach allows.
//!
//! Modes and partials are paired in order of pitch, so that the loudest partials come nearest. A mode that gets no
//! partial is damped. Feedback moves poles and nothing else, so how loud each partial is stays the instrument's.

mod drive;
mod load;
mod pairing;
mod plan;
mod report;
mod stage;
mod target;

use antinode_engine::controllers::modal::Restraint;
use antinode_engine::dsp::cents_from_ratio;
use antinode_engine::model::ModalModel;

pub use pairing::Pitch;
pub use report::{Imitation, ModeMatch, Outcome};
pub use stage::{Stage, fundamental_slot};

use crate::session::{ModeView, Partial};
use plan::Plan;
use stage::snapshot;
use target::TargetPartial;

/// How often the modes that cannot arrive are taken halfway back, while they keep others from arriving.
const RETREATS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImitationError {
    #[error("the target has no resonance to imitate")]
    NoPartials,
    #[error("the instrument has no modes to move: measure it first, or choose a simulated one")]
    NoModes,
}

/// Works out the imitation of `target` on the instrument of `stage`. On a measured one it can take a second or two.
pub fn imitate(target: &ModalModel, stage: &Stage, pitch: Pitch) -> Result<Imitation, ImitationError> {
    let mut partials = target::partials(target);
    let target_hz = partials.first().ok_or(ImitationError::NoPartials)?.partial.frequency_hz;
    let (modes, first) = stage.modes().ok_or(ImitationError::NoModes)?;
    let ratio = if pitch == Pitch::Own { modes[first].measured.frequency_hz / target_hz } else { 1.0 };
    partials.iter_mut().for_each(|TargetPartial { partial, .. }| partial.frequency_hz *= ratio);

    // What lies under the fundamental, as a drum's loudspeaker does, is left alone.
    let mut pairs = vec![None; first];
    pairs.extend(pairing::pair(&modes[first..], &partials, pitch));
    let plan = |(slot, (mode, pair)): (usize, (&ModeView, &Option<usize>))| {
        Plan::new(mode, pair.map(|index| &partials[index]), slot >= first)
    };
    let mut plans: Vec<Plan> = modes.iter().zip(&pairs).enumerate().map(plan).collect();
    let obstacles = stage.held(&snapshot(plans.iter().map(|plan| plan.wish)));
    drive::share_out(&mut plans, stage.judge());
    let held = settle(stage, &mut plans);

    let describe = |slot: usize| {
        let (plan, (held, restraint)) = (&plans[slot], held[slot]);
        let obstacle = restraint
            .or(plan.is_short_of_drive.then_some(Restraint::Power))
            .or(obstacles[slot].1)
            .unwrap_or(Restraint::Range);
        ModeMatch::new(modes[slot].measured, plan.wanted, held, obstacle)
    };
    let left_out = partials.iter().enumerate().filter(|&(index, _)| !pairs.contains(&Some(index)));
    Ok(Imitation {
        modes: (0..modes.len()).map(describe).collect(),
        left_out: left_out.map(|(_, target)| target.partial).collect(),
        transposition_cents: cents_from_ratio(ratio),
        snapshot: snapshot(plans.iter().map(|plan| plan.shift)),
    })
}

/// Where the modes are held once they are considered together. Those that cannot arrive give way to those that can.
fn settle(stage: &Stage, plans: &mut [Plan]) -> Vec<(Partial, Option<Restraint>)> {
    let hold = |plans: &[Plan]| stage.held(&snapshot(plans.iter().map(|plan| plan.shift)));
    let mut held = hold(plans);
    for _ in 0..RETREATS {
        let mut within = plans.iter().zip(&held).filter(|(plan, _)| plan.wanted.is_some() && !plan.is_beyond_reach());
        if !within.any(|(_, held)| held.1 == Some(Restraint::Together)) {
            break;
        }
        for plan in plans.iter_mut().filter(|plan| plan.wanted.is_none() || plan.is_beyond_reach()) {
            plan.shift = plan.shift.scaled(0.5);
        }
        held = hold(plans);
    }
    held
}
