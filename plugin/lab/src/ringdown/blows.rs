//! Finds blows that hide under a ring, as the second of a double hit does.
//!
//! A free decay can be predicted from its past, and a blow cannot: it shows as a spike in the error of a linear
//! predictor. Averaging neighbouring samples first lifts a soft blow out of the noise, and leaves a decay a decay.

use super::spectrum::quantile;

/// A blow within this time of the one before is the mallet bouncing.
pub(crate) const BOUNCE_S: f64 = 0.25;
const ORDER: usize = 24;
/// The rates at which the decay is predicted.
const RATES_HZ: [f64; 3] = [48_000.0, 12_000.0, 3000.0];
/// The error is summed over frames of this length, and of at least so many samples.
const FRAME: (f64, usize) = (0.002, 6);
/// A blow has this share of the error of the strike itself: 17 dB less.
const LEAST_SHARE: f64 = 0.02;
/// It has this many times the error of each of so many frames before it...
const OVER_HIGHEST: (f64, usize) = (4.0, 8);
/// ... and this many times the median over a longer time, which may hold another blow.
const OVER_MEDIAN: (f64, usize) = (10.0, 25);

/// The sample just after each later blow, in rising order. The strike is at the start of `decay`.
pub(super) fn later_blows(decay: &[f32], sample_rate_hz: f64) -> Vec<usize> {
    let mut blows: Vec<usize> = Vec::new();
    for rate_hz in RATES_HZ {
        let run = ((sample_rate_hz / rate_hz).round() as usize).max(1);
        let frame = ((FRAME.0 * sample_rate_hz) as usize / run).max(FRAME.1);
        let means = decay.chunks_exact(run).map(|run| run.iter().map(|&x| f64::from(x)).sum());
        let errors = prediction_errors(std::iter::repeat_n(0.0, ORDER).chain(means).collect());
        let energies: Vec<f64> = errors[ORDER..].chunks(frame).map(|frame| frame.iter().map(|e| e * e).sum()).collect();
        blows.extend(spikes(&energies).map(|index| ((index + 2) * frame * run).min(decay.len())));
    }
    blows.sort_unstable();
    blows
}

fn spikes(energies: &[f64]) -> impl Iterator<Item = usize> {
    let highest = |from: usize, to: usize| {
        energies.get(from..to.min(energies.len())).unwrap_or_default().iter().copied().fold(0.0, f64::max)
    };
    let strike = highest(0, 2);
    (4..energies.len()).filter(move |&index| {
        let energy = energies[index];
        // The wave on a plucked string comes back at even intervals.
        let comes_back =
            |times: &usize| OVER_HIGHEST.0 * highest(times * index - times, times * index + times + 1) > energy;
        let since = |frames: usize| index - (index / 2).min(frames);
        energy > LEAST_SHARE * strike
            && energy > OVER_HIGHEST.0 * highest(since(OVER_HIGHEST.1), index - 1)
            && energy > OVER_MEDIAN.0 * quantile(energies[since(OVER_MEDIAN.1)..index - 1].to_vec(), 0.5)
            && ![2, 3].iter().all(comes_back)
    })
}

/// What Burg's predictor leaves of each sample.
fn prediction_errors(mut forward: Vec<f64>) -> Vec<f64> {
    let mut backward = forward.clone();
    for lag in 1..=ORDER {
        let pairs = forward[lag..].iter().zip(&backward);
        let (cross, energy) =
            pairs.fold((0.0, f64::MIN_POSITIVE), |sums, (f, b)| (sums.0 + f * b, sums.1 + f * f + b * b));
        let reflection = 2.0 * cross / energy;
        for (f, b) in forward[lag..].iter_mut().zip(&mut backward) {
            (*f, *b) = (*f - reflection * *b, *b - reflection * *f);
        }
    }
    forward
}
