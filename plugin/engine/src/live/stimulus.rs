//! The signals that measure the loop: [`Sweeps`] for a whole model, and a quiet [`Probe`] to recheck one.
//!
//! Both advance a sample at a time, so they do not depend on the block size, and neither allocates.

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

/// Where every sweep starts.
pub const SWEEP_LOW_HZ: f64 = 20.0;
/// The length of each of the two main sweeps.
pub const SWEEP_S: f64 = 8.0;
/// The silence after each main sweep, in which the instrument rings on.
pub const TAIL_S: f64 = 4.0;
/// A sensor sample of this size has clipped.
pub const CLIPPING_LEVEL: f64 = 0.98;
/// Noise that peaks above this may hide the sweeps, so not hearing them does not show that a cable is out.
pub const LOUD_NOISE: f64 = 0.01;
/// The length of a probe, with its tail.
pub const PROBE_S: f64 = 1.15;

/// The silence at the start, in blocks of [`BLOCK_S`].
const SILENT_BLOCKS: usize = 8;
/// Levels are judged over blocks that hold whole periods of both mains frequencies.
const BLOCK_S: f64 = 0.1;
/// A sweep of the level check, the wait after it, and the further wait for a slow interface after the last.
const CHECK_S: (f64, f64, f64) = (0.3, 0.25, 0.5);
/// The level check rises to the loudest level in this many steps of [`CHECK_RISE`], from 60 dB below it.
const CHECK_STEPS: i32 = 5;
const CHECK_RISE: f64 = 4.0;
/// No signal exceeds -12 dBFS.
const LOUDEST: f64 = 0.25;
/// The sensor peak that the main sweeps stay under.
const SENSOR_TARGET: f64 = 0.75;
/// A block with this many times the power of the quietest silent block holds a signal.
const AUDIBLE_POWER: f64 = 1.25;
/// Every signal ends with a fade of this length.
const FADE_S: f64 = 0.02;
/// The probe's silent end, which covers the longest round trip.
const PROBE_TAIL_S: f64 = 0.06;

/// Where a sweep ends: a little above the band that is fitted.
pub fn sweep_high_hz(sample_rate_hz: f64) -> f64 {
    (0.43 * sample_rate_hz).min(14_400.0)
}

/// How a run of [`Sweeps`] ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SweepOutcome {
    #[default]
    Unfinished,
    Complete,
    NoSignal,
    Clipped,
}

/// What the analysis needs to know of a run. Positions count samples from the first step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SweepReport {
    pub outcome: SweepOutcome,
    /// The amplitude of the main sweeps.
    pub level: f64,
    /// The peak of the sensor's noise, without its offset.
    pub noise_peak: f64,
    /// Where the silence ends and the level check starts.
    pub silence_end: usize,
    /// Where the second main sweep starts. It is the first one inverted, which cancels even harmonics and steady hum.
    pub second_start: usize,
    pub end: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Silence,
    /// So many steps below the loudest level.
    Check(i32),
    Settle,
    First,
    Second,
    Finished,
}

/// The range of the sensor's samples, which ignores an offset.
#[derive(Clone, Copy, Debug)]
struct Swing(f64, f64);

impl Swing {
    const NONE: Self = Self(f64::MAX, f64::MIN);

    fn with(self, sample: f64) -> Self {
        Self(self.0.min(sample), self.1.max(sample))
    }

    fn peak(self) -> f64 {
        (self.1 / 2.0 - self.0 / 2.0).max(0.0)
    }
}

/// Silence, a level check of short sweeps that starts quiet, and two exponential sweeps with their tails.
#[derive(Clone, Debug)]
pub struct Sweeps {
    sample_rate_hz: f64,
    loudest: f64,
    stage: Stage,
    /// Samples since the start, and since the stage began.
    clock: usize,
    elapsed: usize,
    level: f64,
    swing: Swing,
    /// The sum of the block's samples, and of their squares.
    block: (f64, f64),
    quietest_power: f64,
    heard: bool,
    /// Samples left of the fade after clipping.
    stopping: Option<usize>,
    report: SweepReport,
}

impl Sweeps {
    /// No run is longer.
    pub const LONGEST_S: f64 = 28.7;

    /// `ceiling` is the highest sample allowed at the actuator.
    pub fn new(sample_rate_hz: f64, ceiling: f64) -> Self {
        Self {
            sample_rate_hz,
            loudest: if ceiling > 0.0 { ceiling.min(LOUDEST) } else { 0.0 },
            stage: Stage::Silence,
            clock: 0,
            elapsed: 0,
            level: 0.0,
            swing: Swing::NONE,

            block: (0.0, 0.0),
            quietest_power: f64::MAX,
            heard: false,
            stopping: None,
            report: SweepReport::default(),
        }
    }

    /// Takes a sensor sample and gives the next actuator sample: zero once finished.
    pub fn step(&mut self, sensor: f64) -> f64 {
        if self.is_finished() {
            return 0.0;
        }
        self.listen(if sensor.is_finite() { sensor } else { 1.0 });
        let (gain, sweep_s, stage_s) = match self.stage {
            Stage::Silence | Stage::Finished => (0.0, 0.0, SILENT_BLOCKS as f64 * BLOCK_S),
            Stage::Check(_) => (self.level, CHECK_S.0, CHECK_S.0 + CHECK_S.1),
            Stage::Settle => (0.0, 0.0, CHECK_S.2),
            Stage::First => (self.level, SWEEP_S, SWEEP_S + TAIL_S),
            Stage::Second => (-self.level, SWEEP_S, SWEEP_S + TAIL_S),
        };
        let mut output = gain * self.sweep(sweep_s);
        (self.clock, self.elapsed) = (self.clock + 1, self.elapsed + 1);
        match self.stopping {
            Some(0) => {
                self.finish(SweepOutcome::Clipped);
                output = 0.0;
            }
            Some(left) => {
                self.stopping = Some(left - 1);
                output *= fade(left as f64 / self.sample_rate_hz);
            }
            None if self.elapsed >= self.samples(stage_s) => self.advance(),
            None => {}
        }
        output
    }

    /// From 0 to 1. It never falls, and jumps ahead when the level check ends early.
    pub fn progress(&self) -> f64 {
        let left_s = match self.stage {
            Stage::Silence | Stage::Check(_) => Self::LONGEST_S - self.clock as f64 / self.sample_rate_hz,
            Stage::Settle => 2.0 * (SWEEP_S + TAIL_S) + CHECK_S.2 - self.elapsed_s(),
            Stage::First => 2.0 * (SWEEP_S + TAIL_S) - self.elapsed_s(),
            Stage::Second => SWEEP_S + TAIL_S - self.elapsed_s(),
            Stage::Finished => 0.0,
        };
        (1.0 - left_s / Self::LONGEST_S).clamp(0.0, 1.0)
    }

    pub fn is_finished(&self) -> bool {
        self.stage == Stage::Finished
    }

    pub fn report(&self) -> SweepReport {
        self.report
    }

    fn samples(&self, seconds: f64) -> usize {
        ((seconds * self.sample_rate_hz).round() as usize).max(1)
    }

    fn elapsed_s(&self) -> f64 {
        self.elapsed as f64 / self.sample_rate_hz
    }

    /// `sin(2 pi f0 L (exp(t/L) - 1))`, whose frequency grows by `e` in each time `L` (Farina 2000).
    fn sweep(&self, length_s: f64) -> f64 {
        let time_s = self.elapsed_s();
        if time_s >= length_s {
            return 0.0;
        }
        let rise_s = length_s / (sweep_high_hz(self.sample_rate_hz) / SWEEP_LOW_HZ).ln();
        (TAU * SWEEP_LOW_HZ * rise_s * (time_s / rise_s).exp_m1()).sin() * fade(length_s - time_s)
    }

    fn listen(&mut self, sensor: f64) {
        if sensor.abs() >= CLIPPING_LEVEL && self.stopping.is_none() {
            self.stopping = Some(self.samples(FADE_S));
        }
        self.swing = self.swing.with(sensor);
        self.block = (self.block.0 + sensor, self.block.1 + sensor * sensor);
        let length = self.samples(BLOCK_S);
        if (self.clock + 1).is_multiple_of(length) {
            let power = self.block.1 / length as f64 - (self.block.0 / length as f64).powi(2);
            if self.stage == Stage::Silence {
                // The last block counts, because a ring from before has died down most by then.
                (self.report.noise_peak, self.swing) = (self.swing.peak(), Swing::NONE);
                self.quietest_power = self.quietest_power.min(power.max(0.0));
            } else {
                self.heard |= power > AUDIBLE_POWER * self.quietest_power + 1e-18;
            }
            self.block = (0.0, 0.0);
        }
    }

    /// The level at which a main sweep would reach the target. A sharp mode rings up as the root of a sweep's length.
    fn safe_level(&self) -> f64 {
        let response = (self.swing.peak() - 1.5 * self.report.noise_peak).max(1e-9);
        self.level * SENSOR_TARGET / (response * (SWEEP_S / CHECK_S.0).sqrt())
    }

    fn advance(&mut self) {
        self.elapsed = 0;
        match self.stage {
            Stage::Silence => {
                self.report.silence_end = self.clock;
                self.check(CHECK_STEPS);
            }
            Stage::Check(below) if below > 0 && self.safe_level() > CHECK_RISE * self.level => self.check(below - 1),
            Stage::Check(_) => self.stage = Stage::Settle,
            // Even the quietest check was nearly too loud: the loop's gain is far too high.
            Stage::Settle if self.safe_level() < self.level / CHECK_RISE => self.finish(SweepOutcome::Clipped),
            Stage::Settle => {
                self.level = self.safe_level().min(self.loudest);
                (self.report.level, self.stage) = (self.level, Stage::First);
            }
            Stage::First if !self.heard && self.report.noise_peak < LOUD_NOISE => self.finish(SweepOutcome::NoSignal),
            Stage::First => (self.report.second_start, self.stage) = (self.clock, Stage::Second),
            Stage::Second | Stage::Finished => self.finish(SweepOutcome::Complete),
        }
    }

    fn check(&mut self, below: i32) {
        (self.stage, self.level) = (Stage::Check(below), self.loudest / CHECK_RISE.powi(below));
    }

    fn finish(&mut self, outcome: SweepOutcome) {
        (self.report.outcome, self.report.end, self.stage) = (outcome, self.clock, Stage::Finished);
    }
}

/// A raised cosine from 0, at an end of the signal, to 1 at [`FADE_S`] from it.
fn fade(from_end_s: f64) -> f64 {
    if from_end_s >= FADE_S { 1.0 } else { 0.5 - 0.5 * (PI * from_end_s.max(0.0) / FADE_S).cos() }
}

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
        let low_pass = |corner_hz: f64| crate::Complex64::new(1.0, frequency_hz / corner_hz).inv();
        let pink: crate::Complex64 =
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
