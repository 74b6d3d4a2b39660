//! Decibels, cents and notes.

pub fn gain_from_db(db: f64) -> f64 {
    (db * (std::f64::consts::LN_10 / 20.0)).exp()
}

pub fn db_from_gain(gain: f64) -> f64 {
    20.0 * gain.log10()
}

pub fn ratio_from_cents(cents: f64) -> f64 {
    (cents / 1200.0).exp2()
}

pub fn cents_from_ratio(ratio: f64) -> f64 {
    1200.0 * ratio.log2()
}

/// The frequency of a MIDI note, with A4 at 440 Hz.
pub fn hz_from_note(note: f64) -> f64 {
    440.0 * ratio_from_cents(100.0 * (note - 69.0))
}

pub fn note_from_hz(frequency_hz: f64) -> f64 {
    69.0 + cents_from_ratio(frequency_hz / 440.0) / 100.0
}
