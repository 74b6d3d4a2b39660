//! One exponential through frames that are not quite one: a straight line through their level in dB, as a decay time is
//! measured in acoustics, and through their phase.

use num_complex::Complex64;

use super::esprit::Term;
use super::spectrum::powers;

/// The line follows the first 25 dB of the decay, of which 3.5 dB have passed by the middle of the first frame.
const RANGE_RATIO: f64 = 7e-3;
/// It stops 10 dB above the noise.
const NOISE_MARGIN: f64 = 10.0;
const MIN_FRAMES: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Envelope {
    pub term: Term,
    /// The RMS distance of the level from the line, in nepers.
    pub scatter: f64,
    /// The number of frames on the line.
    pub frames: usize,
    /// Whether the level fell through the whole range before the frames or the noise ended the line.
    pub complete: bool,
}

/// `None` if too few frames stand above `noise`, which is a frame's power.
pub(super) fn fit(frames: &[Complex64], noise: f64) -> Option<Envelope> {
    // A resonator or the room may take a moment to fill.
    let start = (0..frames.len() / 3).max_by(|&a, &b| frames[a].norm_sqr().total_cmp(&frames[b].norm_sqr()))?;
    let least = (RANGE_RATIO * frames[start].norm_sqr()).max(NOISE_MARGIN * noise);
    let end = frames.iter().rposition(|frame| frame.norm_sqr() > least)? + 1;
    let used = frames.get(start..end).filter(|used| used.len() >= MIN_FRAMES)?;

    let levels: Vec<f64> = used.iter().map(|frame| 0.5 * frame.norm_sqr().max(0.1 * least).ln()).collect();
    let (level, fall) = line(levels.iter().map(|&level| (level, 1.0)));
    let misses = levels.iter().zip(0..).map(|(value, k)| (value - level - fall * f64::from(k)).powi(2));
    let scatter = (misses.sum::<f64>() / used.len() as f64).sqrt();

    // Weighted by power, the phase turns at the frequency that is heard, and its leaps in a beat's nulls do not count.
    let turn = used.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex64>().arg();
    let phase =
        used.iter().zip(0..).map(|(frame, k)| frame * Complex64::cis(-turn * f64::from(k))).sum::<Complex64>().arg();
    let step = Complex64::new(fall, turn);
    let term = Term { first: (Complex64::new(level, phase) - step * start as f64).exp(), ratio: step.exp() };
    let complete = end < frames.len() && least > NOISE_MARGIN * noise;
    Some(Envelope { term, scatter, frames: used.len(), complete })
}

/// The least-squares phase and frequency, up to `reach` rad per frame from 0, for the level and decay of `term`.
///
/// That is the partial's spectral peak. Of a drum that glides, it is the pitch while it is loud and not the last one.
pub(super) fn tune(term: Term, frames: &[Complex64], reach: f64) -> Term {
    const STEPS: i32 = 16;
    let fall = term.ratio.norm().min(1.0);
    let match_at = |turn: f64| -> Complex64 {
        frames.iter().zip(powers(1.0.into(), Complex64::from_polar(fall, -turn))).map(|(frame, z)| frame * z).sum()
    };
    let best_near = |centre: f64, reach: f64| {
        let turns = (-STEPS..=STEPS).map(|step| centre + reach * f64::from(step) / f64::from(STEPS));
        turns
            .map(|turn| (match_at(turn).norm_sqr(), turn))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(centre, |best| best.1)
    };
    let turn = (0..3).fold(0.0, |centre, pass| best_near(centre, reach / f64::from(STEPS.pow(pass))));
    Term {
        first: Complex64::from_polar(term.first.norm(), match_at(turn).arg()),
        ratio: Complex64::from_polar(term.ratio.norm(), turn),
    }
}

/// The value at 0 and the slope of the least-squares line through values at 0, 1, 2 and so on, each with its weight.
pub(super) fn line(points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let mut sums = [0.0; 5];
    for ((value, weight), k) in points.zip((0..).map(f64::from)) {
        sums.iter_mut().zip([1.0, k, k * k, value, k * value]).for_each(|(sum, term)| *sum += weight * term);
    }
    let [total, k, kk, value, k_value] = sums;
    let slope = (total * k_value - k * value) / (total * kk - k * k);
    ((value - slope * k) / total, slope)
}
