//! The loop round a real instrument. Only sweeps, a probe or an armed controller ever reach the actuator.

mod howl;
mod listener;
mod misfit;
mod ports;
mod procedure;
pub mod stimulus;
mod today;
mod track;
mod tracker;

pub(crate) use ports::Ports;
pub use procedure::{Alarm, Phase};

use crate::Notice;
use crate::controllers::{Context, Controllers, Sensors};
use crate::dsp::Fade;
use crate::link::{Measurement, Recorder, Subject, Telemetry, Verdict};
use crate::model::LoopModel;
use crate::performance::Event;
use crate::safety::{ActuatorPath, Limiter, Watchdog};
use crate::settings::{ControllerKind, Settings};
use crate::simulation::Scene;
use misfit::Misfit;
use procedure::{Procedure, Readiness, Step};
use stimulus::{Probe, Sweeps};
use today::{Today, drift_cents};
use tracker::Tracker;

const FADE_S: f64 = 0.005;

/// What feeds the actuator.
enum Source {
    Silence,
    Sweeps(Sweeps),
    Probe(Probe),
    Controller(ControllerKind),
}

pub(crate) struct Live {
    sample_rate_hz: f64,
    procedure: Procedure,
    source: Source,
    /// The ticket under which the source started, and whether it is still wanted.
    source_ticket: u64,
    is_open: bool,
    gate: Fade,
    path: ActuatorPath,
    limiter: Limiter,
    watchdog: Watchdog,
    controllers: Controllers,
    may_recover: bool,
    /// While the tracker runs: whether the actuator is overtaxed.
    tracked_strain: Option<bool>,
    /// A probe on top of the controller.
    overlay: Option<Probe>,
    today: Today,
    tracker: Tracker,
    misfit: Misfit,
    reported_strikes: u64,
}

fn context<'a>(scene: &Scene<'a>, model: &'a Option<LoopModel>, path: ActuatorPath) -> Context<'a> {
    Context {
        settings: scene.settings,
        performance: scene.performance,
        library: scene.library,
        limits: scene.limits,
        model: model.as_ref(),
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
            procedure: Procedure::default(),
            source: Source::Silence,
            source_ticket: 0,
            is_open: false,
            gate: Fade::new(FADE_S, sample_rate_hz),
            path: ActuatorPath::default(),
            limiter: Limiter::new(sample_rate_hz),
            watchdog: Watchdog::new(sample_rate_hz),
            controllers: Controllers::new(sample_rate_hz),
            may_recover: false,
            tracked_strain: None,
            overlay: None,
            today: Today::default(),
            tracker: Tracker::default(),
            misfit: Misfit::default(),
            reported_strikes: 0,
        }
    }

    pub fn phase(&self) -> Phase {
        self.procedure.phase()
    }

    pub fn is_silent(&self) -> bool {
        matches!(self.source, Source::Silence)
    }

    pub fn take_notice(&mut self) -> Option<Notice> {
        self.procedure.notice.take()
    }

    fn readiness(&mut self, settings: &Settings) -> Readiness {
        let needs_model = self.controllers.get(settings.controller).needs_model(settings);
        match (&self.today.model, &self.today.measurement) {
            (Some(_), _) => Readiness::Modelled,
            (None, _) if !needs_model => Readiness::ByHand,
            (None, Some(_)) => Readiness::Unready(Notice::NoActuatorPhase),
            (None, None) => Readiness::Unready(Notice::NeedsModel),
        }
    }

    pub fn arm(&mut self, settings: &Settings) {
        let readiness = self.readiness(settings);
        self.procedure.arm(readiness);
    }

    pub fn disarm(&mut self) {
        self.procedure.disarm(None);
    }

    pub fn measure(&mut self) {
        self.procedure.measure();
    }

    pub fn cancel_measurement(&mut self) {
        self.procedure.cancel_measurement();
    }

    /// Fades out whatever moves the actuator.
    pub fn halt(&mut self, notice: Option<Notice>) {
        self.procedure.halt(notice);
        self.is_open = false;
    }

    /// Ends the source in this sample; it starts again from rest if it is still wanted.
    pub fn cut(&mut self) {
        self.gate.jump(false);
        self.is_open = false;
    }

    pub fn set_measurement(&mut self, measurement: Option<Measurement>) {
        if self.procedure.is_armed() {
            self.halt(Some(Notice::NewModel));
        }
        self.today = Today::new(measurement, self.sample_rate_hz);
    }

    pub fn fitted(&mut self, ticket: u64, has_succeeded: bool, settings: &Settings) {
        if self.procedure.fitted(ticket) && has_succeeded {
            self.arm(settings);
        }
    }

    pub fn judged(&mut self, ticket: u64, verdict: Verdict, settings: &Settings) {
        if !self.procedure.judged(ticket, verdict) {
            return;
        }
        let is_news = matches!(verdict, Verdict::Matches { round_trip_s, gain, drift_cents }
            if self.today.correct(round_trip_s, gain, settings.wiring.tracking.then_some(drift_cents)));
        // A probe that had to be repeated shows that something was wrong, even if all is well again.
        let was_needless = !is_news && (self.procedure.attempt == 0 || verdict == Verdict::Resume);
        self.tracker.conclude(self.procedure.alarm.filter(|_| was_needless));
        if !was_needless || self.procedure.alarm.is_none() {
            self.misfit = Misfit::default();
        }
        if is_news {
            self.procedure.corrected();
        }
    }

    pub fn retarget(&mut self, scene: &Scene) {
        if let Source::Controller(kind) = self.source {
            self.controllers.get(kind).retarget(&context(scene, &self.today.model, self.path));
        }
    }

    /// Call it at control rate.
    pub fn update(&mut self, scene: &Scene, recorder: &mut Recorder) {
        let settings = scene.settings;
        if scene.changed {
            self.path = ActuatorPath::live(&settings.wiring, self.sample_rate_hz);
            if let Readiness::Unready(notice) = self.readiness(settings) {
                self.procedure.disarm(Some(notice));
            }
        }
        self.limiter.update(self.path);
        self.path = self.limiter.path();
        self.procedure.update();
        if self.is_open {
            self.update_controller(scene);
        }

        let is_wanted = match (&self.source, self.procedure.step) {
            (Source::Sweeps(_), Step::Sweeping) | (Source::Probe(_), Step::Probing) => true,
            (Source::Controller(kind), step) => step.is_in_control() && *kind == settings.controller,
            _ => false,
        };
        self.is_open &= is_wanted && self.source_ticket == self.procedure.ticket && !settings.bypass;
        if !self.is_open && self.gate.is_closed() {
            recorder.finish(self.source_ticket, Subject::Abandoned);
            self.start_source(scene);
        }
    }

    fn update_controller(&mut self, scene: &Scene) {
        let Source::Controller(kind) = self.source else { return };
        let placed = self.controllers.get(kind).placed();
        self.tracked_strain = placed.as_ref().map(|placed| placed.is_overtaxed);
        if let Some((model, placed)) = self.today.model.as_mut().zip(placed) {
            let outcome = self.tracker.update(&placed, model, scene.settings);
            if outcome.is_struck {
                self.watchdog.restart();
            }
            self.watchdog.vouch(outcome.is_explained);
            if outcome.has_moved_model {
                self.controllers.get(kind).remodel(&context(scene, &self.today.model, self.path));
            }
            if let Some(alarm) = outcome.alarm {
                self.procedure.raise(alarm);
            }
            // A fast howl would double during a fade.
            if outcome.alarm == Some(Alarm::Howl) {
                return self.cut();
            }
        }
        if self.misfit.update(self.controllers.get(kind).held_note_surprise(scene.library)) {
            self.procedure.raise(Alarm::Mismatch);
        }
        if self.procedure.step == Step::Verifying && self.overlay.is_none() {
            self.overlay = self.probe();
        }
        let controller = self.controllers.get(kind);
        controller.update(&context(scene, &self.today.model, self.path));
        self.may_recover = self.today.model.is_some() && controller.leans_on_model(scene.settings);
    }

    fn probe(&self) -> Option<Probe> {
        self.today.measurement.as_ref().map(|measurement| Probe::new(self.sample_rate_hz, measurement.probe))
    }

    fn start_source(&mut self, scene: &Scene) {
        self.overlay = None;
        self.source = match self.procedure.step {
            _ if scene.settings.bypass => Source::Silence,
            Step::Sweeping => Source::Sweeps(Sweeps::new(self.sample_rate_hz, self.path.ceiling)),
            Step::Probing => self.probe().map_or(Source::Silence, Source::Probe),
            step if step.is_in_control() => {
                self.controllers.get(scene.settings.controller).start(&context(scene, &self.today.model, self.path));
                self.watchdog.restart();
                self.tracker.restart(self.today.model.as_ref());
                Source::Controller(scene.settings.controller)
            }
            _ => Source::Silence,
        };
        (self.source_ticket, self.is_open) = (self.procedure.ticket, !self.is_silent());
        self.limiter.restart();
    }

    /// One sample of the actuator. `summing` is added to an armed controller's output.
    #[inline]
    pub fn step(&mut self, sensors: Sensors, summing: f64, recorder: &mut Recorder) -> f64 {
        let gate = self.gate.step(self.is_open);
        let (stimulus, finished) = match &mut self.source {
            Source::Silence => return self.limiter.step(0.0, 0.0) + 0.0,
            &mut Source::Controller(kind) => return self.control(kind, sensors, summing, gate, recorder),
            Source::Sweeps(sweeps) => {
                (sweeps.step(sensors.main), sweeps.is_finished().then(|| Subject::Sweeps(sweeps.report())))
            }
            Source::Probe(probe) => {
                let subject = Subject::Probe { attempt: self.procedure.attempt, alarm: self.procedure.alarm };
                (probe.step(), probe.is_finished().then_some(subject))
            }
        };
        let sent = self.limiter.step(stimulus, gate);
        if self.is_open {
            recorder.record(sensors.main, sent);
            if let Some(subject) = finished.filter(|_| self.source_ticket == self.procedure.ticket) {
                recorder.finish(self.source_ticket, subject);
                self.procedure.played();
                self.is_open = false;
            }
        }
        sent
    }

    #[inline]
    fn control(
        &mut self,
        kind: ControllerKind,
        sensors: Sensors,
        summing: f64,
        gate: f64,
        recorder: &mut Recorder,
    ) -> f64 {
        let controller = self.controllers.get(kind);
        let demand = controller.output(sensors);
        let added = summing + self.overlay.as_mut().map_or(0.0, Probe::step);
        let sent = self.limiter.step(if demand.is_finite() { demand + added } else { 0.0 }, gate);
        controller.sent(sent);
        self.misfit.hear(sensors.main);
        if let Some(probe) = self.overlay.as_ref().filter(|_| self.is_open && self.procedure.step == Step::Verifying) {
            recorder.record(sensors.main, sent);
            if probe.is_finished() {
                recorder.finish(self.source_ticket, Subject::ProbeUnderControl);
                self.procedure.played();
                self.overlay = None;
            }
        }
        let mut is_restrained = self.limiter.restrains(demand) || (sensors.main.abs() > 0.99 && demand.abs() > 1e-3);
        let mut watched = demand;
        if let Some(is_overtaxed) = self.tracked_strain {
            // Easing keeps the demand level whatever the instrument does, so the motion is watched instead.
            watched = self.tracker.level();
            is_restrained |= is_overtaxed;
        }
        if !demand.is_finite() || self.watchdog.step(watched, is_restrained) {
            if self.may_recover {
                self.procedure.raise(Alarm::Howl);
            } else {
                self.procedure.disarm(Some(Notice::Runaway));
            }
        }
        sent
    }

    pub fn report(&mut self, telemetry: &mut Telemetry) {
        telemetry.phase = self.phase();
        telemetry.is_verifying = matches!(self.procedure.step, Step::Verifying | Step::AwaitingVerdict);
        telemetry.power_gain = self.limiter.power_gain();
        telemetry.progress = if let Source::Sweeps(sweeps) = &self.source { sweeps.progress() } else { 0.0 };
        (telemetry.goals, telemetry.drift_cents, telemetry.levels) = Default::default();
        let Some(model) = &self.today.model else { return };
        for (cents, mode) in telemetry.drift_cents.iter_mut().zip(model.slot_modes()) {
            *cents = drift_cents(mode);
        }
        let Source::Controller(kind) = self.source else { return };
        if kind == ControllerKind::Modal {
            telemetry.goals.iter_mut().zip(self.controllers.modal.goals()).for_each(|(shown, goal)| *shown = goal);
        }
        if let Some(placed) = self.controllers.get(kind).placed() {
            for (level, &index) in telemetry.levels.iter_mut().zip(&model.slots) {
                *level = placed.energy(model, index).sqrt();
            }
        }
    }

    /// The strikes heard since the last call.
    pub fn take_strikes(&mut self) -> u64 {
        self.tracker.strikes() - std::mem::replace(&mut self.reported_strikes, self.tracker.strikes())
    }
}
