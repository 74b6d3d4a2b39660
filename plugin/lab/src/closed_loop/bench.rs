//! The engine in `Live`, wired to something that stands in for a real instrument.

use std::collections::VecDeque;

use antinode_engine::Engine;
use antinode_engine::instruments::plant::{Plant, Voicing};
use antinode_engine::instruments::{Instruments, Setup};
use antinode_engine::link::Library;
use antinode_engine::live::Phase;
use antinode_engine::model::{CompactModel, LoopModel, ModalModel};
use antinode_engine::settings::{InstrumentKind, SecondInput, Settings};

use super::LoopError;
use super::sweep::sounding;
use crate::session::Session;

/// The session's work is done after every so many samples.
const POLL_SAMPLES: usize = 256;
/// A steady push that keeps a body at rest clear of denormal numbers.
const FAINT_FORCE: f64 = 1e-25;
/// No measurement or check lasts so long.
const PATIENCE_S: f64 = 60.0;

pub struct Bench {
    pub session: Session,
    engine: Engine,
    pub settings: Settings,
    rate_hz: f64,
    /// From a sample of the actuator to the next of the sensor.
    body: Box<dyn FnMut(f64) -> f64>,
    /// What is on its way to input 1: a round trip of samples.
    sensed: VecDeque<f32>,
}

impl Bench {
    /// `latency` is the samples of round trip beyond the body's own. The body has the input's gain in it.
    fn new(settings: &Settings, rate_hz: f64, body: Box<dyn FnMut(f64) -> f64>, latency: usize) -> Self {
        let mut settings =
            Settings { instrument: InstrumentKind::Live, arm: false, measure: false, bypass: false, ..*settings };
        let wiring = &mut settings.wiring;
        (wiring.input_gain_db, wiring.invert_polarity, wiring.second_input) = (0.0, false, SecondInput::Summing);
        let session = Session::new();
        Self {
            engine: session.activate(rate_hz),
            session,
            settings,
            rate_hz,
            body,
            sensed: vec![0.0; latency + 1].into(),
        }
    }

    /// Armed, round an instrument that is exactly as `model` says.
    pub fn of_model(model: &ModalModel, settings: &Settings, rate_hz: f64) -> Result<Self, LoopError> {
        let mut sampled = LoopModel::sample(&CompactModel::from(model), rate_hz);
        let latency = sampled.delay.min(sampled.taps.first - 1);
        (sampled.delay, sampled.taps.first) = (sampled.delay - latency, sampled.taps.first - latency);
        let mut plant = Plant::new(rate_hz);
        plant.set_model(sampled);
        plant.voice(|_| Voicing::default());
        let body = move |actuator: f64| {
            plant.step(actuator, 0.0);
            plant.sensor()
        };
        let bench = Self::new(settings, rate_hz, Box::new(body), latency);
        bench.session.restore(Some(model.clone()));
        bench.armed()
    }

    fn armed(mut self) -> Result<Self, LoopError> {
        self.press(|settings| &mut settings.arm, |phase| phase != Phase::Checking);
        self.wait(0.5 + self.settings.modal.glide_ms / 1e3);
        self.check_armed().map(|()| self)
    }

    fn check_armed(&self) -> Result<(), LoopError> {
        if self.session.telemetry().phase == Phase::Armed { Ok(()) } else { Err(LoopError::NotArmed(self.message())) }
    }

    fn message(&self) -> String {
        self.session.messages().pop().map(|message| message.text).unwrap_or_default()
    }

    fn press(&mut self, switch: fn(&mut Settings) -> &mut bool, has_ended: fn(Phase) -> bool) {
        const STEP_S: f64 = 0.05;
        for position in [false, true] {
            *switch(&mut self.settings) = position;
            self.engine.set_settings(&self.settings);
            self.wait(STEP_S);
        }
        for _ in 0..(PATIENCE_S / STEP_S) as usize {
            if has_ended(self.session.telemetry().phase) {
                break;
            }
            self.wait(STEP_S);
        }
    }

    pub fn wait(&mut self, seconds: f64) {
        self.run(&vec![0.0; (seconds * self.rate_hz) as usize]);
    }

    /// The sensor and the actuator while `summing` plays into input 2, if control lasts that long. What rings from
    /// before is first given as long to die away as the signal's own silent end gives it.
    pub fn play(&mut self, summing: &[f32]) -> Result<[Vec<f32>; 2], LoopError> {
        self.run(&summing[sounding(summing)..]);
        let signals = self.run(summing);
        self.check_armed().map(|()| signals)
    }

    fn run(&mut self, summing: &[f32]) -> [Vec<f32>; 2] {
        let (mut sensor, mut actuator, mut second) = (Vec::new(), Vec::new(), summing.to_vec());
        for stretch in second.chunks_mut(POLL_SAMPLES) {
            for block in stretch.chunks_mut(self.sensed.len()) {
                let start = sensor.len();
                sensor.extend(self.sensed.drain(..block.len()));
                actuator.extend_from_slice(&sensor[start..]);
                self.engine.process(&mut actuator[start..], block);
                let heard = actuator[start..].iter().map(|&sent| (self.body)(f64::from(sent) + FAINT_FORCE) as f32);
                self.sensed.extend(heard);
            }
            self.session.poll();
        }
        [sensor, actuator]
    }
}

/// A built-in instrument, wired as a real one through `Simulated Latency`.
pub struct SimulatedRig {
    /// As it was measured.
    pub model: ModalModel,
    bench: Bench,
}

impl SimulatedRig {
    /// Measures the instrument of `settings`, and arms.
    pub fn new(settings: &Settings, rate_hz: f64) -> Result<Self, LoopError> {
        let kind = settings.instrument;
        if matches!(kind, InstrumentKind::Live | InstrumentKind::Measured) {
            return Err(LoopError::NotBuiltIn);
        }
        let mut instruments = Box::new(Instruments::new(rate_hz));
        instruments.select(settings);
        instruments.get(kind).start(&Setup { settings, library: &Library::default(), note: None, changed: true });
        // The loop keeps its gain, and the sweeps bend an instrument that glides no more than they would a real one.
        let gain = instruments.get(kind).measuring_gain();
        let body = move |actuator: f64| {
            let instrument = instruments.get(kind);
            instrument.step(actuator / gain, 0.0);
            gain * instrument.sensors().main
        };
        let latency = ((settings.simulation.latency_ms / 1e3 * rate_hz).round() as usize).saturating_sub(1);
        let mut bench = Bench::new(settings, rate_hz, Box::new(body), latency);
        bench.press(|settings| &mut settings.measure, |phase| phase == Phase::Disarmed);
        let model = bench.session.stored().ok_or_else(|| LoopError::NotMeasured(bench.message()))?;
        Ok(Self { model: ModalModel::clone(&model), bench: bench.armed()? })
    }

    /// The sensor while `summing` plays into input 2.
    pub fn record(&mut self, summing: &[f32]) -> Result<Vec<f32>, LoopError> {
        self.bench.play(summing).map(|[sensor, _]| sensor)
    }
}
