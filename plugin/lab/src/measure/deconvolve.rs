//! From each sweep to an impulse response, and from that to a windowed frequency response.

use std::f64::consts::TAU;
use std::ops::Range;

use antinode_engine::live::stimulus::{SWEEP_LOW_HZ, SWEEP_S, sweep_high_hz};
use num_complex::Complex64;

use super::record::rise;
use super::run::Run;
use crate::fit::fourier::Fourier;

/// The exponential window's rate at first. It takes even an undamped mode down by 66 dB before it closes.
const DAMPING_PER_S: f64 = 2.0;
/// The window opens this long before zero lag. Any longer, and it lets in more of what is not causal.
const LEAD_S: f64 = 0.02;
/// The window closes after about the time for which a low mode is heard: the rest of the sweep, and the tail.
const WINDOW_S: f64 = 3.8;
/// The bottom of the band that is fitted.
const LOW_HZ: f64 = 25.0;
/// The corner of the causal high-pass that hides the frequencies below the sweep. It is divided out again.
const GUARD_HZ: f64 = 15.0;
/// Harmonics are compared over this much of their impulse responses.
const HARMONIC_S: f64 = 0.08;
/// These stretches of that length before zero lag lie beyond the sixth harmonic, and hold only disturbances.
const FAR_STRETCHES: Range<u32> = 12..30;
/// From so long before zero lag back to so long before it, just short of the second harmonic, nothing should be.
const EARLY_LAGS_S: (f64, f64) = (0.04, 0.28);

/// The top of the band that is fitted: converter filters are flat up to here.
pub fn high_hz(sample_rate_hz: f64) -> f64 {
    (0.36 * sample_rate_hz).min(12_000.0)
}

fn guard(s: Complex64) -> Complex64 {
    (s / (s + TAU * GUARD_HZ)).powi(4)
}

/// Deconvolves the two parts of a record: the level check with the soft sweep, and the firm sweep.
pub struct Deconvolver {
    damping_per_s: f64,
    rate_hz: f64,
    parts: [Range<usize>; 2],
    long: Fourier,
    /// The band-limited inverse of the actuator's spectrum in each part.
    inverses: [Vec<Complex64>; 2],
    short: Fourier,
    window: Vec<f64>,
    bins: Range<usize>,
}

impl Deconvolver {
    pub fn new(run: &Run) -> Self {
        let parts = [0..run.starts[1], run.starts[1]..run.sensor.len()];
        let (rate_hz, top_hz) = (run.rate_hz, high_hz(run.rate_hz));
        let long = Fourier::holding(parts[0].len().max(parts[1].len() + (WINDOW_S * rate_hz) as usize));
        let step_hz = rate_hz / long.length() as f64;
        let inverses = parts.clone().map(|part| {
            let mut sent = long.spectrum(run.actuator[part].to_vec());
            sent.truncate((1.15 * top_hz / step_hz) as usize);
            let power = sent[(2.0 * SWEEP_LOW_HZ / step_hz) as usize].norm_sqr();
            for (bin, value) in sent.iter_mut().enumerate() {
                let hz = bin as f64 * step_hz;
                let least = 1e-4 * power / (1.0 + (hz / SWEEP_LOW_HZ).powi(4)) + 1e-100;
                let pass = guard(Complex64::new(0.0, TAU * hz)) * rise((1.15 - hz / top_hz) / 0.13);
                *value = pass * value.conj() / (value.norm_sqr() + least);
            }
            sent
        });
        let window = window(rate_hz, DAMPING_PER_S, WINDOW_S, 0.1);
        let short = Fourier::holding(window.len());
        let bin = |hz: f64| (hz / rate_hz * short.length() as f64) as usize;
        Self {
            damping_per_s: DAMPING_PER_S,
            rate_hz,
            parts,
            long,
            inverses,
            window,
            bins: bin(LOW_HZ)..bin(top_hz),
            short,
        }
    }

    pub fn damping_per_s(&self) -> f64 {
        self.damping_per_s
    }

    pub fn set_damping(&mut self, damping_per_s: f64) {
        (self.damping_per_s, self.window) = (damping_per_s, window(self.rate_hz, damping_per_s, WINDOW_S, 0.1));
    }

    /// The frequencies of the points, in rad/s.
    pub fn omegas(&self) -> Vec<f64> {
        self.bins.clone().map(|bin| TAU * bin as f64 * self.rate_hz / self.short.length() as f64).collect()
    }

    /// The impulse response of part 0 or 1. Negative lags wrap round to its end.
    pub fn impulse(&self, sensor: &[f64], part: usize) -> Vec<f64> {
        let heard = self.long.spectrum(sensor[self.parts[part].clone()].to_vec());
        self.long.signal(heard.iter().zip(&self.inverses[part]).map(|(y, inverse)| y * inverse).collect())
    }

    /// The response at `s = damping_per_s + j omega`.
    pub fn response(&self, impulse: &[f64]) -> Vec<Complex64> {
        let lead = (LEAD_S * self.rate_hz) as usize;
        let lags = impulse[impulse.len() - lead..].iter().chain(impulse);
        let mut windowed: Vec<f64> = lags.zip(&self.window).map(|(h, w)| h * w).collect();
        windowed.resize(self.short.length(), 0.0);
        windowed.rotate_left(lead);
        let bins = self.short.spectrum(windowed);
        let unguarded = |(value, omega): (&Complex64, f64)| value / guard(Complex64::new(self.damping_per_s, omega));
        bins[self.bins.clone()].iter().zip(self.omegas()).map(unguarded).collect()
    }

    /// How many neighbouring points share their noise, because the window is short.
    pub fn redundancy(&self) -> f64 {
        self.short.length() as f64 / energy(&self.window)
    }

    /// The power of `noise` at each point. White noise gives its variance.
    pub fn density(&self, noise: &[f64]) -> Vec<f64> {
        let hann: Vec<f64> =
            (0..noise.len()).map(|i| rise(1.0 - (2.0 * i as f64 / noise.len() as f64 - 1.0).abs())).collect();
        let (bins, scale) = (self.short.spectrum(noise.iter().zip(&hann).map(|(y, w)| y * w).collect()), energy(&hann));
        bins[self.bins.clone()].iter().map(|bin| bin.norm_sqr() / scale).collect()
    }

    /// The variance that noise of unit [`Self::density`] gives each point of the response of part 0 or 1.
    pub fn noise_gains(&self, part: usize) -> Vec<f64> {
        let (scale, finer) = (energy(&self.window), self.long.length() as f64 / self.short.length() as f64);
        let gain = |(bin, omega): (usize, f64)| {
            scale * (self.inverses[part][(bin as f64 * finer) as usize] / guard(Complex64::new(0.0, omega))).norm_sqr()
        };
        self.bins.clone().zip(self.omegas()).map(gain).collect()
    }

    /// The power that each point of [`Self::response`] would have from what `impulse` holds before the response.
    pub fn early_power(&self, impulse: &[f64]) -> Vec<f64> {
        // The window's mirror image gives a line the same skirts as it has in the response.
        let mirrored = window(self.rate_hz, self.damping_per_s, EARLY_LAGS_S.1 - EARLY_LAGS_S.0 - LEAD_S, 0.5);
        let scale = energy(&self.window) / energy(&mirrored);
        let lags = impulse.iter().rev().skip((EARLY_LAGS_S.0 * self.rate_hz) as usize);
        let bins = self.short.spectrum(lags.zip(mirrored).map(|(h, w)| h * w).collect());
        let power =
            |(bin, omega): (&Complex64, f64)| scale * bin.norm_sqr() / guard(Complex64::new(0.0, omega)).norm_sqr();
        bins[self.bins.clone()].iter().zip(self.omegas()).map(power).collect()
    }

    /// The amplitude of the second and third harmonic over that of the fundamental.
    ///
    /// Harmonic `k` of an exponential sweep is the sweep itself `L ln k` earlier, so it has its own impulse response
    /// at that negative lag. The stretch just before each one gives the noise to subtract, unless strokes
    /// have made one of the far stretches louder.
    pub fn distortion(&self, impulse: &[f64], onset_s: f64) -> f64 {
        let rise_s = SWEEP_S / (sweep_high_hz(self.rate_hz) / SWEEP_LOW_HZ).ln();
        let energy = |from_s: f64| -> f64 {
            let first = ((from_s * self.rate_hz) as isize).rem_euclid(impulse.len() as isize) as usize;
            impulse[first..].iter().chain(impulse).take((HARMONIC_S * self.rate_hz) as usize).map(|h| h * h).sum()
        };
        let far = FAR_STRETCHES.map(|stretch| energy(-f64::from(stretch) * HARMONIC_S)).fold(0.0, f64::max);
        let excess = |harmonic: f64| {
            let from_s = onset_s - LEAD_S - rise_s * harmonic.ln();
            (energy(from_s) - 1.5 * energy(from_s - HARMONIC_S).max(far)).max(0.0)
        };
        ((excess(2.0) + excess(3.0)) / energy(onset_s - LEAD_S).max(f64::MIN_POSITIVE)).sqrt()
    }
}

fn energy(window: &[f64]) -> f64 {
    window.iter().map(|w| w * w).sum()
}

/// The exponential window from `-LEAD_S` to `length_s`, opening smoothly and closing over the last `closing` share.
fn window(rate_hz: f64, damping_per_s: f64, length_s: f64, closing: f64) -> Vec<f64> {
    let lead = (LEAD_S * rate_hz) as usize;
    let weight = |index: usize| {
        let lag_s = (index as f64 - lead as f64) / rate_hz;
        rise(1.25 * (1.0 + lag_s / LEAD_S)) * (-damping_per_s * lag_s).exp() * rise((1.0 - lag_s / length_s) / closing)
    };
    (0..lead + (length_s * rate_hz) as usize).map(weight).collect()
}
