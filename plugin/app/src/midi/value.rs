//! The framework gives every MIDI value as a share from 0 to 1.

pub(super) fn level(value: f32) -> f64 {
    if value.is_finite() { f64::from(value).clamp(0.0, 1.0) } else { 0.0 }
}

/// A controller's value as it was sent.
pub(super) fn data_byte(value: f32) -> u8 {
    (127.0 * level(value)).round() as u8
}

/// A MIDI value from 0 to `top` has no middle: its rest position is (top + 1) / 2, which this maps to exactly 0.5.
pub(super) fn centred(value: f32, top: f64) -> f64 {
    let (step, rest) = ((level(value) * top).round(), (top + 1.0) / 2.0);
    if step <= rest { 0.5 * step / rest } else { 0.5 + 0.5 * (step - rest) / (top - rest) }
}

/// Two data bytes as a share from -1 to just under 1.
pub(super) fn signed(high: u8, low: u8) -> f64 {
    (128.0 * f64::from(high) + f64::from(low)) / 8192.0 - 1.0
}
