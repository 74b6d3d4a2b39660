//! The ratio of the motion's spectrum to the force's, at the frequencies where it can be trusted.

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;

use crate::fit::algebra::median;
use crate::fit::fourier::Fourier;
use crate::response::Response;

/// An end 60 dB below the peak leaves no ripple that could pass for a mode.
const END_RATIO: f64 = 1e-3;
/// A line with less than this share of the force around it lies in a null.
const NULL_SHARE: f64 = 0.1;
/// Down to 15 dB below its top, the force counts as strong.
const STRONG_SHARE: f64 = 0.03;
/// Where it is weaker, the noise must stay 14 dB below the response's mean power, or 20 dB below its power there.
const MOST_NOISE: (f64, f64) = (0.04, 0.01);
/// The noise is taken as constant over this many lines.
const NOISE_BLOCK: usize = 64;
/// The first lines hold offset and drift.
const FIRST_LINE: usize = 2;

pub(crate) struct Test {
    pub response: Response,
    /// Of each point, as the fit should weigh it.
    pub variances: Vec<f64>,
    /// A longer decay comes out too short, because the record was cut while the force was on.
    pub longest_sure_decay_s: f64,
}

/// One hit, or the whole of a test.
pub(super) struct Spectra {
    pub force: Vec<Complex64>,
    pub motion: Vec<Complex64>,
}

impl Spectra {
    /// The same exponential window on both signals moves their ratio to `s = damping + j omega`, and does no other harm.
    pub fn of(fourier: &Fourier, force: Vec<f64>, motion: Vec<f64>, damping: f64) -> Self {
        let spectrum = |mut samples: Vec<f64>| {
            samples.iter_mut().enumerate().for_each(|(n, x)| *x *= (-damping * n as f64).exp());
            fourier.spectrum(samples)
        };
        Self { force: spectrum(force), motion: spectrum(motion) }
    }
}

pub(super) fn peak(samples: &[f64]) -> f64 {
    samples.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

/// The rate per sample of the exponential window that closes a record which is cut off while it rings.
pub(crate) fn closing_rate(end: impl ExactSizeIterator<Item = f64>, peak: f64, length: usize) -> f64 {
    let count = end.len() as f64;
    let end_rms = (end.map(|x| x * x).sum::<f64>() / count).sqrt();
    (end_rms / (END_RATIO * peak)).ln().max(0.0) / length as f64
}

/// The mean over the response's power.
pub(crate) fn mean_coherence(response: &Response) -> Option<f64> {
    let points = response.values.iter().zip(response.coherence.as_ref()?);
    let (coherent, all) =
        points.fold((0.0, 0.0), |sums, (h, share)| (sums.0 + share * h.norm_sqr(), sums.1 + h.norm_sqr()));
    (all > 0.0).then(|| coherent / all)
}

/// The mean of each value with those within a semitone of it.
pub(super) fn smoothed(values: &[f64]) -> Vec<f64> {
    const LEAST_REACH: usize = 12;
    let mut sums = vec![0.0];
    values.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
    let mean = |line: usize| {
        let reach = (line / 16).max(LEAST_REACH);
        let (from, to) = (line.saturating_sub(reach), values.len().min(line + reach + 1));
        (sums[to] - sums[from]) / (to - from) as f64
    };
    (0..values.len()).map(mean).collect()
}

pub(super) fn force_power(records: &[Spectra]) -> Vec<f64> {
    (0..records[0].force.len()).map(|line| records.iter().map(|record| record.force[line].norm_sqr()).sum()).collect()
}

/// The average of `records`, on the lines where `drive` is at least `least_share` of its top.
pub(super) fn average(records: &[Spectra], drive: &[f64], least_share: f64, step_hz: f64, damping_per_s: f64) -> Test {
    let power = force_power(records);
    let (around, top) = (smoothed(&power), drive.iter().copied().fold(0.0, f64::max));
    let is_driven = |&line: &usize| drive[line] > least_share * top && power[line] > NULL_SHARE * around[line];
    let lines: Vec<usize> = (FIRST_LINE..power.len()).filter(is_driven).collect();
    let ratio =
        |&line: &usize| records.iter().map(|r| r.motion[line] * r.force[line].conj()).sum::<Complex64>() / power[line];
    let values: Vec<Complex64> = lines.iter().map(ratio).collect();

    // What a straight line between its neighbours leaves of a point is noise, in proportion to one over the force.
    let bend = |at: usize| {
        let share = (lines[at] - lines[at - 1]) as f64 / (lines[at + 1] - lines[at - 1]) as f64;
        let terms = [(at - 1, 1.0 - share), (at, -1.0), (at + 1, share)];
        let miss: Complex64 = terms.iter().map(|&(at, weight)| weight * values[at]).sum();
        miss.norm_sqr() / terms.iter().map(|&(at, weight)| weight * weight / power[lines[at]]).sum::<f64>()
    };
    // An exponential window spreads the noise of each line over its neighbours, so that they bend less and say less.
    let spread = damping_per_s / step_hz;
    let alike = |lag: f64| spread * spread / (spread * spread + (PI * lag).powi(2));
    let bend_share = LN_2 * (6.0 - 8.0 * alike(1.0) + 2.0 * alike(2.0)) / 6.0;
    let blocks = (0..lines.len()).step_by(NOISE_BLOCK).map(|first| {
        let block =
            first.min(lines.len().saturating_sub(NOISE_BLOCK)).max(1)..(first + NOISE_BLOCK).min(lines.len() - 1);
        (
            median(block.clone().map(bend).collect()) / bend_share,
            median(block.map(|at| values[at].norm_sqr()).collect()),
        )
    });
    let blocks: Vec<(f64, f64)> = blocks.collect();
    let is_strong = |at: &usize| drive[lines[*at]] > STRONG_SHARE * top;
    let strong = || (0..lines.len()).filter(is_strong);
    let mean_power = strong().map(|at| values[at].norm_sqr()).sum::<f64>() / strong().count() as f64;

    let mut response = Response { has_phase: true, damping_per_s, ..Response::default() };
    let mut variances = Vec::new();
    for (at, (&line, &value)) in lines.iter().zip(&values).enumerate() {
        let (noise, level) = (blocks[at / NOISE_BLOCK].0 / power[line], blocks[at / NOISE_BLOCK].1);
        if is_strong(&at) || noise < (MOST_NOISE.0 * mean_power).max(MOST_NOISE.1 * level) {
            // Between hits it is the usual one. A single record has only its neighbouring lines to agree with.
            let (coherence, scatter) = match records.len() {
                1 => (1.0 - noise / value.norm_sqr(), 0.0),
                count => {
                    let all = records.iter().map(|record| record.motion[line].norm_sqr()).sum::<f64>() / power[line];
                    (value.norm_sqr() / all, (all - value.norm_sqr()) / (count - 1) as f64)
                }
            };
            variances.push(noise.max(scatter) * spread.max(1.0));
            response.frequencies_hz.push(line as f64 * step_hz);
            response.values.push(value);
            response.coherence.get_or_insert_default().push(if coherence > 0.0 { coherence.min(1.0) } else { 0.0 });
        }
    }
    Test { response, variances, longest_sure_decay_s: f64::INFINITY }
}
