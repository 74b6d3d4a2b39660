//! An instrument and an audio interface round a live engine, written without any of the engine's code.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use antinode_engine::live::Phase;
use antinode_engine::model::{Interface, ModalModel, Mode, Remainder};
use antinode_engine::settings::{InstrumentKind, Settings};
use antinode_engine::{Complex64, Engine};
use antinode_lab::ringdown::{Partial, partial_near};
use antinode_lab::session::Session;

const BLOCK: usize = 16;
const HALF_FILTER: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Resonance {
    pub hz: f64,
    pub q: f64,
    pub height: f64,
    pub strike: f64,
}

impl Resonance {
    pub const fn new(hz: f64, q: f64, height: f64, strike: f64) -> Self {
        Self { hz, q, height, strike }
    }

    pub fn decay_s(&self) -> f64 {
        self.q / (PI * self.hz)
    }
}

pub const BAR: [Resonance; 3] = [
    Resonance::new(495.7, 72.9, -0.0825, 0.004),
    Resonance::new(1328.7, 52.0, 0.005, 0.0005),
    Resonance::new(2388.9, 27.7, -0.03, 0.002),
];
pub const MARIMBA: [Resonance; 2] =
    [Resonance::new(349.1, 550.0, 4.0, 0.01), Resonance::new(1399.7, 428.0, -1.0, 0.003)];

/// At a stage's levels: a forte stroke peaks near -12 dBFS.
pub const LOUD_MARIMBA: [Resonance; 3] = [
    Resonance::new(293.7, 480.0, 30.0, 0.16),
    Resonance::new(1171.0, 400.0, -9.0, 0.05),
    Resonance::new(2890.0, 190.0, 2.5, 0.02),
];
pub const TOM: [Resonance; 5] = [
    Resonance::new(124.0, 165.0, 12.0, 0.14),
    Resonance::new(197.0, 190.0, -4.0, 0.04),
    Resonance::new(266.0, 200.0, 3.5, 0.03),
    Resonance::new(287.0, 130.0, -3.0, 0.03),
    Resonance::new(335.0, 210.0, 1.5, 0.015),
];

pub fn string() -> Vec<Resonance> {
    (1..=8)
        .map(f64::from)
        .map(|n| Resonance::new(110.0 * n * (1.0 + 1e-4 * n * n), 800.0, 2.0 / n.sqrt(), 0.01 / n))
        .collect()
}

pub struct LiveRig {
    pub session: Session,
    pub engine: Engine,
    pub settings: Settings,
    pub modes: Vec<Resonance>,
    pub rate: f64,
    /// The round trip in samples.
    pub latency: f64,
    pub drift_cents: f64,
    /// The share of the drift that each mode has more than the one below it.
    pub drift_spread: f64,
    /// How sharp a stroke of strength 1 starts, and the share by which the damping has then grown.
    pub glide: (f64, f64),
    /// The corner of a piezo's high-pass, the share of the drive that leaks past the instrument, and the force's cube.
    pub sensor_hz: f64,
    pub crosstalk: f64,
    pub cube: f64,
    sensor_offset: f64,
    /// Added to every mode's decay rate, as a hand does.
    pub damping_per_s: f64,
    pub amplifier_gain: f64,
    pub sensor_gain: f64,
    pub noise: f64,
    /// Frequency and amplitude of a tone that the sensor picks up, and its decay rate.
    pub neighbour: (f64, f64, f64),
    /// Frequency and amplitude of a sawtooth force on the instrument.
    pub bow: (f64, f64),
    bow_phase: f64,
    /// Frequency and amplitude of a tone at input 2.
    pub second_input: (f64, f64),
    /// Whether the background work is done.
    pub is_polled: bool,
    states: Vec<Complex64>,
    sent: VecDeque<f64>,
    random: fastrand::Rng,
    clock: u64,
}

pub struct Take {
    pub sensor: Vec<f32>,
    pub actuator: Vec<f32>,
    pub monitor: Vec<f32>,
}

impl LiveRig {
    pub fn new(modes: &[Resonance], latency: f64, rate: f64) -> Self {
        let session = Session::new();
        let mut rig = Self {
            engine: session.activate(rate),
            session,
            settings: Settings { instrument: InstrumentKind::Live, ..Settings::default() },
            modes: modes.to_vec(),
            rate,
            latency,
            drift_cents: 0.0,
            drift_spread: 0.0,
            glide: (0.0, 0.0),
            sensor_hz: 0.0,
            crosstalk: 0.0,
            cube: 0.0,
            sensor_offset: 0.0,
            damping_per_s: 0.0,
            amplifier_gain: 1.0,
            sensor_gain: 1.0,
            noise: 1e-5,
            neighbour: (0.0, 0.0, 0.0),
            bow: (0.0, 0.0),
            bow_phase: 0.0,
            second_input: (0.0, 0.0),
            is_polled: true,
            states: vec![Complex64::ZERO; modes.len()],
            sent: vec![0.0; 16_384].into(),
            random: fastrand::Rng::with_seed(7),
            clock: 0,
        };
        rig.run(0.05);
        rig
    }

    /// Armed on the instrument's own closed form, which saves the time of a measurement.
    pub fn armed(modes: &[Resonance], latency: f64) -> Self {
        let mut rig = Self::new(modes, latency, 48_000.0);
        rig.session.restore(Some(rig.closed_form()));
        assert_eq!(rig.arm(), Phase::Armed, "{}", rig.message());
        rig
    }

    /// Measured and armed through imperfect transducers, with three strokes as a sound check.
    pub fn on_stage(modes: &[Resonance], glide: (f64, f64), latency: f64) -> Self {
        let mut rig = Self::new(modes, latency, 48_000.0);
        (rig.glide, rig.sensor_hz, rig.crosstalk, rig.cube, rig.noise) = (glide, 40.0, 0.002, 0.1, 3e-5);
        rig.measure();
        assert_eq!(rig.arm(), Phase::Armed, "{}", rig.message());
        for strength in [0.3, 0.6, 1.0] {
            rig.strike_with(strength);
            rig.run(2.0);
        }
        rig
    }

    /// Sampling `r/(s - p)` adds half a sample's worth of direct path, and a twelfth of a slope.
    pub fn closed_form(&self) -> ModalModel {
        let mode =
            |mode: &Resonance| Mode { strike: mode.strike, ..Mode::with_peak(mode.hz, mode.q, mode.height.into()) };
        let direct: f64 = self.modes.iter().map(|mode| mode.height / mode.decay_s() / self.rate).sum();
        ModalModel {
            modes: self.modes.iter().map(mode).collect(),
            remainder: Remainder { poles: Vec::new(), constant: direct, slope_s: direct / 6.0 / self.rate },
            interface: Interface {
                round_trip_s: self.latency / self.rate,
                sample_rate_hz: self.rate,
                noise_floor: self.noise,
            },
            ..ModalModel::default()
        }
    }

    pub fn phase(&self) -> Phase {
        self.session.telemetry().phase
    }

    pub fn message(&self) -> String {
        self.session.messages().last().map(|message| message.text.clone()).unwrap_or_default()
    }

    /// Presses `Arm`, and waits for the outcome.
    pub fn arm(&mut self) -> Phase {
        self.press(|settings| &mut settings.arm);
        while self.phase() == Phase::Checking {
            self.run(0.05);
        }
        self.phase()
    }

    /// Presses `Measure`, and returns how long it took.
    pub fn measure(&mut self) -> f64 {
        let start = self.clock;
        self.press(|settings| &mut settings.measure);
        while self.phase() != Phase::Disarmed {
            self.run(0.05);
        }
        (self.clock - start) as f64 / self.rate
    }

    pub fn press(&mut self, switch: fn(&mut Settings) -> &mut bool) {
        for position in [false, true] {
            *switch(&mut self.settings) = position;
            self.run(0.04);
        }
    }

    pub fn ask(&mut self, slot: usize, pitch_cents: f64, decay_ratio: f64) {
        self.settings.modal.modes[slot].pitch_cents = pitch_cents;
        self.settings.modal.modes[slot].decay_ratio = decay_ratio;
    }

    pub fn strike(&mut self) {
        self.strike_with(1.0);
    }

    pub fn strike_with(&mut self, strength: f64) {
        self.states.iter_mut().zip(&self.modes).for_each(|(state, mode)| *state += strength * mode.strike);
    }

    /// Each mode's pole in `z` at its present level, and the gain of its input.
    fn poles(&self) -> Vec<(Complex64, f64)> {
        let forte: f64 = self.modes.iter().map(|mode| mode.strike * mode.strike).sum();
        let energy = if self.glide == (0.0, 0.0) {
            0.0
        } else {
            self.states.iter().map(Complex64::norm_sqr).sum::<f64>() / forte
        };
        let (stretch, loss) =
            (1.0 + ((self.glide.0 / 1200.0).exp2() - 1.0) * energy, 1.0 + self.glide.1 * energy.sqrt());
        let pole = |(index, mode): (usize, &Resonance)| {
            let cents = self.drift_cents * (1.0 + self.drift_spread * index as f64);
            let s = Complex64::new(
                -loss / mode.decay_s() - self.damping_per_s,
                TAU * mode.hz * (cents / 1200.0).exp2() * stretch,
            );
            ((s / self.rate).exp(), 2.0 * mode.height / mode.decay_s() / self.rate)
        };
        self.modes.iter().enumerate().map(pole).collect()
    }

    /// Of one mode, as the sensor would hear it alone.
    pub fn amplitude(&self, index: usize) -> f64 {
        self.states[index].norm()
    }

    pub fn come_to_rest(&mut self) {
        self.states.fill(Complex64::ZERO);
        self.sent.iter_mut().for_each(|sample| *sample = 0.0);
        self.engine.reset();
        self.run(0.05);
    }

    /// Strikes twice a second, and returns the sensor's peak.
    pub fn play(&mut self, seconds: f64) -> f64 {
        let mut strike = |_| {
            self.strike();
            crate::studio::peak(&self.run(0.5).sensor)
        };
        (0..(2.0 * seconds).round() as usize).map(&mut strike).fold(0.0, f64::max)
    }

    /// Strikes, and measures the partial near `hz`.
    pub fn listen(&mut self, hz: f64, decay_s: f64) -> Partial {
        self.run((4.0 * decay_s).clamp(0.3, 1.0));
        self.strike();
        self.run(self.latency / self.rate + (0.2 * decay_s).clamp(0.015, 0.15));
        let sensor = self.run((4.0 * decay_s).clamp(0.1, 2.0)).sensor;
        partial_near(&sensor, self.rate, hz, 0.06).expect("a partial")
    }

    pub fn run(&mut self, seconds: f64) -> Take {
        self.engine.set_settings(&self.settings);
        let mut poles = self.poles();
        let filter = self.converters();
        let nearest = self.latency as usize - HALF_FILTER;
        let mut take = Take { sensor: Vec::new(), actuator: Vec::new(), monitor: Vec::new() };
        for block in 0..(seconds * self.rate / BLOCK as f64).ceil() as usize {
            if self.glide != (0.0, 0.0) {
                poles = self.poles();
            }
            let (mut first, mut second) = ([0.0; BLOCK], [0.0; BLOCK]);
            for n in 0..BLOCK {
                let force: f64 =
                    filter.iter().enumerate().map(|(tap, weight)| weight * self.sent[nearest + tap - n - 1]).sum();
                self.bow_phase = (self.bow_phase + self.bow.0 / self.rate).fract();
                let drive = force * self.amplifier_gain;
                let force =
                    drive - self.cube * drive.clamp(-1.0, 1.0).powi(3) + self.bow.1 * (2.0 * self.bow_phase - 1.0);
                let mut sensor = self.crosstalk * drive;
                for (state, (pole, drive)) in self.states.iter_mut().zip(&poles) {
                    *state = *state * pole + drive * force + 1e-25;
                    sensor += state.re;
                }
                self.sensor_offset += TAU * self.sensor_hz / self.rate * (sensor - self.sensor_offset);
                sensor -= self.sensor_offset;
                let time_s = self.clock as f64 / self.rate;
                let tone = |hz: f64, amplitude: f64| {
                    if amplitude > 1e-12 { amplitude * (TAU * hz * time_s).sin() } else { 0.0 }
                };
                self.neighbour.1 *= 1.0 - self.neighbour.2 / self.rate;
                let noise = self.noise * 2.0 * (self.random.f64() + self.random.f64() + self.random.f64() - 1.5);
                first[n] = (self.sensor_gain * (sensor + tone(self.neighbour.0, self.neighbour.1)) + noise)
                    .clamp(-1.0, 1.0) as f32;
                second[n] = tone(self.second_input.0, self.second_input.1) as f32;
                self.clock += 1;
            }
            take.sensor.extend(first);
            self.engine.process(&mut first, &mut second);
            take.actuator.extend(first);
            take.monitor.extend(second);
            for sample in first {
                self.sent.pop_back();
                self.sent.push_front(f64::from(sample));
            }
            if self.is_polled && block % 16 == 0 {
                self.session.poll();
            }
        }
        take
    }

    /// A windowed sinc that delays by the fraction of the round trip.
    fn converters(&self) -> Vec<f64> {
        let weight = |tap: usize| {
            let x = tap as f64 - HALF_FILTER as f64 - self.latency.fract() + 1e-12;
            (PI * x).sin() / (PI * x) * (0.5 * PI * x / (HALF_FILTER + 1) as f64).cos().powi(4)
        };
        let sum: f64 = (0..2 * HALF_FILTER + 2).map(weight).sum();
        (0..2 * HALF_FILTER + 2).map(|tap| weight(tap) / sum).collect()
    }
}
