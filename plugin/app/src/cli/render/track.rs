//! One track of a MIDI file, read on past what is wrong in it.

use midly::{EventIter, MetaMessage, TrackEvent, TrackEventKind};

/// After damage, reading goes on from where this many events in a row make sense, or the track ends.
const CONVINCING_EVENTS: usize = 3;

pub struct Track<'a> {
    /// By the tick at which each is due.
    pub events: Vec<(u64, TrackEventKind<'a>)>,
    pub damage: Option<String>,
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    rest: &'a [u8],
    /// The standard ends running status at a meta event, but many programs write as if it did not.
    running_status: Option<u8>,
}

impl<'a> Reader<'a> {
    /// Stays where it is if what follows is no event.
    fn next(&mut self) -> Option<TrackEvent<'a>> {
        let mut events = EventIter::new(self.rest);
        *events.running_status_mut() = self.running_status;
        let event = events.next()?.ok()?;
        let read = &self.rest[..self.rest.len() - events.unread().len()];
        if let TrackEventKind::Midi { .. } = event.kind {
            // The parser would take the next message's status for data that is missing.
            let mut message = read.iter().skip_while(|&&byte| byte >= 0x80).skip(2);
            message.all(|&byte| byte < 0x80).then_some(())?;
        }
        *self = Self { rest: events.unread(), running_status: events.running_status().or(self.running_status) };
        Some(event)
    }

    /// Whether a message with a status of its own begins here, and sound ones follow. A wait that long is damage too.
    fn is_convincing(mut self) -> bool {
        self.running_status = None;
        self.rest.first().is_none_or(|&wait| wait < 0x80)
            && (0..CONVINCING_EVENTS).all(|_| self.rest.is_empty() || self.next().is_some())
    }
}

impl<'a> Track<'a> {
    pub fn read(bytes: &'a [u8]) -> Self {
        let mut reader = Reader { rest: bytes, running_status: None };
        let (mut events, mut tick, mut skipped, mut has_ended) = (Vec::new(), 0, 0, false);
        // Some programs pad a track with zeros.
        while reader.rest.iter().any(|&byte| !has_ended || byte != 0) {
            if let Some(TrackEvent { delta, kind }) = reader.next() {
                tick += u64::from(delta.as_int());
                has_ended = kind == TrackEventKind::Meta(MetaMessage::EndOfTrack);
                events.push((tick, kind));
            } else {
                let is_convincing = |&skip: &usize| Reader { rest: &reader.rest[skip..], ..reader }.is_convincing();
                let skip = (1..reader.rest.len()).find(is_convincing).unwrap_or(reader.rest.len());
                (reader.rest, skipped) = (&reader.rest[skip..], skipped + skip);
            }
        }
        let damage = if skipped > 0 {
            Some(format!("{skipped} bytes could not be read, so notes may be missing or early"))
        } else {
            (!has_ended).then(|| "it has no end, so its last notes may be missing".to_owned())
        };
        Self { events, damage }
    }
}
