//! Takes mains hum out of a recording. A soft sweep is little louder than the hum, which would pass for a sharp mode.
//!
//! The silence shows which harmonics there are. The moments when neither a sweep nor a ring covers them show their
//! frequency, and so their phase throughout.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::record::rise;
use crate::fit::algebra::median;
use crate::fit::hum::{HIGHEST_HARMONIC, MAINS_HZ, MAINS_TOLERANCE};

/// Frames overlap by half and last twice this, so a Hann window rejects every other multiple of 10 Hz.
const HOP_S: f64 = 0.1;
/// A harmonic has this many times the power of the noise in a frame. Noise alone does not reach it.
const CLEAR_POWER: f64 = 10.0;
/// A frame holds hum alone if it misses by less than the clear power plus this share of the hum's.
const MISS_POWER: f64 = 0.1;
/// Frequencies tried on each side of the nominal one. A step turns the fundamental by 0.007 radians in 10 s.
const TRIALS: i32 = 1000;

/// One harmonic, frame by frame.
struct Line {
    harmonic: f64,
    frames: Vec<Complex64>,
    /// How far a frame that holds nothing else may miss, squared.
    slack: f64,
}

struct Frames<'a> {
    signal: &'a [f64],
    rate_hz: f64,
    window: Vec<f64>,
    /// How many lie within the silence.
    silent: usize,
}

/// Subtracts the hum that is heard before `silence_end` from all of `sensor`.
pub fn remove(sensor: &mut [f64], silence_end: usize, rate_hz: f64) {
    let hop = (HOP_S * rate_hz).round() as usize;
    let window = (0..2 * hop).map(|i| rise(1.0 - (i as f64 / hop as f64 - 1.0).abs())).collect();
    let frames = Frames { signal: sensor, rate_hz, window, silent: (silence_end / hop).saturating_sub(1) };
    let [low, high] = MAINS_HZ.map(|mains_hz| (mains_hz, frames.lines(mains_hz)));
    let strength = |lines: &[Line]| lines.iter().map(|line| line.frames[0].norm_sqr()).sum::<f64>();
    let (mains_hz, lines) = if strength(&low.1) >= strength(&high.1) { low } else { high };

    let (silent, hop_s) = (frames.silent, hop as f64 / rate_hz);
    let misses = |off_hz: f64| lines.iter().map(|line| line.fit(TAU * off_hz * hop_s, silent).1).sum::<f64>();
    let offsets_hz = (-TRIALS..=TRIALS).map(|i| f64::from(i) / f64::from(TRIALS) * MAINS_TOLERANCE * mains_hz);
    let best = offsets_hz.map(|off_hz| (off_hz, misses(off_hz))).min_by(|a, b| a.1.total_cmp(&b.1));
    let off_hz = best.map_or(0.0, |best| best.0);
    for line in &lines {
        // The first frame is centred one hop into the recording.
        let turn = TAU * off_hz * hop_s;
        let mut phasor = line.fit(turn, silent).0 * Complex64::cis(-line.harmonic * turn);
        let step = Complex64::cis(TAU * line.harmonic * (mains_hz + off_hz) / rate_hz);
        for sample in sensor.iter_mut() {
            *sample -= phasor.re;
            phasor *= step;
        }
    }
}

impl Frames<'_> {
    /// The complex amplitude at `hz` in each of the first `count` frames.
    fn at(&self, hz: f64, count: usize) -> Vec<Complex64> {
        let (hop, angle) = (self.window.len() / 2, -TAU * hz / self.rate_hz);
        let (mut phasor, step) = (Complex64::from(2.0 / hop as f64), Complex64::cis(angle));
        let turned = |weight: &f64| {
            let tap = weight * phasor;
            phasor *= step;
            tap
        };
        let taps: Vec<Complex64> = self.window.iter().map(turned).collect();
        let frame = |(index, samples): (usize, &[f64])| {
            let sum: Complex64 = samples.iter().zip(&taps).map(|(sample, tap)| sample * tap).sum();
            sum * Complex64::cis(angle * (index * hop) as f64)
        };
        self.signal.windows(taps.len()).step_by(hop).take(count).enumerate().map(frame).collect()
    }

    /// The harmonics of `mains_hz` that stand clear of the noise beside them throughout the silence.
    fn lines(&self, mains_hz: f64) -> Vec<Line> {
        let powers = |hz: f64| self.at(hz, self.silent).iter().map(Complex64::norm_sqr).collect::<Vec<_>>();
        let line = |harmonic: f64| {
            let hz = harmonic * mains_hz;
            let noise = median([-2.0, -1.5, 1.5, 2.0].iter().flat_map(|bins| powers(hz + bins / HOP_S)).collect());
            let power = powers(hz).into_iter().reduce(f64::min).filter(|power| *power > CLEAR_POWER * noise)?;
            Some(Line { harmonic, frames: self.at(hz, usize::MAX), slack: CLEAR_POWER * noise + MISS_POWER * power })
        };
        let harmonics = (1..=HIGHEST_HARMONIC as u32).map(f64::from);
        harmonics.take_while(|harmonic| 2.0 * harmonic * mains_hz < self.rate_hz).filter_map(line).collect()
    }
}

impl Line {
    /// The amplitude in the first frame if the fundamental turns by `turn` a frame, and a count of the frames that miss.
    fn fit(&self, turn: f64, silent: usize) -> (Complex64, f64) {
        let back = Complex64::cis(-self.harmonic * turn);
        let turns = std::iter::successors(Some(Complex64::ONE), |turned| Some(turned * back));
        let steady = self.frames.iter().zip(turns).map(|(frame, turned)| frame * turned);
        let amplitude = steady.clone().take(silent).sum::<Complex64>() / silent as f64;
        (amplitude, steady.map(|frame| ((frame - amplitude).norm_sqr() / self.slack).min(1.0)).sum())
    }
}
