//! When the actuator may move: the steps of measuring, arming and recovering.

use crate::Notice;
use crate::link::Verdict;

/// The wait before a probe is tried again.
const RETRY_MS: u32 = 700;
/// This many howls, each within the time below of resuming, disarm for good.
const MOST_HOWLS: u32 = 5;
const CALM_MS: u32 = 10_000;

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
    /// Armed, but control is paused until a probe has found the rig sound.
    Recovering,
}

/// What calls for a probe during control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// The level is growing by itself.
    Howl,
    /// The loop is calm, but does not do what the model says. A probe is first tried with control still running.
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
    /// Controlling, with a probe added; then waiting for its verdict.
    Verifying,
    AwaitingVerdict,
}

impl Step {
    pub fn is_in_control(self) -> bool {
        matches!(self, Self::Controlling | Self::Verifying | Self::AwaitingVerdict)
    }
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
            step if step.is_in_control() => Phase::Armed,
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

    pub fn raise(&mut self, alarm: Alarm) {
        if alarm == Alarm::Howl && self.step.is_in_control() {
            self.howls = if self.calm_ms < CALM_MS { self.howls + 1 } else { 1 };
            if self.howls >= MOST_HOWLS {
                self.halt(Some(Notice::Runaway));
            } else {
                self.pause(alarm);
                // A loud sound from outside can look like a howl, so each repeat gives it longer to pass.
                if self.howls > 1 {
                    self.step = Step::Pausing { left_ms: (self.howls - 1) * RETRY_MS };
                }
            }
        } else if self.step == Step::Controlling {
            (self.attempt, self.alarm, self.step) = (0, Some(alarm), Step::Verifying);
        }
    }

    fn pause(&mut self, alarm: Alarm) {
        (self.attempt, self.alarm, self.notice) = (0, Some(alarm), Some(Notice::Rechecking));
        self.begin(Step::Probing);
    }

    /// The sweeps or the probe have been played.
    pub fn played(&mut self) {
        self.step = match self.step {
            Step::Sweeping => Step::Fitting { then_arm: false },
            Step::Probing => Step::Judging,
            Step::Verifying => Step::AwaitingVerdict,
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

    /// Returns whether the verdict is the one being waited for, and allows control.
    pub fn judged(&mut self, ticket: u64, verdict: Verdict) -> bool {
        match (self.step, verdict) {
            _ if ticket != self.ticket => return false,
            (Step::Judging, Verdict::Matches { .. } | Verdict::Resume) => {
                (self.step, self.calm_ms) = (Step::Controlling, 0)
            }
            (Step::Judging, Verdict::Retry) => self.step = Step::Pausing { left_ms: RETRY_MS },
            (Step::Judging, Verdict::Refuse) => self.step = Step::Idle,
            (Step::AwaitingVerdict, Verdict::Matches { .. } | Verdict::Resume) => self.step = Step::Controlling,
            (Step::AwaitingVerdict, _) => self.pause(Alarm::Mismatch),
            _ => return false,
        }
        self.step == Step::Controlling
    }

    /// The model has been corrected: control starts again on it, and earlier howls are not held against the settings.
    pub fn corrected(&mut self) {
        self.howls = 0;
        self.begin(Step::Controlling);
    }

    /// Call it every millisecond.
    pub fn update(&mut self) {
        match &mut self.step {
            Step::Controlling | Step::Verifying | Step::AwaitingVerdict => {
                self.calm_ms = self.calm_ms.saturating_add(1)
            }
            Step::Pausing { left_ms: 0 } => {
                self.attempt += 1;
                self.begin(Step::Probing);
            }
            Step::Pausing { left_ms } => *left_ms -= 1,
            _ => {}
        }
    }
}
