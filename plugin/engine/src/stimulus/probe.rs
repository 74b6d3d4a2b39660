//! A quiet burst of noise that rechecks a model.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::envelope::{LOUDEST, fade};

/// The length of a probe, with its tail.
pub const PROBE_S: f64 = 1.15;
/// The probe's silent end, which covers the longest round trip.
const PROBE_TAIL_S: f64 = 0.06;

/// The level and the band of a probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ProbePlan {
    /// RMS at the actuator, where 1 is full scale.
    pub level: f64,
    pub low_hz: f64,
    pub high_hz: f64,
}

impl Default for ProbePlan {
    fn default() -> Self {
        Self { level: 0.02, low_hz: 100.0, high_hz: 4000.0 }
    }
}

/// Low-passes two octaves apart, each half as loud as the one below, add up to a pink slope.
const PINK_STAGES: usize = 5;

impl ProbePlan {
    /// The probe's power in each hertz around `frequency_hz`, before it is scaled to its level.
    pub fn shape(&self, frequency_hz: f64) -> f64 {
        let low_pass = |corner_hz: f64| Complex64::new(1.0, frequency_hz / corner_hz).inv();
        let pink: Complex64 =
            (0..PINK_STAGES as i32).map(|k| low_pass(self.low_hz * 4_f64.powi(k)) / 2_f64.powi(k)).sum();
        (pink * (1.0 - low_pass(self.low_hz)).powi(2) * low_pass(self.high_hz).powi(2)).norm_sqr()
    }

    /// The integral of [`Self::shape`] over frequency.
    pub fn shape_power(&self) -> f64 {
        const STEPS: i32 = 32;
        let (from_hz, span) = (self.low_hz / 4.0, (16.0 * self.high_hz / self.low_hz).ln());
        let frequencies = (0..STEPS).map(|i| from_hz * (span * (f64::from(i) + 0.5) / f64::from(STEPS)).exp());
        frequencies.map(|hz| self.shape(hz) * hz * span / f64::from(STEPS)).sum()
    }
}

/// A first-order low-pass by the trapezoidal rule.
#[derive(Clone, Copy, Debug)]
struct LowPass {
    gain: f64,
    state: f64,
}

impl LowPass {
    fn new(corner_hz: f64, sample_rate_hz: f64) -> Self {
        let half_step = PI * corner_hz / sample_rate_hz;
        Self { gain: half_step / (1.0 + half_step), state: 0.0 }
    }

    fn step(&mut self, input: f64) -> f64 {
        let change = self.gain * (input - self.state);
        self.state += 2.0 * change;
        self.state - change
    }
}

/// A burst of pink noise. It holds every frequency at every moment, so a strike during it hides none of them.
#[derive(Clone, Debug)]
pub struct Probe {
    sample_rate_hz: f64,
    clock: usize,
    random: fastrand::Rng,
    gain: f64,
    pink: [LowPass; PINK_STAGES],
    low_cut: [LowPass; 2],
    high_cut: [LowPass; 2],
}

impl Probe {
    /// Every probe of one plan is the same.
    pub fn new(sample_rate_hz: f64, plan: ProbePlan) -> Self {
        let filter = |corner_hz| LowPass::new(corner_hz, sample_rate_hz);
        Self {
            sample_rate_hz,
            clock: 0,
            random: fastrand::Rng::with_seed(1),
            // Noise that is uniform between -1 and 1 spreads a power of 1/3 over half the sample rate.
            gain: plan.level * (1.5 * sample_rate_hz / plan.shape_power()).sqrt(),
            pink: std::array::from_fn(|k| filter(plan.low_hz * 4_f64.powi(k as i32))),
            low_cut: [filter(plan.low_hz); 2],
            high_cut: [filter(plan.high_hz); 2],
        }
    }

    /// The next actuator sample: zero once finished.
    pub fn step(&mut self) -> f64 {
        let time_s = self.clock as f64 / self.sample_rate_hz;
        self.clock += usize::from(!self.is_finished());
        if time_s >= PROBE_S - PROBE_TAIL_S {
            return 0.0;
        }
        let white = 2.0 * self.random.f64() - 1.0;
        let pink = self.pink.iter_mut().rev().fold(0.0, |sum, stage| sum / 2.0 + stage.step(white));
        let above = self.low_cut.iter_mut().fold(pink, |x, stage| x - stage.step(x));
        let band = self.high_cut.iter_mut().fold(above, |x, stage| stage.step(x));
        (self.gain * band).clamp(-LOUDEST, LOUDEST) * fade(time_s) * fade(PROBE_S - PROBE_TAIL_S - time_s)
    }

    pub fn is_finished(&self) -> bool {
        self.clock as f64 >= PROBE_S * self.sample_rate_hz
    }
}
