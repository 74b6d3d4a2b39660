//! The reach of the modal controller: the targets that stay stable however the loop differs from its model.

use arrayvec::ArrayVec;

use super::truth::{Doubts, Truth, Uncertainty};
use crate::dsp::cents_from_ratio;
use crate::feedback::{PerMode, Placement, ROWS, Shift, StableRegion, WIDEST_CENTS, WIDEST_OCTAVES};
use crate::model::MODE_SLOTS;
use crate::safety::ActuatorPath;

/// An edge is searched for in steps of this ratio, then halved down to a few percent.
const STRIDE: f64 = 1.3;
const BISECTIONS: usize = 3;
/// One mode's region is worked out over the frequencies of this many modes on either side of it.
const NEIGHBOURS: usize = 2;
/// All modes together must stand this share of the uncertainty. The delay turns an error of gain into one of phase and
/// back as a shift grows, so inside a region there are points that stand only 1/sqrt(2) of what its edge does.
const TOGETHER: f64 = 0.7;
/// Modes that are unstable together give way by this ratio at a time.
const YIELD: f64 = 0.85;
/// The drive that holds a mode at its target also shakes the other modes. They may make it this many times as loud.
const LOUDEST: f64 = 4.0;

/// The frequency (rad/s) at which these shifts of the slots make the loop unstable or too loud, if they do.
async fn instability(doubts: &Doubts<'_>, shifts: &[Shift], path: ActuatorPath, is_local: bool) -> Option<f64> {
    let model = &doubts.truth.model;
    let resonances = &model.modes[..model.resonances];
    let mut poles: PerMode = resonances.iter().map(|mode| mode.current).collect();
    let mut first_moved = None;
    for (shift, &index) in shifts.iter().zip(&model.slots).filter(|(shift, _)| **shift != Shift::NONE) {
        poles[index] = shift.applied_to(poles[index]);
        first_moved.get_or_insert(index);
        let (mode, z) = (&resonances[index], model.z(poles[index]));
        if (model.response_at(z) * (z - mode.pole) * z.powu(model.delay as u32)).norm() > LOUDEST * mode.gain.norm() {
            return Some(poles[index].im);
        }
    }
    let index = first_moved?;
    let placement = Placement::new(model, &poles, path);
    let mut contour = doubts.truth.contour(
        |visit| placement.poles.iter().chain(&placement.observer_poles).copied().chain(doubts.poles()).for_each(visit),
        0.0,
    );
    if is_local {
        let (from, to) = (resonances[index].current.im, poles[index].im);
        let room = 3.0 * ((to - from).abs() - placement.observer_poles[index].re);
        let below = resonances[index.saturating_sub(NEIGHBOURS)].current.im;
        let above = resonances[(index + NEIGHBOURS).min(resonances.len() - 1)].current.im;
        contour.narrow_to((below.min(to) - room, above.max(to) + room));
    }
    let reaction = placement.reaction(model);
    contour
        .encirclement(|angular| {
            let z = doubts.truth.z(angular);
            let reaction = reaction(z);
            doubts.errors(angular, z).map(|error| 1.0 - reaction * error)
        })
        .await
}

/// One mode that is moved while the others are left alone.
struct Trial<'a> {
    doubts: Doubts<'a>,
    path: ActuatorPath,
    slot: usize,
}

impl Trial<'_> {
    async fn passes(&self, shift: Shift) -> bool {
        let mut shifts = [Shift::NONE; MODE_SLOTS];
        shifts[self.slot] = shift;
        instability(&self.doubts, &shifts, self.path, true).await.is_none()
    }
}

/// The furthest value up to `end` whose shift passes, searched for from `guess`. Zero is known to pass.
async fn edge(trial: &Trial<'_>, guess: f64, end: f64, shift: impl Fn(f64) -> Shift) -> f64 {
    let (mut good, mut bad) = (0.0, guess.min(end));
    while trial.passes(shift(bad)).await {
        if bad == end {
            return end;
        }
        (good, bad) = (bad, (bad * STRIDE).min(end));
    }
    for _ in 0..8 {
        if good == 0.0 {
            *(if trial.passes(shift(0.5 * bad)).await { &mut good } else { &mut bad }) = 0.5 * bad;
        }
    }
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (good + bad);
        *(if trial.passes(shift(middle)).await { &mut good } else { &mut bad }) = middle;
    }
    good
}

/// The stable shifts of `Mode slot + 1` while the others are left alone.
pub async fn stable_region(truth: &Truth, uncertainty: Uncertainty, path: ActuatorPath, slot: usize) -> StableRegion {
    let mut region = StableRegion::EVERYWHERE;
    let Some(pole) = truth.model.slot_modes().nth(slot).map(|mode| mode.current) else { return region };
    let trial = Trial { doubts: Doubts::new(truth, uncertainty), path, slot };
    // The engine holds a decay at one round trip anyway, and names that as the cause.
    let shortest = (-(-pole.re * truth.model.round_trip_s()).log2() + 0.01).clamp(0.01, WIDEST_OCTAVES);
    let damped = edge(&trial, 1.0, shortest, |octaves| Shift { cents: 0.0, octaves: -octaves }).await;
    region.octaves = (-damped, edge(&trial, 2.0, WIDEST_OCTAVES, |octaves| Shift { cents: 0.0, octaves }).await);

    let highest =
        cents_from_ratio(0.9 * std::f64::consts::PI * truth.model.sample_rate_hz / pole.im).clamp(0.0, WIDEST_CENTS);
    // The longest decay has the least reach, so each row starts from the one before.
    let mut last: Option<(f64, (f64, f64))> = None;
    for row in (0..ROWS).rev() {
        let octaves = region.row_octaves(row);
        let cents = match last {
            Some((same, cents)) if same == octaves => cents,
            _ => {
                let (down, up) = last.map_or((0.0, 0.0), |(_, cents)| cents);
                let guess = |cents: f64| (STRIDE * cents.abs()).max(4.0);
                let lowest = -edge(&trial, guess(down), WIDEST_CENTS, |cents| Shift { cents: -cents, octaves }).await;
                (lowest, edge(&trial, guess(up), highest, |cents| Shift { cents, octaves }).await)
            }
        };
        (region.cents[row], last) = (cents, Some((octaves, cents)));
    }
    region
}

/// The share of each slot's shift that is stable beside all the others, over all frequencies.
///
/// The moved mode nearest to an instability gives way, until there is none.
pub async fn stable_shares(
    truth: &Truth,
    uncertainty: Uncertainty,
    path: ActuatorPath,
    shifts: &[Shift],
) -> [f64; MODE_SLOTS] {
    let doubts = Doubts::new(truth, uncertainty.scaled(TOGETHER));
    let mut shares = [1.0; MODE_SLOTS];
    for round in 0.. {
        let held: ArrayVec<Shift, MODE_SLOTS> =
            shifts.iter().zip(shares).map(|(shift, share)| shift.scaled(share)).collect();
        let Some(angular) = instability(&doubts, &held, path, false).await else { break };
        // A mode that has given way a lot is less to blame than its neighbours.
        let innocence = |slot: usize| {
            let pole = truth.model.modes[truth.model.slots[slot]].current;
            let away = (pole.im - angular).abs().min((held[slot].applied_to(pole).im - angular).abs());
            (away + 0.05 * angular) / (shares[slot] * shares[slot])
        };
        let moved = (0..held.len().min(truth.model.slots.len())).filter(|&slot| held[slot] != Shift::NONE);
        let Some(culprit) = moved.min_by(|&a, &b| innocence(a).total_cmp(&innocence(b))) else { break };
        let share = shares[culprit] * if round < 60 { YIELD } else { 0.5 };
        shares[culprit] = if share < 0.02 { 0.0 } else { share };
    }
    shares
}
