//! The course of a measurement: silence, a level check, a soft sweep and a firm one.
//!
//! The soft sweep hardly stretches even a slack drum, so it shows the quiet instrument. The firm one stands further
//! above the noise, and how it differs from the soft one is what changes with level.

use std::f64::consts::TAU;

use super::envelope::{FADE_S, LOUDEST, fade};
use super::meter::{BLOCK_S, Loudness, Meter};
use super::{SweepOutcome, SweepReport};

/// Where every sweep starts.
pub const SWEEP_LOW_HZ: f64 = 20.0;
/// The length of each of the two main sweeps.
pub const SWEEP_S: f64 = 3.0;
/// The longest silence after a main sweep. It ends as soon as the instrument has stopped ringing.
pub const TAIL_S: f64 = 2.5;
/// A sensor sample of this size has clipped.
pub const CLIPPING_LEVEL: f64 = 0.98;
/// Noise that peaks above this may hide the sweeps, so not hearing them does not show that a cable is out.
pub const LOUD_NOISE: f64 = 0.01;

/// The silence is heard in stretches of this length: at least two, and more while a ring from before dies down.
const STRETCH_S: f64 = 0.3;
const SILENCE_S: (f64, f64) = (2.0 * STRETCH_S, 6.0 * STRETCH_S);
/// A sweep of the level check, and the wait after it, which covers the longest round trip.
const CHECK_S: (f64, f64) = (0.2, 0.1);
/// The level check rises from 72 dB below the loudest level, in steps of 12 dB.
const CHECK_STEPS: i32 = 6;
const CHECK_RISE: f64 = 4.0;
/// The shortest silence after a main sweep, and the longest after the first, which leaves time for the second's.
const LEAST_TAIL_S: f64 = 0.2;
const FIRST_TAIL_S: f64 = 1.5;
/// A forte stroke peaks here at a sensor that is set up as the manual says: -12 dBFS.
pub const FORTE: f64 = 0.25;
/// A tom that a forte stroke bends by 500 cents bends by about one in the soft sweep.
const SOFT: Aim = Aim { above_hiss: 150.0, of_forte: (0.016, 0.032) };
/// It is 12 dB under a forte stroke, and in a noisy rig 6.
const FIRM: Aim = Aim { above_hiss: 1300.0, of_forte: (0.25, 0.5) };
/// A mode that glides can ride up with the sweep and grow far past that aim. At this peak the sweep lets go of it, by
/// fading to this share of its level.
const RIDING: (f64, f64) = (0.52 * FORTE, 0.25);
/// The two sweeps differ by at least this factor, or they would not tell what changes with level.
const LEAST_CONTRAST: f64 = 2.0;

/// Where a sweep ends: a little above the band that is fitted.
pub fn sweep_high_hz(sample_rate_hz: f64) -> f64 {
    (0.43 * sample_rate_hz).min(14_400.0)
}

/// The sensor's peak that a sweep aims at: so many times the hiss, but between two shares of a forte stroke.
struct Aim {
    above_hiss: f64,
    of_forte: (f64, f64),
}

impl Aim {
    fn peak(&self, noise: Loudness) -> f64 {
        (self.above_hiss * noise.hiss()).clamp(self.of_forte.0 * FORTE, self.of_forte.1 * FORTE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Part {
    Silence,
    /// So many steps below the loudest level.
    Check(i32),
    Soft,
    Firm,
    Finished,
}

/// Silence, a level check of short sweeps that starts quiet, and two exponential sweeps with their tails.
#[derive(Clone, Debug)]
pub struct Sweeps {
    sample_rate_hz: f64,
    loudest: f64,
    part: Part,
    /// Samples since the start, and since the part began.
    clock: usize,
    elapsed: usize,
    level: f64,
    meter: Meter,
    noise: Loudness,
    /// Samples since the firm sweep began to let go.
    letting_go: usize,
    /// Samples left of the fade after clipping.
    stopping: Option<usize>,
    report: SweepReport,
}

impl Sweeps {
    /// No run is longer.
    pub const LONGEST_S: f64 = 11.8;

    /// `ceiling` is the highest sample allowed at the actuator.
    pub fn new(sample_rate_hz: f64, ceiling: f64) -> Self {
        Self {
            sample_rate_hz,
            loudest: if ceiling > 0.0 { ceiling.min(LOUDEST) } else { 0.0 },
            part: Part::Silence,
            clock: 0,
            elapsed: 0,
            level: 0.0,
            meter: Meter::new((BLOCK_S * sample_rate_hz).round() as usize),
            noise: Loudness::NONE,
            letting_go: 0,
            stopping: None,
            report: SweepReport::default(),
        }
    }

    /// Takes a sensor sample and gives the next actuator sample: zero once finished.
    pub fn step(&mut self, sensor: f64) -> f64 {
        if self.is_finished() {
            return 0.0;
        }
        let sensor = if sensor.is_finite() { sensor } else { 1.0 };
        if sensor.abs() >= CLIPPING_LEVEL && self.stopping.is_none() {
            self.stopping = Some((FADE_S * self.sample_rate_hz).round() as usize);
        }
        let ends_block = self.meter.hear(sensor);
        let mut output = match self.part {
            Part::Silence | Part::Finished => 0.0,
            Part::Check(_) => self.level * self.sweep(CHECK_S.0),
            Part::Soft => self.level * self.sweep(SWEEP_S),
            Part::Firm => -self.level * self.hold() * self.sweep(SWEEP_S),
        };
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
            None if ends_block && self.is_stage_over() => self.advance(),
            None => {}
        }
        output
    }

    /// From 0 to 1. It never falls, and jumps ahead when the level check or a ring ends early.
    pub fn progress(&self) -> f64 {
        let to_deadline_s = Self::LONGEST_S - self.clock_s();
        let left_s = match self.part {
            Part::Silence | Part::Check(_) => to_deadline_s,
            Part::Soft => 2.0 * SWEEP_S + FIRST_TAIL_S + TAIL_S - self.elapsed_s(),
            Part::Firm => SWEEP_S + TAIL_S - self.elapsed_s(),
            Part::Finished => 0.0,
        };
        (1.0 - left_s.min(to_deadline_s) / Self::LONGEST_S).clamp(0.0, 1.0)
    }

    pub fn is_finished(&self) -> bool {
        self.part == Part::Finished
    }

    pub fn report(&self) -> SweepReport {
        self.report
    }

    fn clock_s(&self) -> f64 {
        self.clock as f64 / self.sample_rate_hz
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

    /// The share of its level that the firm sweep keeps at this sample.
    fn hold(&mut self) -> f64 {
        self.letting_go += usize::from(self.meter.heard().peak() - self.noise.peak() > RIDING.0);
        1.0 - (1.0 - RIDING.1) * fade(self.letting_go as f64 / self.sample_rate_hz)
    }

    /// Stages end with the meter's blocks, each with the one nearest to its time.
    fn is_stage_over(&self) -> bool {
        let has_lasted = |seconds: f64| self.elapsed_s() > seconds - BLOCK_S / 2.0;
        let has_rung_out = has_lasted(SWEEP_S + LEAST_TAIL_S) && !self.meter.is_ringing(self.noise);
        let is_late = self.clock_s() > Self::LONGEST_S - 1.5 * BLOCK_S;
        match self.part {
            Part::Silence | Part::Finished => has_lasted(STRETCH_S),
            Part::Check(_) => has_lasted(CHECK_S.0 + CHECK_S.1),
            Part::Soft => has_rung_out || has_lasted(SWEEP_S + FIRST_TAIL_S),
            Part::Firm => has_rung_out || has_lasted(SWEEP_S + TAIL_S) || is_late,
        }
    }

    /// The level at which the signal that has just made `heard` at the sensor would have made `wanted`.
    fn level_for(&self, wanted: f64, heard: f64) -> f64 {
        self.level * wanted / heard.max(f64::MIN_POSITIVE)
    }

    fn advance(&mut self) {
        let heard = self.meter.heard();
        match self.part {
            Part::Silence => self.end_stretch(),
            Part::Check(below) => self.end_check(below),
            Part::Soft => {
                let level = self.level_for(FIRM.peak(self.noise), heard.peak_above(self.noise));
                self.level = level.max(LEAST_CONTRAST * self.level).min(self.loudest);
                (self.report.level, self.report.second_start, self.part) = (self.level, self.clock, Part::Firm);
            }
            Part::Firm if !heard.is_above(self.noise) && self.noise.peak() < LOUD_NOISE => {
                self.finish(SweepOutcome::NoSignal)
            }
            Part::Firm | Part::Finished => self.finish(SweepOutcome::Complete),
        }
        self.elapsed = 0;
        self.meter.restart();
    }

    fn end_stretch(&mut self) {
        let before = std::mem::replace(&mut self.noise, self.meter.heard());
        let least_s = if before.is_above(self.noise) { SILENCE_S.1 } else { SILENCE_S.0 };
        if self.clock_s() > least_s - BLOCK_S / 2.0 {
            (self.report.noise_peak, self.report.silence_end) = (self.noise.peak(), self.clock);
            self.check(CHECK_STEPS);
        }
    }

    fn check(&mut self, below: i32) {
        (self.part, self.level) = (Part::Check(below), self.loudest / CHECK_RISE.powi(below));
    }

    fn end_check(&mut self, below: i32) {
        // A sharp mode rings up as the root of a sweep's length.
        let growth = (SWEEP_S / CHECK_S.0).sqrt();
        let expected = growth * self.meter.heard().amplitude_above(self.noise);
        let soft = self.level_for(SOFT.peak(self.noise), expected).min(self.loudest / CHECK_RISE);
        if soft > CHECK_RISE * self.level {
            self.check(below - 1);
        } else if LEAST_CONTRAST * expected > FORTE {
            // Even at this level the sweeps would be as loud as a player: the loop's gain is far too high.
            self.finish(SweepOutcome::Clipped);
        } else {
            // The analysis divides by the check and the sweep together, so the check must not be the stronger.
            self.level = soft.max(self.level);
            (self.report.first_level, self.report.first_start, self.part) = (self.level, self.clock, Part::Soft);
        }
    }

    fn finish(&mut self, outcome: SweepOutcome) {
        (self.report.outcome, self.report.end, self.part) = (outcome, self.clock, Part::Finished);
    }
}
