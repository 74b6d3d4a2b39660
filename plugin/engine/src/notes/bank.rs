//! Runs the observers of all partials side by side, and makes the drive for them.
//!
//! Within a control period every amplitude is a steady tone, so what the sensor should give and what the actuator is to
//! get are two sums over one bank of oscillators. At the period's end each observer takes its band of the innovation.
//!
//! A string that was not played has modes that the driver moves far more easily than a thin string's note. So each of
//! these bystanders gets an observer too, which takes its motion away from the partials beside it, and so out of the
//! drive. Its gain is the chance that its string is still open.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::heard::MAX_NOTES;
use super::neck::{Neck, Prior, SAME};
use super::note::Note;
use super::partial::Partial;
use crate::dsp::{History, ModalBank, Resonator, ring_through};
use crate::model::{MAX_MODES, MODE_SLOTS};

const MOST_PARTIALS: usize = MAX_NOTES * MODE_SLOTS;
const MOST_OBSERVERS: usize = MOST_PARTIALS + MAX_MODES;
/// An observer's width is this share of the distance to the nearest one of its kind. All that lie within a kilohertz
/// correct the same millisecond, and together they must not overdo it.
const PARTIAL_SHARE: f64 = 0.16;
const BYSTANDER_SHARE: f64 = 0.1;
/// A bystander's is also at most this share of the distance to a partial, which must be free to bend past it.
const YIELDING: f64 = 0.4;
/// The widest that a partial's and a bystander's are, in 1/s.
const WIDEST: (f64, f64) = (200.0, 25.0);
/// Partials of two notes are one within [`SAME`] and this share of their pitch.
const SAME_SHARE: f64 = 0.004;

/// A bystander within this distance (rad/s) of a driven partial is damped by this rate (1/s), or by this share of its
/// observer's width. One whose gain (1/s) is weaker than the last would take more drive than it could ever ring from.
const SHAKEN: f64 = 300.0;
const QUIETING: (f64, f64) = (6.0, 0.5);
const WEAK: f64 = 2.0;
/// A string drifts by up to this share from its measurement, and is followed at this share of its observer's width.
const DRIFT: (f64, f64) = (0.01, 0.4);

pub(super) struct Bank {
    oscillators: ModalBank,
    bystanders: ArrayVec<Partial, MAX_MODES>,
    /// Each observer's pole in this period, with the sums over the drive and the innovation.
    drives: Box<ArrayVec<(Complex64, Complex64), MOST_OBSERVERS>>,
    errors: Box<ArrayVec<(Complex64, Complex64), MOST_OBSERVERS>>,
    sample_rate_hz: f64,
}

fn observers<'a>(notes: &'a mut [Note], bystanders: &'a mut [Partial]) -> impl Iterator<Item = &'a mut Partial> {
    let bystanders = if notes.is_empty() { &mut [] } else { bystanders };
    notes.iter_mut().flat_map(|note| &mut note.partials).chain(bystanders).filter(|partial| partial.width > 0.0)
}

impl Bank {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (drives, errors) = Default::default();
        Self {
            oscillators: ModalBank::new(MOST_OBSERVERS),
            bystanders: ArrayVec::new(),
            drives,
            errors,
            sample_rate_hz,
        }
    }

    pub fn start(&mut self, neck: &Neck) {
        self.oscillators.tune([]);
        self.drives.clear();
        self.bystanders.clear();
        for mode in neck.bystanders() {
            let turn = Complex64::cis(mode.gain.arg());
            let prior = Prior { turn, rate_per_s: -mode.measured.re, ..Prior::default() };
            self.bystanders.push(Partial::new(0, mode.measured.im, prior));
        }
    }

    /// Gives each observer its width. Of partials that coincide, one stands for all: a sustained one, or the lowest.
    pub fn share_out(&mut self, notes: &mut [Note], neck: &Neck) {
        let presences = neck.presences(notes.iter().filter(|note| note.is_fretted()).map(|note| note.pitch));
        for ((bystander, mode), presence) in self.bystanders.iter_mut().zip(neck.bystanders()).zip(presences) {
            bystander.gain = presence * neck.strength(mode);
        }
        let mut partials: ArrayVec<&mut Partial, MOST_PARTIALS> =
            notes.iter_mut().flat_map(|note| &mut note.partials).collect();
        partials.sort_unstable_by_key(|partial| (!partial.is_wanted, partial.number));
        let mut standing = ArrayVec::<&mut Partial, MOST_PARTIALS>::new();
        for partial in partials {
            let is_same = |other: &&mut &mut Partial| {
                (other.angular - partial.angular).abs() < SAME + SAME_SHARE * partial.angular
            };
            if let Some(other) = standing.iter_mut().find(is_same) {
                let own = std::mem::take(&mut partial.amplitude);
                if partial.width > 0.0 {
                    other.amplitude += own;
                }
                (partial.room, partial.error, partial.push, partial.error_power) = Default::default();
            } else {
                standing.push(partial);
            }
        }
        standing.sort_unstable_by(|a, b| a.angular.total_cmp(&b.angular));
        let places: ArrayVec<f64, MOST_PARTIALS> = standing.iter().map(|partial| partial.angular).collect();
        let pushed = standing.iter().filter(|partial| partial.push != Complex64::ZERO);
        let driven: ArrayVec<f64, MOST_PARTIALS> = pushed.map(|partial| partial.angular).collect();
        for (index, partial) in standing.iter_mut().enumerate() {
            partial.room = (PARTIAL_SHARE * spacing(&places, index)).min(WIDEST.0);
        }
        let others: ArrayVec<f64, MAX_MODES> = self.bystanders.iter().map(|bystander| bystander.angular).collect();
        let mut holds = ArrayVec::<f64, MAX_MODES>::new();
        for bystander in &mut self.bystanders {
            let apart = |place: &f64| (place - bystander.angular).abs();
            let (alike, spacing) = others.iter().map(apart).fold((0.0, f64::MAX), |(alike, spacing), apart| {
                if apart < SAME { (alike + 1.0, spacing) } else { (alike, spacing.min(apart)) }
            });
            let to_partial = places.iter().map(apart).fold(f64::MAX, f64::min);
            bystander.width = (BYSTANDER_SHARE * spacing).min(YIELDING * to_partial).min(WIDEST.1) / alike;
            if to_partial < SAME || places.is_empty() {
                (bystander.width, bystander.amplitude) = Default::default();
            }
            bystander.room = bystander.width;
            let is_shaken = driven.iter().any(|place| apart(place) < SHAKEN);
            let damping = if is_shaken { QUIETING.0.min(QUIETING.1 * bystander.width * alike) } else { 0.0 };
            bystander.push = (-damping * bystander.gain / (bystander.gain.powi(2) + WEAK * WEAK)).into();
            holds.push(bystander.gain / (bystander.width * alike + bystander.rate_per_s));
        }
        drop(standing);
        notes.iter_mut().for_each(Note::set_widths);
        // A bystander rings once the drive feeds it faster than its observer takes that away.
        for partial in notes.iter_mut().flat_map(|note| &mut note.partials).filter(|partial| partial.width > 0.0) {
            let beside = self.bystanders.iter().zip(&holds).filter(|(bystander, _)| bystander.width > 0.0);
            let passed = |other: &Partial| (1.0 + ((other.angular - partial.angular) / partial.width).powi(2)).recip();
            partial.crowding = beside.map(|(other, hold)| hold * hold * passed(other)).fold(0.0, f64::max).sqrt();
        }
    }

    /// Ends a period of `len` samples, in which drive arrived that was sent `delay` samples earlier.
    pub fn observe(
        &mut self,
        notes: &mut [Note],
        neck: &Neck,
        (sent, delay): (&History, usize),
        innovations: &History,
        len: usize,
    ) {
        ArrayVec::clone_from(&mut self.errors, &self.drives);
        ring_through(&mut self.drives, sent, delay, len);
        ring_through(&mut self.errors, innovations, 0, len);
        let (seconds, sums) = (len as f64 / self.sample_rate_hz, self.drives.iter().zip(&*self.errors));
        for (observer, (&(pole, drive), &(_, error))) in observers(notes, &mut self.bystanders).zip(sums) {
            let pushed = observer.turn * drive * (2.0 * observer.gain / self.sample_rate_hz);
            observer.observe((pole.powu(len as u32), pushed), error * (2.0 / len as f64), seconds);
        }
        for (bystander, mode) in self.bystanders.iter_mut().zip(neck.bystanders()) {
            let drift = bystander.angular + seconds * bystander.pull(DRIFT.1) - mode.measured.im;
            bystander.angular =
                mode.measured.im + drift.max(-DRIFT.0 * mode.measured.im).min(DRIFT.0 * mode.measured.im);
        }
    }

    /// Begins a period of `seconds`. Each partial's push is to be met one round trip from now.
    pub fn begin(&mut self, notes: &mut [Note], round_trip_s: f64, seconds: f64) {
        self.drives.clear();
        let resonator = |observer: &mut Partial| {
            let natural = Complex64::new(-observer.rate_per_s, observer.angular);
            let (pole, moved) = ((natural / self.sample_rate_hz).exp(), observer.gain * observer.push);
            self.drives.push((pole, Complex64::ZERO));
            let mut drive = observer.push * observer.turn.conj() * observer.amplitude;
            if drive != Complex64::ZERO {
                drive *= ((natural + moved) * round_trip_s + 0.5 * moved * seconds).exp();
            }
            let sensor = 0.5 * observer.amplitude * (1.0 + 0.5 * moved * seconds);
            Resonator { pole, push: Complex64::ZERO, sensor, sound: 0.5 * drive }
        };
        self.oscillators.tune(observers(notes, &mut self.bystanders).map(resonator));
        (0..self.drives.len()).for_each(|index| self.oscillators.set_state(index, Complex64::ONE));
    }

    /// What the sensor should give in the next sample, and the drive for it.
    #[inline]
    pub fn step(&mut self) -> (f64, f64) {
        self.oscillators.play(0.0, 0.0)
    }
}

/// The distance from one of some rising frequencies to the nearest other, or to zero.
fn spacing(places: &[f64], index: usize) -> f64 {
    let below = places[index] - index.checked_sub(1).map_or(0.0, |lower| places[lower]);
    places.get(index + 1).map_or(below, |above| below.min(above - places[index]))
}
