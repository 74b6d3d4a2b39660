//! The modes share one actuator.
//!
//! A mode at the edge of its reach takes all of it, and an actuator that cannot keep up puts every mode out of tune. So
//! wishes are granted whole, the weightiest first, and those that are left over share what remains.

use antinode_engine::controllers::modal::Shift;

use super::plan::Plan;

/// The halvings that find the share of what is left over.
const HALVINGS: usize = 6;

/// Shortens the shifts until a stroke `fits` the actuator.
pub(super) fn share_out(plans: &mut [Plan], mut fits: impl FnMut(&[Shift]) -> bool) {
    let whole: Vec<Shift> = plans.iter().map(|plan| plan.shift).collect();
    if fits(&whole) {
        return;
    }
    let mut order: Vec<usize> = (0..plans.len()).collect();
    order.sort_by(|&a, &b| plans[b].weight.total_cmp(&plans[a].weight));
    let mut granted = vec![Shift::NONE; plans.len()];
    for slot in order {
        let decay_alone = Shift { cents: 0.0, ..whole[slot] };
        let offers = [(!plans[slot].is_beyond_reach()).then_some(whole[slot]), Some(decay_alone), Some(Shift::NONE)];
        for offer in offers.into_iter().flatten() {
            granted[slot] = offer;
            if offer == Shift::NONE || fits(&granted) {
                break;
            }
        }
    }

    let blend = |share: f64| -> Vec<Shift> {
        let between = |from: f64, to: f64| from + share * (to - from);
        let pairs = granted.iter().zip(&whole);
        pairs
            .map(|(from, to)| Shift {
                cents: between(from.cents, to.cents),
                octaves: between(from.octaves, to.octaves),
            })
            .collect()
    };
    let steps = (1..=HALVINGS).map(|halving| 0.5_f64.powi(halving as i32));
    let share = steps.fold(0.0, |share, step| if fits(&blend(share + step)) { share + step } else { share });
    for (plan, shift) in plans.iter_mut().zip(blend(share)) {
        (plan.is_short_of_drive, plan.shift) = (shift != plan.shift, shift);
    }
}
