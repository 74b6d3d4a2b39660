//! Gives each note a voice, and finds it again for what the player does next.

use super::part::Part;
use super::voice::Voice;
use super::voices::{Simulation, VOICES};
use crate::instruments::guitar::on_the_neck;
use crate::performance::{Event, NoteId, Performance, within};
use crate::scene::Scene;

/// The channel of notes that come with none.
const PLAIN_CHANNEL: u8 = u8::MAX;

impl Simulation {
    /// `plain` is the event as it is for an instrument that has each pitch once. Returns the transposition of the voice
    /// that the event struck, if any.
    pub fn play(&mut self, event: Event, plain: Option<Event>, scene: &Scene) -> Option<f64> {
        let has_one_voice = scene.settings.modal.steer_in_simulation;
        let plain_note = |key| NoteId { channel: PLAIN_CHANNEL, key };
        let mut part = Part::default();
        let (velocity, position) = match event {
            Event::AllSoundOff => {
                self.stop();
                return None;
            }
            Event::Strike { velocity, position } => (velocity, position),
            _ if scene.settings.is_guitar() => return self.play_guitar(event, plain, scene),
            Event::NoteOn { velocity, .. } | Event::Play { velocity, .. } if has_one_voice => (velocity, None),
            Event::NoteOn { note, velocity } => {
                part.note = Some(plain_note(note));
                (velocity, None)
            }
            Event::Play { note, velocity, expression } => {
                (part.note, part.expression) = (Some(note), Some(expression.bounded()));
                (velocity, None)
            }
            Event::Express { note, expression } => {
                let voices = self.active().filter(|voice| voice.part.note == Some(note));
                voices.for_each(|voice| voice.part.expression = Some(expression.bounded()));
                return None;
            }
            _ => {
                let steering = scene.performance.steering_note.map(|note| Event::NoteOff { note });
                let is_meant = |voice: &Voice| match (event, voice.part.note) {
                    (Event::AllNotesOff, _) | (Event::Release, None) => true,
                    (_, None) => plain.is_some() && plain == steering,
                    (Event::NoteOff { note }, Some(own)) => own.key == note,
                    (Event::Lift(note) | Event::Choke(note), Some(own)) => own == note,
                    _ => false,
                };
                if matches!(event, Event::Choke(_)) {
                    self.end(is_meant);
                    return None;
                }
                for voice in self.active().filter(|voice| is_meant(voice)) {
                    voice.lift_key();
                    voice.part.expression.iter_mut().for_each(|own| own.pedal &= event != Event::AllNotesOff);
                }
                return None;
            }
        };
        let position = position.filter(|position| position.is_finite());
        let position = position.unwrap_or(scene.settings.simulation.strike_position).clamp(0.0, 1.0);
        Some(self.strike(part, within(velocity, 0.0, 1.0), position, scene))
    }

    /// A key strikes what it has left ringing, and else takes the faintest voice.
    fn strike(&mut self, part: Part, velocity: f64, position: f64, scene: &Scene) -> f64 {
        let note = part.nearest_note(scene);
        let is_same = |voice: &Voice| voice.is_active() && (voice.part.note, voice.note()) == (part.note, note);
        self.newest = note.and_then(|_| {
            let faintest = (0..VOICES).min_by(|&a, &b| self.voices[a].loudness().total_cmp(&self.voices[b].loudness()));
            self.voices.iter().position(is_same).or(faintest)
        });
        if !is_same(self.newest()) {
            self.stump.value += self.newest().stop();
            if let Some(voice) = self.newest.and_then(|index| self.voices.get_mut(index)) {
                voice.learn_from(&self.own, scene);
            }
            self.newest().start_part(part, note, Some(velocity), scene);
        }
        let voice = self.newest();
        voice.part.expression = part.expression;
        voice.strike(velocity, position, scene);
        voice.instrument().transposition()
    }

    /// All six strings are the one voice.
    fn play_guitar(&mut self, event: Event, plain: Option<Event>, scene: &Scene) -> Option<f64> {
        let plain = plain.map(|plain| match plain {
            Event::NoteOn { note, velocity } => {
                Event::NoteOn { note: on_the_neck(note), velocity: within(velocity, 0.0, 1.0) }
            }
            Event::NoteOff { note } => Event::NoteOff { note: on_the_neck(note) },
            _ => plain,
        });
        let is_note = matches!(plain, Some(Event::NoteOn { .. }));
        if is_note && !self.own.is_active() {
            self.own.start(None, None, scene);
        }
        self.newest = None;
        if let Some(plain) = plain.filter(|_| self.own.is_active()) {
            self.own.play_guitar(plain, scene);
        }
        let guitar = self.own.guitar()?;
        match event {
            Event::Play { note, expression, .. } | Event::Express { note, expression } => {
                let cents = Performance::default().expressed(expression.bounded()).bent_cents(&scene.settings.modal);
                guitar.bend(on_the_neck(note.key), Some(cents));
            }
            // With no other note held, the strings that ring in sympathy end too.
            Event::Choke(_) if plain.is_some() && !guitar.is_held() => self.stop(),
            Event::Choke(note) if plain.is_some() => guitar.choke(on_the_neck(note.key)),
            _ => {}
        }
        is_note.then_some(1.0)
    }
}
