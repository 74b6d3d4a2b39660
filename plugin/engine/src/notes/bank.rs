//! Runs the observers of all partials side by side, and makes the drive for them.
//!
//! Within a control period every amplitude is a steady tone, so what the sensor should give and what the actuator is to
//! get are two sums over one bank of oscillators. At the period's end each observer takes its band of the innovation.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::bystanders::{Bystanders, spacing};
use super::heard::MAX_NOTES;
use super::neck::{Neck, SAME};
use super::note::Note;
use super::partial::Partial;
use crate::dsp::{History, ModalBank, Resonator, exp, ring_through};
use crate::model::{MAX_MODES, MODE_SLOTS};

const MOST_PARTIALS: usize = MAX_NOTES * MODE_SLOTS;
const MOST_OBSERVERS: usize = MOST_PARTIALS + MAX_MODES;
/// An observer's room is this share of the distance to the nearest other partial, and at most the second (1/s). All
/// that lie within a kilohertz correct the same millisecond, and together they must not overdo it.
const ROOM: (f64, f64) = (0.16, 200.0);
/// Partials that beat can each be louder than their sum, but hardly by more than this.
const OVER_PEAK: f64 = 1.5;
/// Partials of two notes are one within [`SAME`] and this share of their pitch.
const SAME_SHARE: f64 = 0.004;

pub(super) struct Bank {
    oscillators: ModalBank,
    pub bystanders: Bystanders,
    /// Each observer's pole in this period, with the sums over the drive and the innovation.
    drives: Box<ArrayVec<(Complex64, Complex64), MOST_OBSERVERS>>,
    errors: Box<ArrayVec<(Complex64, Complex64), MOST_OBSERVERS>>,
    sample_rate_hz: f64,
}

fn observers<'a>(notes: &'a mut [Note], bystanders: &'a mut [Partial]) -> impl Iterator<Item = &'a mut Partial> {
    notes.iter_mut().flat_map(|note| &mut note.partials).chain(bystanders).filter(|partial| partial.width > 0.0)
}

impl Bank {
    pub fn new(sample_rate_hz: f64) -> Self {
        let (drives, errors) = Default::default();
        Self {
            oscillators: ModalBank::new(MOST_OBSERVERS),
            bystanders: Bystanders::default(),
            drives,
            errors,
            sample_rate_hz,
        }
    }

    pub fn start(&mut self, neck: &Neck) {
        self.oscillators.tune([]);
        self.drives.clear();
        self.bystanders.start(neck);
    }

    /// Gives each observer its width. Of partials that coincide, one stands for all: a sustained one, or the lowest.
    pub fn share_out(&mut self, notes: &mut [Note], neck: &Neck) {
        self.bystanders.fret(neck, notes.iter().filter(|note| note.is_fretted()).map(|note| note.pitch));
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
        for (index, partial) in standing.into_iter().enumerate() {
            partial.room = (ROOM.0 * spacing(&places, index)).min(ROOM.1);
        }
        self.bystanders.make_room(&places, &driven);
        for note in notes {
            note.set_widths();
            let is_new = note.age_ms == 0 && note.is_fretted();
            for partial in note.partials.iter_mut().filter(|partial| partial.width > 0.0) {
                partial.crowding = self.bystanders.crowding(partial);
                if is_new {
                    partial.share_with(self.bystanders.shared_gain(partial));
                }
            }
        }
    }

    /// Ends a period of `len` samples, in which drive arrived that was sent `delay` samples earlier.
    pub fn observe(&mut self, notes: &mut [Note], (sent, delay): (&History, usize), innovations: &History, len: usize) {
        ArrayVec::clone_from(&mut self.errors, &self.drives);
        ring_through(&mut self.drives, sent, delay, len);
        ring_through(&mut self.errors, innovations, 0, len);
        let (seconds, sums) = (len as f64 / self.sample_rate_hz, self.drives.iter().zip(&*self.errors));
        for (observer, (&(pole, drive), &(_, error))) in observers(notes, &mut self.bystanders.observers).zip(sums) {
            let pushed = observer.turn * drive * (2.0 * observer.gain / self.sample_rate_hz);
            observer.observe((pole.powu(len as u32), pushed), error * (2.0 / len as f64), seconds);
        }
        self.bystanders.learn(seconds, notes.iter().all(Note::is_calm));
    }

    /// Takes the sensor's recent peak.
    pub fn bound(&mut self, notes: &mut [Note], peak: f64) {
        observers(notes, &mut self.bystanders.observers).for_each(|observer| observer.keep_under(OVER_PEAK * peak));
    }

    /// Begins a period of `seconds`. Each partial's push is to be met one round trip from now.
    pub fn begin(&mut self, notes: &mut [Note], round_trip_s: f64, seconds: f64) {
        self.drives.clear();
        let resonator = |observer: &mut Partial| {
            let natural = Complex64::new(-observer.rate_per_s, observer.angular);
            let (pole, moved) = (exp(natural / self.sample_rate_hz), observer.gain * observer.push);
            self.drives.push((pole, Complex64::ZERO));
            let mut drive = observer.push * observer.turn.conj() * (observer.amplitude + observer.seed);
            if drive != Complex64::ZERO {
                drive *= ((natural + moved) * round_trip_s + 0.5 * moved * seconds).exp();
            }
            let sensor = 0.5 * observer.amplitude * (1.0 + 0.5 * moved * seconds);
            Resonator { pole, push: Complex64::ZERO, sensor, sound: 0.5 * drive }
        };
        self.oscillators.tune(observers(notes, &mut self.bystanders.observers).map(resonator));
        (0..self.drives.len()).for_each(|index| self.oscillators.set_state(index, Complex64::ONE));
    }

    /// What the sensor should give in the next sample, and the drive for it.
    #[inline]
    pub fn step(&mut self) -> (f64, f64) {
        if self.drives.is_empty() { (0.0, 0.0) } else { self.oscillators.play(0.0, 0.0) }
    }
}
