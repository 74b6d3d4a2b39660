//! When the actuator may move: the states of `Live`, and every way from one to another.
//!
//! ```text
//!             Measure                  fitted, with Arm waiting
//!   any ───────────────► Measuring ─────────────────┐
//!                            │ fitted               ▼        matches              lost, or a howl
//!                            └────► Idle ──Arm──► Checking ───────────► Armed ◄─────────────────► Eased
//!                                    ▲                                                found
//!   any ── Disarm, Halt ─────────────┘
//!   any ── a fault, a refusal, howl after howl ──► Stopped, which waits as Idle does
//! ```
//!
//! The machine hears no samples. It takes [`Input`]s, and says which [`Drive`] the actuator is to get.

use crate::messages::{Alarm, Notice, Phase, Verdict};

/// The wait before a probe is tried again.
const RETRY_MS: u32 = 700;
/// The longest waits for a verdict and for a fit, which each take a second or two on a computer that is not overloaded.
const JUDGING_MS: u32 = 15_000;
const FITTING_MS: u32 = 60_000;
/// This many howls, each within the time below of the last and with no recovery between, stop control for good.
const MOST_HOWLS: u32 = 5;
const CALM_MS: u32 = 10_000;
/// For this long after a howl, the instrument may still be ringing from it.
const RINGING_MS: u32 = 1500;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    Measuring(Measuring),
    /// A probe compares the rig with the model, before control begins.
    Checking(Probing),
    Armed,
    /// The estimate is lost, so control is held back. In a lull, a probe searches for the loop.
    Eased(Option<(Alarm, Probing)>),
    /// A guard has ended control, and the player has been told why.
    Stopped,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Measuring {
    Sweeping,
    Fitting { then_arm: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Probing {
    Playing,
    Judging,
    Pausing { left_ms: u32 },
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Input {
    Measure,
    CancelMeasure,
    Arm(Readiness),
    /// Ends control, and leaves a measurement running. A notice makes it a fault.
    Disarm(Option<Notice>),
    /// Ends both.
    Halt(Option<Notice>),
    /// The sweeps or the probe have been played to their end.
    Played,
    /// The sweeps have been analysed; with how ready that leaves the loop, if they gave a model.
    Fitted(Option<Readiness>),
    Judged(Verdict),
    /// The watchdog has cut in.
    Howled {
        had_recovered: bool,
    },
    Lost,
    Found,
    /// Nobody is playing, so a probe would disturb no one.
    Lull(Alarm),
    Struck,
    Millisecond,
}

/// What the actuator is to get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Drive {
    Silence,
    Sweeps,
    Probe,
    Control,
}

#[derive(Default)]
pub(super) struct Machine {
    state: State,
    /// Rises whenever the drive must start afresh. An answer to the sweeps or the probe of an earlier one is stale.
    ticket: u64,
    /// How often the present probe has been repeated.
    attempt: u32,
    notice: Option<Notice>,
    howls: u32,
    calm_ms: u32,
    /// Since the sweeps or the probe ended.
    waited_ms: u32,
}

impl Machine {
    pub fn drive(&self) -> Drive {
        match self.state {
            State::Measuring(Measuring::Sweeping) => Drive::Sweeps,
            State::Checking(Probing::Playing) | State::Eased(Some((_, Probing::Playing))) => Drive::Probe,
            State::Armed | State::Eased(None) => Drive::Control,
            _ => Drive::Silence,
        }
    }

    pub fn phase(&self) -> Phase {
        match self.state {
            State::Idle | State::Stopped => Phase::Disarmed,
            State::Measuring(Measuring::Sweeping) => Phase::Measuring,
            State::Measuring(Measuring::Fitting { .. }) => Phase::Fitting,
            State::Checking(_) => Phase::Checking,
            State::Armed | State::Eased(None) => Phase::Armed,
            State::Eased(Some(_)) => Phase::Recovering,
        }
    }

    pub fn ticket(&self) -> u64 {
        self.ticket
    }

    /// The present probe's attempt, and why it is played; `None` when arming.
    pub fn probe(&self) -> (u32, Option<Alarm>) {
        (self.attempt, if let State::Eased(Some((alarm, _))) = self.state { Some(alarm) } else { None })
    }

    /// Tells the player something that changes no state.
    pub fn tell_only(&mut self, notice: Notice) {
        self.notice = Some(notice);
    }

    pub fn take_notice(&mut self) -> Option<Notice> {
        self.notice.take()
    }

    /// Returns false if the input means nothing in the present state.
    pub fn take(&mut self, input: Input) -> bool {
        self.next(input).map(|next| self.state = next).is_some()
    }

    fn next(&mut self, input: Input) -> Option<State> {
        use Measuring::{Fitting, Sweeping};
        use State::{Armed, Checking, Eased, Idle, Stopped};

        self.waited_ms = if input == Input::Played { 0 } else { self.waited_ms };
        Some(match (self.state, input) {
            (_, Input::Measure) => self.afresh(State::Measuring(Sweeping)),
            (Idle | Stopped, Input::Halt(Some(Notice::BadInput))) => return None,
            (_, Input::Halt(notice)) | (Checking(_) | Armed | Eased(_), Input::Disarm(notice)) => self.end(notice),

            (State::Measuring(Sweeping), Input::Played) => State::Measuring(Fitting { then_arm: false }),
            (State::Measuring(Sweeping), Input::CancelMeasure) => self.tell(Notice::MeasurementCancelled, Idle),
            (State::Measuring(Fitting { .. }), Input::Arm(_)) => State::Measuring(Fitting { then_arm: true }),
            (State::Measuring(Fitting { .. }), Input::Disarm(_)) => State::Measuring(Fitting { then_arm: false }),
            (State::Measuring(Fitting { then_arm: true }), Input::Fitted(Some(readiness))) => self.arm(readiness),
            (State::Measuring(Fitting { .. }), Input::Fitted(_)) => Idle,
            (State::Measuring(Fitting { .. }), Input::Millisecond) => self.wait(FITTING_MS),
            (State::Measuring(_), _) => return None,

            (_, Input::Arm(readiness)) => self.arm(readiness),
            (Checking(probing), _) => self.go_on(probing, input, Checking, Armed)?,

            (Armed, Input::Lost) => Eased(None),
            (Eased(None), Input::Found) => Armed,
            (Armed | Eased(None), Input::Howled { had_recovered }) => self.howl(had_recovered),
            (Armed | Eased(None), Input::Millisecond) => {
                self.calm_ms = self.calm_ms.saturating_add(1);
                self.state
            }
            (Eased(None), Input::Lull(alarm)) => {
                (self.attempt, self.notice) = (0, Some(Notice::Rechecking));
                self.afresh(Eased(Some((alarm, Probing::Playing))))
            }
            // The player has begun again, and must not hear the rest of a search.
            (Eased(Some(_)), Input::Struck) => self.afresh(Eased(None)),
            (Eased(Some((alarm, probing))), _) => {
                self.go_on(probing, input, |probing| Eased(Some((alarm, probing))), Eased(None))?
            }
            _ => return None,
        })
    }

    /// The course of a probe, `within` a state, until it is `done`.
    fn go_on(
        &mut self,
        probing: Probing,
        input: Input,
        within: impl Fn(Probing) -> State,
        done: State,
    ) -> Option<State> {
        Some(match (probing, input) {
            (Probing::Playing, Input::Played) => within(Probing::Judging),
            (Probing::Judging, Input::Judged(Verdict::Matches { .. } | Verdict::Resume)) => done,
            (Probing::Judging, Input::Judged(Verdict::Retry)) => within(Probing::Pausing { left_ms: RETRY_MS }),
            (Probing::Judging, Input::Judged(Verdict::Refuse)) => State::Stopped,
            (Probing::Judging, Input::Millisecond) => self.wait(JUDGING_MS),
            (Probing::Pausing { left_ms: 0 }, Input::Millisecond) => {
                self.attempt += 1;
                self.afresh(within(Probing::Playing))
            }
            (Probing::Pausing { left_ms }, Input::Millisecond) => within(Probing::Pausing { left_ms: left_ms - 1 }),
            _ => return None,
        })
    }

    fn wait(&mut self, longest_ms: u32) -> State {
        self.waited_ms += 1;
        if self.waited_ms > longest_ms { self.end(Some(Notice::Unanswered)) } else { self.state }
    }

    fn arm(&mut self, readiness: Readiness) -> State {
        match readiness {
            Readiness::Unready(notice) => self.end(Some(notice)),
            Readiness::ByHand => self.afresh(State::Armed),
            Readiness::Modelled => {
                (self.attempt, self.howls) = (0, 0);
                self.afresh(State::Checking(Probing::Playing))
            }
        }
    }

    /// Control starts again after a howl, unless that keeps happening.
    fn howl(&mut self, had_recovered: bool) -> State {
        if self.howls == 0 || self.calm_ms > RINGING_MS {
            let is_same = std::mem::take(&mut self.calm_ms) < CALM_MS && !had_recovered;
            self.howls = if is_same { self.howls + 1 } else { 1 };
            self.notice = Some(Notice::Eased);
        }
        if self.howls >= MOST_HOWLS { self.end(Some(Notice::Runaway)) } else { self.afresh(State::Eased(None)) }
    }

    fn end(&mut self, fault: Option<Notice>) -> State {
        fault.map_or(State::Idle, |notice| self.tell(notice, State::Stopped))
    }

    fn tell(&mut self, notice: Notice, next: State) -> State {
        self.notice = Some(notice);
        next
    }

    fn afresh(&mut self, next: State) -> State {
        self.ticket += 1;
        next
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MATCHES: Input = Input::Judged(Verdict::Matches { round_trip_s: 0.005, gain: 1.0, drift_cents: 0.0 });
    const ARMING: [Input; 3] = [Input::Arm(Readiness::Modelled), Input::Played, MATCHES];

    fn after(inputs: &[Input]) -> Machine {
        let mut machine = Machine::default();
        inputs.iter().for_each(|&input| assert!(machine.take(input), "{input:?} in {:?}", machine.state));
        machine
    }

    #[test]
    fn only_measure_and_arm_lead_out_of_silence() {
        let others = [
            Input::CancelMeasure,
            Input::Played,
            Input::Fitted(Some(Readiness::Modelled)),
            MATCHES,
            Input::Howled { had_recovered: true },
            Input::Lost,
            Input::Found,
            Input::Lull(Alarm::Howl),
            Input::Struck,
            Input::Millisecond,
        ];
        for ending in [Input::Disarm(None), Input::Halt(Some(Notice::BadInput))] {
            for input in others {
                let mut machine = after(&[&ARMING[..], &[ending]].concat());
                assert!(!machine.take(input) && machine.drive() == Drive::Silence, "{ending:?}, {input:?}");
            }
        }
    }

    #[test]
    fn only_a_lost_estimate_is_searched_for_and_a_stroke_ends_the_search() {
        let mut machine = after(&ARMING);
        assert!(!machine.take(Input::Lull(Alarm::Mismatch)));
        assert!(machine.take(Input::Lost) && machine.take(Input::Lull(Alarm::Mismatch)));
        assert_eq!((machine.drive(), machine.phase()), (Drive::Probe, Phase::Recovering));
        assert!(machine.take(Input::Struck) && machine.drive() == Drive::Control);
    }

    #[test]
    fn a_verdict_or_a_fit_that_never_comes_ends_in_a_stop_with_a_reason() {
        for start in [Input::Arm(Readiness::Modelled), Input::Measure] {
            let mut machine = after(&[start, Input::Played]);
            while machine.take(Input::Millisecond) {}
            assert_eq!((machine.phase(), machine.take_notice()), (Phase::Disarmed, Some(Notice::Unanswered)));
            assert!(!machine.take(MATCHES));
        }
    }

    #[test]
    fn five_howls_stop_control_only_with_no_recovery_between() {
        for (had_recovered, phase) in [(false, Phase::Disarmed), (true, Phase::Armed)] {
            let mut machine = after(&ARMING);
            for _ in 0..5 {
                (0..2000).for_each(|_| assert!(machine.take(Input::Millisecond)));
                machine.take(Input::Howled { had_recovered });
            }
            assert_eq!(machine.phase(), phase);
        }
    }
}
