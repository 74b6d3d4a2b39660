//! Which keys are down, on all channels together.

use crate::performance::{Event, NoteId};

/// For each key, the channels that hold it down.
pub(super) struct Keys([u16; 128]);

impl Default for Keys {
    fn default() -> Self {
        Self([0; 128])
    }
}

impl Keys {
    /// The event as it is for an instrument that has each pitch once, if it means anything there.
    pub fn plain(&mut self, event: Event) -> Option<Event> {
        let place = |note: NoteId| (usize::from(note.key & 127), 1 << (note.channel & 15));
        match event {
            Event::Play { note, velocity, .. } => {
                self.0[place(note).0] |= place(note).1;
                Some(Event::NoteOn { note: note.key, velocity })
            }
            Event::Lift(note) | Event::Choke(note) => {
                let (key, channel) = place(note);
                self.0[key] &= !channel;
                (self.0[key] == 0).then_some(Event::NoteOff { note: note.key })
            }
            Event::AllNotesOff | Event::AllSoundOff | Event::Stop => {
                *self = Self::default();
                Some(if event == Event::Stop { event } else { Event::AllNotesOff })
            }
            Event::Express { .. } | Event::Lead(_) => None,
            _ => Some(event),
        }
    }
}
