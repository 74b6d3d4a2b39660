//! Quantities as a musician reads them.

use antinode_engine::dsp::{db_from_gain, note_from_hz};

/// The time to fall by 60 dB, over the time to fall to 1/e: ln 1000.
pub const T60_PER_DECAY: f64 = 3.0 * std::f64::consts::LN_10;
/// A longer ring cannot be told from a steady tone.
const ENDLESS_S: f64 = 600.0;
const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

pub fn note_name(note: i32) -> String {
    format!("{}{}", NOTE_NAMES[note.rem_euclid(12) as usize], note.div_euclid(12) - 1)
}

pub fn is_black_key(note: i32) -> bool {
    NOTE_NAMES[note.rem_euclid(12) as usize].len() > 1
}

/// With its sign, and never `-0`.
pub fn signed(value: f64, decimals: usize) -> String {
    let size = format!("{:.decimals$}", value.abs());
    let is_zero = size.chars().all(|digit| matches!(digit, '0' | '.'));
    format!(
        "{}{size}",
        if is_zero {
            ""
        } else if value < 0.0 {
            "−"
        } else {
            "+"
        }
    )
}

/// The nearest note and the cents from it: `B4 +6 ct`.
pub fn note(frequency_hz: f64) -> String {
    let note = note_from_hz(frequency_hz.max(1.0));
    match signed(100.0 * (note - note.round()), 0).as_str() {
        "0" => note_name(note.round() as i32),
        cents => format!("{} {cents} ct", note_name(note.round() as i32)),
    }
}

pub fn hertz(frequency_hz: f64) -> String {
    format!("{frequency_hz:.*} Hz", usize::from(frequency_hz < 10_000.0))
}

pub fn seconds(time_s: f64) -> String {
    match time_s {
        ..0.009_95 => format!("{:.1} ms", 1000.0 * time_s),
        ..0.999_5 => format!("{:.0} ms", 1000.0 * time_s),
        ..9.995 => format!("{time_s:.2} s"),
        _ => format!("{time_s:.1} s"),
    }
}

/// A decay to 1/e, as the time to fall by 60 dB.
pub fn ring(decay_s: f64) -> String {
    let t60_s = decay_s * T60_PER_DECAY;
    if (0.0..ENDLESS_S).contains(&t60_s) { seconds(t60_s) } else { "endless".to_owned() }
}

/// A linear level, where 1 is full scale.
pub fn level(peak: f64) -> String {
    if peak < 1e-5 { "silent".to_owned() } else { format!("{} dB", signed(db_from_gain(peak), 0)) }
}

/// An error's one line as a sentence.
pub fn sentence(error: impl std::fmt::Display) -> String {
    let text = format!("{error:#}");
    let mut letters = text.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pitches_are_named_from_a4_at_440_hz() {
        assert_eq!([440.0, 261.63, 495.7, 430.0].map(note), ["A4", "C4", "B4 +6 ct", "A4 −40 ct"]);
    }

    #[test]
    fn decays_are_shown_as_the_time_to_fall_by_60_db() {
        assert_eq!([0.001, 0.1, 1.0, -1.0].map(ring), ["6.9 ms", "691 ms", "6.91 s", "endless"]);
    }
}
