//! Gives the actuator what the state machine asks for, through the safety stage.

use super::lull::Lull;
use super::machine::{Drive, Input, Machine, Readiness};
use super::today::{Today, drift_cents};
use crate::controllers::{Context, Controllers};
use crate::dsp::{Fade, Smoothed, gain_from_db};
use crate::link::Recorder;
use crate::messages::{Alarm, Measurement, Notice, Phase, Subject, Telemetry, Verdict};
use crate::model::LoopModel;
use crate::notes::FretWatch;
use crate::perform::{HeardStroke, Pose};
use crate::performance::{Event, Performance};
use crate::safety::{ActuatorPath, Limiter, Watchdog};
use crate::scene::{Scene, Sensors};
use crate::settings::{ControllerKind, InstrumentKind, Settings};
use crate::stimulus::{Probe, Sweeps};

const FADE_S: f64 = 0.005;

/// What feeds the actuator.
enum Source {
    Silence,
    Sweeps(Sweeps),
    Probe(Probe),
    Controller(ControllerKind),
}

/// What has become of the model in one update.
#[derive(Clone, Copy)]
enum Change {
    Moved,
    Replaced,
}

pub(crate) struct Live {
    sample_rate_hz: f64,
    machine: Machine,
    source: Source,
    /// The ticket under which the source started, and whether it is still wanted.
    source_ticket: u64,
    is_open: bool,
    gate: Fade,
    path: ActuatorPath,
    limiter: Limiter,
    watchdog: Watchdog,
    controllers: Controllers,
    /// For a law that keeps its demand within the limits by itself: whether the actuator is overtaxed.
    strain: Option<bool>,
    /// The share that is sent of a law that cannot ease off one mode at a time.
    trust: Smoothed,
    trust_pace: f64,
    has_howled: bool,
    /// Fretted notes are not the instrument that the estimator knows, so it does not hear them.
    is_estimator_resting: bool,
    today: Today,
    lull: Lull,
    frets: FretWatch,
    reported_strikes: u64,
    stroke: HeardStroke,
    /// The performance, with what the last stroke adds to it.
    performance: Performance,
}

fn context<'a>(scene: &Scene<'a>, model: Option<&'a LoopModel>, path: ActuatorPath) -> Context<'a> {
    Context {
        settings: scene.settings,
        performance: scene.performance,
        library: scene.library,
        limits: scene.limits,
        model,
        path,
        transposition: 1.0,
        fixed_latency_s: 0.0,
        held: Some(Event::MEDIUM_VELOCITY),
        changed: scene.changed,
    }
}

impl Live {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            sample_rate_hz,
            machine: Machine::default(),
            source: Source::Silence,
            source_ticket: 0,
            is_open: false,
            gate: Fade::new(FADE_S, sample_rate_hz),
            path: ActuatorPath::default(),
            limiter: Limiter::new(sample_rate_hz),
            watchdog: Watchdog::new(sample_rate_hz),
            controllers: Controllers::following(sample_rate_hz),
            strain: None,
            trust: Smoothed::at(1.0),
            trust_pace: Smoothed::pace(0.001, sample_rate_hz),
            has_howled: false,
            is_estimator_resting: false,
            today: Today::new(sample_rate_hz),
            lull: Lull::default(),
            frets: FretWatch::new(sample_rate_hz),
            reported_strikes: 0,
            stroke: HeardStroke::default(),
            performance: Performance::default(),
        }
    }

    pub fn phase(&self) -> Phase {
        self.machine.phase()
    }

    pub fn pose(&self) -> Pose {
        self.performance.pose
    }

    pub fn moved_by_stroke(&self, pose: Pose, settings: &Settings) -> Pose {
        self.stroke.last.moves(pose, &settings.perform.following)
    }

    pub fn is_silent(&self) -> bool {
        matches!(self.source, Source::Silence)
    }

    pub fn take_notice(&mut self) -> Option<Notice> {
        self.machine.take_notice()
    }

    fn readiness(&mut self, settings: &Settings) -> Readiness {
        let needs_model = self.controllers.get(settings.controller).needs_model(settings);
        match (self.today.model(), &self.today.measurement) {
            (Some(_), _) => Readiness::Modelled,
            (None, _) if !needs_model => Readiness::ByHand,
            (None, Some(_)) => Readiness::Unready(Notice::NoActuatorPhase),
            (None, None) => Readiness::Unready(Notice::NeedsModel),
        }
    }

    pub fn arm(&mut self, settings: &Settings) {
        let readiness = self.readiness(settings);
        self.machine.take(Input::Arm(readiness));
    }

    pub fn disarm(&mut self) {
        self.machine.take(Input::Disarm(None));
    }

    pub fn measure(&mut self) {
        self.machine.take(Input::Measure);
    }

    pub fn cancel_measurement(&mut self) {
        self.machine.take(Input::CancelMeasure);
    }

    /// Fades out whatever moves the actuator.
    pub fn halt(&mut self, notice: Option<Notice>) {
        self.machine.take(Input::Halt(notice));
        self.is_open = false;
    }

    /// Ends the source in this sample; it starts again from rest if it is still wanted.
    pub fn cut(&mut self) {
        self.gate.jump(false);
        self.is_open = false;
    }

    pub fn set_measurement(&mut self, measurement: Option<Measurement>) {
        if matches!(self.phase(), Phase::Checking | Phase::Armed | Phase::Recovering) {
            self.halt(Some(Notice::NewModel));
        }
        self.today.set_measurement(measurement);
    }

    pub fn fitted(&mut self, ticket: u64, has_succeeded: bool, settings: &Settings) {
        if ticket == self.machine.ticket() {
            let readiness = has_succeeded.then(|| self.readiness(settings));
            self.machine.take(Input::Fitted(readiness));
        }
    }

    pub fn judged(&mut self, ticket: u64, verdict: Verdict, settings: &Settings) {
        if ticket == self.machine.ticket()
            && self.machine.take(Input::Judged(verdict))
            && let Verdict::Matches { round_trip_s, gain, drift_cents } = verdict
        {
            self.today.correct(round_trip_s, gain, settings.wiring.tracking.then_some(drift_cents));
            self.today.model().into_iter().for_each(|model| self.frets.start(model));
        }
    }

    /// Gives a MIDI key to the controller.
    pub fn event(&mut self, event: Event) {
        if let Source::Controller(kind) = self.source {
            self.controllers.get(kind).event(event);
        }
    }

    pub fn retarget(&mut self, scene: &Scene) {
        if let Source::Controller(kind) = self.source {
            self.controllers.get(kind).retarget(&context(scene, self.today.model(), self.path));
        }
    }

    /// Call it at control rate.
    pub fn update(&mut self, scene: &Scene, recorder: &mut Recorder) {
        let settings = scene.settings;
        let pose = self.moved_by_stroke(scene.performance.pose, settings);
        let performance = Performance { pose, ..*scene.performance };
        let has_moved = std::mem::replace(&mut self.performance, performance) != performance;
        let scene = &Scene { performance: &performance, changed: scene.changed || has_moved, ..*scene };
        let strokes = self.today.estimator.strokes();
        if scene.changed {
            self.path = ActuatorPath::live(&settings.wiring, self.sample_rate_hz);
            if let Readiness::Unready(notice) = self.readiness(settings) {
                self.machine.take(Input::Disarm(Some(notice)));
            }
        }
        self.limiter.update(self.path);
        self.path = self.limiter.path();
        self.machine.take(Input::Millisecond);
        let change = self.update_model(scene);
        self.watch_frets(settings);
        if self.is_open {
            self.update_controller(scene, change);
        }
        let is_struck = self.today.estimator.strokes() != strokes || (self.is_open && self.controllers.has_new_note());
        self.stroke.update(is_struck, settings.modal.playing_level_db);

        let is_wanted = match (&self.source, self.machine.drive()) {
            (Source::Sweeps(_), Drive::Sweeps) | (Source::Probe(_), Drive::Probe) => true,
            (Source::Controller(kind), Drive::Control) => {
                *kind == settings.controller && self.controllers.is_following() == settings.follows_notes()
            }
            _ => false,
        };
        self.is_open &= is_wanted && self.source_ticket == self.machine.ticket() && !settings.bypass;
        if !self.is_open && self.gate.is_closed() {
            recorder.finish(self.source_ticket, Subject::Abandoned);
            self.start_source(scene);
        }
    }

    /// The estimator runs whether or not the loop is armed, so that the first strokes already teach it.
    fn update_model(&mut self, scene: &Scene) -> Option<Change> {
        let settings = scene.settings;
        self.today.model().filter(|_| settings.instrument == InstrumentKind::Live)?;
        if self.is_estimator_resting != settings.follows_notes() {
            self.is_estimator_resting = settings.follows_notes();
            self.today.return_to_probe();
        }
        if self.is_estimator_resting {
            return None;
        }
        let is_replaced = self.today.finger(scene);
        let is_tested =
            matches!(self.phase(), Phase::Measuring | Phase::Fitting) || matches!(self.source, Source::Probe(_));
        let estimator = &mut self.today.estimator;
        let has_moved = estimator.update(!is_tested, settings.wiring.tracking);

        let played_level = estimator.played_level().max(gain_from_db(settings.modal.playing_level_db));
        let is_struck = self.lull.update(estimator.strokes(), estimator.energy().sqrt(), played_level);
        self.machine.take(if estimator.is_lost() { Input::Lost } else { Input::Found });
        let alarm = if estimator.was_cut() { Alarm::Howl } else { Alarm::Mismatch };
        if is_struck {
            self.machine.take(Input::Struck);
        } else if self.is_open && self.lull.is_unused() && self.machine.take(Input::Lull(alarm)) {
            self.lull.use_up();
        }
        if is_replaced { Some(Change::Replaced) } else { has_moved.then_some(Change::Moved) }
    }

    /// From arming on, so that the first fretted note points to `Follow Notes`.
    fn watch_frets(&mut self, settings: &Settings) {
        if settings.controller != ControllerKind::Modal || matches!(self.phase(), Phase::Disarmed | Phase::Measuring) {
            self.frets.stop();
        }
        let moved_cents = self.controllers.modal.goals().next().map_or(0.0, |goal| goal.held.cents);
        if !self.is_estimator_resting && self.frets.update(moved_cents) {
            self.machine.tell_only(Notice::Fretted);
        }
    }

    fn update_controller(&mut self, scene: &Scene, change: Option<Change>) {
        let Source::Controller(kind) = self.source else { return };
        let context = context(scene, self.today.model(), self.path);
        let controller = self.controllers.get(kind);
        match change {
            Some(Change::Replaced) => controller.remodel(&context),
            Some(Change::Moved) => controller.follow(&context),
            None => {}
        }
        controller.update(&context);
        self.strain = controller.strain();
        self.trust.target = if controller.eases_itself() { 1.0 } else { self.today.estimator.least_trust() };
        if std::mem::take(&mut self.has_howled) {
            if self.is_estimator_resting {
                // The follower starts afresh, with no notes.
                self.machine.take(Input::Howled { had_recovered: false });
            } else if context.model.is_some() && controller.leans_on_model(scene.settings) {
                let had_recovered = self.today.estimator.withdraw() || self.frets.is_fretted();
                self.machine.take(Input::Howled { had_recovered });
                if self.frets.is_fretted() {
                    self.machine.tell_only(Notice::Fretted);
                }
            } else {
                self.machine.take(Input::Disarm(Some(Notice::Runaway)));
            }
        }
    }

    fn probe(&self) -> Option<Probe> {
        self.today.measurement.as_ref().map(|measurement| Probe::new(self.sample_rate_hz, measurement.probe))
    }

    fn start_source(&mut self, scene: &Scene) {
        self.source = match self.machine.drive() {
            _ if scene.settings.bypass => Source::Silence,
            Drive::Sweeps => Source::Sweeps(Sweeps::new(self.sample_rate_hz, self.path.ceiling)),
            Drive::Probe => self.probe().map_or(Source::Silence, Source::Probe),
            Drive::Control => {
                self.controllers.select(scene.settings);
                let model = self.today.model();
                self.controllers.get(scene.settings.controller).start(&context(scene, model, self.path));
                self.watchdog.restart();
                self.has_howled = false;
                Source::Controller(scene.settings.controller)
            }
            Drive::Silence => Source::Silence,
        };
        (self.source_ticket, self.is_open) = (self.machine.ticket(), !self.is_silent());
        self.limiter.restart();
    }

    /// One sample of the actuator. `summing` is added to an armed controller's output.
    #[inline]
    pub fn step(&mut self, sensors: Sensors, summing: f64, recorder: &mut Recorder) -> f64 {
        let sent = self.drive(sensors, summing, recorder);
        self.stroke.hear(sensors.main);
        if self.today.model().is_some() && !self.is_estimator_resting {
            self.today.estimator.step(sensors.main, sent);
            self.frets.step(sensors.main, sent);
        }
        sent
    }

    #[inline]
    fn drive(&mut self, sensors: Sensors, summing: f64, recorder: &mut Recorder) -> f64 {
        let gate = self.gate.step(self.is_open);
        let (stimulus, finished) = match &mut self.source {
            Source::Silence => return self.limiter.step(0.0, 0.0) + 0.0,
            &mut Source::Controller(kind) => return self.control(kind, sensors, summing, gate),
            Source::Sweeps(sweeps) => {
                (sweeps.step(sensors.main), sweeps.is_finished().then(|| Subject::Sweeps(sweeps.report())))
            }
            Source::Probe(probe) => {
                let (attempt, alarm) = self.machine.probe();
                (probe.step(), probe.is_finished().then_some(Subject::Probe { attempt, alarm }))
            }
        };
        let sent = self.limiter.step(stimulus, gate);
        if self.is_open {
            recorder.record(sensors.main, sent);
            if let Some(subject) = finished.filter(|_| self.source_ticket == self.machine.ticket()) {
                recorder.finish(self.source_ticket, subject);
                self.machine.take(Input::Played);
                self.is_open = false;
            }
        }
        sent
    }

    #[inline]
    fn control(&mut self, kind: ControllerKind, sensors: Sensors, summing: f64, gate: f64) -> f64 {
        let controller = self.controllers.get(kind);
        let demand = controller.output(sensors) * self.trust.step(self.trust_pace);
        let sent = self.limiter.step(if demand.is_finite() { demand + summing } else { 0.0 }, gate);
        controller.sent(sent);
        let is_restrained = self.limiter.restrains(demand) || (sensors.main.abs() > 0.99 && demand.abs() > 1e-3);
        // Easing keeps the demand level whatever the instrument does, so the motion is watched instead.
        let (watched, is_overtaxed) = self.strain.map_or((demand, false), |is_overtaxed| (sensors.main, is_overtaxed));
        self.has_howled |= !demand.is_finite() || self.watchdog.step(watched, is_restrained || is_overtaxed);
        sent
    }

    pub fn report(&self, telemetry: &mut Telemetry) {
        telemetry.phase = self.phase();
        telemetry.power_gain = self.limiter.power_gain();
        telemetry.progress = if let Source::Sweeps(sweeps) = &self.source { sweeps.progress() } else { 0.0 };
        telemetry.estimate = self.today.estimate();
        (telemetry.goals, telemetry.drift_cents, telemetry.levels, telemetry.notes) = Default::default();
        if matches!(self.source, Source::Controller(_)) {
            telemetry.notes = self.controllers.notes();
        }
        let Some(model) = self.today.model().filter(|_| !self.is_estimator_resting) else { return };
        for (cents, mode) in telemetry.drift_cents.iter_mut().zip(model.slot_modes()) {
            *cents = drift_cents(mode);
        }
        telemetry.levels.iter_mut().zip(self.today.estimator.levels()).for_each(|(shown, level)| *shown = level);
        if matches!(self.source, Source::Controller(ControllerKind::Modal)) {
            telemetry.goals.iter_mut().zip(self.controllers.modal.goals()).for_each(|(shown, goal)| *shown = goal);
        }
    }

    /// The strikes heard since the last call.
    pub fn take_strikes(&mut self) -> u64 {
        let strikes = self.today.estimator.strokes();
        let new = strikes - std::mem::replace(&mut self.reported_strikes, strikes);
        if self.phase() == Phase::Measuring { 0 } else { new }
    }
}
