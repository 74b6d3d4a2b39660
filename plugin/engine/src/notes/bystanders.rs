//! The modes of the strings that were not played.
//!
//! The driver moves some of them far more easily than a thin string's note. So each gets an observer too, which takes
//! its motion away from the partials beside it, and so out of the drive; and one that the drive may shake is damped.
//! Its gain is the measured one times the chance that its string is still open.

use std::ops::Range;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::neck::{Neck, Prior, SAME};
use super::partial::Partial;
use crate::model::MAX_MODES;

/// An observer's width is at most these shares of the distance to the nearest other bystander and to a partial, which
/// must be free to bend past it, and at most the last (1/s).
const WIDTH: (f64, f64, f64) = (0.12, 0.4, 25.0);
/// One within this distance (rad/s) of a driven partial is damped by this rate (1/s), or by this share of its
/// observer's width. One whose gain (1/s) is weaker than the last would take more drive than it could ever ring from.
const SHAKEN: f64 = 400.0;
const QUIETING: (f64, f64) = (6.0, 0.5);
const WEAK: f64 = 2.0;
/// One that has rung in sympathy with a sustained partial gets these in place of its share of the distance, its
/// greatest width and its damping, for this long after that has ended.
const HUSHING: (f64, f64, f64) = (0.5, 70.0, 25.0);
const HUSH_S: f64 = 0.7;
const MOST_HUSHED: usize = 24;
/// Under a palm that adds this decay rate, a mode that is one with a partial passes the drive on as a leak would.
const PALM_PER_S: f64 = 50.0;
/// A measured gain is good to this share, even if its string is surely open.
const GAIN_DOUBT: f64 = 0.1;
/// One that rings is followed at this share of its observer's width, by up to this share from where it was measured.
/// It returns there at the last rate (1/s).
const DRIFT: (f64, f64, f64) = (0.4, 0.01, 0.7);

/// Measured modes that are one to the sensor.
struct Group {
    modes: Range<usize>,
    angular: f64,
}

#[derive(Default)]
pub(super) struct Bystanders {
    groups: ArrayVec<Group, MAX_MODES>,
    /// The frequencies round which they are being hushed, and for how long yet.
    hushed: ArrayVec<(f64, f64), MOST_HUSHED>,
    pub observers: ArrayVec<Partial, MAX_MODES>,
}

/// The distance from one of some rising frequencies to the nearest other, or to zero.
pub(super) fn spacing(places: &[f64], index: usize) -> f64 {
    let below = places[index] - index.checked_sub(1).map_or(0.0, |lower| places[lower]);
    places.get(index + 1).map_or(below, |above| below.min(above - places[index]))
}

impl Bystanders {
    pub fn start(&mut self, neck: &Neck) {
        self.hushed.clear();
        self.groups.clear();
        self.observers.clear();
        let mut first = 0;
        for modes in neck.bystanders().chunk_by(|lower, mode| mode.measured.im - lower.measured.im < SAME) {
            let Some(strongest) = modes.iter().max_by(|a, b| neck.strength(a).total_cmp(&neck.strength(b))) else {
                break;
            };
            let (angular, turn) = (strongest.measured.im, Complex64::cis(strongest.gain.arg()));
            let prior = Prior { turn, rate_per_s: -strongest.measured.re, ..Prior::default() };
            self.observers.push(Partial::new(0, angular, prior));
            self.groups.push(Group { modes: first..first + modes.len(), angular });
            first += modes.len();
        }
    }

    /// Sets the gains for notes that are fretted at these pitches.
    pub fn fret(&mut self, neck: &Neck, pitches: impl Iterator<Item = f64>) {
        let presences = neck.presences(pitches);
        for (observer, group) in self.observers.iter_mut().zip(&self.groups) {
            let residue = |index: usize| presences[index] * neck.residue(&neck.bystanders()[index]);
            let gain = (group.modes.clone().map(residue).sum::<Complex64>() * observer.turn.conj()).re;
            let all: f64 = neck.bystanders()[group.modes.clone()].iter().map(|mode| neck.strength(mode)).sum();
            if (gain - observer.prior.gain).abs() > 0.05 * all || observer.prior.variance == 0.0 {
                let variance = (all - gain.abs()) * all + (GAIN_DOUBT * all).powi(2);
                observer.expect(Prior { gain, variance, ..observer.prior });
            }
        }
    }

    /// Leaves room for the partials at `places`, and quiets those that are beside the `driven` ones.
    pub fn make_room(&mut self, places: &[f64], driven: &[f64]) {
        let measured: ArrayVec<f64, MAX_MODES> = self.groups.iter().map(|group| group.angular).collect();
        let hushed: ArrayVec<f64, MOST_HUSHED> = self.hushed.iter().map(|hushed| hushed.0).collect();
        for (index, observer) in self.observers.iter_mut().enumerate() {
            let nearest =
                |places: &[f64]| places.iter().map(|place| (place - measured[index]).abs()).fold(f64::MAX, f64::min);
            let to_partial = nearest(places);
            let (to_hushed, spacing) = (nearest(&hushed), spacing(&measured, index));
            let (share, widest, damping) = if to_hushed < SAME { HUSHING } else { (WIDTH.0, WIDTH.2, QUIETING.0) };
            observer.room = (share * spacing).min(WIDTH.1 * to_partial).min(widest);
            if to_partial < SAME || (places.is_empty() && to_hushed > SHAKEN) {
                (observer.room, observer.amplitude) = Default::default();
            }
            observer.width = observer.room;
            let is_shaken = nearest(driven).min(to_hushed) < SHAKEN;
            let damping = if is_shaken { damping.min(QUIETING.1 * observer.width) } else { 0.0 };
            let square = observer.gain * observer.gain + observer.gain_variance() + WEAK * WEAK;
            observer.push = (-observer.clarity() * damping * observer.gain / square).into();
        }
    }

    /// The loop gain that a push of 1 on a partial makes with the bystander that is nearest to ringing: one does once
    /// the drive feeds it faster than its observer takes that away.
    pub fn crowding(&self, partial: &Partial) -> f64 {
        let squared = |other: &Partial| {
            let passed = (1.0 + ((other.angular - partial.angular) / partial.width).powi(2)).recip();
            passed * (other.gain / (other.width + other.rate_per_s)).powi(2)
        };
        self.observers.iter().filter(|other| other.width > 0.0).map(squared).fold(0.0, f64::max).sqrt()
            + self.shared_gain(partial).abs() / PALM_PER_S
    }

    /// The gain of those that are one with a partial.
    pub fn shared_gain(&self, partial: &Partial) -> f64 {
        let shared = self.observers.iter().filter(|other| (other.angular - partial.angular).abs() < SAME);
        shared.map(|other| other.gain * (other.turn * partial.turn.conj()).re).sum()
    }

    /// A partial that was sustained at this frequency has ended. What rang in sympathy with it must end too.
    pub fn hush(&mut self, angular: f64) {
        let _ = self.hushed.try_push((angular, HUSH_S));
    }

    pub fn is_hushing(&self) -> bool {
        !self.hushed.is_empty()
    }

    /// Learns from the period that has just been observed. Unless the notes are calm, the errors are mostly theirs.
    pub fn learn(&mut self, seconds: f64, is_calm: bool) {
        self.hushed.retain(|(_, left_s)| {
            *left_s -= seconds;
            *left_s > 0.0
        });
        for (observer, &Group { angular, .. }) in self.observers.iter_mut().zip(&self.groups) {
            if is_calm && observer.is_ringing() {
                observer.learn(seconds);
            }
            let drift = observer.angular - angular;
            let drift = drift + seconds * (if is_calm { observer.pull(DRIFT.0) } else { 0.0 } - DRIFT.2 * drift);
            observer.angular = angular + drift.max(-DRIFT.1 * angular).min(DRIFT.1 * angular);
        }
    }
}
