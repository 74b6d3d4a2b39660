//! An engine in `Live`, and a tap that the tests feed themselves. Both write to a folder of their own.

use std::f64::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use antinode_engine::Engine;
use antinode_engine::flight::Tap;
use antinode_engine::link::Telemetry;
use antinode_engine::live::Phase;
use antinode_engine::settings::{ControllerKind, InstrumentKind, Settings};
use antinode_lab::flight::{LOG, Recorder};
use antinode_lab::import::{Audio, Content, ImportOptions};
use antinode_lab::session::Session;
use antinode_lab::take::{FlightFacts, Take};
use tempfile::TempDir;

use crate::support::{RATE_HZ, read_bytes};

/// It is also the round trip.
const BLOCK: usize = 240;
pub const MODE_HZ: f64 = 349.0;

/// One mode, a block away from the plugin.
pub struct Wired {
    pub session: Session,
    pub engine: Engine,
    pub settings: Settings,
    pub home: TempDir,
    /// The gain of the mode's peak, and of a steady tone at the sensor.
    pub gain: f64,
    pub tone: f64,
    pub is_polled: bool,
    /// Sensor and actuator, from the first sample on.
    pub frames: Vec<[f32; 2]>,
    ringing: [f64; 2],
    noise: fastrand::Rng,
}

impl Wired {
    /// With a faint band, which needs no model.
    pub fn new() -> Self {
        let (session, home) = (Session::new(), tempfile::tempdir().unwrap());
        session.recorder().write_to(home.path().join("flight"));
        let mut settings =
            Settings { instrument: InstrumentKind::Live, controller: ControllerKind::Bands, ..Settings::default() };
        settings.bands.bands[0].gain = 0.1;
        let (engine, noise) = (session.activate(RATE_HZ), fastrand::Rng::with_seed(1));
        let (frames, ringing) = Default::default();
        Self { session, engine, settings, home, gain: 0.5, tone: 0.0, is_polled: true, frames, ringing, noise }
    }

    pub fn armed() -> Self {
        let mut wired = Self { tone: 0.01, ..Self::new() };
        wired.run(0.1);
        wired.settings.arm = true;
        wired.run(0.1);
        wired
    }

    pub fn run(&mut self, seconds: f64) {
        self.engine.set_settings(&self.settings);
        let radius = (-PI * MODE_HZ / 120.0 / RATE_HZ).exp();
        for _ in 0..(seconds * RATE_HZ) as usize / BLOCK {
            let start = self.frames.len();
            let sensor: [f32; BLOCK] = std::array::from_fn(|n| {
                let sent = |ago| (start + n).checked_sub(BLOCK + ago).map_or(0.0, |at| f64::from(self.frames[at][1]));
                let [last, older] = self.ringing;
                let free = 2.0 * radius * (TAU * MODE_HZ / RATE_HZ).cos() * last - radius * radius * older;
                self.ringing = [free + self.gain * (1.0 - radius) * (sent(0) - sent(2)), last];
                (self.ringing[0] + self.tone * (0.06 * (start + n) as f64).sin() + 1e-5 * self.noise.f64()) as f32
            });
            let mut actuator = sensor;
            self.engine.process(&mut actuator, &mut [0.0; BLOCK]);
            self.frames.extend(sensor.into_iter().zip(actuator).map(<[f32; 2]>::from));
            if self.is_polled {
                self.session.poll();
            }
        }
    }

    pub fn measure(&mut self) {
        self.run(0.1);
        self.settings.measure = true;
        self.run(0.1);
        while matches!(self.session.telemetry().phase, Phase::Measuring | Phase::Fitting) {
            self.run(0.1);
        }
    }

    /// Input that is no audio, which a guard answers by disarming.
    pub fn spoil(&mut self) {
        self.engine.process(&mut [f32::NAN], &mut [0.0]);
        self.frames.push([0.0; 2]);
    }

    pub fn folder(&self) -> PathBuf {
        self.home.path().join("flight")
    }
}

/// A recorder that is told of an armed engine whose telemetry the test makes up.
pub struct Scripted {
    pub recorder: Recorder,
    pub telemetry: Telemetry,
    tap: Tap,
}

impl Scripted {
    pub fn new(folder: &Path) -> Self {
        let ((tap, feed), recorder) = (Tap::new(RATE_HZ), Recorder::default());
        recorder.write_to(folder.to_owned());
        recorder.poll(Some(feed), &[]);
        let mut telemetry = Telemetry { phase: Phase::Armed, ..Telemetry::default() };
        telemetry.settings.instrument = InstrumentKind::Live;
        for (number, mode) in (1..=3).zip(&mut telemetry.estimate.modes) {
            (mode.frequency_hz, mode.trust) = (100.0 * f64::from(number), 1.0);
        }
        Self { recorder, telemetry, tap }
    }

    pub fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds * RATE_HZ) as usize / BLOCK {
            self.tap.observe(&self.telemetry);
            self.tap.record(self.telemetry.clock, &[Default::default(); BLOCK]);
            self.telemetry.clock += BLOCK as u64;
            assert_eq!(self.recorder.poll(None, &[]), None);
        }
    }
}

/// Each line's text, without its stamp.
pub fn log(folder: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(folder.join(LOG)).unwrap();
    text.lines().map(|line| line.split_once(" s  ").unwrap().1.to_owned()).collect()
}

/// The takes whose names start with `prefix`, oldest first.
pub fn takes(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(Result::unwrap);
    let mut paths: Vec<_> =
        entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(prefix)).map(|e| e.path()).collect();
    paths.sort();
    paths
}

pub fn saved(recorder: &Recorder) -> Vec<u8> {
    let mut bytes = Vec::new();
    recorder.take().expect("a take").write(&mut bytes).unwrap();
    bytes
}

pub fn opened(bytes: Vec<u8>) -> (FlightFacts, Audio) {
    let imported = read_bytes(bytes, &ImportOptions::default()).unwrap();
    let (Some(Take::Flight(facts)), Content::Signal { audio, .. }) = (imported.take, imported.content) else {
        panic!("no flight recording")
    };
    (facts, audio)
}
