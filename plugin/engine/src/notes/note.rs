//! One sounding note: partials that bend together, and that a hand stops together.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::heard::HeardNote;
use super::neck::Neck;
use super::partial::Partial;
use super::vigil::{self, HAND, Vigil};
use crate::dsp::flushed;
use crate::model::MODE_SLOTS;

/// Partials above this (rad/s) die by themselves before control could matter.
const HIGHEST: f64 = TAU * 5000.0;
/// The common pitch follows at this share of the observer's width, which damps that loop well. A partial's own pitch
/// follows at the second, and strays from its place by at most the third share, as another stiffness would make it.
const PITCH_PACE: (f64, f64) = (0.5, 0.1);
const WIDEST_STRAY: f64 = 0.015;
/// The observers are this wide (1/s) on a steady note, and widest once they err by this share of its level. They narrow
/// again by this factor a millisecond, which outlasts half a swing of vibrato.
const CALM_WIDTH: f64 = 14.0;
const RESTLESS: f64 = 0.25;
const UNREST_HOLD: f64 = 0.988;
/// Among other strings, a note that is being muted errs mostly by their ringing, and is over before it could bend far.
const MUTED_UNREST: f64 = 0.1;
/// After a pluck the observers take this many milliseconds to catch up, and teach nothing.
const SETTLING_MS: u32 = 25;
/// A key's note keeps within this share of its pitch, a fifth of a semitone, for so many milliseconds. Until it has
/// grown, the strings beside it are louder.
const KEYED: (f64, u32) = (0.012, 900);
/// The priors are read anew when the pitch has moved by this share.
const REFRETTED: f64 = 0.015;

/// Pitches within this share, a quarter tone, are the same note.
const SAME_NOTE: f64 = 0.03;

pub(super) fn is_same(pitch: f64, other: f64) -> bool {
    (pitch / other - 1.0).abs() < SAME_NOTE
}

/// The MIDI key that has named a note.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key {
    pub number: u8,
    pub velocity: f64,
    pub is_down: bool,
}

#[derive(Clone, Debug)]
pub struct Note {
    /// Of the fundamental, in rad/s.
    pub pitch: f64,
    first_pitch: f64,
    pub partials: ArrayVec<Partial, MODE_SLOTS>,
    /// Each partial's place, over the pitch.
    places: [f64; MODE_SLOTS],
    pub key: Option<Key>,
    pub age_ms: u32,
    pub is_at_limit: bool,
    /// Its harmonics rise and fall by turns, so only the fundamental can show a hand.
    pub is_soloing: bool,
    /// The longest window that it has been found in. It is infinite once the note is beyond doubt.
    pub(super) found_in_s: f64,
    pub(super) levels_before: [f64; MODE_SLOTS],
    /// The pitch that the priors were read for; `None` if they are measured modes.
    fretted_at: Option<f64>,
    settling_ms: u32,
    /// From 0, while its observers are narrow, to 1.
    unrest: f64,
    pub(super) vigil: Vigil,
}

impl Note {
    /// A note on the neck, if a string can play it.
    pub(super) fn fretted(neck: &Neck, pitch: f64) -> Option<Self> {
        let partial = |number: usize| {
            let angular = neck.fretted(pitch, number).filter(|&angular| angular < HIGHEST)?;
            Some(Partial::new(number, angular, neck.prior(pitch, angular)?))
        };
        Self::new((1..=MODE_SLOTS).map_while(partial).collect(), Some(pitch))
    }

    /// The bar, tine or open string of about this pitch, if the measurement holds one.
    pub(super) fn measured(neck: &Neck, pitch: f64) -> Option<Self> {
        let pitch = neck.measured(pitch, 1)?.0;
        let partial =
            |number| neck.measured(pitch, number).map(|(angular, prior)| Partial::new(number, angular, prior));
        Self::new((1..=MODE_SLOTS).filter_map(partial).collect(), None)
    }

    fn new(partials: ArrayVec<Partial, MODE_SLOTS>, fretted_at: Option<f64>) -> Option<Self> {
        let pitch = partials.first()?.angular;
        Some(Self {
            pitch,
            first_pitch: pitch,
            places: std::array::from_fn(|at| partials.get(at).map_or(0.0, |partial| partial.angular / pitch)),
            partials,
            key: None,
            age_ms: 0,
            is_at_limit: false,
            is_soloing: false,
            found_in_s: f64::INFINITY,
            levels_before: [0.0; MODE_SLOTS],
            fretted_at,
            settling_ms: SETTLING_MS,
            unrest: 1.0,
            vigil: Vigil::default(),
        })
    }

    pub fn level(&self) -> f64 {
        vigil::level(&self.partials)
    }

    pub(super) fn levels(&self) -> [f64; MODE_SLOTS] {
        self.by_number(|partial| partial.amplitude.norm())
    }

    /// A value of each partial, in the slot of its number. A partial that is missing has 0.
    fn by_number(&self, value: impl Fn(&Partial) -> f64) -> [f64; MODE_SLOTS] {
        let mut values = [0.0; MODE_SLOTS];
        self.partials.iter().for_each(|partial| values[partial.number - 1] = value(partial));
        values
    }

    pub fn heard(&self) -> HeardNote {
        let is_keyed = self.key.is_some();
        HeardNote { frequency_hz: self.pitch / TAU, levels: self.levels(), is_keyed, is_at_limit: self.is_at_limit }
    }

    /// Something has been plucked, which may be this note.
    pub fn unsettle(&mut self) {
        (self.settling_ms, self.unrest, self.levels_before) = (SETTLING_MS, 1.0, self.levels());
    }

    pub fn is_sustained(&self) -> bool {
        self.partials.iter().any(|partial| partial.is_wanted)
    }

    pub(super) fn is_muted(&self) -> bool {
        self.partials[0].is_damped && !self.is_sustained()
    }

    fn is_swelling(&self) -> bool {
        self.key.is_some() && self.age_ms < KEYED.1
    }

    pub(super) fn is_calm(&self) -> bool {
        self.unrest < 2.0 * MUTED_UNREST
    }

    pub(super) fn is_fretted(&self) -> bool {
        self.fretted_at.is_some()
    }

    pub(super) fn is_held_down(&self) -> bool {
        self.key.is_some_and(|key| key.is_down)
    }

    fn watched(&self) -> &[Partial] {
        &self.partials[..if self.is_soloing { 1 } else { self.partials.len() }]
    }

    pub(super) fn is_stopped(&self) -> bool {
        !self.is_held_down() && self.vigil.sees_hand(self.watched())
    }

    /// Its partials' amplitudes before it began to collapse.
    pub(super) fn former_levels(&self) -> [f64; MODE_SLOTS] {
        // A pluck that has just come is no part of what was.
        if self.settling_ms > 0 { self.levels_before } else { self.by_number(|partial| partial.least_level) }
    }

    pub(super) fn has_ended(&self, floor: f64) -> bool {
        !self.is_held_down() && self.vigil.sees_end(&self.partials, floor)
    }

    /// Learns from the period that its partials have just observed.
    pub(super) fn learn(&mut self, neck: &Neck, seconds: f64) {
        self.age_ms = self.age_ms.saturating_add(1);
        self.settling_ms = self.settling_ms.saturating_sub(1);
        self.follow_pitch(seconds);
        self.choose_widths();
        let is_held_down = self.is_held_down();
        let watched = self.watched().len();
        self.vigil.update(&self.partials[..watched], is_held_down, seconds);
        for partial in &mut self.partials {
            partial.check_decay(self.settling_ms == 0, HAND.0, seconds);
            if self.settling_ms == 0 {
                partial.learn(seconds);
            }
        }

        if self.fretted_at.is_some_and(|then| (self.pitch / then - 1.0).abs() > REFRETTED) {
            self.fretted_at = Some(self.pitch);
            for partial in &mut self.partials {
                neck.prior(self.pitch, partial.angular).into_iter().for_each(|prior| partial.refret(prior));
            }
        }
    }

    /// A wide observer follows a bend, but lets the strings beside it into the drive. So it is wide only while it errs.
    fn choose_widths(&mut self) {
        let errors: f64 = self.partials.iter().map(|partial| partial.error_power).sum();
        let unrest = errors / (RESTLESS * self.level()).powi(2).max(f64::MIN_POSITIVE);
        let most = if self.is_muted() && self.partials.iter().any(|partial| partial.crowding > 0.0) {
            MUTED_UNREST
        } else {
            1.0
        };
        self.unrest = if self.is_swelling() { 0.0 } else { flushed(unrest.min(most).max(UNREST_HOLD * self.unrest)) };
        self.set_widths();
    }

    pub(super) fn set_widths(&mut self) {
        for partial in &mut self.partials {
            let calm = partial.room.min(CALM_WIDTH);
            partial.width = calm + self.unrest * (partial.room - calm);
        }
    }

    /// The partials move together, and the loud ones say where the faint ones are.
    fn follow_pitch(&mut self, seconds: f64) {
        let (mut pull, mut weight) = (0.0, f64::MIN_POSITIVE);
        for partial in &self.partials {
            // A partial that beats with another says little of the pitch.
            let clarity = partial.clarity().powi(if partial.is_wanted { 1 } else { 4 });
            pull += clarity * partial.width * partial.width * partial.weighted_miss().im / partial.angular;
            weight += partial.width * (partial.amplitude.norm_sqr() + partial.error_power);
        }
        let mut stretch = 1.0 + seconds * PITCH_PACE.0 * pull / weight;
        if self.is_swelling() {
            let room = self.first_pitch / self.pitch;
            stretch = stretch.max((1.0 - KEYED.0) * room).min((1.0 + KEYED.0) * room);
        }
        self.pitch *= stretch;
        for (partial, place) in self.partials.iter_mut().zip(self.places) {
            let own = partial.pull(PITCH_PACE.1);
            let stray = if partial.number == 1 { 0.0 } else { WIDEST_STRAY };
            let (place, angular) = (place * self.pitch, partial.angular * stretch + seconds * own);
            partial.angular = angular.max((1.0 - stray) * place).min((1.0 + stray) * place);
        }
    }
}
