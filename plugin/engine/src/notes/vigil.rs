//! Watches a note's partials for a hand, for a squeal, and for the note's end.

use super::partial::Partial;

/// A note that loses more than this (1/s) beyond its own decay, until that comes to these nepers, is under a hand.
pub(super) const HAND: (f64, f64) = (4.0, 0.9);
/// A sustained partial with this share of the note's level shows a hand by itself.
const TELLING: f64 = 0.3;
/// A dip is a sudden loss of this share of the level, this many times the usual errors, and this share of the present
/// ones. The usual errors follow at the rate below (1/s): too slowly to take in a dip.
const DIP: (f64, f64, f64) = (0.025, 3.0, 0.65);
const RIPPLE_PER_S: f64 = 4.0;
/// A squeal is an error of this share of the note's level, under at least this push, for so many milliseconds.
const SQUEAL: (f64, f64, u32) = (0.3, 2.0, 60);
/// A note has ended this far under its peak, 50 dB, or when it is no louder than the noise.
const ENDED: f64 = 0.003;
/// So has one whose observers have heard mostly other sounds for this long: their clarity is under this.
const MURKY: (u32, f64) = (50, 0.6);

/// The root of the sum of the partials' squares.
pub(super) fn level(partials: &[Partial]) -> f64 {
    partials.iter().map(|partial| partial.amplitude.norm_sqr()).sum::<f64>().sqrt()
}

#[derive(Clone, Debug)]
pub(super) struct Vigil {
    squeal_ms: u32,
    murky_ms: u32,
    lost_nepers: f64,
    peak: f64,
    /// The usual errors as a share of the level, and the level that has just been lost beyond them.
    ripple: f64,
    pub dip: Option<f64>,
}

impl Default for Vigil {
    /// A note that has just been plucked errs widely.
    fn default() -> Self {
        Self { squeal_ms: 0, murky_ms: 0, lost_nepers: 0.0, peak: 0.0, ripple: 0.2, dip: None }
    }
}

impl Vigil {
    /// Takes the period that the partials have just observed. No hand stops a note whose key `is_held_down`.
    pub fn update(&mut self, partials: &[Partial], is_held_down: bool, seconds: f64) {
        let level = level(partials).max(f64::MIN_POSITIVE);
        let sum = |term: &dyn Fn(&Partial) -> f64| partials.iter().map(term).sum::<f64>();
        self.peak = self.peak.max(level);

        let dipped = sum(&|partial| partial.excess().min(0.0).powi(2)).sqrt() / level;
        let errors = sum(&|partial| partial.error_power).sqrt() / level;
        let is_shared = partials.iter().any(|partial| partial.is_wanted && partial.is_shared());
        // A bend or another note makes errors of every kind.
        let is_dip = is_shared && dipped > DIP.0.max(DIP.1 * self.ripple).max(DIP.2 * errors);
        self.dip = is_dip.then_some(dipped * level);
        self.ripple += RIPPLE_PER_S * seconds * (errors.min(1.0) - self.ripple);

        let power = (level * level).max(f64::MIN_POSITIVE);
        let clarity = sum(&|partial| partial.clarity() * partial.amplitude.norm_sqr()) / power;
        self.murky_ms = if clarity < MURKY.1 { self.murky_ms.saturating_add(1) } else { 0 };

        let squeals = |partial: &Partial| {
            partial.error_power > SQUEAL.0 * SQUEAL.0 * power && partial.push.norm_sqr() > SQUEAL.1 * SQUEAL.1
        };
        // Nothing but a leak keeps a fundamental from being damped, if it has its pitch to itself.
        let resists = partials.first().is_some_and(|first| first.overshoot > 1.0 + SQUEAL.0 && !first.is_shared());
        self.squeal_ms = if resists || partials.iter().any(squeals) { self.squeal_ms.saturating_add(1) } else { 0 };

        let lost = -sum(&|partial| partial.weighted_miss().re + partial.excuse_per_s() * partial.amplitude.norm_sqr());
        let lost_nepers = (self.lost_nepers + seconds * (lost / power - HAND.0)).max(0.0);
        self.lost_nepers = if is_held_down { 0.0 } else { lost_nepers };
    }

    /// A firm hand shows in the level. A light one, which a sustain would make up for, shows in the observers' misses.
    /// Where open strings ring in sympathy, a hand takes away only a part of the note, and shows as a dip.
    pub fn sees_hand(&self, partials: &[Partial]) -> bool {
        let (level, fall) = (level(partials), HAND.1.exp());
        let has_collapsed = |partial: &Partial| {
            let is_telling = partial.is_wanted && partial.least_level > TELLING * level;
            is_telling && partial.least_level > fall * partial.amplitude.norm_sqr().sqrt()
        };
        self.dip.is_some() || partials.iter().any(has_collapsed) || self.former_level(partials) > fall * level
    }

    /// The note's level before it began to collapse.
    pub fn former_level(&self, partials: &[Partial]) -> f64 {
        let least: f64 = partials.iter().map(|partial| partial.least_level.powi(2)).sum();
        least.sqrt().max(level(partials) * self.lost_nepers.exp())
    }

    /// True once, when the observers have erred grossly for long under a drive that a leak could turn into a squeal.
    pub fn hears_squeal(&self) -> bool {
        self.squeal_ms == SQUEAL.2
    }

    /// `floor` is the level of the noise.
    pub fn sees_end(&self, partials: &[Partial], floor: f64) -> bool {
        level(partials) < floor.max(ENDED * self.peak) || self.murky_ms > MURKY.0
    }
}
