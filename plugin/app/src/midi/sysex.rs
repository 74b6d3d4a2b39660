//! System-exclusive messages, in a form that crosses the framework without an allocation.

use nice_plug::prelude::SysExMessage;

/// General MIDI's channel 10, counted from 0.
pub const DRUM_CHANNEL: u8 = 9;
/// The longest message that means anything here: a tuning of all 128 keys, one by one.
const LONGEST_BYTES: usize = 521;

#[derive(Clone, Debug, PartialEq)]
pub struct SysEx {
    bytes: [u8; LONGEST_BYTES],
    len: usize,
}

impl SysEx {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl SysExMessage for SysEx {
    type Buffer = [u8; LONGEST_BYTES];

    fn from_buffer(buffer: &[u8]) -> Option<Self> {
        // A clock or a song position comes this way too.
        buffer.first().filter(|&&first| first <= 0xF0)?;
        let mut message = Self { bytes: [0; LONGEST_BYTES], len: buffer.len() };
        message.bytes.get_mut(..buffer.len())?.copy_from_slice(buffer);
        Some(message)
    }

    fn as_buffer(&self) -> (Self::Buffer, usize) {
        (self.bytes, self.len)
    }
}

/// The message without the bytes that open and close it, which some hosts leave out.
pub(super) fn body(message: &[u8]) -> &[u8] {
    let opened = message.strip_prefix(&[0xF0]).unwrap_or(message);
    opened.strip_suffix(&[0xF7]).unwrap_or(opened)
}

/// Whether the message begins a song for General MIDI 1 or 2, Roland's GS or Yamaha's XG.
pub fn is_general_midi_reset(message: &[u8]) -> bool {
    matches!(
        body(message),
        [0x7E, _, 0x09, 0x01 | 0x03]
            | [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x7F, 0x00, _]
            | [0x43, _, 0x4C, 0, 0, 0x7E, 0]
    )
}
