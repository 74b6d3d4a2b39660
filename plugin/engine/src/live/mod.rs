//! The loop round a real instrument. Only sweeps, a probe or an armed controller ever reach the actuator.

mod howl;
mod listener;
mod ports;
mod procedure;
pub mod stimulus;
mod tracker;

pub(crate) use ports::Ports;
pub use procedure::{Alarm, Phase};

use crate::Notice;
use crate::controllers::{Context, Controllers, Sensors};
use crate::dsp::{Fade, cents_from_ratio, ratio_from_cents};
use crate::link::{Measurement, Recorder, Subject, Telemetry, Verdict};
use crate::model::LoopModel;
use crate::performance::Event;
use crate::safety::{ActuatorPath, Limiter, Watchdog};
use crate::settings::{ControllerKind, Settings};
use crate::simulation::Scene;
use procedure::{Procedure, Readiness, Step};
use stimulus::{Probe, Sweeps};
use tracker::Tracker;

const FADE_S: f64 = 0.005;
/// The tracker knows the drift better than a probe does, unless they differ by more than this.
const PROBE_TRUSTED_FROM_CENTS: f64 = 2.0;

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
    measurement: Option<Measurement>,
    /// The measurement with today's round trip and drift.
    model: Option<LoopModel>,
    round_trip_s: f64,
    tracker: Tracker,
    strikes: u64,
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
            measurement: None,
            model: None,
            round_trip_s: 0.0,
            tracker: Tracker::default(),
            strikes: 0,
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
        match (&self.model, &self.measurement) {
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
        let usable = measurement.as_ref().filter(|measurement| measurement.origin.has_actuator_phase());
        self.model = usable.map(|measurement| LoopModel::sample(&measurement.model, self.sample_rate_hz));
        self.round_trip_s = usable.map_or(0.0, |measurement| measurement.model.round_trip_s);
        self.measurement = measurement;
    }

    pub fn fitted(&mut self, ticket: u64, has_succeeded: bool, settings: &Settings) {
        if self.procedure.fitted(ticket) && has_succeeded {
            self.arm(settings);
        }
    }

    pub fn judged(&mut self, ticket: u64, verdict: Verdict, settings: &Settings) {
        if !self.procedure.judged(ticket, verdict) || self.procedure.step != Step::Controlling {
            return;
        }
        let mut has_slipped = false;
        if let (Verdict::Matches { round_trip_s, gain, drift_cents }, Some(measurement), Some(old)) =
            (verdict, &self.measurement, &self.model)
        {
            let mut today = measurement.model.clone();
            today.amplify(gain);
            today.round_trip_s = round_trip_s;
            let mut model = LoopModel::sample(&today, self.sample_rate_hz);
            let tracked_cents =
                old.slot_modes().next().map_or(0.0, |mode| cents_from_ratio(mode.current.im / mode.measured.im));
            if settings.wiring.tracking && (drift_cents - tracked_cents).abs() > PROBE_TRUSTED_FROM_CENTS {
                model.detune(ratio_from_cents(drift_cents));
            } else {
                for (index, mode) in old.modes.iter().take(old.resonances).enumerate() {
                    model.move_mode(index, num_complex::Complex64::new(mode.measured.re, mode.current.im));
                }
            }
            has_slipped = round_trip_s != self.round_trip_s;
            (self.model, self.round_trip_s) = (Some(model), round_trip_s);
        }
        if has_slipped {
            self.procedure.forgive();
        }
        self.tracker.learn_from_probe(self.procedure.alarm, has_slipped);
    }

    pub fn retarget(&mut self, scene: &Scene) {
        if let Source::Controller(kind) = self.source {
            self.controllers.get(kind).retarget(&context(scene, &self.model, self.path));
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
        self.procedure.update();
        if self.is_open {
            self.update_controller(scene);
        }

        let is_wanted = match (&self.source, self.procedure.step) {
            (Source::Sweeps(_), Step::Sweeping) | (Source::Probe(_), Step::Probing) => true,
            (Source::Controller(kind), Step::Controlling) => *kind == settings.controller,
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
        if let Some(model) = self.model.as_mut().filter(|_| kind == ControllerKind::Modal) {
            let outcome = self.tracker.update(&self.controllers.modal, model, scene.settings);
            self.strikes += u64::from(outcome.has_heard_strike);
            if outcome.has_moved_model {
                self.controllers.get(kind).remodel(&context(scene, &self.model, self.path));
            }
            if let Some(alarm) = outcome.alarm {
                self.procedure.raise(alarm);
            }
        }
        let controller = self.controllers.get(kind);
        controller.update(&context(scene, &self.model, self.path));
        self.may_recover = self.model.is_some() && controller.needs_model(scene.settings);
    }

    fn start_source(&mut self, scene: &Scene) {
        self.source = match (self.procedure.step, &self.measurement) {
            _ if scene.settings.bypass => Source::Silence,
            (Step::Sweeping, _) => Source::Sweeps(Sweeps::new(self.sample_rate_hz, self.path.ceiling)),
            (Step::Probing, Some(measurement)) => Source::Probe(Probe::new(self.sample_rate_hz, measurement.probe)),
            (Step::Controlling, _) => {
                self.controllers.get(scene.settings.controller).start(&context(scene, &self.model, self.path));
                self.watchdog.restart();
                self.tracker.restart();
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
            &mut Source::Controller(kind) => return self.control(kind, sensors, summing, gate),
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
    fn control(&mut self, kind: ControllerKind, sensors: Sensors, summing: f64, gate: f64) -> f64 {
        let controller = self.controllers.get(kind);
        let demand = controller.output(sensors);
        let sent = self.limiter.step(if demand.is_finite() { demand + summing } else { 0.0 }, gate);
        controller.sent(sent);
        let is_restrained = self.limiter.restrains(demand) || (sensors.main.abs() > 0.99 && demand.abs() > 1e-3);
        if !demand.is_finite() || self.watchdog.step(demand, is_restrained) {
            if self.may_recover {
                self.procedure.raise(Alarm::Howl);
            } else {
                self.procedure.disarm(Some(Notice::Runaway));
            }
        }
        sent
    }

    pub fn report(&self, telemetry: &mut Telemetry) {
        telemetry.phase = self.phase();
        telemetry.power_gain = self.limiter.power_gain();
        telemetry.progress = if let Source::Sweeps(sweeps) = &self.source { sweeps.progress() } else { 0.0 };
        (telemetry.goals, telemetry.drift_cents, telemetry.levels) = Default::default();
        let Some(model) = &self.model else { return };
        for (drift_cents, mode) in telemetry.drift_cents.iter_mut().zip(model.slot_modes()) {
            *drift_cents = cents_from_ratio(mode.current.im / mode.measured.im);
        }
        if let Source::Controller(ControllerKind::Modal) = self.source {
            let modal = &self.controllers.modal;
            for (slot, (goal, &index)) in modal.goals().zip(&model.slots).enumerate() {
                telemetry.goals[slot] = goal;
                telemetry.levels[slot] = 2.0 * (model.modes[index].gain * modal.predictor().late(index)).norm();
            }
        }
    }

    /// The strikes heard since the last call.
    pub fn take_strikes(&mut self) -> u64 {
        std::mem::take(&mut self.strikes)
    }
}
