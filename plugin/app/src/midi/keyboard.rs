//! Turns MIDI and CLAP's note events into notes that each have an expression of their own.

use antinode_engine::{Event, Expression, NoteId};
use arrayvec::ArrayVec;
use nice_plug::midi::{Channel as ChannelChoice, Key, NoteEvent, VoiceID};

use super::channels::{Channel, Channels, Source};
use super::sysex::{self, DRUM_CHANNEL, is_general_midi_reset};
use super::tuning::Tuning;
use super::value::{centred, data_byte, level};

/// Several times the engine's voices, since a note that has been let go may ring on.
const REMEMBERED_NOTES: usize = 64;

const BREATH: u8 = 2;
const SUSTAIN_PEDAL: u8 = 64;
const ALL_SOUND_OFF: u8 = 120;
const RESET_CONTROLLERS: u8 = 121;
/// All Notes Off, and the changes of mode that include it.
const ALL_NOTES_OFF: std::ops::RangeInclusive<u8> = 123..=127;

#[derive(Clone, Copy)]
struct Note {
    id: NoteId,
    host_id: VoiceID,
    is_down: bool,
    /// What its channel held when it was let go. In MPE the channel then passes to another note.
    left: Option<Channel>,
    tuned_cents: f64,
    /// Its note expressions.
    cents: f64,
    pressure: Option<f64>,
    gain: f64,
    /// What the engine has.
    told: Expression,
}

impl Note {
    fn is_named(&self, host_id: VoiceID, channel: ChannelChoice, key: Key) -> bool {
        (host_id.is_wildcard() || self.host_id.is_wildcard() || host_id == self.host_id)
            && channel.number().is_none_or(|channel| channel == self.id.channel)
            && key.number().is_none_or(|key| key == self.id.key)
    }

    fn expression(&self, channels: &Channels) -> Expression {
        let shared = channels.expression(self.id.channel, self.left.as_ref().unwrap_or(channels.get(self.id.channel)));
        let cents = shared.cents + self.tuned_cents + self.cents;
        Expression { cents, breath: self.pressure.or(shared.breath), gain: self.gain, ..shared }
    }
}

#[derive(Default)]
pub(crate) struct Keyboard {
    channels: Channels,
    tuning: Tuning,
    /// The newest comes last.
    notes: ArrayVec<Note, REMEMBERED_NOTES>,
    /// The channel that was played last, which an instrument with one voice follows, and what the engine has of that.
    lead: (u8, Expression),
    /// After a General MIDI reset: whether any channel but the drums' has played.
    song_has_pitches: Option<bool>,
}

impl Keyboard {
    pub fn assume_mpe(&mut self, is_mpe: bool) {
        self.channels.assumes_mpe = is_mpe;
    }

    /// Forgets what is being played, as the engine does at a reset. Tunings, ranges and zones stay.
    pub fn rest(&mut self) {
        self.notes.clear();
        self.lead = Default::default();
        (0..16).for_each(|channel| self.channels.get_mut(channel).reset_controllers());
    }

    pub fn take_sysex(&mut self, message: &[u8], mut send: impl FnMut(Event)) {
        if is_general_midi_reset(message) {
            self.channels = Channels::default();
            self.song_has_pitches = Some(false);
        } else if self.tuning.take(sysex::body(message)) {
            for Note { id, tuned_cents, .. } in &mut self.notes {
                *tuned_cents = self.tuning.cents(id.channel, self.channels.get(id.channel).program, id.key);
            }
        }
        self.tell(&mut send);
    }

    pub fn take<S>(&mut self, event: &NoteEvent<S>, mut send: impl FnMut(Event)) {
        let finite = |value: f32| if value.is_finite() { f64::from(value) } else { 0.0 };
        match *event {
            NoteEvent::NoteOn { voice_id, channel, key, velocity, .. } => {
                let id = key.number().map(|key| NoteId { channel: channel.number().unwrap_or(0) & 15, key });
                id.into_iter().for_each(|id| self.press(id, voice_id, level(velocity), &mut send));
            }
            NoteEvent::NoteOff { voice_id, channel, key, .. } => {
                self.lift(|note, _| note.is_named(voice_id, channel, key), &mut send);
            }
            NoteEvent::Choke { voice_id, channel, key, .. } => {
                self.choke(|note, _| note.is_named(voice_id, channel, key), key.is_wildcard(), &mut send);
            }
            NoteEvent::PolyTuning { voice_id, channel, key, tuning, .. } => {
                self.named(voice_id, channel, key).for_each(|note| note.cents = 100.0 * finite(tuning));
            }
            NoteEvent::PolyVolume { voice_id, channel, key, gain, .. } => {
                self.named(voice_id, channel, key).for_each(|note| note.gain = finite(gain));
            }
            NoteEvent::PolyPressure { voice_id, channel, key, pressure, .. } => {
                let (pressure, has_notes) = (level(pressure), !self.notes.is_empty());
                let heard = self.named(voice_id, channel, key).filter(|note| pressure > 0.0 || note.pressure.is_some());
                heard.for_each(|note| note.pressure = Some(pressure));
                // A real tube is blown with no note.
                if !has_notes {
                    self.touch(channel.number().unwrap_or(0)).blow(Source::Aftertouch, pressure);
                }
            }
            NoteEvent::MidiChannelPressure { channel, pressure, .. } => {
                self.touch(channel).blow(Source::Aftertouch, level(pressure));
            }
            NoteEvent::MidiPitchBend { channel, value, .. } if value.is_finite() => {
                self.touch(channel).wheel = 2.0 * centred(value, 16_383.0) - 1.0;
            }
            NoteEvent::MidiCC { channel, cc, value, .. } => self.control(channel, cc, value, &mut send),
            _ => return,
        }
        self.tell(&mut send);
    }

    fn control(&mut self, channel: u8, controller: u8, value: f32, send: &mut impl FnMut(Event)) {
        let is_reached = |note: &Note, channels: &Channels| channels.reaches(channel, note.id.channel);
        match controller {
            BREATH => self.touch(channel).blow(Source::BreathController, level(value)),
            SUSTAIN_PEDAL => self.channels.get_mut(channel).pedal = value >= 0.5,
            ALL_SOUND_OFF => self.choke(is_reached, true, send),
            RESET_CONTROLLERS => {
                for other in 0..16 {
                    let is_meant = self.channels.reaches(channel, other);
                    let state = self.channels.get_mut(other);
                    if is_meant {
                        state.reset_controllers();
                    }
                    // A breath controller blows every channel.
                    state.breath.take_if(|(source, _)| *source == Source::BreathController);
                }
                self.notes
                    .iter_mut()
                    .filter(|note| is_reached(note, &self.channels))
                    .for_each(|note| note.pressure = None);
            }
            _ if ALL_NOTES_OFF.contains(&controller) => {
                self.channels.get_mut(channel).pedal = false;
                self.lift(is_reached, send);
                if !self.notes.iter().any(|note| note.is_down) && !self.channels.is_any_pedal_down() {
                    send(Event::AllNotesOff);
                }
            }
            _ => self.channels.control(channel, controller, data_byte(value)),
        }
    }

    /// The channel, which now leads unless it is one note's own.
    fn touch(&mut self, channel: u8) -> &mut Channel {
        if self.channels.manager(channel).is_none() && !self.is_drums(channel) {
            self.lead.0 = channel;
        }
        self.channels.get_mut(channel)
    }

    fn is_drums(&self, channel: u8) -> bool {
        channel == DRUM_CHANNEL && self.song_has_pitches == Some(true) && self.channels.manager(channel).is_none()
    }

    fn named(&mut self, host_id: VoiceID, channel: ChannelChoice, key: Key) -> impl Iterator<Item = &mut Note> {
        self.notes.iter_mut().filter(move |note| note.is_named(host_id, channel, key))
    }

    fn press(&mut self, id: NoteId, host_id: VoiceID, velocity: f64, send: &mut impl FnMut(Event)) {
        if self.is_drums(id.channel) {
            return;
        }
        self.song_has_pitches = self.song_has_pitches.map(|had| had || id.channel != DRUM_CHANNEL);
        // A key that is not pressed into is at rest, and its note is blown by its velocity.
        for channel in [Some(id.channel), self.channels.manager(id.channel)].into_iter().flatten() {
            self.channels.get_mut(channel).breath.take_if(|breath| *breath == (Source::Aftertouch, 0.0));
        }
        self.notes.retain(|note| note.id != id);
        if self.notes.is_full() {
            let oldest = self.notes.remove(self.notes.iter().position(|note| !note.is_down).unwrap_or(0));
            send(Event::Lift(oldest.id));
        }
        let tuned_cents = self.tuning.cents(id.channel, self.channels.get(id.channel).program, id.key);
        let (cents, pressure, left, told) = Default::default();
        let mut note = Note { id, host_id, is_down: true, left, tuned_cents, cents, pressure, gain: 1.0, told };
        note.told = note.expression(&self.channels);
        self.notes.push(note);
        self.lead = (id.channel, note.told);
        send(Event::Play { note: id, velocity, expression: note.told });
    }

    fn lift(&mut self, is_meant: impl Fn(&Note, &Channels) -> bool, send: &mut impl FnMut(Event)) {
        for note in self.notes.iter_mut().filter(|note| note.is_down && is_meant(note, &self.channels)) {
            note.is_down = false;
            note.left =
                self.channels.manager(note.id.channel).map(|_| self.channels.get(note.id.channel).without_pedal());
            send(Event::Lift(note.id));
        }
    }

    /// If `is_sweeping` and no note is left, whatever else sounds ends too.
    fn choke(&mut self, is_meant: impl Fn(&Note, &Channels) -> bool, is_sweeping: bool, send: &mut impl FnMut(Event)) {
        let meant = self.notes.iter().filter(|note| is_meant(note, &self.channels));
        meant.for_each(|note| send(Event::Choke(note.id)));
        self.notes.retain(|note| !is_meant(note, &self.channels));
        if is_sweeping && self.notes.is_empty() {
            send(Event::AllSoundOff);
        }
    }

    /// Sends every expression that has changed.
    fn tell(&mut self, send: &mut impl FnMut(Event)) {
        for note in &mut self.notes {
            let expression = note.expression(&self.channels);
            if std::mem::replace(&mut note.told, expression) != expression {
                send(Event::Express { note: note.id, expression });
            }
        }
        let channel = self.lead.0;
        let newest = self.notes.last().filter(|note| self.channels.reaches(channel, note.id.channel));
        let lead =
            newest.map_or_else(|| self.channels.expression(channel, self.channels.get(channel)), |note| note.told);
        let lead = Expression { pedal: self.channels.is_any_pedal_down(), ..lead };
        if std::mem::replace(&mut self.lead.1, lead) != lead {
            send(Event::Lead(lead));
        }
    }
}
