//! Cuts one free decay out of a recording that may hold silence, several strikes and stray knocks.

use std::ops::Range;

use super::levels::{Levels, times};
use super::spectrum::{likeness, mean_power};

/// Strikes within 6 dB of the greatest energy are as good as it, and the one that rings longest is taken.
const LOUD_RATIO: f64 = 0.5;
/// A sound at the very start, 26 dB below the loudest, is too soft to be a strike.
const AUDIBLE_RATIO: f32 = 0.05;
/// Two strikes are of one instrument if their spectra over this time are at least so much alike.
const SAME_INSTRUMENT: (f64, f64) = (0.08, 0.5);
/// The loudest so many strikes are compared.
const MOST_STRIKES: usize = 32;
/// The end of a recording is often faded, or damped by hand.
const USED_SHARE: f64 = 0.8;
const MAX_DECAY_S: f64 = 10.0;
/// Bounds the work at very high sample rates.
const MAX_DECAY_SAMPLES: usize = 1 << 21;

struct Strike {
    span: Range<usize>,
    /// The root of its energy.
    size: f64,
    /// What it adds to the sound before it.
    spectrum: Vec<f64>,
}

/// The samples from the best strike to shortly before the next sound, or `None` if all are the same.
pub(super) fn free_decay(samples: &[f32], sample_rate_hz: f64, notes: &mut Vec<String>) -> Option<Range<usize>> {
    let last = *samples.last()?;
    let samples = &samples[..=samples.iter().rposition(|&x| x != last)?];
    let levels = Levels::of(samples, sample_rate_hz);
    let mut stretches = levels.stretches();
    if lead(&levels, &stretches).is_some() {
        stretches.remove(0);
    }
    stretches.sort_by(|a, b| levels.peak(b.clone()).total_cmp(&levels.peak(a.clone())));
    stretches.truncate(MOST_STRIKES);
    stretches.sort_by_key(|stretch| stretch.start);
    let frame = ((SAME_INSTRUMENT.0 * sample_rate_hz) as usize).clamp(64, 1 << 15).next_power_of_two();
    let strike = |stretch: &Range<usize>| {
        let span = levels.attack(samples, stretch)..stretch.end;
        let sound = &samples[span.clone()];
        let size = sound.iter().map(|&x| f64::from(x - levels.offset).powi(2)).sum::<f64>().sqrt();
        let mut spectrum = mean_power(&sound[..sound.len().min(frame)], frame);
        let ringing = mean_power(&samples[span.start.saturating_sub(frame)..span.start], frame);
        spectrum.iter_mut().zip(ringing).for_each(|(power, before)| *power = (*power - before).max(0.0));
        Strike { span, size, spectrum }
    };
    let strikes: Vec<Strike> = stretches.iter().map(strike).collect();

    // The instrument is what was struck most often and rang most. A knock is short, however loud.
    let is_like = |a: &Strike, b: &Strike| a.span == b.span || likeness(&a.spectrum, &b.spectrum) > SAME_INSTRUMENT.1;
    let weight = |a: &Strike| a.size + strikes.iter().filter(|b| is_like(a, b)).map(|b| b.size).sum::<f64>();
    let typical = strikes.iter().map(|strike| (weight(strike), strike)).max_by(|a, b| a.0.total_cmp(&b.0))?.1;
    let (own, knocks): (Vec<&Strike>, Vec<&Strike>) = strikes.iter().partition(|strike| is_like(typical, strike));
    let loudest = own.iter().fold(0.0, |size, strike| strike.size.max(size));
    let best =
        own.iter().filter(|strike| strike.size >= LOUD_RATIO * loudest).max_by_key(|strike| strike.span.len())?;

    let when = |strikes: &[&Strike]| times(strikes.iter().map(|strike| strike.span.start), sample_rate_hz);
    notes.extend((own.len() > 1).then(|| format!("of {} strikes, the one at {} is fitted", own.len(), when(&[best]))));
    notes.extend(
        (!knocks.is_empty())
            .then(|| format!("knocks that sound unlike the instrument are left out: at {}", when(&knocks))),
    );
    let length = (USED_SHARE * best.span.len() as f64).min(MAX_DECAY_S * sample_rate_hz) as usize;
    Some(best.span.start..best.span.start + length.min(MAX_DECAY_SAMPLES))
}

/// The samples before the first strike, unless the recording starts with one.
pub(super) fn lead(levels: &Levels, stretches: &[Range<usize>]) -> Option<Range<usize>> {
    let [first, _, ..] = stretches else { return None };
    let starts_loud =
        levels.peak(first.clone()) >= AUDIBLE_RATIO * levels.peak(0..levels.length) && levels.falls(first.clone());
    (!starts_loud).then(|| first.clone())
}
