//! What is heard in rendered audio.

use antinode_lab::ringdown::{Partial, partial_near};

/// A strike's first moments, in which a controller's observer is still finding the motion.
const ATTACK_S: f64 = 0.015;
/// About three semitones either way.
const SEARCH_WIDTH: f64 = 0.2;

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}

pub fn shifted(frequency_hz: f64, cents: f64) -> f64 {
    frequency_hz * (cents / 1200.0).exp2()
}

pub fn cents_between(from_hz: f64, to_hz: f64) -> f64 {
    1200.0 * (to_hz / from_hz).log2()
}

/// The strongest partial near a pitch, in audio that starts with a strike.
#[track_caller]
pub fn partial(samples: &[f32], rate_hz: f64, near_hz: f64) -> Partial {
    let ringing = &samples[(ATTACK_S * rate_hz) as usize..];
    partial_near(ringing, rate_hz, near_hz, SEARCH_WIDTH).unwrap_or_else(|| panic!("nothing rings near {near_hz} Hz"))
}

/// Asserts that a partial is within 1 cent and 10 % of the pitch and decay time wanted.
#[track_caller]
pub fn assert_heard(heard: Partial, frequency_hz: f64, decay_s: f64) {
    let (cents, ratio) = (cents_between(frequency_hz, heard.frequency_hz), heard.decay_s / decay_s);
    let is_close = cents.abs() <= 1.0 && (1.0 / 1.1..=1.1).contains(&ratio);
    assert!(is_close, "{cents:+.2} cents from {frequency_hz:.1} Hz, with {ratio:.2} of the decay time");
}
