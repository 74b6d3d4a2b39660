//! The peaks that a magnitude spectrum shows to the eye, and whether they have the shape of resonances.
//!
//! Around a resonance, `1/|H|²` is a parabola in frequency. A spectrum taken through a window has peaks that fall
//! faster than that, which the fit can only mimic with clusters of false modes.

use std::f64::consts::PI;
use std::ops::Range;

use antinode_engine::model::{Evidence, MAX_MODES, ModalModel, Mode, Origin};

use super::algebra::median;
use super::imported::points_in_band;
use crate::response::Response;

/// A peak stands 12 dB above the median around it, which one bin of noise in 60 000 does.
const ABOVE_FLOOR: f64 = 4.0;
/// The median is taken over this many half-widths to each side, and at least over the second number of points.
const FLOOR_REACH: (f64, usize) = (12.0, 24);
/// Peaks down to 50 dB below the highest count. The shape is judged on those within 20 dB.
const WEAKEST: f64 = 0.003;
const STRONG: f64 = 0.1;
/// A peak is steep if, three half-widths from its top, it has under half the power that a resonance has.
const SKIRT: (f64, f64) = (3.0, 0.5);
/// Under a Hann window, the two neighbours of a tone's highest point add up to between 1 and 1.2 times its height.
const HANN_SIDES: Range<f64> = 0.98..1.22;
/// A Hann window is 1.44 steps wide, and widens a peak of five steps by about a tenth.
const BLURRED_STEPS: f64 = 5.0;

struct Peak {
    frequency_hz: f64,
    height: f64,
    /// At half its power.
    width_hz: f64,
    is_steep: bool,
}

pub(crate) struct Peaks {
    /// The highest first.
    peaks: Vec<Peak>,
    /// Zero unless the points are evenly spaced.
    pub step_hz: f64,
    /// Whether the points are those of Plot Spectrum: a power of two of them, less the one at 0 Hz.
    pub is_from_audacity: bool,
}

impl Peaks {
    pub fn of(response: &Response, band_hz: Option<(f64, f64)>) -> Self {
        let (hz, count) = (&response.frequencies_hz, response.values.len());
        let mean_step_hz = (hz[count - 1] - hz[0]) / (count - 1) as f64;
        let is_even = hz.windows(2).all(|pair| (pair[1] - pair[0]) > 0.5 * mean_step_hz);
        let step_hz = if is_even { mean_step_hz } else { 0.0 };
        let is_from_audacity = (count + 1).is_power_of_two() && (hz[0] - step_hz).abs() < 0.01 * step_hz;

        let heights: Vec<f64> = response.values.iter().map(|value| value.norm().max(f64::MIN_POSITIVE)).collect();
        let range = points_in_band(response, band_hz).unwrap_or_default();
        let least = WEAKEST * heights[range.clone()].iter().copied().fold(0.0, f64::max);
        let is_top = |&at: &usize| {
            at > 0 && at + 1 < count && heights[at] > heights[at - 1].max(least) && heights[at] >= heights[at + 1]
        };
        let mut tops: Vec<usize> = range.filter(is_top).collect();
        tops.sort_by(|&a, &b| heights[b].total_cmp(&heights[a]));
        let peaks = tops.into_iter().take(16 * MAX_MODES).filter_map(|top| Peak::at(top, hz, &heights));
        Self { peaks: peaks.take(MAX_MODES).collect(), step_hz, is_from_audacity }
    }

    fn strong(&self) -> impl Iterator<Item = &Peak> {
        self.peaks.iter().filter(|peak| peak.height > STRONG * self.peaks[0].height)
    }

    /// Whether the spectrum is known to come through a window, or most of its peaks say so.
    pub fn are_windowed(&self) -> bool {
        self.is_from_audacity
            || (self.step_hz > 0.0 && 2 * self.strong().filter(|peak| peak.is_steep).count() > self.strong().count())
    }

    pub fn have_one_mode_each(&self, model: &ModalModel) -> bool {
        self.strong().all(|peak| peak.modes_in(model, &self.peaks) == 1)
    }

    /// Whether a fit failed to give the peaks a mode each. A true pair within one peak is the exception among them.
    pub fn are_misshapen(&self, model: Option<&ModalModel>) -> bool {
        let odd = self.strong().filter(|peak| model.is_none_or(|model| peak.modes_in(model, &self.peaks) != 1)).count();
        odd > if self.are_windowed() { 0 } else { self.strong().count() / 2 }
    }

    /// A warning if a window may have widened a mode's peak.
    pub fn blur(&self, model: &ModalModel) -> Option<String> {
        let is_narrow = |mode: &&Mode| mode.chosen && mode.frequency_hz < BLURRED_STEPS * self.step_hz * mode.q();
        match model.modes.iter().find(is_narrow) {
            Some(mode) => Some(format!(
                "the peak at {:.1} Hz is only a few steps wide: if the spectrum was taken through a window, its Q is wrong",
                mode.frequency_hz
            )),
            None => self
                .is_from_audacity
                .then(|| "the window of a plotted spectrum bends a decay, so every Q is uncertain".into()),
        }
    }

    /// One mode for each peak, as high and as wide as it is.
    pub fn model(&self, response: &Response) -> ModalModel {
        let own_width_hz = |peak: &Peak| (peak.width_hz - response.damping_per_s / PI).max(0.1 * peak.width_hz);
        let mode = |peak: &Peak| {
            Mode::with_peak(peak.frequency_hz, peak.frequency_hz / own_width_hz(peak), peak.height.into())
        };
        let mut modes: Vec<Mode> = self.peaks.iter().map(mode).collect();
        let loudest = modes.iter().map(|mode| mode.residue.norm()).fold(0.0, f64::max);
        for mode in &mut modes {
            // The frequency is sure, and the decay is not.
            (mode.strike, mode.confidence) = (mode.residue.norm() / loudest, 0.5);
        }
        modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        let model = ModalModel { origin: Origin::Magnitude, modes, ..ModalModel::default() };
        let points = response.frequencies_hz.iter().zip(&response.values);
        let error: f64 = points.map(|(&hz, value)| (model.response(hz).norm() - value.norm()).powi(2)).sum();
        let power: f64 = response.values.iter().map(|value| value.norm_sqr()).sum();
        ModalModel { evidence: Evidence { relative_error: (error / power).sqrt(), ..Evidence::default() }, ..model }
    }
}

impl Peak {
    fn at(top: usize, hz: &[f64], heights: &[f64]) -> Option<Self> {
        // The lobe of a Hann window gives its centre exactly. Any other peak is taken as a parabola in level.
        let [left, right] = [top - 1, top + 1].map(|at| heights[at] / heights[top]);
        let [a, b, c] = [top - 1, top, top + 1].map(|at| heights[at].ln());
        let shift = match HANN_SIDES.contains(&(left + right)) {
            true => 2.0 * (right - left) / (left + 2.0 + right),
            false => 0.5 * (a - c) / (a - 2.0 * b + c),
        };
        let frequency_hz = hz[top] + shift * (hz[top + 1] - hz[top - 1]) / 2.0;
        let height = (b - 0.25 * (a - c) * shift).exp().min(2.0 * heights[top]);
        // Where each side falls to half the power, unless a higher peak comes first. Its level falls as a parabola.
        let edge = |side: &mut dyn Iterator<Item = (usize, usize)>| {
            let half = (height / 2f64.sqrt()).min(0.99 * heights[top]);
            let (inner, outer) = side
                .take_while(|&(_, outer)| heights[outer] <= heights[top])
                .find(|&(_, outer)| heights[outer] < half)?;
            Some(
                hz[inner]
                    + (hz[outer] - hz[inner])
                        * ((heights[inner] / half).ln() / (heights[inner] / heights[outer]).ln()).sqrt(),
            )
        };
        let low_hz = edge(&mut (0..top).rev().map(|at| (at + 1, at)))?;
        let width_hz = edge(&mut (top + 1..hz.len()).map(|at| (at - 1, at)))? - low_hz;
        let index = |half_widths: f64| {
            hz.partition_point(|&f| f < frequency_hz + half_widths * width_hz / 2.0).min(hz.len() - 1)
        };
        let around = index(-FLOOR_REACH.0).min(top.saturating_sub(FLOOR_REACH.1))
            ..index(FLOOR_REACH.0).max(top + FLOOR_REACH.1).min(hz.len());
        let falls_short = |at: usize| {
            let resonance = 1.0 / (1.0 + (2.0 * (hz[at] - frequency_hz) / width_hz).powi(2));
            (heights[at] / height).powi(2) < resonance * SKIRT.1
        };
        let is_steep = falls_short(index(-SKIRT.0).saturating_sub(1)) && falls_short(index(SKIRT.0));
        (heights[top] > ABOVE_FLOOR * median(heights[around].to_vec())).then_some(Self {
            frequency_hz,
            height,
            width_hz,
            is_steep,
        })
    }

    /// How many modes of some height lie within its skirts, and nearer to it than to any other peak.
    fn modes_in(&self, model: &ModalModel, all: &[Self]) -> usize {
        let top = model.response(self.frequency_hz).norm();
        let is_its_own = |mode: &&Mode| {
            let distance = |peak: &Self| (mode.frequency_hz - peak.frequency_hz).abs();
            distance(self) < SKIRT.0 * self.width_hz && all.iter().all(|peak| distance(peak) >= distance(self))
        };
        model.modes.iter().filter(is_its_own).filter(|mode| mode.peak().norm() > WEAKEST.sqrt() * top).count()
    }
}
