//! Finds the notes among a spectrum's peaks.
//!
//! A string's fundamental may be weak at the pickup, but it is there. So the lowest peak that nothing explains is a note
//! if its overtones bear it out, and it then explains all peaks near its multiples. A note that is an overtone of
//! another, as the doubled notes of a chord are, is one mode with that overtone and is not found.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::heard::MAX_NOTES;
use super::spectrum::{Peak, Peaks};
use crate::model::MODE_SLOTS;

/// A Hann window parts a note's partials once it holds this many periods.
const LEAST_PERIODS: f64 = 2.6;
/// A guitar's highest note, in rad/s.
const HIGHEST: f64 = TAU * 1400.0;
/// A peak is a partial within this share of its place, and this share of the window's resolution.
const NEAR: (f64, f64) = (0.012, 0.35);
/// The partials that bear a note out, and that give its pitch.
const TELLING: usize = 6;
/// A fundamental has at least the first share of its loudest overtone. Under the second it needs a strong octave and an
/// odd overtone, or it is some other sound that happens to lie below a note.
const FUNDAMENTAL: (f64, f64) = (0.06, 0.35);
/// An overtone counts from this share of the note's loudest partial.
const OVERTONE: f64 = 0.04;
/// A note has at least this share of the loudest new peak: strings that ring in sympathy stay below it. With fewer than
/// two overtones it needs the second share.
const LEAST_NOTE: (f64, f64) = (0.18, 0.5);
/// A partial of a note that was already sounding has been played anew if it has grown by this factor.
const RISEN: f64 = 2.0;

/// A note that was sounding before the pluck.
pub(super) struct Known {
    /// In rad/s.
    pub pitch: f64,
    pub levels_before: [f64; MODE_SLOTS],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Found {
    pub pitch: f64,
    /// The root of the sum of its low partials' squares.
    pub level: f64,
    pub is_lone_peak: bool,
}

/// The lowest pitch that a window of this length can find.
pub(super) fn lowest_in(seconds: f64) -> f64 {
    TAU * LEAST_PERIODS / seconds
}

struct Search {
    /// What is explained has no amplitude left.
    left: Peaks,
    resolution: f64,
}

impl Search {
    fn tolerance(&self, angular: f64) -> f64 {
        NEAR.0 * angular + NEAR.1 * self.resolution
    }

    /// The multiple of a pitch that a peak lies at. Stiffness makes high partials sharp, by up to a share that is the
    /// square of their number over this.
    fn number(&self, pitch: f64, peak: &Peak) -> Option<usize> {
        const STIFFEST: f64 = 5000.0;
        let number = f64::from(((peak.angular / pitch + 0.5) as u32).max(1));
        let (off, tolerance) = (peak.angular - number * pitch, self.tolerance(peak.angular));
        (off > -tolerance && off < tolerance + peak.angular * number * number / STIFFEST).then_some(number as usize)
    }

    fn explain(&mut self, pitch: f64, keeps: impl Fn(usize) -> bool) {
        for index in 0..self.left.len() {
            if self.number(pitch, &self.left[index]).is_some_and(|number| !keeps(number)) {
                self.left[index].amplitude = 0.0;
            }
        }
    }

    /// If only every kth partial of a known note has risen, those are a new note above it. Otherwise all are its own.
    fn explain_known(&mut self, known: &Known) {
        let loudest = self.left.iter().map(|peak| peak.amplitude).fold(0.0, f64::max);
        let risen = self.left.iter().filter(|peak| peak.amplitude > 0.1 * loudest).filter_map(|peak| {
            let number = self.number(known.pitch, peak).filter(|&number| number <= 2 * TELLING)?;
            (peak.amplitude > RISEN * known.levels_before[number - 1]).then_some(number)
        });
        let (count, step) = risen.fold((0, 0), |(count, step), number| (count + 1, common_divisor(step, number)));
        self.explain(known.pitch, |number| count > 1 && step > 1 && number % step == 0);
    }

    /// The note that a peak would be the fundamental of, if it is one.
    fn note_on(&self, fundamental: Peak, all: &[Peak], loudest: f64) -> Option<Found> {
        let (mut pitch, mut weight) = (fundamental.angular, fundamental.amplitude);
        let (mut own, mut heard) = ([0.0; TELLING], [0.0; TELLING]);
        own[0] = fundamental.amplitude;
        for number in 2..=TELLING {
            let from = |multiple: f64| all.partition_point(|peak| peak.angular < multiple * pitch);
            let around = from(number as f64 - 0.5)..from(number as f64 + 0.5);
            let near = around.filter(|&index| self.number(pitch, &all[index]) == Some(number));
            let Some(index) = near.max_by(|&a, &b| all[a].amplitude.total_cmp(&all[b].amplitude)) else { continue };
            (own[number - 1], heard[number - 1]) = (self.left[index].amplitude, all[index].amplitude);
            let more = own[number - 1] * number as f64;
            weight += more;
            pitch += more / weight * (all[index].angular / number as f64 - pitch);
        }
        let strongest = own.iter().copied().fold(0.0, f64::max);
        let counts = |amplitude: &f64| *amplitude > OVERTONE * strongest;
        let (overtones, level) =
            (heard.iter().copied().filter(counts).count(), own.iter().map(|a| a * a).sum::<f64>().sqrt());
        let is_borne_out = heard[1].min(own[2].max(own[4])) > 3.0 * OVERTONE * strongest;
        let is_note = own[0] > strongest * if is_borne_out { FUNDAMENTAL.0 } else { FUNDAMENTAL.1 }
            && level > loudest * if overtones >= 2 { LEAST_NOTE.0 } else { LEAST_NOTE.1 };
        is_note.then_some(Found { pitch, level, is_lone_peak: overtones == 0 })
    }
}

/// Whether any of a pitch's three lowest partials is among the peaks of a window of `seconds`.
pub(super) fn shows(peaks: &Peaks, seconds: f64, pitch: f64) -> bool {
    let search = Search { left: Peaks::new(), resolution: TAU / seconds };
    peaks.iter().any(|peak| search.number(pitch, peak).is_some_and(|number| number <= 3))
}

fn common_divisor(a: usize, b: usize) -> usize {
    if a == 0 { b } else { common_divisor(b % a, a) }
}

/// The notes that are not `known`, in a window of `seconds`, from the pitch `lowest` up.
pub(super) fn notes(
    peaks: &Peaks,
    seconds: f64,
    lowest: f64,
    known: impl Iterator<Item = Known>,
) -> ArrayVec<Found, MAX_NOTES> {
    let mut search = Search { left: peaks.clone(), resolution: TAU / seconds };
    let mut loudest = 0.0;
    known.for_each(|known| search.explain_known(&known));
    for peak in search.left.iter().filter(|peak| peak.angular > lowest) {
        loudest = peak.amplitude.max(loudest);
    }
    let mut notes = ArrayVec::new();
    for index in 0..peaks.len() {
        let peak = search.left[index];
        if peak.amplitude > 0.0
            && (lowest.max(lowest_in(seconds))..HIGHEST).contains(&peak.angular)
            && let Some(note) = search.note_on(peak, peaks, loudest)
            && notes.try_push(note).is_ok()
        {
            search.explain(note.pitch, |_| false);
        }
    }
    notes
}
