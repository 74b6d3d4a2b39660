//! `Modal` with `Follow Notes`: gives partial `n` of each sounding note what is asked of `Mode n`.
//!
//! A string's poles are moved by a few tens of rad/s at most, which is slow against the round trip. So each partial is
//! driven by itself: to move its pole by `change`, the drive that arrives is `change / gain` times its amplitude.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::modal::partial_wishes;
use super::{Context, Controller};
use crate::dsp::ratio_from_cents;
use crate::model::{LoopModel, MODE_SLOTS};
use crate::notes::{HeardNote, Key, MAX_NOTES, Note, Partial, Tracker};
use crate::performance::Event;
use crate::scene::Sensors;
use crate::settings::{ModeSettings, Settings};

/// A sustained partial grows at this rate (1/s) for each neper that it is too soft, and at most at the second.
const SWELL: (f64, f64) = (4.0, 12.0);
/// A pole is moved by at most these shares of the observer's width, and of one over the round trip.
const FURTHEST: (f64, f64) = (0.6, 0.3);
/// What reaches the sensor past a partial, as leak or through other modes, may make a loop gain of this much.
const STRAY_GAIN: f64 = 0.7;
/// A gain of unknown sign is tried as if it were this share of its standard deviation, or it would never be learnt.
const DARING: f64 = 0.4;
/// A fundamental is pushed the same way on every string, so only this share of its gain's variance calls for caution.
const FUNDAMENTAL_CAUTION: f64 = 0.2;
/// Two modes at one pitch cannot both be damped if the driver pushes them opposite ways. Where that was not foreseen,
/// damping gives up once a partial is between these factors louder than if it had been left alone.
const OVERSHOOT: (f64, f64) = (1.2, 1.5);
/// The drives' amplitudes may add up to this share of what the actuator can keep up.
const BUDGET: f64 = 0.9;
/// A note's control fades in over this many milliseconds.
const FADE_MS: f64 = 4.0;
/// A key starts its partials from this share of their level, so that the start does not depend on the room's noise.
const SEED: f64 = 0.3;
/// With no `Mode n Sustain` set, a key sustains its fundamental at this one.
const KEY_SUSTAIN: f64 = 0.3;
/// A harmonic whose turn is over is damped by at most this (1/s). Its gain may be unsure, and more would shake the note.
const SOLO_FALL: f64 = 5.0;
/// The drive is roughened from this loop gain of the leak's doubt on, and by at most this share.
const ROUGHNESS: (f64, f64) = (0.03, 0.35);

pub(super) struct FollowNotes {
    tracker: Tracker,
    /// Keys that have gone down since the last update.
    pressed: ArrayVec<Key, MAX_NOTES>,
    /// Keys that are up, and that the pedal holds.
    is_lifted: [bool; 128],
    /// The share that is added to the drive in this period.
    roughness: f64,
    step: f64,
    random: fastrand::Rng,
}

impl FollowNotes {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            tracker: Tracker::new(sample_rate_hz),
            pressed: ArrayVec::new(),
            is_lifted: [true; 128],
            roughness: 0.0,
            step: 0.0,
            random: fastrand::Rng::with_seed(1),
        }
    }

    pub fn notes(&self) -> [Option<HeardNote>; MAX_NOTES] {
        std::array::from_fn(|index| self.tracker.notes.get(index).map(Note::heard))
    }

    /// Whether a note has begun in this update.
    pub fn has_new_note(&self) -> bool {
        self.tracker.notes.iter().any(|note| note.age_ms == 0)
    }

    fn take_keys(&mut self, context: &Context, loudest: f64) {
        for key in self.pressed.take() {
            let Some(note) = self.tracker.press(key) else { continue };
            let wishes = wishes(note, context);
            for partial in &mut note.partials {
                let seed = SEED.min(context.performance.pose.onset()) * loudest * wishes[partial.number - 1].sustain;
                if partial.amplitude.norm() < SEED * seed {
                    partial.seed = seed.into();
                }
            }
        }
        for key in self.tracker.notes.iter_mut().filter_map(|note| note.key.as_mut()) {
            key.is_down &= context.performance.pedal || !self.is_lifted[usize::from(key.number & 127)];
        }
    }

    /// Sets every partial's push. The lowest partials carry the sound, so they are served first, and sustained ones
    /// before them; within each turn all notes get the same share.
    fn push(&mut self, context: &Context, loudest: f64) {
        let round_trip_s = self.tracker.round_trip_s();
        let fastest = SWELL.1.min(context.performance.pose.fastest_growth());
        let mut turns = [0.0; MODE_SLOTS + 1];
        let turn = |partial: &Partial| if partial.is_wanted { 0 } else { partial.number };
        for index in 0..self.tracker.notes.len() {
            let note = &self.tracker.notes[index];
            let (wishes, fade) = (wishes(note, context), (f64::from(note.age_ms + 1) / FADE_MS).min(1.0));
            for at in 0..note.partials.len() {
                let leak = self.tracker.leak_doubt(self.tracker.notes[index].partials[at].angular);
                let partial = &mut self.tracker.notes[index].partials[at];
                let wish = wishes[partial.number - 1];
                (partial.is_wanted, partial.is_damped) =
                    (wish.sustain > 0.0, wish.sustain == 0.0 && wish.decay_ratio < 1.0);
                partial.push = fade * push(partial, wish, (loudest, fastest), round_trip_s, leak);
                turns[turn(partial)] += (partial.push * (partial.amplitude + partial.seed)).norm_sqr().sqrt();
            }
        }

        let mut left = BUDGET * context.path.allowance / (1.0 + self.roughness.abs());
        let shares = turns.map(|wanted| {
            let share = if wanted > left { left / wanted } else { 1.0 };
            left = (left - wanted).max(0.0);
            share
        });
        for note in self.tracker.notes.iter_mut() {
            note.partials.iter_mut().for_each(|partial| partial.push *= shares[turn(partial)]);
            let is_short = |partial: &Partial| partial.push != Complex64::ZERO && shares[turn(partial)] < 1.0;
            note.is_at_limit = note.partials.iter().any(is_short);
        }
    }

    /// Chooses this period's random step: the larger, the more the leak's doubt matters.
    fn roughen(&mut self) {
        let partials = self.tracker.notes.iter().flat_map(|note| &note.partials);
        let pushed = partials.filter(|partial| partial.push != Complex64::ZERO);
        let doubts = pushed.map(|partial| self.tracker.leak_doubt(partial.angular) * partial.push.norm_sqr().sqrt());
        let roughness = (doubts.fold(0.0, f64::max) - ROUGHNESS.0).clamp(0.0, ROUGHNESS.1);
        self.roughness = if self.random.bool() { roughness } else { -roughness };
    }
}

/// What is asked of each partial of a note. A key sets the level, and lets go of it.
fn wishes(note: &Note, context: &Context) -> [ModeSettings; MODE_SLOTS] {
    let mut wishes = partial_wishes(&context.settings.modal, context.performance, note.pitch / TAU);
    for partial in note.partials.iter().filter(|_| note.is_soloing) {
        let wish = &mut wishes[partial.number - 1];
        wish.decay_ratio = wish.decay_ratio.max(partial.rate_per_s / (partial.rate_per_s + SOLO_FALL));
    }
    if let Some(key) = note.key {
        if wishes.iter().all(|wish| wish.sustain == 0.0) {
            wishes[0].sustain = KEY_SUSTAIN;
        }
        let pressure = context.performance.breath.filter(|&pressure| pressure > 0.0).unwrap_or(key.velocity);
        wishes.iter_mut().for_each(|wish| wish.sustain *= if key.is_down { pressure } else { 0.0 });
    }
    wishes
}

/// The drive over the amplitude that takes a partial as near to a wish as is safe. It is given the level of a full
/// sustain with the fastest growth towards it, and the doubt of the leak.
fn push(
    partial: &Partial,
    wish: ModeSettings,
    (loudest, fastest): (f64, f64),
    round_trip_s: f64,
    leak: f64,
) -> Complex64 {
    let rate = partial.rate_per_s;
    let mut growth = -rate / wish.decay_ratio;
    if wish.sustain > 0.0 {
        let short = 0.5 * ((wish.sustain * loudest).powi(2) / partial.amplitude.norm_sqr().max(1e-60)).ln();
        growth = (SWELL.0 * short * (1.0 + short * short)).min(fastest).max(growth.min(-rate));
    }
    let shift =
        if wish.pitch_cents == 0.0 { 0.0 } else { partial.angular * (ratio_from_cents(wish.pitch_cents) - 1.0) };
    if (growth == -rate && shift == 0.0) || partial.width == 0.0 {
        return Complex64::ZERO;
    }
    // Caution: the gain's mean over its mean square.
    let (gain, variance) = (partial.gain, partial.gain_variance());
    let variance = variance * if partial.number == 1 { FUNDAMENTAL_CAUTION } else { 1.0 };
    let opposed = if partial.is_wanted { 0.0 } else { partial.opposed_gain() };
    let per_change =
        gain.abs().max(DARING * variance.sqrt()).copysign(gain) / (gain * gain + variance + opposed * opposed);
    let stray = STRAY_GAIN / (leak + partial.crowding) / per_change.abs();
    let holding = if wish.sustain > 0.0 { 1.5 * rate } else { 0.0 };
    let furthest = (FURTHEST.0 * partial.room).min(FURTHEST.1 / round_trip_s).min(stray).max(holding);
    // The decay comes first, and the pitch gets what is left.
    let damping = (growth + rate).max(-furthest).min(furthest);
    let room = (furthest * furthest - damping * damping).max(0.0).sqrt();
    let clarity = if wish.sustain > 0.0 { 1.0 } else { partial.clarity() };
    let helps = ((OVERSHOOT.1 - partial.overshoot) / (OVERSHOOT.1 - OVERSHOOT.0)).clamp(0.0, 1.0);
    helps * clarity * per_change * Complex64::new(damping, shift.max(-room).min(room))
}

impl Controller for FollowNotes {
    fn start(&mut self, context: &Context) {
        match context.model {
            Some(model) => self.tracker.start(model),
            None => self.tracker.start(&LoopModel::empty(1.0)),
        }
        self.pressed.clear();
        self.random.seed(1);
        self.roughness = 0.0;
    }

    fn update(&mut self, context: &Context) {
        let loudest = context.model.map_or(0.0, |model| model.loudest);
        self.tracker.update();
        if self.tracker.is_ready() {
            self.take_keys(context, loudest);
        }
        self.tracker.notes.iter_mut().for_each(|note| note.is_soloing = context.performance.pose.is_soloing());
        self.push(context, loudest);
        self.roughen();
        self.tracker.begin();
    }

    fn event(&mut self, event: Event) {
        match event {
            Event::NoteOn { note, velocity } if velocity > 0.0 => {
                self.is_lifted[usize::from(note & 127)] = false;
                let _ = self.pressed.try_push(Key { number: note, velocity: velocity.min(1.0), is_down: true });
            }
            Event::NoteOff { note } => self.is_lifted[usize::from(note & 127)] = true,
            Event::AllNotesOff => self.is_lifted.fill(true),
            _ => {}
        }
    }

    fn remodel(&mut self, context: &Context) {
        self.start(context);
    }

    /// The notes are followed by their own observers.
    fn follow(&mut self, _context: &Context) {}

    fn eases_itself(&self) -> bool {
        true
    }

    #[inline]
    fn output(&mut self, sensors: Sensors) -> f64 {
        let drive = self.tracker.hear(sensors.main);
        self.step = self.roughness * drive;
        drive + self.step
    }

    #[inline]
    fn sent(&mut self, actuator: f64) {
        self.tracker.sent(actuator, self.step);
    }

    fn needs_model(&self, _settings: &Settings) -> bool {
        true
    }

    /// A sustain may stay at the limit for good. A note that is only damped may not.
    fn strain(&self) -> Option<bool> {
        let notes = &self.tracker.notes;
        Some(notes.iter().any(|note| note.is_at_limit) && !notes.iter().any(Note::is_sustained))
    }

    fn is_driving(&self) -> bool {
        !self.pressed.is_empty() || self.tracker.is_hushing() || self.tracker.notes.iter().any(Note::is_sustained)
    }
}
