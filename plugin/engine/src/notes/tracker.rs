//! Keeps the list of sounding notes: begins them at plucks and keys, and ends them at hands and in silence.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::bank::Bank;
use super::ear::{Cue, Ear, LONGEST_MS};
use super::finder::{self, Found, Known};
use super::heard::MAX_NOTES;
use super::leak::Leak;
use super::neck::Neck;
use super::note::{Key, Note, is_same};
use super::spectrum::Spectrum;
use super::stopped::Stopped;
use crate::dsp::{History, control_period, flushed, higher, hz_from_note, ring_through};
use crate::model::{LoopModel, MAX_ROUND_TRIP_S, MODE_SLOTS};

/// A new note has at least this share of the jump that announced it, as what a scrape or a hand leaves ringing has not.
const OF_ATTACK: f64 = 0.08;
/// It has this share of the loudest note, as a string that the drive has shaken has not.
const OF_LOUDEST: f64 = 0.15;
/// It is this many times the noise, and has kept this share of its level until the window's end.
const OVER_FLOOR: f64 = 1.5;
const KEPT: f64 = 0.4;
/// A note is beyond doubt once it has been found in two windows longer than this, which part a low triad.
const SURE_S: f64 = 0.09;
/// Its partials' amplitudes are read over at most this long.
const READING_S: f64 = 0.03;
/// The drive never makes the sensor leap, so a note begins only if it has: by the first of these factors among other
/// notes, and by the second alone. Or another has just stopped, and this is not what that one left.
const RISES: (f64, f64) = (1.2, 1.7);
/// The observers' widths are shared out anew once in this many milliseconds.
const SHARING_MS: u32 = 4;
/// With so many steps in an update, learning a neck costs about as much as following a chord.
const NECK_STEPS: usize = 2;

pub struct Tracker {
    pub notes: Box<ArrayVec<Note, MAX_NOTES>>,
    neck: Box<Neck>,
    bank: Box<Bank>,
    leak: Leak,
    ear: Ear,
    spectrum: Spectrum,
    stopped: ArrayVec<Stopped, MAX_NOTES>,
    /// The sensor without the leak, what the observers did not expect of that, and the actuator.
    clean: History,
    innovations: History,
    sent: History,
    /// The samples of this period, and the highest of the sensor and of the innovation in them.
    len: usize,
    peaks: (f64, f64),
    innovation_power: f64,
    leaked: f64,
    delay: usize,
    clock_ms: u32,
    sample_rate_hz: f64,
}

impl Tracker {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            notes: Box::default(),
            neck: Box::default(),
            bank: Box::new(Bank::new(sample_rate_hz)),
            leak: Leak::new(sample_rate_hz),
            ear: Ear::default(),
            spectrum: Spectrum::new(sample_rate_hz),
            stopped: ArrayVec::new(),
            clean: History::new(1e-3 * f64::from(LONGEST_MS), sample_rate_hz),
            innovations: History::new(0.002, sample_rate_hz),
            sent: History::new(1.5 * MAX_ROUND_TRIP_S, sample_rate_hz),
            len: 0,
            peaks: (0.0, 0.0),
            innovation_power: 0.0,
            leaked: 0.0,
            delay: 0,
            clock_ms: 0,
            sample_rate_hz,
        }
    }

    /// Starts with no notes, on the model of the open strings. A real instrument's neck is learnt over the next updates,
    /// so that no block is late; until then no note is heard.
    pub fn start(&mut self, model: &LoopModel) {
        self.neck.begin(model);
        while !(model.is_estimated || self.neck.is_learnt()) {
            self.neck.step();
        }
        self.bank.start(&self.neck);
        self.leak.start(model);
        self.notes.clear();
        self.stopped.clear();
        [&mut self.clean, &mut self.innovations, &mut self.sent].into_iter().for_each(History::clear);
        (self.ear, self.len, self.peaks, self.innovation_power, self.leaked) = Default::default();
        (self.delay, self.clock_ms) = (model.delay, 0);
    }

    pub fn is_ready(&self) -> bool {
        self.neck.is_learnt()
    }

    pub fn round_trip_s(&self) -> f64 {
        (self.delay + 1) as f64 / self.sample_rate_hz
    }

    /// The pitches (rad/s) of the open strings; none, if the instrument has no strings.
    pub fn open_pitches(&self) -> impl Iterator<Item = f64> {
        self.neck.open_pitches()
    }

    /// Whether the instrument has strings, beyond a chance row of modes.
    pub fn has_strings(&self) -> bool {
        self.neck.has_strings()
    }

    /// The standard deviation of what is left of the leak at a frequency (rad/s).
    pub fn leak_doubt(&self, angular: f64) -> f64 {
        self.leak.deviation(angular)
    }

    pub fn is_hushing(&self) -> bool {
        self.bank.bystanders.is_hushing()
    }

    /// Takes a sample of the sensor. Returns the drive for it.
    #[inline]
    pub fn hear(&mut self, sensor: f64) -> f64 {
        let (clean, (expected, drive)) = (sensor - self.leaked, self.bank.step());
        self.clean.push(clean);
        self.innovations.push(clean - expected);
        self.peaks = (higher(self.peaks.0, clean.abs()), higher(self.peaks.1, (clean - expected).abs()));
        self.len += 1;
        drive
    }

    /// Ends that sample with what the actuator was sent, and the part of it that was random.
    #[inline]
    pub fn sent(&mut self, actuator: f64, step: f64) {
        self.sent.push(actuator);
        self.leaked = self.leak.step(self.innovations.at(0), &self.sent, step);
    }

    /// Ends a control period. Set each partial's push afterwards, and then call [`begin`](Self::begin).
    pub fn update(&mut self) {
        let len = std::mem::take(&mut self.len).min(control_period(self.sample_rate_hz));
        if !self.is_ready() {
            (0..NECK_STEPS).for_each(|_| self.neck.step());
            if self.is_ready() {
                self.bank.start(&self.neck);
            }
            self.peaks = (0.0, 0.0);
            return;
        }
        if len == 0 {
            return;
        }
        self.bank.observe(&mut self.notes, (&self.sent, self.delay + 1), &self.innovations, len);
        self.notes.iter_mut().for_each(|note| note.learn(&self.neck, len as f64 / self.sample_rate_hz));
        let power = self.innovations.energy(0, len) / len as f64;
        self.innovation_power = flushed(power.max(0.9 * self.innovation_power));
        self.leak.update(self.innovation_power);
        if self.notes.iter().any(|note| note.vigil.hears_squeal()) {
            self.leak.suspect();
        }

        self.end_notes();
        match self.ear.update(
            std::mem::take(&mut self.peaks),
            self.notes.iter().map(|note| note.level().powi(2)).sum::<f64>().sqrt(),
        ) {
            Some(Cue::Onset) => self.notes.iter_mut().for_each(Note::unsettle),
            // While keys name the notes, what else rings is the drive's own doing.
            Some(Cue::Listen { seconds, is_last }) if self.notes.iter().all(|note| !note.is_held_down()) => {
                self.listen(seconds, is_last)
            }
            _ => {}
        }
        self.bank.bound(&mut self.notes, self.ear.level());
        self.clock_ms = self.clock_ms.wrapping_add(1);
        if self.clock_ms.is_multiple_of(SHARING_MS) || self.notes.iter().any(|note| note.age_ms == 0) {
            self.bank.share_out(&mut self.notes, &self.neck);
        }
    }

    pub fn begin(&mut self) {
        let (round_trip_s, period) = (self.round_trip_s(), control_period(self.sample_rate_hz));
        self.bank.begin(&mut self.notes, round_trip_s, period as f64 / self.sample_rate_hz);
    }

    fn end_notes(&mut self) {
        self.stopped.retain(Stopped::is_remembered);
        let mut pitches = ArrayVec::<f64, MAX_NOTES>::new();
        self.notes.retain(|note| {
            if note.is_stopped() {
                self.ear.wake();
                let _ = self.stopped.try_push(Stopped::new(note));
            }
            let is_twin = pitches.iter().any(|&older| is_same(older, note.pitch));
            let is_playable = (0.8 * self.neck.lowest()..0.5 * self.sample_rate_hz).contains(&note.pitch);
            let stays = is_playable && !(is_twin || note.is_stopped() || note.has_ended(0.5 * self.ear.floor()));
            if !stays {
                self.ear.excuse(note.level());
                let sustained = note.partials.iter().filter(|partial| partial.is_wanted);
                sustained.for_each(|partial| self.bank.bystanders.hush(partial.angular));
            }
            pitches.extend(stays.then_some(note.pitch));
            stays
        });
    }

    /// Decides anew on every note that has not been found in a longer window than this.
    fn listen(&mut self, seconds: f64, is_last: bool) {
        let peaks = self.spectrum.peaks(&self.clean, seconds);
        // A muted note dies so fast that the hand before the next pluck may go unnoticed.
        let may_judge = self.ear.rise() > RISES.1 && seconds > READING_S;
        self.notes.retain(|note| !(may_judge && note.is_muted()) || finder::shows(&peaks, seconds, note.pitch));
        let sure = self.notes.iter().filter(|note| note.found_in_s > seconds);
        let known = sure.map(|note| Known { pitch: note.pitch, levels_before: note.levels_before });
        let mut found = finder::notes(&peaks, seconds, self.neck.lowest(), known);
        let loudest = self.notes.iter().map(Note::level).fold(0.0, f64::max);
        let least = (OF_ATTACK * self.ear.attack).max(OF_LOUDEST * loudest).max(OVER_FLOOR * self.ear.floor());
        found.retain(|found| found.level > least || self.notes.iter().any(|note| is_same(found.pitch, note.pitch)));
        found.iter_mut().for_each(|found| self.take_for_slide(found));
        let found_in_s = if is_last { f64::INFINITY } else { seconds };
        self.notes.retain(|note| {
            let stays = note.found_in_s > seconds || found.iter().any(|found| is_same(found.pitch, note.pitch));
            let is_sure = (SURE_S..seconds).contains(&note.found_in_s);
            note.found_in_s = if is_sure { f64::INFINITY } else { note.found_in_s.max(found_in_s) };
            self.ear.excuse(if stays { 0.0 } else { note.level() });
            stays
        });
        for found in found {
            let is_new = !self.notes.iter().any(|note| is_same(found.pitch, note.pitch));
            if is_new && let Some(mut note) = self.begin_note(found, seconds) {
                note.found_in_s = found_in_s;
                self.add(note);
            }
        }
    }

    /// A sustained harmonic that slides is a lone peak, and is still that harmonic.
    fn take_for_slide(&self, found: &mut Found) {
        if found.is_lone_peak {
            found.pitch =
                self.stopped.iter().rev().find_map(|stopped| stopped.slid_to(found.pitch)).unwrap_or(found.pitch);
        }
    }

    /// The note with its partials as they are now, if it is still sounding.
    fn begin_note(&self, found: Found, seconds: f64) -> Option<Note> {
        let mut note = Note::fretted(&self.neck, found.pitch).or_else(|| Note::measured(&self.neck, found.pitch))?;
        // Over whole periods, the partials do not leak into each other.
        let period_s = std::f64::consts::TAU / note.pitch;
        let len = ((seconds.min(READING_S) / period_s).floor().max(1.0) * period_s * self.sample_rate_hz) as usize;
        let at_rest = note
            .partials
            .iter()
            .map(|partial| (Complex64::cis(partial.angular / self.sample_rate_hz), Complex64::ZERO));
        let mut sums: ArrayVec<_, MODE_SLOTS> = at_rest.collect();
        ring_through(&mut sums, &self.clean, 0, len);
        note.partials.iter_mut().zip(sums).for_each(|(partial, (_, sum))| partial.amplitude = sum * (2.0 / len as f64));
        note.levels_before = note.levels();
        let is_left_over = |stopped: &Stopped| {
            self.ear.rise() < RISES.1 && stopped.has_left(&note, self.neck.is_open_mode(note.pitch))
        };
        let is_played = !self.stopped.is_empty()
            || (self.ear.rise() > if self.notes.is_empty() { RISES.1 } else { RISES.0 } && !found.is_lone_peak);
        (is_played && note.level() > KEPT * found.level && !self.stopped.iter().any(is_left_over)).then_some(note)
    }

    /// With no room left, the faintest note goes.
    fn add(&mut self, note: Note) {
        let faintest = (0..self.notes.len()).min_by(|&a, &b| self.notes[a].level().total_cmp(&self.notes[b].level()));
        if let Some(faintest) = faintest.filter(|_| self.notes.is_full()) {
            self.notes.remove(faintest);
        }
        self.notes.push(note);
    }

    /// Makes a key's note one that is followed, and returns it. Call it between `update` and `begin`.
    pub fn press(&mut self, key: Key) -> Option<&mut Note> {
        let pitch = std::f64::consts::TAU * hz_from_note(f64::from(key.number));
        if !self.notes.iter().any(|note| is_same(pitch, note.pitch)) {
            let measured = Note::measured(&self.neck, pitch).filter(|_| !self.neck.is_overtone(pitch));
            self.add(measured.or_else(|| Note::fretted(&self.neck, pitch))?);
            self.bank.share_out(&mut self.notes, &self.neck);
        }
        let note = self.notes.iter_mut().find(|note| is_same(pitch, note.pitch))?;
        (note.key, note.found_in_s) = (Some(key), f64::INFINITY);
        Some(note)
    }
}
