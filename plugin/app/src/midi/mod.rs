//! What MIDI means to the engine, and MIDI learn.

mod channels;
mod dump;
mod keyboard;
mod learn;
mod sysex;
mod tuning;
mod value;

pub(crate) use dump::discard_controller_dump;
pub(crate) use keyboard::Keyboard;
pub use learn::MidiLearn;
pub(crate) use learn::Takeover;
pub use sysex::{DRUM_CHANNEL, SysEx, is_general_midi_reset};
