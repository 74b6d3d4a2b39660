//! An audio interface that closes the loop between the plugin and a [`Plant`].

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};
use std::thread::sleep;
use std::time::{Duration, Instant};

use antinode_lab::ringdown::Partial;

use crate::host::Plugin;
use crate::listen::{self, peak};
use crate::plant::{ModalPlant, Plant};

/// The converters are one Blackman-windowed sinc, reaching this many samples either way.
const CONVERTER_REACH: usize = 12;
/// Its cutoff, as a share of the Nyquist frequency.
const CONVERTER_CUTOFF: f64 = 0.88;
const LONGEST_LATENCY_S: f64 = 0.06;
/// The plugin's worker looks for work every 20 ms of real time.
const WORKER_PAUSE: Duration = Duration::from_millis(25);
/// How long to wait for the worker on a busy machine.
const PATIENCE: Duration = Duration::from_secs(60);

/// What passed through the interface.
#[derive(Clone, Default)]
pub struct Recording {
    pub sensor: Vec<f32>,
    pub actuator: Vec<f32>,
}

impl Recording {
    pub fn append(&mut self, mut later: Self) {
        self.sensor.append(&mut later.sensor);
        self.actuator.append(&mut later.actuator);
    }
}

pub struct Rig<P> {
    pub plugin: Plugin,
    pub plant: P,
    /// At most [`Rig::largest_block`].
    pub block_samples: usize,
    /// The RMS of the white noise on each input.
    pub noise: f64,
    /// The gain of the amplifier before the actuator, which the plugin is not told.
    pub amplifier_db: f64,
    latency_samples: f64,
    converter: Vec<f64>,
    /// The actuator signal, the newest last.
    sent: VecDeque<f32>,
    random: fastrand::Rng,
}

impl<P: Plant> Rig<P> {
    /// Sets the plugin to `Live`, disarmed, with noise at -100 dBFS.
    pub fn new(mut plugin: Plugin, plant: P, latency_ms: f64) -> Self {
        plugin.set("Instrument", "Live");
        let (sent, latency_samples) =
            (vec![0.0; plugin.samples(LONGEST_LATENCY_S)].into(), latency_ms * plugin.rate_hz / 1e3);
        let random = fastrand::Rng::with_seed(1);
        let mut rig = Self {
            plugin,
            plant,
            block_samples: 0,
            noise: 1e-5,
            amplifier_db: 0.0,
            latency_samples,
            converter: vec![],
            sent,
            random,
        };
        rig.slip(0.0);
        rig.block_samples = rig.largest_block().min(64);
        rig.run(0.1);
        rig
    }

    pub fn latency_samples(&self) -> f64 {
        self.latency_samples
    }

    /// The round trip must hold a block and the converters.
    pub fn largest_block(&self) -> usize {
        (self.latency_samples as usize).saturating_sub(CONVERTER_REACH)
    }

    /// Changes the round trip without telling the plugin.
    pub fn slip(&mut self, samples: f64) {
        self.latency_samples += samples;
        let tap = |index: usize| {
            let offset = index as f64 - CONVERTER_REACH as f64 - self.latency_samples.fract();
            let (angle, across) = (PI * CONVERTER_CUTOFF * offset, PI * offset / (CONVERTER_REACH + 1) as f64);
            let sinc = if angle == 0.0 { 1.0 } else { angle.sin() / angle };
            sinc * (0.42 + 0.5 * across.cos() + 0.08 * (2.0 * across).cos())
        };
        let taps: Vec<f64> = (0..2 * CONVERTER_REACH + 2).map(tap).collect();
        self.converter = taps.iter().map(|tap| tap / taps.iter().sum::<f64>()).collect();
    }

    /// Moves the plant on by one block. `process` turns the inputs into outputs.
    fn block(&mut self, length: usize, process: impl FnOnce(&mut Plugin, &mut [f32], &mut [f32])) -> Recording {
        assert!(length <= self.largest_block(), "a block of {length} samples does not fit in the round trip");
        let newest = self.sent.len() - self.largest_block();
        let (mut first, mut second) = (Vec::with_capacity(length), Vec::with_capacity(length));
        let amplifier = 10_f64.powf(self.amplifier_db / 20.0);
        for at in 0..length {
            let past = self.sent.range(..=newest + at).rev();
            let drive: f64 = past.zip(&self.converter).map(|(&sample, tap)| f64::from(sample) * tap).sum();
            let [main, other] = self.plant.step(amplifier * drive).map(|level| {
                let gaussian = (-2.0 * (1.0 - self.random.f64()).ln()).sqrt() * (TAU * self.random.f64()).cos();
                (level + self.noise * gaussian).clamp(-1.0, 1.0) as f32
            });
            first.push(main);
            second.push(other);
        }
        let sensor = first.clone();
        process(&mut self.plugin, &mut first, &mut second);
        self.sent.drain(..length);
        self.sent.extend(first.iter().map(|sample| sample.clamp(-1.0, 1.0)));
        Recording { sensor, actuator: first }
    }

    /// Runs as fast as it can.
    pub fn run(&mut self, seconds: f64) -> Recording {
        let (mut recording, length) = (Recording::default(), self.plugin.samples(seconds));
        while recording.sensor.len() < length {
            let samples = self.block_samples.min(length - recording.sensor.len());
            recording.append(self.block(samples, |plugin, first, second| plugin.audio.process(first, second)));
        }
        recording
    }

    /// Runs at no more than four times real time, so that the plugin's background work keeps up.
    pub fn run_paced(&mut self, seconds: f64) -> Recording {
        let (mut recording, steps) = (Recording::default(), (seconds / 0.1).ceil());
        for _ in 0..steps as usize {
            recording.append(self.run(seconds / steps));
            sleep(WORKER_PAUSE);
        }
        recording
    }

    /// The host misses one block: the plugin never sees it, and the actuator gets silence.
    pub fn drop_out(&mut self) -> Recording {
        self.block(self.block_samples, |_, first, _| first.fill(0.0))
    }

    /// Gives a switch a rising edge.
    pub fn press(&mut self, name: &str) {
        self.plugin.set(name, "Off");
        self.run(0.05);
        self.plugin.set(name, "On");
    }

    /// Presses `Measure`, and runs until the plugin has a new model.
    pub fn measure(&mut self) -> Recording {
        let (before, started, mut recording) = (self.plugin.controls.model(), Instant::now(), Recording::default());
        self.press("Measure");
        while self.plugin.controls.model() == before {
            assert!(started.elapsed() < PATIENCE, "the measurement gave no model");
            let part = self.run(0.5);
            let is_driven = peak(&part.actuator) > 0.0;
            sleep(if is_driven { WORKER_PAUSE } else { 8 * WORKER_PAUSE });
            recording.append(part);
        }
        self.run_paced(0.2);
        recording
    }

    /// Presses `Arm`, and allows three seconds for the check of the round trip and the fade-in.
    pub fn arm(&mut self) -> Recording {
        self.press("Arm");
        let mut recording = self.run_paced(1.5);
        // The probe has ended, and its analysis gets the time that it would have on stage.
        sleep(Duration::from_millis(1500));
        recording.append(self.run_paced(1.5));
        recording
    }
}

impl Rig<ModalPlant> {
    /// Waits for quiet, strikes, and returns the partial near a wanted pitch and decay, with the recording.
    pub fn listen(&mut self, frequency_hz: f64, decay_s: f64) -> (Partial, Recording) {
        self.run_paced((5.0 * decay_s).clamp(0.3, 2.0));
        self.plant.strike(1.0);
        let recording = self.run((6.0 * decay_s).clamp(0.15, 2.0));
        let controlled = &recording.sensor[self.latency_samples as usize..];
        (listen::partial(controlled, self.plugin.rate_hz, frequency_hz), recording)
    }
}
