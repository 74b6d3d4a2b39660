//! Turns keys into what two hands do to the strings. Time is counted in updates, which are a millisecond apart.

use arrayvec::ArrayVec;

use super::fingering::{self, Place};
use crate::instruments::mallet;
use crate::physics::string::{STRING_COUNT, STRINGS};

/// The plectrum rests on a string for this long before it lets go, and takes 26 dB off the old note at this rate (1/s).
const PICK_MS: u32 = 3;
const PICK_PER_S: f64 = 1000.0;
/// A hand takes 60 dB off a note in an eighth of a second, and stays for twice as long. Then the string lies open.
const HAND_PER_S: f64 = 55.0;
const HAND_MS: u32 = 250;
/// From one string to the next in an easy downstroke.
const STRUM_MS: u32 = 12;
/// A strum rings for at least this long, so that a click in the editor can be heard.
const STRUM_RINGS_MS: u32 = 1500;
/// Keys that go down within this time are meant as a chord.
const CHORD_MS: u32 = 40;
/// An overlapping note up to a whole tone away is slurred. A third is more likely part of an arpeggio.
const SLUR_FRETS: u8 = 2;
/// What a finger adds to a slurred note, as a share of a pluck.
const SLUR_STRENGTH: f64 = 0.25;
/// In frets: how far up the neck a player goes to let a note ring on, and more than any shape adds up to.
const LET_RING_FRETS: i32 = 5;
const ANY_FRETS: i32 = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Hold {
    #[default]
    Open,
    /// By a key. `beneath` is the fret of an earlier key that is still down, to which the finger returns.
    Key {
        beneath: Option<u8>,
    },
    Strum {
        is_down: bool,
    },
    /// Let go of, and ringing for as long as the pedal is down.
    Pedal,
    Hand {
        left_ms: u32,
    },
}

#[derive(Clone, Copy, Debug, Default)]
struct Finger {
    hold: Hold,
    fret: u8,
    age_ms: u32,
    /// Of its last note, where a medium pluck has 1.
    strength: f64,
    /// The time until the string is let go, and with what strength.
    due: Option<(u32, f64)>,
    /// Whether the hand stops it as fast as a plectrum does.
    is_choked: bool,
}

impl Finger {
    fn is_keyed(&self) -> bool {
        matches!(self.hold, Hold::Key { .. })
    }

    fn is_down(&self) -> bool {
        self.is_keyed() || self.hold == Hold::Strum { is_down: true }
    }

    fn can_slur_to(&self, fret: u8) -> bool {
        self.is_keyed() && self.age_ms >= CHORD_MS && self.fret != fret
    }
}

/// What is done to one string during one update.
#[derive(Clone, Copy, Debug)]
pub(super) struct Touch {
    pub fret: u8,
    pub damping_per_s: f64,
    /// Whether it has a note, and so follows the pitch wheel.
    pub is_played: bool,
    /// The strength of a pluck at this moment, or 0.
    pub pluck: f64,
}

#[derive(Default)]
pub(super) struct Hands {
    fingers: [Finger; STRING_COUNT],
    /// The notes and strengths of the keys since the last update, which are given their strings together.
    waiting: ArrayVec<(u8, f64), STRING_COUNT>,
}

impl Hands {
    /// Without a velocity, the string is stopped in silence.
    pub fn press(&mut self, note: u8, velocity: Option<f64>) {
        self.waiting.retain(|waiting| waiting.0 != note);
        if self.waiting.is_full() {
            self.waiting.remove(0);
        }
        self.waiting.push((note, velocity.map_or(0.0, mallet::speed)));
    }

    pub fn lift(&mut self, note: u8) {
        if self.waiting.iter().any(|waiting| waiting.0 == note) {
            self.place_waiting();
        }
        for (finger, string) in self.fingers.iter_mut().zip(&STRINGS) {
            let (Hold::Key { beneath }, Some(fret)) = (finger.hold, string.fret_for(note)) else { continue };
            match beneath {
                Some(beneath) if fret == finger.fret => {
                    let due = Some((0, SLUR_STRENGTH * finger.strength));
                    *finger = Finger { hold: Hold::Key { beneath: None }, fret: beneath, due, ..*finger };
                }
                Some(beneath) if fret == beneath => finger.hold = Hold::Key { beneath: None },
                None if fret == finger.fret => finger.hold = Hold::Pedal,
                _ => {}
            }
        }
    }

    pub fn choke(&mut self, note: u8) {
        self.waiting.retain(|waiting| waiting.0 != note);
        for (finger, string) in self.fingers.iter_mut().zip(&STRINGS) {
            if finger.hold != Hold::Open && string.fret_for(note) == Some(finger.fret) {
                *finger = Finger { hold: Hold::Hand { left_ms: HAND_MS }, due: None, is_choked: true, ..*finger };
            }
        }
    }

    /// A downstroke over the open strings.
    pub fn strum(&mut self, velocity: f64) {
        let strength = mallet::speed(velocity);
        for (finger, order) in self.fingers.iter_mut().zip(0..) {
            let due = Some((PICK_MS + order * STRUM_MS, strength));
            *finger = Finger { hold: Hold::Strum { is_down: true }, strength, due, ..Finger::default() };
        }
    }

    pub fn end_strum(&mut self) {
        for finger in &mut self.fingers {
            if let Hold::Strum { is_down } = &mut finger.hold {
                *is_down = false;
            }
        }
    }

    pub fn lift_all(&mut self) {
        self.waiting.clear();
        for finger in &mut self.fingers {
            if matches!(finger.hold, Hold::Key { .. } | Hold::Strum { .. }) {
                finger.hold = Hold::Pedal;
            }
        }
    }

    /// Whether a key or a strum holds any string.
    pub fn is_holding(&self) -> bool {
        !self.waiting.is_empty() || self.fingers.iter().any(Finger::is_down)
    }

    /// Of notes that cannot sound together, the earliest are left out.
    fn place_waiting(&mut self) {
        while !self.waiting.is_empty() {
            let mut chord = self.waiting.clone();
            chord.sort_unstable_by_key(|&(note, _)| note);
            let may_slur = matches!(chord[..], [(_, strength)] if strength > 0.0);
            let notes = chord.iter().map(|&(note, _)| note);
            if let Some(places) = fingering::places(notes, |place| self.reluctance(place, may_slur)) {
                places.into_iter().zip(chord).for_each(|(place, (_, strength))| self.place(place, strength));
                return self.waiting.clear();
            }
            self.waiting.remove(0);
        }
    }

    fn reluctance(&self, (string, fret): Place, may_slur: bool) -> i32 {
        let finger = &self.fingers[string];
        match finger.hold {
            Hold::Key { .. } | Hold::Pedal if finger.fret == fret => -2 * ANY_FRETS,
            _ if may_slur && finger.can_slur_to(fret) && finger.fret.abs_diff(fret) <= SLUR_FRETS => -ANY_FRETS,
            Hold::Key { .. } => ANY_FRETS,
            Hold::Pedal => LET_RING_FRETS,
            _ => 0,
        }
    }

    fn place(&mut self, (string, fret): Place, strength: f64) {
        let finger = &mut self.fingers[string];
        let (beneath, due) = if finger.can_slur_to(fret) {
            (Some(finger.fret), (0, SLUR_STRENGTH * strength))
        } else {
            (None, (PICK_MS, strength))
        };
        *finger = Finger { hold: Hold::Key { beneath }, fret, strength, due: Some(due), ..Finger::default() };
    }

    /// Moves on by one update.
    pub fn update(&mut self, is_pedal_down: bool, has_palm: bool) -> [Touch; STRING_COUNT] {
        for finger in &mut self.fingers {
            finger.age_ms = finger.age_ms.saturating_add(1);
            match finger.hold {
                Hold::Strum { is_down: false } if finger.age_ms >= STRUM_RINGS_MS => finger.hold = Hold::Pedal,
                Hold::Pedal if !is_pedal_down => finger.hold = Hold::Hand { left_ms: HAND_MS },
                Hold::Hand { left_ms: 0 } => *finger = Finger::default(),
                Hold::Hand { left_ms } => finger.hold = Hold::Hand { left_ms: left_ms - 1 },
                _ => {}
            }
        }
        self.place_waiting();
        // The hand that ends a note lies across the open strings too, or they would ring on in sympathy.
        let palms =
            |finger: &Finger| matches!(finger.hold, Hold::Hand { .. }) || (has_palm && finger.hold != Hold::Open);
        let is_palmed = self.fingers.iter().any(palms);
        self.fingers.each_mut().map(|finger| {
            let (is_picked, pluck) = match finger.due.take() {
                Some((0, strength)) => (false, strength),
                Some((left_ms, strength)) => {
                    finger.due = Some((left_ms - 1, strength));
                    (left_ms <= PICK_MS, 0.0)
                }
                None => (false, 0.0),
            };
            let is_touched = matches!(finger.hold, Hold::Hand { .. }) || (is_palmed && finger.hold == Hold::Open);
            let hand_per_s = if is_touched { HAND_PER_S } else { 0.0 };
            let damping_per_s = if is_picked || finger.is_choked { PICK_PER_S } else { hand_per_s };
            Touch { fret: finger.fret, damping_per_s, is_played: finger.hold != Hold::Open, pluck }
        })
    }
}
