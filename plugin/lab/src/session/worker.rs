//! The session's background work: recordings to analyse, and limits and predictions to keep current.

use std::sync::Arc;

use antinode_engine::Pose;
use antinode_engine::link::{Approval, Command, Limits, Report, Subject, Telemetry, Verdict};
use antinode_engine::live::Phase;
use antinode_engine::settings::Settings;
use antinode_engine::study::Study;

use super::judge::{self, Recording};
use super::state::Shared;
use super::study::Question;
use crate::message::Severity;
use crate::take::{MeasurementFacts, RawMeasurement};

/// Under steady automation, with the editor closed, the limits are worked out this often.
const STUDY_PERIOD_S: f64 = 0.1;
/// Drift smaller than this does not change the limits.
const DRIFT_STEP_CENTS: f64 = 0.25;
/// After this many polls without a processed sample, the host is taken to have stopped.
const PATIENCE: u32 = 50;

const OVERTAKEN: &str =
    "Another model was loaded during the measurement, and stays. The measurement is kept as the previous model.";

#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// The others follow, one at each poll.
    MovedModes,
    Thorough,
}

#[derive(Default)]
pub(super) struct Worker {
    generation: u64,
    study: Option<Study>,
    /// The question last answered, and whether with a prediction.
    answered: Option<(Question, bool)>,
    /// When a change of settings was last studied. The first after a calm is studied at once.
    studied_at: Option<u64>,
    sent_limits: Option<Limits>,
    /// The capture queue from frame `captured_from` on.
    captured: Vec<[f32; 2]>,
    captured_from: u64,
    clock: u64,
    idle_polls: u32,
}

impl Worker {
    pub fn poll(&mut self, session: &Shared) -> bool {
        let mut state = session.state();
        if state.generation != self.generation {
            *self = Self { generation: state.generation, ..Self::default() };
        }
        let mut reports = Vec::new();
        if let Some(link) = &mut state.link {
            // Reports first: their frames were pushed before them.
            reports.extend(std::iter::from_fn(|| link.reports.pop().ok()));
            self.captured.extend(link.capture.read_chunk(link.capture.slots()).into_iter().flatten());
        }
        let (telemetry, watched) = (state.telemetry(), state.watched);
        state.captured = self.captured_from + self.captured.len() as u64;
        state.take_notice();
        state.take_estimate(&telemetry);
        drop(state);
        self.idle_polls = if telemetry.clock == self.clock { self.idle_polls.saturating_add(1) } else { 0 };
        self.clock = telemetry.clock;

        for report in reports {
            self.analyse(session, report, &telemetry);
            super::heap::release();
        }
        // The engine's own settings decide, unless it is not running.
        let is_running = telemetry.clock > 0 && self.idle_polls < PATIENCE;
        if let Some(settings) = watched.filter(|_| !is_running).or((telemetry.clock > 0).then_some(telemetry.settings))
        {
            let is_due = |then: u64| (telemetry.clock - then) as f64 >= STUDY_PERIOD_S * session.sample_rate_hz();
            if watched.is_some() || !is_running || self.studied_at.is_none_or(is_due) {
                self.study(session, settings, &telemetry, Depth::MovedModes);
            }
        }
        watched.is_some() || (is_running && telemetry.phase != Phase::Disarmed)
    }

    fn analyse(&mut self, session: &Shared, report: Report, telemetry: &Telemetry) {
        let rest = self.captured.split_off((report.end - self.captured_from) as usize);
        let frames = std::mem::replace(&mut self.captured, rest);
        self.captured_from = report.end;
        keep_measurement(session, &frames[frames.len() - report.frames..], &report);
        let recording =
            Recording::new(&frames[frames.len() - report.frames..], session.sample_rate_hz(), report.has_gaps);
        drop(frames);

        let ticket = report.ticket;
        let (command, (severity, text)) = match report.subject {
            Subject::Sweeps(sweeps) => {
                let (model, message) = judge::sweeps(&recording, &sweeps, telemetry.settings.instrument);
                let mut state = session.state();
                let is_overtaken = state.loaded_at
                    > if state.generation == self.generation { report.end - report.frames as u64 } else { 0 };
                let has_succeeded = model.is_some() && !is_overtaken;
                let message = match model.map(Arc::new) {
                    Some(model) if is_overtaken => {
                        state.previous = Some(model);
                        (Severity::Warning, OVERTAKEN.to_owned())
                    }
                    Some(model) => {
                        state.replace_model(Some(model));
                        message
                    }
                    None => message,
                };
                (Command::Fitted { ticket, has_succeeded }, message)
            }
            Subject::Probe { attempt, alarm } => {
                let Some(rig) = session.state().rig.clone() else { return };
                let (verdict, message) = judge::probe(&recording, &rig, attempt, alarm);
                if let Verdict::Matches { round_trip_s, gain, .. } = verdict {
                    if let Some(today) = session.state().rig.as_mut().filter(|today| **today == rig) {
                        (today.round_trip_s, today.gain) = (round_trip_s, gain);
                    }
                    // Control must not begin before its limits are there.
                    self.study(session, telemetry.settings, telemetry, Depth::Thorough);
                }
                (Command::Verdict { ticket, verdict }, message)
            }
            _ => return,
        };
        let mut state = session.state();
        if state.generation == self.generation {
            state.command(command);
            state.post(severity, text);
        }
    }

    /// Brings the limits and the prediction up to date, and tells the engine that its limits hold.
    fn study(&mut self, session: &Shared, settings: Settings, telemetry: &Telemetry, depth: Depth) {
        let state = session.state();
        let (is_watched, mut performance) = (state.watched.is_some(), telemetry.performance);
        if settings != telemetry.settings {
            performance.pose = Pose::still(&settings.perform);
        }
        let question = Question {
            settings,
            performance,
            drift_cents: telemetry.drift_cents.map(|cents| (cents / DRIFT_STEP_CENTS).round() * DRIFT_STEP_CENTS),
            played: telemetry.estimate.modes.map(|mode| mode.played_level),
            rig: state.rig.clone(),
            library_revision: state.library.revision,
        };
        let is_answered =
            self.answered.as_ref().is_some_and(|(last, was_watched)| *last == question && *was_watched >= is_watched)
                && self.study.as_ref().is_some_and(Study::is_complete);
        let library = (!is_answered && (is_watched || settings.is_live())).then(|| state.library.clone());
        drop(state);

        let answer = library.map(|library| {
            let study = self.study.get_or_insert_with(|| Study::new(session.sample_rate_hz()));
            let is_new = |(last, _): &(Question, _)| (last.settings, last.performance) != (settings, performance);
            if self.answered.as_ref().is_none_or(is_new) {
                self.studied_at = Some(telemetry.clock);
            }
            // The editor draws every mode's reach, but an armed loop must not wait for that.
            let is_thorough = depth == Depth::Thorough || (is_watched && telemetry.phase == Phase::Disarmed);
            let answer = question.answer(study, &library, is_thorough, is_watched);
            self.answered = Some((question, is_watched));
            answer
        });

        let mut state = session.state();
        let (is_current, clock) = (state.generation == self.generation, state.telemetry().clock);
        let mut limits = self.sent_limits.clone();
        if let Some(answer) = answer {
            limits = answer.limits;
            answer.prediction.into_iter().for_each(|prediction| state.prediction = Arc::new(prediction));
        }
        if let Some(link) = state.link.as_mut().filter(|_| is_current && settings.is_live()) {
            if limits != self.sent_limits {
                link.limits.write(limits.clone().unwrap_or(Limits::NONE));
            }
            link.approval.write(limits.is_some().then_some(Approval { clock, settings, performance }));
            self.sent_limits = limits;
        }
    }
}

/// Keeps the frames of `report`, if they are a measurement's.
fn keep_measurement(session: &Shared, frames: &[[f32; 2]], report: &Report) {
    if let Subject::Sweeps(sweeps) = report.subject {
        let facts = MeasurementFacts { report: sweeps, has_gaps: report.has_gaps };
        let measurement = RawMeasurement::new(frames, session.sample_rate_hz(), &facts).ok();
        session.state().recordings.measurement = measurement;
    }
}
