//! Renders the tube.

use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};
use antinode_engine::{Engine, Event, Signal};
use antinode_lab::session::Session;
use antinode_lab::wind::Tone;

pub const RATE_HZ: f64 = 48_000.0;

pub fn tube(controller: ControllerKind) -> Settings {
    Settings { instrument: InstrumentKind::Tube, controller, ..Settings::default() }
}

pub fn reed(breath: f64, embouchure: f64) -> Settings {
    let mut settings = tube(ControllerKind::Reed);
    (settings.reed.breath, settings.reed.embouchure) = (breath, embouchure);
    settings
}

pub fn cents(frequency_hz: f64, reference_hz: f64) -> f64 {
    1200.0 * (frequency_hz / reference_hz).log2()
}

pub fn peak(samples: &[f32]) -> f64 {
    assert!(samples.iter().all(|sample| sample.is_finite()));
    samples.iter().fold(0.0, |peak, &sample| f64::from(sample).abs().max(peak))
}

pub struct Player {
    pub session: Session,
    pub engine: Engine,
    rate_hz: f64,
}

impl Player {
    /// Hears the sensor.
    pub fn new(rate_hz: f64) -> Self {
        let session = Session::new();
        let mut engine = session.activate(rate_hz);
        engine.set_signal(Signal::Sensor);
        Self { session, engine, rate_hz }
    }

    /// Starts from rest with one event.
    pub fn begin(&mut self, settings: &Settings, event: Event) -> &mut Self {
        self.engine.reset();
        self.engine.set_settings(settings);
        self.send(event)
    }

    pub fn send(&mut self, event: Event) -> &mut Self {
        self.engine.event(event);
        self
    }

    pub fn run(&mut self, seconds: f64) -> Vec<f32> {
        let mut samples = vec![0.0; (seconds * self.rate_hz) as usize];
        let mut second = samples.clone();
        self.engine.process(&mut samples, &mut second);
        samples
    }

    /// The note after it has had time to settle.
    pub fn tone(&mut self) -> Tone {
        self.run(0.7);
        Tone::of(&self.run(0.4), self.rate_hz)
    }

    pub fn blow(&mut self, settings: &Settings) -> Tone {
        self.begin(settings, Event::MEDIUM_STRIKE).tone()
    }
}
