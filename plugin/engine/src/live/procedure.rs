//! When the actuator may move: the steps of measuring, arming and recovering.

use crate::Notice;
use crate::link::Verdict;

/// The wait before a probe is tried again.
const RETRY_MS: u32 = 700;
/// This many howls, each within the time below of the last and with no recovery between, disarm for good.
const MOST_HOWLS: u32 = 5;
const CALM_MS: u32 = 10_000;
/// For this long after a howl, the instrument may still be ringing from it.
const RINGING_MS: u32 = 1500;

/// What the player is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Disarmed,
    Measuring,
    Fitting,
    /// The probe that precedes arming.
    Checking,
    Armed,
    /// Armed, but the instrument is silent and a probe is looking for the loop.
    Recovering,
}

/// Why the estimate is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// The watchdog has had to cut in.
    Howl,
    /// The actuator has next to no effect.
    Mismatch,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Step {
    #[default]
    Idle,
    Sweeping,
    Fitting {
        then_arm: bool,
    },
    Probing,
    Judging,
    Pausing {
        left_ms: u32,
    },
    Controlling,
}

/// What arming depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Readiness {
    /// There is a model to check the rig against.
    Modelled,
    /// There is none, and the controller needs none.
    ByHand,
    Unready(Notice),
}

#[derive(Default)]
pub(super) struct Procedure {
    pub step: Step,
    /// Numbers each sweep and probe, so that a late answer to an earlier one is ignored.
    pub ticket: u64,
    pub attempt: u32,
    /// Why the present probe is played; `None` when arming.
    pub alarm: Option<Alarm>,
    pub notice: Option<Notice>,
    howls: u32,
    calm_ms: u32,
}

impl Procedure {
    pub fn phase(&self) -> Phase {
        match self.step {
            Step::Idle => Phase::Disarmed,
            Step::Sweeping => Phase::Measuring,
            Step::Fitting { .. } => Phase::Fitting,
            Step::Controlling => Phase::Armed,
            _ if self.alarm.is_some() => Phase::Recovering,
            _ => Phase::Checking,
        }
    }

    pub fn is_armed(&self) -> bool {
        matches!(self.phase(), Phase::Checking | Phase::Armed | Phase::Recovering)
    }

    fn begin(&mut self, step: Step) {
        self.step = step;
        self.ticket += 1;
    }

    pub fn measure(&mut self) {
        self.begin(Step::Sweeping);
    }

    pub fn cancel_measurement(&mut self) {
        if self.step == Step::Sweeping {
            self.halt(Some(Notice::MeasurementCancelled));
        }
    }

    pub fn arm(&mut self, readiness: Readiness) {
        match (self.step, readiness) {
            (Step::Sweeping, _) => {}
            (Step::Fitting { .. }, _) => self.step = Step::Fitting { then_arm: true },
            (_, Readiness::Unready(notice)) => self.halt(Some(notice)),
            (_, Readiness::ByHand) => self.begin(Step::Controlling),
            (_, Readiness::Modelled) => {
                (self.attempt, self.alarm, self.howls) = (0, None, 0);
                self.begin(Step::Probing);
            }
        }
    }

    /// Ends control, and leaves a measurement running.
    pub fn disarm(&mut self, notice: Option<Notice>) {
        if self.is_armed() {
            self.halt(notice);
        } else if let Step::Fitting { then_arm } = &mut self.step {
            *then_arm = false;
        }
    }

    /// Ends whatever moves the actuator.
    pub fn halt(&mut self, notice: Option<Notice>) {
        if self.step != Step::Idle || notice != Some(Notice::BadInput) {
            self.notice = notice.or(self.notice);
        }
        self.step = Step::Idle;
    }

    /// The watchdog has cut a howl. Control starts again, unless that keeps happening.
    pub fn howled(&mut self, had_recovered: bool) {
        if self.howls == 0 || self.calm_ms > RINGING_MS {
            let is_same = std::mem::take(&mut self.calm_ms) < CALM_MS && !had_recovered;
            self.howls = if is_same { self.howls + 1 } else { 1 };
            self.notice = Some(Notice::Eased);
        }
        if self.howls >= MOST_HOWLS {
            self.halt(Some(Notice::Runaway));
        } else {
            self.begin(Step::Controlling);
        }
    }

    /// The estimate is lost and the instrument is silent, so a probe can look for the loop.
    pub fn search(&mut self, alarm: Alarm) {
        (self.attempt, self.alarm, self.notice) = (0, Some(alarm), Some(Notice::Rechecking));
        self.begin(Step::Probing);
    }

    /// The player has begun again, and must not hear the rest of a search.
    pub fn end_search(&mut self) {
        if self.phase() == Phase::Recovering {
            self.begin(Step::Controlling);
        }
    }

    /// The sweeps or the probe have been played.
    pub fn played(&mut self) {
        self.step = match self.step {
            Step::Sweeping => Step::Fitting { then_arm: false },
            Step::Probing => Step::Judging,
            other => other,
        };
    }

    /// Returns whether `Arm` was pressed during the fit.
    pub fn fitted(&mut self, ticket: u64) -> bool {
        let Step::Fitting { then_arm } = self.step else { return false };
        if ticket == self.ticket {
            self.step = Step::Idle;
        }
        then_arm && ticket == self.ticket
    }

    /// Returns whether the verdict is the one being waited for.
    pub fn judged(&mut self, ticket: u64, verdict: Verdict) -> bool {
        let is_awaited = ticket == self.ticket && self.step == Step::Judging;
        if is_awaited {
            self.step = match verdict {
                Verdict::Matches { .. } | Verdict::Resume => Step::Controlling,
                Verdict::Retry => Step::Pausing { left_ms: RETRY_MS },
                Verdict::Refuse => Step::Idle,
            };
        }
        is_awaited
    }

    /// Call it every millisecond.
    pub fn update(&mut self) {
        match &mut self.step {
            Step::Controlling => self.calm_ms = self.calm_ms.saturating_add(1),
            Step::Pausing { left_ms: 0 } => {
                self.attempt += 1;
                self.begin(Step::Probing);
            }
            Step::Pausing { left_ms } => *left_ms -= 1,
            _ => {}
        }
    }
}
