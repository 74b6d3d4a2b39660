//! A host's dump of every MIDI controller.

use nice_plug::prelude::NoteEvent;

/// No player moves this many controllers in one sample, and it is half of the 2,080 that a VST3 has.
const DUMP_EVENTS: usize = 1040;

/// VST3 carries controllers as hidden parameters, and Ardour sets all of them when it opens a session. Taken as
/// playing, that would press the pedal, blow the reed and move every learnt parameter.
pub(crate) fn discard_controller_dump<S>(events: &mut Vec<NoteEvent<S>>) {
    let is_dumped = |event: &NoteEvent<S>| {
        matches!(
            event,
            NoteEvent::MidiCC { timing: 0, .. }
                | NoteEvent::MidiPitchBend { timing: 0, .. }
                | NoteEvent::MidiChannelPressure { timing: 0, .. }
        )
    };
    if events.iter().filter(|event| is_dumped(event)).count() >= DUMP_EVENTS {
        events.retain(|event| !is_dumped(event));
    }
}
