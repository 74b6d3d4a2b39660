use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings, StringSettings};
use antinode_engine::{Engine, Event, Signal};
use antinode_lab::ringdown::{Partial, partial_near};
use antinode_lab::session::Session;

pub const RATE_HZ: f64 = 48_000.0;
const BLOCK: usize = 256;

/// The free drum's first membrane mode.
pub const MEMBRANE_HZ: f64 = 265.48;
pub const MEMBRANE_DECAY_S: f64 = 1.0 / (0.049_904 * 535.84);

pub fn settings(instrument: InstrumentKind, controller: ControllerKind) -> Settings {
    Settings { instrument, controller, ..Settings::default() }
}

pub fn paper_string() -> Settings {
    Settings { string: StringSettings::PAPER, ..settings(InstrumentKind::String, ControllerKind::Analogs) }
}

pub fn with_delay(mut settings: Settings, samples: usize) -> Settings {
    settings.simulation.latency_ms = 1e3 * samples as f64 / RATE_HZ;
    settings
}

/// An engine with its session, whose background work is done between blocks.
pub struct Player {
    pub session: Session,
    pub engine: Engine,
    pub rate_hz: f64,
}

impl Player {
    pub fn new(settings: &Settings) -> Self {
        Self::at(settings, RATE_HZ)
    }

    pub fn at(settings: &Settings, rate_hz: f64) -> Self {
        let session = Session::new();
        let mut player = Self { engine: session.activate(rate_hz), session, rate_hz };
        player.engine.set_settings(settings);
        player.play(0.05);
        player
    }

    pub fn play(&mut self, seconds: f64) -> Vec<f32> {
        let mut samples = vec![0.0; (seconds * self.rate_hz) as usize];
        for block in samples.chunks_mut(BLOCK) {
            self.engine.process(block, &mut [0.0; BLOCK][..block.len()]);
            self.session.poll();
        }
        assert!(samples.iter().all(|sample| sample.is_finite()));
        samples
    }

    /// From rest.
    pub fn hear(&mut self, event: Event, signal: Signal, seconds: f64) -> Vec<f32> {
        self.engine.reset();
        self.engine.set_signal(signal);
        self.engine.event(event);
        self.play(seconds)
    }

    pub fn strike(&mut self, signal: Signal, seconds: f64) -> Vec<f32> {
        self.hear(Event::MEDIUM_STRIKE, signal, seconds)
    }

    pub fn has_run_away(&self) -> bool {
        self.session.telemetry().notices > 0
    }
}

pub fn sound(settings: &Settings, seconds: f64) -> Vec<f32> {
    Player::new(settings).strike(Signal::Sound, seconds)
}

pub fn after(samples: &[f32], seconds: f64) -> &[f32] {
    &samples[(seconds * RATE_HZ) as usize..]
}

pub fn peak(samples: &[f32]) -> f64 {
    samples.iter().fold(0.0, |peak, sample| peak.max(f64::from(sample.abs())))
}

pub fn cents(from_hz: f64, to_hz: f64) -> f64 {
    1200.0 * (to_hz / from_hz).log2()
}

pub fn shifted(frequency_hz: f64, cents: f64) -> f64 {
    frequency_hz * (cents / 1200.0).exp2()
}

#[track_caller]
pub fn partial(samples: &[f32], near_hz: f64) -> Partial {
    partial_near(samples, RATE_HZ, near_hz, 0.04).unwrap_or_else(|| panic!("nothing rings near {near_hz} Hz"))
}

/// Within so many cents of the pitch, and within a share of the decay time.
#[track_caller]
pub fn assert_rings(samples: &[f32], (frequency_hz, decay_s): (f64, f64), (most_cents, share): (f64, f64)) {
    let heard = partial(samples, frequency_hz);
    let (off, ratio) = (cents(frequency_hz, heard.frequency_hz), heard.decay_s / decay_s);
    let is_close = off.abs() <= most_cents && (ratio - 1.0).abs() <= share;
    assert!(is_close, "{off:+.3} cents from {frequency_hz:.2} Hz, with {ratio:.4} of the decay time");
}
