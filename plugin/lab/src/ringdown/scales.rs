//! Transforms of the start of a decay, at lengths that halve. Times are in samples and frequencies in rad per sample.
//!
//! They give the peaks to follow, and for any frequency `c` and window `w` of length `L` the frames
//!
//! ```text
//! y(t) = 1/L ∫ w(u/L) x(t + u) exp(-j c (t + u)) du
//! ```
//!
//! from the few bins under the window's main lobe. A term `a exp(s t)` of `x` gives `a G((s - jc) L) exp((s - jc) t)`,
//! where `G` is [`window_gain`].

use std::f64::consts::TAU;

use num_complex::Complex64;
use realfft::RealFftPlanner;

use super::spectrum::{NUTTALL, powers, quantile, transform};

const MIN_LENGTH: usize = 128;
/// Half the width of the window's main lobe.
pub(super) const LOBE_BINS: f64 = 4.0;
/// The floor is estimated over runs of three strides of bins.
const STRIDE_BINS: usize = 16;
/// The lower quartile of the power of noise, relative to its mean: `-ln 0.75`.
const QUARTILE_OF_MEAN: f64 = 0.288;
/// A peak has this many times the mean power of the noise around it.
const MIN_PROMINENCE: f64 = 20.0;
/// 75 dB below the highest peak, which leaves a margin over the window's side lobes.
const MIN_PEAK_RATIO: f64 = 3e-8;

/// The Laplace transform of the window over 0..1: `∫ w(v) exp(z v) dv`.
pub(super) fn window_gain(z: Complex64) -> Complex64 {
    // Steps off the removable singularities on the imaginary axis.
    let z = z + 1e-7;
    let terms = NUTTALL.iter().zip(0..).map(|(weight, k)| weight * z / (z * z + (TAU * f64::from(k)).powi(2)));
    (z.exp() - 1.0) * terms.sum::<Complex64>()
}

pub(super) struct Scale {
    pub length: usize,
    /// Divided by the length, without a window.
    bins: Vec<Complex64>,
    /// With the window.
    power: Vec<f64>,
    /// The mean power of the noise in the run that starts at each stride.
    floors: Vec<f64>,
}

impl Scale {
    fn new(planner: &mut RealFftPlanner<f64>, samples: &[f32]) -> Self {
        let length = samples.len();
        let bins = transform(planner, samples.iter().map(|&x| f64::from(x) / length as f64), length);
        let mut scale = Self { length, bins, power: Vec::new(), floors: Vec::new() };
        let windowed = |bin: isize| -> Complex64 {
            NUTTALL.iter().zip(0..).map(|(weight, k)| 0.5 * weight * (scale.bin(bin - k) + scale.bin(bin + k))).sum()
        };
        scale.power = (0..scale.bins.len() as isize).map(|bin| windowed(bin).norm_sqr()).collect();
        let runs = scale.power.windows(3 * STRIDE_BINS).step_by(STRIDE_BINS);
        scale.floors = runs.map(|run| quantile(run.to_vec(), 0.25) / QUARTILE_OF_MEAN).collect();
        scale
    }

    /// A real signal's spectrum mirrors at zero and at half the sample rate.
    fn bin(&self, index: isize) -> Complex64 {
        if let Some(&bin) = self.bins.get(index as usize) {
            return bin;
        }
        let index = index.rem_euclid(self.length as isize) as usize;
        self.bins.get(index).copied().unwrap_or_else(|| self.bins[self.length - index].conj())
    }

    /// The higher of the floors on either side, so that a slope or an edge in the noise does not pass for a peak.
    fn floor(&self, bin: usize) -> f64 {
        let (stride, last) = (bin / STRIDE_BINS, self.floors.len() - 1);
        self.floors[stride.saturating_sub(3).min(last)].max(self.floors[stride.min(last)])
    }

    /// The frequency and magnitude of each peak that stands out, the highest first.
    pub fn peaks(&self) -> Vec<(f64, f64)> {
        let (power, first) = (&self.power, LOBE_BINS as usize);
        let least = MIN_PEAK_RATIO * power[first..].iter().copied().fold(0.0, f64::max);
        let is_peak = |&bin: &usize| {
            power[bin] > power[bin - 1].max(power[bin + 1]) && power[bin] > least.max(MIN_PROMINENCE * self.floor(bin))
        };
        let peak = |bin: usize| (TAU * bin as f64 / self.length as f64, power[bin].sqrt());
        let mut peaks: Vec<(f64, f64)> = (first..power.len() - 1).filter(is_peak).map(peak).collect();
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        peaks
    }
}

/// The longest first.
pub(super) struct Scales(pub Vec<Scale>);

impl Scales {
    /// The decay must be at least [`MIN_LENGTH`] long.
    pub fn new(decay: &[f32]) -> Self {
        // Four significant bits make a length with small factors, which transforms quickly.
        let spare_bits = decay.len().ilog2() - 3;
        let lengths = std::iter::successors(Some(decay.len() >> spare_bits << spare_bits), |length| Some(length / 2));
        let mut planner = RealFftPlanner::new();
        Self(
            lengths
                .take_while(|&length| length >= MIN_LENGTH)
                .map(|length| Scale::new(&mut planner, &decay[..length]))
                .collect(),
        )
    }

    pub fn length(&self) -> f64 {
        self.0[0].length as f64
    }

    /// The power of the steady noise in a frame.
    ///
    /// The longest transform sees the least of the strike, and the median over 10 % each way looks past a partial's skirts.
    pub fn noise(&self, centre: f64, window: f64) -> f64 {
        let floors = &self.0[0].floors;
        let stride = ((centre / TAU * self.length()) as usize / STRIDE_BINS).saturating_sub(1).min(floors.len() - 1);
        let reach = (stride / 10).max(3).min(stride);
        let around = floors[stride - reach..floors.len().min(stride + reach + 1)].to_vec();
        quantile(around, 0.5) * self.length() / window
    }

    /// `y(0)`, `y(hop)` and so on.
    pub fn frames(&self, centre: f64, window: f64, hop: f64, count: usize) -> Vec<Complex64> {
        let needed = window + hop * (count - 1) as f64;
        let scale = self.0.iter().rfind(|scale| scale.length as f64 >= needed).unwrap_or(&self.0[0]);
        let (step, reach) = (TAU / scale.length as f64, TAU * LOBE_BINS / window);
        let mut frames = vec![Complex64::ZERO; count];
        for bin in ((centre - reach) / step).ceil() as isize..=((centre + reach) / step).floor() as isize {
            let offset = Complex64::new(0.0, bin as f64 * step - centre);
            let terms = powers(scale.bin(bin) * window_gain(offset * window), (offset * hop).exp());
            frames.iter_mut().zip(terms).for_each(|(frame, term)| *frame += term);
        }
        frames
    }
}
