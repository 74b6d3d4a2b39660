//! An instrument behind an audio interface, simulated sample by sample.

use std::f64::consts::{PI, TAU};

use antinode_engine::Complex64;
use antinode_engine::live::stimulus::{Probe, SweepReport, Sweeps};
use antinode_engine::model::ModalModel;
use antinode_lab::measure::{MeasureError, ProbeError, ProbeVerdict, analyse_probe, analyse_sweeps, plan_probe};

/// Frequency in Hz, Q, and the signed height of the peak.
pub type Resonance = (f64, f64, f64);

/// The xylophone bar of Boutin, Besnainou and Polack 2015.
pub const BAR: [Resonance; 3] = [(495.7, 72.9, -0.0825), (1328.7, 52.0, 0.005), (2388.9, 27.7, -0.03)];
pub const MARIMBA: [Resonance; 2] = [(349.1, 550.0, 4.0), (1399.7, 428.0, -1.0)];
pub const VIOLIN: [Resonance; 4] = [(279.8, 26.0, 0.5), (396.6, 42.0, -0.2), (453.9, 28.0, 0.6), (552.4, 34.0, 0.9)];

/// The partials of a stiff string on 110 Hz, as many as a model holds, with mixed signs.
pub fn string() -> Vec<Resonance> {
    let partial = |k: f64| {
        let shape = (1.3 * k).sin();
        (110.0 * k * (1.0 + 1e-4 * k * k).sqrt(), 300.0 + 10.0 * k, shape / k.sqrt() + 0.05 * shape.signum())
    };
    (1..=64).map(f64::from).map(partial).collect()
}

/// Half the length of the converters' low-pass. A shorter round trip is a whole number of samples with no filter.
const HALF_FILTER: f64 = 13.0;
const COUPLING_HZ: f64 = 5.0;

#[derive(Clone, Debug)]
pub struct Plant {
    pub modes: Vec<Resonance>,
    pub rate_hz: f64,
    /// The round trip in samples.
    pub latency: f64,
    pub noise: f64,
    /// The frequency and amplitude of the mains, which has five harmonics.
    pub hum: (f64, f64),
    /// The actuator's force is `tanh(saturation u) / saturation`.
    pub saturation: f64,
    /// The square's share in the actuator's force, and in the sensor's signal.
    pub lopsided: (f64, f64),
    /// With `E` the sum of the modes' squared amplitudes, pitches rise by the first share times `E`, and decay rates
    /// by the second times its root.
    pub glide: (f64, f64),
    /// The gain of a path that bypasses the modes.
    pub direct: f64,
    pub gain: f64,
    /// The corner of a first-order low-pass in the sensor, which far below the modes makes it sense displacement.
    pub low_pass_hz: f64,
    pub offset: f64,
    pub drift_cents: f64,
    /// When the instrument is struck, and how hard. Strikes before time zero are still ringing.
    pub strikes: Vec<(f64, f64)>,
    pub seed: u64,
}

pub struct Take {
    pub sensor: Vec<f32>,
    pub actuator: Vec<f32>,
}

impl Plant {
    pub fn new(modes: &[Resonance], rate_hz: f64, latency: f64) -> Self {
        Self {
            modes: modes.to_vec(),
            rate_hz,
            latency,
            noise: 1e-5,
            hum: (50.0, 1e-5),
            saturation: 0.0,
            lopsided: (0.0, 0.0),
            glide: (0.0, 0.0),
            direct: 0.0,
            gain: 1.0,
            low_pass_hz: f64::INFINITY,
            offset: 0.0,
            drift_cents: 0.0,
            strikes: Vec::new(),
            seed: 1,
        }
    }

    /// From 2 to 12 modes at least 3 % apart, Q from 20 to 2000, mixed signs, 1 to 12 ms, noise and hum at -80 dBFS.
    pub fn random(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let (count, rate_hz) = (random.usize(2..=12), [44_100.0, 48_000.0][random.usize(..2)]);
        let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
        let mut modes: Vec<Resonance> = Vec::new();
        while modes.len() < count {
            let sign = if between(0.5, 2.0) < 1.0 { -1.0 } else { 1.0 };
            let mode = (between(60.0, 10_000.0), between(20.0, 2000.0), sign * between(0.05, 5.0));
            if modes.iter().all(|other| (other.0 / mode.0).ln().abs() > 0.03) {
                modes.push(mode);
            }
        }
        modes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (latency, mains_hz) = (between(0.001, 0.012) * rate_hz, [50.02, 59.97][seed as usize % 2]);
        Self { noise: 1e-4, hum: (mains_hz, 1e-4), seed, ..Self::new(&modes, rate_hz, latency) }
    }

    /// The pole of each mode in the z-plane, and the gain of its input.
    fn sampled(&self) -> Vec<(Complex64, f64)> {
        let sampled = |&(hz, q, peak): &Resonance| {
            let pole =
                (Complex64::new(-PI * hz / q, TAU * hz * (self.drift_cents / 1200.0).exp2()) / self.rate_hz).exp();
            (pole, 2.0 * peak * (1.0 - pole.norm()))
        };
        self.modes.iter().map(sampled).collect()
    }

    fn stretched(&self, pole: Complex64, states: &[Complex64]) -> Complex64 {
        let energy: f64 = states.iter().map(Complex64::norm_sqr).sum();
        let (radius, angle) = pole.to_polar();
        Complex64::from_polar(radius.powf(1.0 + self.glide.1 * energy.sqrt()), angle * (1.0 + self.glide.0 * energy))
    }

    /// The delay and the weight of each tap of the interface: a Hann-windowed sinc.
    fn taps(&self) -> Vec<(usize, f64)> {
        if self.latency <= HALF_FILTER {
            return vec![(self.latency as usize, 1.0)];
        }
        let tap = |delay: usize| {
            let x = PI * (delay as f64 - self.latency) + 1e-12;
            (delay, (0.9 * x).sin() / x * (1.0 + (x / HALF_FILTER).cos()) / 2.0)
        };
        ((self.latency - HALF_FILTER).ceil() as usize..=(self.latency + HALF_FILTER) as usize).map(tap).collect()
    }

    fn coupling(&self) -> f64 {
        (-TAU * COUPLING_HZ / self.rate_hz).exp()
    }

    fn smoothing(&self) -> f64 {
        (-TAU * self.low_pass_hz / self.rate_hz).exp()
    }

    /// The exact response of the loop when it is quiet.
    pub fn response(&self, frequency_hz: f64) -> Complex64 {
        let back = Complex64::cis(-TAU * frequency_hz / self.rate_hz);
        let mode = |&(pole, drive): &(Complex64, f64)| {
            drive / 2.0 * ((1.0 - pole * back).inv() + (1.0 - pole.conj() * back).inv())
        };
        let interface: Complex64 = self.taps().iter().map(|&(delay, weight)| weight * back.powi(delay as i32)).sum();
        let instrument = self.sampled().iter().map(mode).sum::<Complex64>() + self.direct;
        let low_pass = (1.0 - self.smoothing()) / (1.0 - self.smoothing() * back);
        self.gain * instrument * low_pass * interface * (1.0 - back) / (1.0 - self.coupling() * back)
    }

    /// Closes the loop through `device` until it gives `None`. Its output passes a DC blocker at 1 Hz.
    pub fn run(&self, mut device: impl FnMut(f64) -> Option<f64>) -> Take {
        let (modes, taps, coupling) = (self.sampled(), self.taps(), self.coupling());
        let (mut random, smoothing, mut smoothed) = (fastrand::Rng::with_seed(self.seed), self.smoothing(), 0.0);
        let struck = |pole: Complex64, &(time_s, size): &(f64, f64)| size * pole.powf(-time_s * self.rate_hz);
        let earlier =
            |mode: &(Complex64, f64)| self.strikes.iter().filter(|s| s.0 < 0.0).map(|s| struck(mode.0, s)).sum();
        let mut states: Vec<Complex64> = modes.iter().map(earlier).collect();
        let (mut take, mut forces) = (Take { sensor: Vec::new(), actuator: Vec::new() }, Vec::new());
        let (mut last_motion, mut coupled, mut offset) = (states.iter().map(|x| x.re).sum::<f64>(), 0.0, 0.0);
        let (mut mains, mains_step) = (Complex64::cis(1.0), Complex64::cis(TAU * self.hum.0 / self.rate_hz));
        let mut poles: Vec<Complex64> = modes.iter().map(|mode| mode.0).collect();
        for n in 0_usize.. {
            if self.glide != (0.0, 0.0) && n.is_multiple_of(8) {
                poles = modes.iter().map(|mode| self.stretched(mode.0, &states)).collect();
            }
            let force: f64 =
                taps.iter().filter_map(|&(delay, weight)| Some(weight * forces.get(n.checked_sub(delay)?)?)).sum();
            let blow: f64 = self.strikes.iter().filter(|s| (s.0 * self.rate_hz).floor() == n as f64).map(|s| s.1).sum();
            let mut motion = self.direct * force;
            for ((state, pole), (_, drive)) in states.iter_mut().zip(&poles).zip(&modes) {
                // The tiny constant keeps a silent mode out of the slow denormal numbers.
                *state = pole * *state + drive * force + blow + 1e-30;
                motion += state.re;
            }
            motion += self.lopsided.1 * motion * motion;
            (coupled, last_motion) = (coupling * coupled + motion - last_motion, motion);
            smoothed = smoothing * smoothed + (1.0 - smoothing) * coupled;
            mains *= mains_step;
            let hum = (1..=5).rev().fold(Complex64::ZERO, |sum, k| (sum + 1.0 / f64::from(k)) * mains).im;
            let hiss = 2.0 * (random.f64() + random.f64() + random.f64() - 1.5);
            let sensor =
                (self.gain * smoothed + self.offset + self.noise * hiss + self.hum.1 * hum).clamp(-1.0, 1.0) as f32;
            let Some(output) = device(f64::from(sensor)) else { break };
            offset += TAU / self.rate_hz * (output - offset);
            let sent = (output - offset) as f32;
            let force = f64::from(sent) * (1.0 + self.lopsided.0 * f64::from(sent));
            forces.push(if self.saturation > 0.0 { (self.saturation * force).tanh() / self.saturation } else { force });
            take.sensor.push(sensor);
            take.actuator.push(sent);
        }
        take
    }

    pub fn sweep(&self) -> (Take, SweepReport) {
        let mut sweeps = Sweeps::new(self.rate_hz, 1.0);
        let take = self.run(|sensor| (!sweeps.is_finished()).then(|| sweeps.step(sensor)));
        (take, sweeps.report())
    }

    pub fn probe(&self, model: &ModalModel) -> Take {
        let mut probe = Probe::new(self.rate_hz, plan_probe(model));
        self.run(|_| (!probe.is_finished()).then(|| probe.step()))
    }

    pub fn recheck(&self, model: &ModalModel) -> Result<ProbeVerdict, ProbeError> {
        let take = self.probe(model);
        analyse_probe(model, &take.sensor, &take.actuator, self.rate_hz)
    }

    pub fn measure(&self) -> Result<ModalModel, MeasureError> {
        let (take, report) = self.sweep();
        analyse_sweeps(&take.sensor, &take.actuator, self.rate_hz, &report)
    }
}
