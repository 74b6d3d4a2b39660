//! The notes that stand out of the spectrum, kept for long enough to be read.

use antinode_engine::dsp::note_from_hz;

use super::spectrum::Spectrum;

/// A note is within this much of the loudest, and over this level.
const UNDER_LOUDEST_DB: f32 = 15.0;
const FAINTEST_DB: f32 = -66.0;
/// A peak within this share of a harmonic or a mode of a lower note belongs to that note.
const OVERTONE: f64 = 0.015;
/// The knock of a stroke has left the window after this many columns.
const STEADY_COLUMNS: u32 = 4;
/// Names stay for this many columns after their sound.
const LINGERING_COLUMNS: u32 = 60;

#[derive(Default)]
pub struct Pitches {
    /// Rising.
    pub frequencies_hz: Vec<f64>,
    /// The notes of the last column, and for how many they have been the same.
    notes: Vec<i32>,
    steady_for: u32,
}

impl Pitches {
    /// `overtones` are the instrument's modes over its fundamental, and it can sound `most` notes at once.
    pub fn follow(&mut self, spectrum: &Spectrum, overtones: &[f64], most: usize) {
        for column in &spectrum.columns {
            let mut found = fundamentals(spectrum.peaks(column), overtones);
            found.truncate(most);
            let notes: Vec<i32> = found.iter().map(|&hz| note_from_hz(hz).round() as i32).collect();
            self.steady_for = if notes == self.notes { self.steady_for.saturating_add(1) } else { 1 };
            self.notes = notes;
            if self.steady_for >= if found.is_empty() { LINGERING_COLUMNS } else { STEADY_COLUMNS } {
                self.frequencies_hz = found;
            }
        }
    }
}

fn fundamentals(peaks: Vec<(f64, f32)>, overtones: &[f64]) -> Vec<f64> {
    let least_db = peaks.iter().map(|peak| peak.1 - UNDER_LOUDEST_DB).fold(FAINTEST_DB, f32::max);
    let mut found: Vec<f64> = Vec::new();
    for (hz, _) in peaks.into_iter().filter(|peak| peak.1 > least_db) {
        let is_overtone = |lower: &f64| {
            overtones.iter().chain([&(hz / lower).round()]).any(|ratio| (hz / lower / ratio - 1.0).abs() < OVERTONE)
        };
        if !found.iter().any(is_overtone) {
            found.push(hz);
        }
    }
    found
}
