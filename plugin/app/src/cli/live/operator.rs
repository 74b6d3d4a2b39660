//! Carries out orders by pressing the switches, as a player at the editor would.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use antinode::instance::Instance;
use antinode::params::Param;
use antinode_engine::Event;
use antinode_engine::live::Phase;
use antinode_engine::model::ModalModel;
use antinode_lab::session::Severity;
use anyhow::Result;

use super::orders::Order;
use crate::standalone::signals;

const TICK: Duration = Duration::from_millis(5);
/// The engine takes a switch that turns on within half a second of a start for restored, not pressed.
const STARTING_S: f64 = 0.6;
/// By then the engine's telemetry shows what a press has done, at the longest period too.
const ANSWER_S: f64 = 0.5;

struct Measuring {
    pressed_at_s: f64,
    model_before: Option<Arc<ModalModel>>,
}

pub struct Operator {
    instance: Arc<Instance>,
    arm: Param,
    measure: Param,
    wants_measure: bool,
    wants_arm: bool,
    measuring: Option<Measuring>,
}

impl Operator {
    pub fn new(instance: Arc<Instance>) -> Result<Self> {
        let (arm, measure) = (Param::require("arm")?, Param::require("measure")?);
        Ok(Self { instance, arm, measure, wants_measure: false, wants_arm: false, measuring: None })
    }

    /// Returns when told to quit, or after a signal. It never waits on the inbox: the audio thread would have to wake it.
    pub fn run(mut self, inbox: &Receiver<Order>) {
        while !signals::caught() {
            for order in inbox.try_iter() {
                match order {
                    Order::Measure => (self.wants_measure, self.wants_arm) = (true, false),
                    Order::Arm => self.wants_arm = true,
                    Order::Set(param, value) => self.instance.params.set(param, value),
                    Order::Stop => self.stop(),
                    Order::Quit => return self.stop(),
                }
            }
            self.go_on();
            std::thread::sleep(TICK);
        }
    }

    fn stop(&mut self) {
        (self.wants_measure, self.wants_arm, self.measuring) = (false, false, None);
        self.instance.params.set(self.arm, 0.0);
        self.instance.params.set(self.measure, 0.0);
        self.instance.session.send(Event::Stop);
    }

    /// Takes the next step whose time has come. An order to arm waits for a measurement, and lapses if that fails.
    fn go_on(&mut self) {
        let Instance { params, session, .. } = &*self.instance;
        let telemetry = session.telemetry();
        let now_s = telemetry.clock as f64 / session.sample_rate_hz();
        if now_s < STARTING_S {
            return;
        }
        if std::mem::take(&mut self.wants_measure) {
            self.measuring = Some(Measuring { pressed_at_s: now_s, model_before: session.stored() });
            params.set(self.measure, 1.0);
            session.send(Event::MeasureAgain);
        } else if let Some(Measuring { pressed_at_s, model_before }) = &self.measuring {
            if now_s > pressed_at_s + ANSWER_S && !matches!(telemetry.phase, Phase::Measuring | Phase::Fitting) {
                if session.stored() == *model_before && std::mem::take(&mut self.wants_arm) {
                    session.post(Severity::Warning, "The measurement gave no model, so the loop was not armed.");
                }
                self.measuring = None;
            }
        } else if std::mem::take(&mut self.wants_arm) {
            params.set(self.arm, 1.0);
            session.send(Event::ArmAgain);
        }
    }
}
