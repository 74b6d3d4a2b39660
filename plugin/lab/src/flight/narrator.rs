//! Puts the engine's changes of state into words, each with its reason.

use antinode_engine::Notice;
use antinode_engine::flight::{Cause, Moment};
use antinode_engine::settings::ControllerKind;

use crate::take::{EntryKind, State};

/// How control ended, by rising claim to be remembered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    /// By the player or the host.
    Disarmed,
    /// By a guard, which may bring it back.
    Paused,
    /// By a guard, for good.
    Stopped,
}

#[derive(Default)]
pub(super) struct Narrator {
    state: State,
    controller: ControllerKind,
}

/// What there is to say of one moment.
#[derive(Default)]
pub(super) struct News {
    pub entry: Option<(EntryKind, String)>,
    pub ending: Option<Ending>,
    /// Something began, so earlier warnings explain nothing that follows.
    pub is_fresh_start: bool,
}

fn in_words(cause: Cause) -> &'static str {
    match cause {
        Cause::ArmOff => "Arm was switched off.",
        Cause::Stop => "Stop was pressed.",
        Cause::Measure => "Measure was pressed.",
        Cause::OtherInstrument => "Another instrument was chosen.",
        Cause::StateLoaded => "The host loaded a saved state.",
        _ => "The player or the host ended it.",
    }
}

impl Narrator {
    pub fn state(&self) -> State {
        self.state
    }

    /// Whether the player takes the instrument to be under control.
    pub fn is_engaged(&self) -> bool {
        matches!(self.state, State::Armed | State::Recovering | State::Bypassed)
    }

    /// `warning` is the session's last. It is the reason when the engine gives none, as after a probe that refused.
    pub fn hear(&mut self, moment: &Moment, warning: Option<&str>) -> News {
        let (was_engaged, old, new) = (self.is_engaged(), self.state, State::of(moment));
        let is_new_controller = new == State::Armed && self.controller != moment.controller;
        (self.state, self.controller) = (new, moment.controller);
        // These two come with what the host or the player did, and are no guard's reason.
        let is_reason = |notice: &Notice| !matches!(notice, Notice::StateLoaded | Notice::RigGuarded);
        let notice = moment.notice.filter(is_reason).map(|notice| notice.to_string());
        if old == new && !is_new_controller {
            return News { entry: notice.map(|text| (EntryKind::Message, text)), ..News::default() };
        }

        let given = notice.as_deref().or(moment.cause.map(in_words));
        let reason = given.or(warning);
        let guards = if notice.is_none() && moment.cause.is_some() { Ending::Disarmed } else { Ending::Stopped };
        let began = format!("Control began, with the {:?} controller.", moment.controller);
        let (fact, reason, ending) = match (old, new) {
            (_, State::Bypassed) => ("Control paused.", Some("Bypass is on."), None),
            (_, State::Recovering) => ("Control paused.", given, Some(Ending::Paused)),
            (State::Recovering | State::Bypassed, State::Armed) => ("Control resumed.", notice.as_deref(), None),
            (_, State::Armed) => (began.as_str(), notice.as_deref(), None),
            (_, State::Checking) => ("A probe is checking the loop.", notice.as_deref(), None),
            _ if was_engaged => ("Control stopped.", reason, Some(guards)),
            (_, State::Measuring) => ("A measurement began.", notice.as_deref(), None),
            (_, State::Fitting) => ("The sweeps have ended, and are being fitted.", notice.as_deref(), None),
            (State::Checking, _) => ("The loop was not armed.", reason, None),
            _ => ("The measurement is over.", given, None),
        };
        let kind = if ending.is_some() || new == State::Bypassed { EntryKind::Stop } else { EntryKind::State };
        let text = reason.map_or(fact.to_owned(), |reason| format!("{fact} {reason}"));
        News { entry: Some((kind, text)), ending, is_fresh_start: new != State::Disarmed }
    }
}
