//! Follows one engine from its activation to its end, in the order of its own clock.

use std::time::{Duration, Instant};

use antinode_engine::flight::{Feed, Moment};

use super::doubts::Doubts;
use super::history::{AFTER_S, BEFORE_S, FlightTake, History};
use super::log::Log;
use super::narrator::{Ending, Narrator};
use crate::message::{Message, Severity};
use crate::take::flight::one_line;
use crate::take::{EntryKind, State};

/// Several times the longest block. A host that sends nothing for this long has stopped.
const STALL: Duration = Duration::from_secs(1);

/// What is to be written.
#[derive(Default)]
pub(super) struct Output {
    pub lines: String,
    pub takes: Vec<(FlightTake, Ending)>,
}

pub(super) struct Follower {
    feed: Feed,
    instance: String,
    narrator: Narrator,
    doubts: Doubts,
    log: Log,
    /// The session's last warning, and the engine's last notice, which the session repeats.
    warning: Option<String>,
    notice: Option<String>,
    /// The clock at which a take is due, and why.
    due: Option<(u64, Ending)>,
    /// When a guard last had a take saved.
    kept_at_s: Option<f64>,
    /// When the engine was last heard, unless its silence has been told.
    heard_at: Option<Instant>,
}

impl Follower {
    pub fn new(feed: Feed, instance: &str) -> Self {
        let (narrator, doubts, log, warning, notice, due, kept_at_s) = Default::default();
        let (instance, heard_at) = (instance.to_owned(), Some(Instant::now()));
        Self { feed, instance, narrator, doubts, log, warning, notice, due, kept_at_s, heard_at }
    }

    /// Returns whether the engine is still there. `kept` has a history only in `Live`.
    pub fn read(&mut self, kept: &mut Option<History>, messages: &[Message], is_over: bool, out: &mut Output) -> bool {
        let is_over = is_over || self.feed.moments.is_abandoned();
        // The engine may have acted on a warning that is only read now.
        let fresh =
            messages.iter().rfind(|message| message.severity != Severity::Info).map(|last| one_line(&last.text));
        for _ in 0..self.feed.moments.slots() {
            let Ok(moment) = self.feed.moments.pop() else { break };
            let history = kept.get_or_insert_with(|| self.begin(moment.clock));
            self.hear(history, &moment, fresh.as_deref(), out);
            if !moment.is_live {
                self.say(history, EntryKind::State, "Live ended.");
                self.keep(history, out);
                *kept = None;
            }
        }
        if let Some(history) = kept {
            for text in messages.iter().map(|message| one_line(&message.text)) {
                if self.notice.as_ref() != Some(&text) {
                    self.say(history, EntryKind::Message, &text);
                }
            }
            self.warning = fresh.or(self.warning.take());
            if is_over {
                self.end(history, out);
                *kept = None;
            } else if self.heard_at.take_if(|heard_at| heard_at.elapsed() > STALL).is_some() {
                if self.narrator.is_engaged() {
                    self.say(history, EntryKind::Stop, "Control paused. The host is not running the plugin.");
                }
                self.keep(history, out);
            }
        }
        out.lines += &std::mem::take(&mut self.log.lines);
        !is_over
    }

    fn begin(&mut self, clock: u64) -> History {
        let mut history = History::new(&self.instance, self.feed.sample_rate_hz, clock);
        let text =
            format!("Live began, at {} Hz, in Antinode {}.", self.feed.sample_rate_hz, env!("CARGO_PKG_VERSION"));
        self.say(&mut history, EntryKind::State, &text);
        history
    }

    fn end(&mut self, history: &mut History, out: &mut Output) {
        self.add_strips(history, u64::MAX);
        if self.narrator.is_engaged() {
            self.say(history, EntryKind::Stop, "Control stopped. The host deactivated the plugin.");
            self.due.get_or_insert((0, Ending::Disarmed));
        } else {
            self.say(history, EntryKind::State, "The host deactivated the plugin.");
        }
        self.keep(history, out);
    }

    fn hear(&mut self, history: &mut History, moment: &Moment, fresh_warning: Option<&str>, out: &mut Output) {
        // A host that runs far ahead must not push the stop out of the history before its take is made.
        if let Some((clock, _)) = self.due.filter(|due| due.0 <= moment.clock) {
            self.add_strips(history, clock);
            history.advance(clock);
            self.keep(history, out);
        }
        self.add_strips(history, moment.clock);
        history.advance(moment.clock);
        history.add_reading(moment);
        if self.heard_at.replace(Instant::now()).is_none() && self.narrator.is_engaged() {
            self.say(history, EntryKind::State, "The host is running the plugin again.");
        }

        let news = self.narrator.hear(moment, fresh_warning.or(self.warning.as_deref()));
        news.entry.into_iter().for_each(|(kind, text)| self.say(history, kind, &text));
        self.warning.take_if(|_| news.is_fresh_start);
        self.notice = moment.notice.map(|notice| notice.to_string()).or(self.notice.take());
        // Pauses can follow each other within seconds, and the first is the one that tells most.
        let is_repeat = self.kept_at_s.is_some_and(|then_s| history.now_s() - then_s < BEFORE_S);
        if let Some(ending) = news.ending.filter(|&ending| ending != Ending::Paused || !is_repeat) {
            let due = self.due.get_or_insert((moment.clock + (AFTER_S * self.feed.sample_rate_hz) as u64, ending));
            due.1 = due.1.max(ending);
        }

        if self.narrator.state() == State::Armed {
            for text in self.doubts.hear(&moment.estimate, history.now_s()) {
                self.say(history, EntryKind::Mode, &text);
            }
        } else {
            self.doubts = Doubts::default();
        }
    }

    fn add_strips(&mut self, history: &mut History, before: u64) {
        while let Some(strip) = self.feed.strips.peek().ok().filter(|strip| strip.clock < before) {
            history.add_strip(strip);
            let _ = self.feed.strips.pop();
        }
    }

    fn say(&mut self, history: &mut History, kind: EntryKind, text: &str) {
        history.add_entry(kind, text);
        self.log.add(&self.instance, history.now_s(), kind, text);
    }

    /// Makes the take that is due, if there is one.
    fn keep(&mut self, history: &History, out: &mut Output) {
        if let Some((_, ending)) = self.due.take() {
            out.takes.push((history.take(), ending));
            if ending != Ending::Disarmed {
                self.kept_at_s = Some(history.now_s());
            }
        }
    }
}
