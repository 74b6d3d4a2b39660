//! Fits a curve with one resonance to the magnitudes of a response.

use std::ops::RangeInclusive;

use antinode_engine::dsp::NormalEquations;

use super::WindError;
use crate::response::Response;

/// Where a resonance is sought. Higher up, a cone breaks up into modes of its own.
const SOUGHT_HZ: RangeInclusive<f64> = 5.0..=2000.0;
/// The final fit takes this ratio of frequencies on each side of the resonance.
const SPAN: f64 = 8.0;
/// Points are averaged in so many steps to the octave, so that each octave counts alike.
const STEPS_PER_OCTAVE: f64 = 48.0;
pub const LEAST_POINTS: usize = 12;

/// The size of a response at a frequency, for the logarithms of Fs, a Q, a level, and whatever else it has.
type Shape<'a, const N: usize> = &'a dyn Fn(&[f64; N], f64) -> f64;

pub struct Fitted<const N: usize> {
    /// No longer as logarithms.
    pub values: [f64; N],
    /// The root mean square.
    pub misfit_db: f64,
    /// Hertz, and the measured and the fitted size.
    pub points: Vec<[f64; 3]>,
}

/// Hertz and size, each the geometric mean over a step.
pub fn averaged(response: &Response) -> Result<Vec<[f64; 2]>, WindError> {
    response.check().map_err(|cause| WindError::NotASpeaker(cause.into()))?;
    let all = response.frequencies_hz.iter().zip(&response.values).map(|(&hz, value)| [hz, value.norm()]);
    let logarithms: Vec<[f64; 2]> =
        all.filter(|[hz, size]| SOUGHT_HZ.contains(hz) && *size > 0.0).map(|point| point.map(f64::log2)).collect();
    let step = |point: &[f64; 2]| (point[0] * STEPS_PER_OCTAVE).floor();
    let mean =
        |run: &[[f64; 2]]| [0, 1].map(|i| (run.iter().map(|point| point[i]).sum::<f64>() / run.len() as f64).exp2());
    let points: Vec<_> = logarithms.chunk_by(|a, b| step(a) == step(b)).map(mean).collect();
    let too_few =
        || format!("it has fewer than {LEAST_POINTS} points from {} to {} Hz", SOUGHT_HZ.start(), SOUGHT_HZ.end());
    if points.len() < LEAST_POINTS { Err(WindError::NotASpeaker(too_few())) } else { Ok(points) }
}

/// Starts from each of a dozen frequencies, and fits the best result again in its own band.
pub fn best_fit<const N: usize>(
    points: &[[f64; 2]],
    shape: Shape<N>,
    start: impl Fn(f64, f64) -> [f64; N],
) -> Fitted<N> {
    let starts = points.iter().step_by(points.len() / LEAST_POINTS).map(|&[hz, size]| start(hz, size));
    let descents = starts.map(|start| descend(points, shape, start));
    let (rough, _) = descents.fold(([0.0; N], f64::MAX), |best, next| if next.1 < best.1 { next } else { best });
    let band_hz = rough[0].exp() / SPAN..rough[0].exp() * SPAN;
    let near: Vec<_> = points.iter().copied().filter(|point| band_hz.contains(&point[0])).collect();
    let (at, squares) = descend(&near, shape, rough);
    let points = near.iter().map(|&[hz, size]| [hz, size, shape(&at, hz)]).collect();
    Fitted { values: at.map(f64::exp), misfit_db: (squares / near.len().max(1) as f64).sqrt(), points }
}

/// Levenberg and Marquardt's method on the misses in decibels. Returns the sum of their squares too.
fn descend<const N: usize>(points: &[[f64; 2]], shape: Shape<N>, mut at: [f64; N]) -> ([f64; N], f64) {
    const PROBE: f64 = 1e-6;
    let miss = |at: &[f64; N], &[hz, size]: &[f64; 2]| 20.0 * (size / shape(at, hz)).log10();
    let squares = |at: &[f64; N]| points.iter().map(|point| miss(at, point).powi(2)).sum::<f64>();
    let (mut least, mut caution) = (squares(&at), 100.0);
    for _ in 0..80 {
        let mut equations = NormalEquations::<N>::default();
        for point in points {
            let here = miss(&at, point);
            let probed = |axis: usize| std::array::from_fn(|i| at[i] + if i == axis { PROBE } else { 0.0 });
            equations.add(std::array::from_fn(|axis| (here - miss(&probed(axis), point)) / PROBE), here, 1.0);
        }
        let step = equations.solve(caution);
        let next = std::array::from_fn(|axis| at[axis] + step[axis]);
        match squares(&next) {
            fewer if fewer < least * (1.0 - 1e-7) => (at, least, caution) = (next, fewer, caution / 4.0),
            _ if caution > 1e6 => break,
            _ => caution *= 16.0,
        }
    }
    (at, least)
}
