//! The one strike or key that the editor holds down.

use antinode_engine::Event;
use antinode_lab::session::Session;

#[derive(Clone, Copy, PartialEq)]
enum Touch {
    InThisFrame,
    InTheLastFrame,
    /// The pointer has let go, and the note is kept on for it.
    Latched,
}

#[derive(Default)]
pub struct Finger(Option<(Event, Touch)>);

impl Finger {
    /// Plays `event`, unless it is down already.
    pub fn press(&mut self, event: Event, session: &Session) {
        let is_same = |&(held, touch): &(Event, Touch)| match (held, event) {
            _ if touch == Touch::Latched => false,
            (Event::NoteOn { note: old, .. }, Event::NoteOn { note, .. }) => old == note,
            (Event::Strike { .. }, Event::Strike { .. }) => true,
            _ => false,
        };
        if !self.0.as_ref().is_some_and(is_same) {
            self.lift(session);
            session.send(event);
        }
        self.0 = Some((event, Touch::InThisFrame));
    }

    /// Lets go of what has not been pressed in this frame, unless it `latches`.
    pub fn end_frame(&mut self, latches: bool, session: &Session) {
        match &mut self.0 {
            Some((_, touch @ Touch::InThisFrame)) => *touch = Touch::InTheLastFrame,
            Some((_, touch)) if latches => *touch = Touch::Latched,
            _ => self.lift(session),
        }
    }

    pub fn lift(&mut self, session: &Session) {
        match self.0.take() {
            Some((Event::NoteOn { note, .. }, _)) => session.send(Event::NoteOff { note }),
            Some(_) => session.send(Event::Release),
            None => {}
        }
    }

    pub fn is_down(&self) -> bool {
        self.0.is_some()
    }

    pub fn is_latched(&self) -> bool {
        self.0.is_some_and(|(_, touch)| touch == Touch::Latched)
    }

    pub fn note(&self) -> Option<u8> {
        if let Some((Event::NoteOn { note, .. }, _)) = self.0 { Some(note) } else { None }
    }
}
