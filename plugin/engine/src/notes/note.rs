//! One sounding note: partials that bend together, and that a hand stops together.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;

use super::heard::HeardNote;
use super::neck::Neck;
use super::partial::Partial;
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
/// A note that loses more than this (1/s) beyond its own decay, until that comes to these nepers, is under a hand.
const HAND: (f64, f64) = (4.0, 0.9);
/// A sustained partial with this share of the note's level shows a hand by itself.
const TELLING: f64 = 0.3;
/// A dip is a sudden loss of this share of the level, this many times the usual errors, and this share of the present
/// ones. The usual errors follow at the rate below (1/s): too slowly to take in a dip.
const DIP: (f64, f64, f64) = (0.025, 3.0, 0.65);
const RIPPLE_PER_S: f64 = 4.0;
/// A squeal is an error of this share of the note's level, under at least this push, for so many milliseconds.
const SQUEAL: (f64, f64, u32) = (0.3, 2.0, 60);
/// A key's note keeps within this share of its pitch, a fifth of a semitone, for so many milliseconds. Until it has
/// grown, the strings beside it are louder.
const KEYED: (f64, u32) = (0.012, 900);
/// A note has ended this far under its peak, 50 dB, or when it is no louder than the noise.
const ENDED: f64 = 0.003;
/// So has one whose observers have heard mostly other sounds for this long.
const MURKY_MS: u32 = 50;
/// The priors are read anew when the pitch has moved by this share.
const REFRETTED: f64 = 0.015;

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
    /// The longest window that it has been found in. It is infinite once the note is beyond doubt.
    pub(super) found_in_s: f64,
    pub(super) levels_before: [f64; MODE_SLOTS],
    /// The pitch that the priors were read for; `None` if they are measured modes.
    fretted_at: Option<f64>,
    settling_ms: u32,
    squeal_ms: u32,
    murky_ms: u32,
    /// From 0, while its observers are narrow, to 1.
    unrest: f64,
    lost_nepers: f64,
    peak: f64,
    /// Its usual errors as a share of its level, and the level that it has just lost beyond them.
    ripple: f64,
    pub(super) dip: Option<f64>,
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
            found_in_s: f64::INFINITY,
            levels_before: [0.0; MODE_SLOTS],
            fretted_at,
            settling_ms: SETTLING_MS,
            squeal_ms: 0,
            murky_ms: 0,
            unrest: 1.0,
            lost_nepers: 0.0,
            peak: 0.0,
            ripple: 0.2,
            dip: None,
        })
    }

    pub fn level(&self) -> f64 {
        self.partials.iter().map(|partial| partial.amplitude.norm_sqr()).sum::<f64>().sqrt()
    }

    pub(super) fn levels(&self) -> [f64; MODE_SLOTS] {
        let mut levels = [0.0; MODE_SLOTS];
        self.partials.iter().for_each(|partial| levels[partial.number - 1] = partial.amplitude.norm());
        levels
    }

    pub fn heard(&self) -> HeardNote {
        let is_keyed = self.key.is_some();
        HeardNote { frequency_hz: self.pitch / TAU, levels: self.levels(), is_keyed, is_at_limit: self.is_at_limit }
    }

    /// Something has been plucked, which may be this note.
    pub fn unsettle(&mut self) {
        (self.settling_ms, self.unrest, self.levels_before) = (SETTLING_MS, 1.0, self.levels());
    }

    pub(super) fn is_muted(&self) -> bool {
        self.partials[0].is_damped && self.partials.iter().all(|partial| !partial.is_wanted)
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

    /// A firm hand shows in the level. A light one, which a sustain would make up for, shows in the observers' misses.
    /// Where open strings ring in sympathy, a hand takes away only a part of the note, and shows as a dip.
    pub(super) fn is_stopped(&self) -> bool {
        let has_collapsed = |partial: &Partial| {
            let is_telling = partial.is_wanted && partial.least_level > TELLING * self.level();
            is_telling && partial.least_level > HAND.1.exp() * partial.amplitude.norm_sqr().sqrt()
        };
        !self.is_held_down()
            && (self.dip.is_some()
                || self.partials.iter().any(has_collapsed)
                || self.former_level() > HAND.1.exp() * self.level())
    }

    /// Whether its observers have erred grossly for long, under a drive that a leak could turn into a squeal.
    pub(super) fn is_squealing(&self) -> bool {
        self.squeal_ms == SQUEAL.2
    }

    /// Its level before it began to collapse.
    pub(super) fn former_level(&self) -> f64 {
        let least: f64 = self.partials.iter().map(|partial| partial.least_level.powi(2)).sum();
        least.sqrt().max(self.level() * self.lost_nepers.exp())
    }

    pub(super) fn former_levels(&self) -> [f64; MODE_SLOTS] {
        // A pluck that has just come is no part of what was.
        if self.settling_ms > 0 {
            return self.levels_before;
        }
        let mut levels = [0.0; MODE_SLOTS];
        self.partials.iter().for_each(|partial| levels[partial.number - 1] = partial.least_level);
        levels
    }

    pub(super) fn has_ended(&self, floor: f64) -> bool {
        !self.is_held_down() && (self.level() < floor.max(ENDED * self.peak) || self.murky_ms > MURKY_MS)
    }

    /// Learns from the period that its partials have just observed.
    pub(super) fn learn(&mut self, neck: &Neck, seconds: f64) {
        self.age_ms = self.age_ms.saturating_add(1);
        self.settling_ms = self.settling_ms.saturating_sub(1);
        self.peak = self.peak.max(self.level());
        self.follow_pitch(seconds);
        self.choose_widths();
        self.watch_for_dip(seconds);
        let clear: f64 = self.partials.iter().map(|partial| partial.clarity() * partial.amplitude.norm_sqr()).sum();
        self.murky_ms = if clear < 0.6 * self.level().powi(2) { self.murky_ms + 1 } else { 0 };
        let least = (SQUEAL.0 * self.level()).powi(2);
        let squeals = |partial: &Partial| partial.error_power > least && partial.push.norm_sqr() > SQUEAL.1 * SQUEAL.1;
        // Nothing but a leak keeps a fundamental from being damped, if it has its pitch to itself.
        let resists = self.partials[0].overshoot > 1.0 + SQUEAL.0 && !self.partials[0].is_shared();
        self.squeal_ms = if resists || self.partials.iter().any(squeals) { self.squeal_ms + 1 } else { 0 };

        let (mut lost, mut power) = (0.0, f64::MIN_POSITIVE);
        for partial in &mut self.partials {
            lost -= partial.weighted_miss().re + partial.excuse_per_s() * partial.amplitude.norm_sqr();
            power += partial.amplitude.norm_sqr();
            partial.check_decay(self.settling_ms == 0, HAND.0, seconds);
            if self.settling_ms == 0 {
                partial.learn(seconds);
            }
        }
        let lost_nepers = (self.lost_nepers + seconds * (lost / power - HAND.0)).max(0.0);
        self.lost_nepers = if self.is_held_down() { 0.0 } else { lost_nepers };

        if self.fretted_at.is_some_and(|then| (self.pitch / then - 1.0).abs() > REFRETTED) {
            self.fretted_at = Some(self.pitch);
            for partial in &mut self.partials {
                neck.prior(self.pitch, partial.angular).into_iter().for_each(|prior| partial.refret(prior));
            }
        }
    }

    fn watch_for_dip(&mut self, seconds: f64) {
        let level = self.level().max(f64::MIN_POSITIVE);
        let lost = self.partials.iter().map(|partial| partial.excess().min(0.0).powi(2)).sum::<f64>().sqrt() / level;
        let errors = self.partials.iter().map(|partial| partial.error_power).sum::<f64>().sqrt() / level;
        let is_shared = self.partials.iter().any(|partial| partial.is_wanted && partial.is_shared());
        // A bend or another note makes errors of every kind.
        let is_dip = is_shared && lost > DIP.0.max(DIP.1 * self.ripple).max(DIP.2 * errors);
        self.dip = is_dip.then_some(lost * level);
        self.ripple += RIPPLE_PER_S * seconds * (errors.min(1.0) - self.ripple);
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
