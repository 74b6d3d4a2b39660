//! What an inquiry has heard of one mode, and how well a changed pole or a changed loop explains it.
//!
//! ```text
//! a changed pole:    miss          = change x motion
//! a changed loop:    miss + driven = factor x driven, some control periods later  +  a small change x motion
//! ```
//!
//! Both are weighted least squares, so a few sums stand for all the windows.

use num_complex::Complex64;

/// Slips of up to this many control periods either way are searched for: two large buffers.
pub(super) const FURTHEST_LAG: usize = 12;
pub(super) const LAGS: usize = 2 * FURTHEST_LAG + 1;
/// A cause need explain a miss only to this share: the window smears what changes within it.
const ROUGH: f64 = 0.08;

/// One window of one mode.
pub(super) struct Clue {
    pub miss: Complex64,
    pub variance: f64,
    pub motion: Complex64,
    /// The actuator's part of the equation, for each lag from `-FURTHEST_LAG` on.
    pub driven: [Complex64; LAGS],
    /// The frequency of the drive, in rad/s.
    pub angular: f64,
}

/// Sums over the windows of a weight times a term's square, and times its products with two others.
#[derive(Clone, Copy, Default)]
struct Term {
    power: f64,
    with_heard: Complex64,
    with_motion: Complex64,
}

impl Term {
    fn add(&mut self, value: Complex64, weight: f64, heard: Complex64, motion: Complex64) {
        self.power += weight * value.norm_sqr();
        self.with_heard += weight * heard * value.conj();
        self.with_motion += weight * motion * value.conj();
    }
}

/// The fit of the loop at one lag: the factor is `shared / size`.
#[derive(Clone, Copy, Default)]
pub(super) struct LoopFit {
    pub shared: Complex64,
    pub size: f64,
    /// The variances that it leaves.
    pub left: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Witness {
    pub windows: u32,
    /// The largest miss, and the last.
    pub largest: f64,
    pub latest: f64,
    miss: Term,
    heard: Term,
    motion: Term,
    driven: [Term; LAGS],
    /// The drive's frequency times its power.
    angular: f64,
}

impl Witness {
    pub fn hear(&mut self, clue: &Clue) {
        let (motion, driven) = (clue.motion, clue.driven[FURTHEST_LAG]);
        let weight = (clue.variance + ROUGH * ROUGH * clue.miss.norm_sqr()).recip();
        let heard = clue.miss + driven;
        let terms = [(&mut self.miss, clue.miss), (&mut self.heard, heard), (&mut self.motion, motion)];
        for (term, value) in terms.into_iter().chain(self.driven.iter_mut().zip(clue.driven)) {
            term.add(value, weight, heard, motion);
        }
        self.angular += weight * driven.norm_sqr() * clue.angular;
        self.latest = clue.miss.norm();
        (self.windows, self.largest) = (self.windows + 1, self.largest.max(self.latest));
    }

    /// The frequency at which the mode was driven, in rad/s.
    pub fn angular(&self) -> f64 {
        self.angular / self.driven[FURTHEST_LAG].power.max(f64::MIN_POSITIVE)
    }

    /// The share of the drive that was no fixed multiple of the motion. With none, there has been no experiment.
    pub fn variety(&self) -> f64 {
        let driven = &self.driven[FURTHEST_LAG];
        1.0 - driven.with_motion.norm_sqr() / (driven.power * self.motion.power)
    }

    /// The variances that no change at all leaves.
    pub fn missed(&self) -> f64 {
        self.miss.power
    }

    /// The change of the pole (rad/s) that fits best, and the variances that it leaves.
    pub fn pole_fit(&self) -> (Complex64, f64) {
        let change = self.miss.with_motion.conj() / self.motion.power.max(f64::MIN_POSITIVE);
        (change, self.miss.power - change.norm_sqr() * self.motion.power)
    }

    /// For a pole whose variance is known to be `pole_variance`.
    #[inline]
    pub fn loop_fit(&self, lag: usize, pole_variance: f64) -> LoopFit {
        let (driven, per_motion) = (&self.driven[lag], (self.motion.power + pole_variance.recip()).recip());
        let shared = driven.with_heard - driven.with_motion * self.motion.with_heard * per_motion;
        let size = (driven.power - driven.with_motion.norm_sqr() * per_motion).max(f64::MIN_POSITIVE);
        let left = self.heard.power - self.motion.with_heard.norm_sqr() * per_motion - shared.norm_sqr() / size;
        LoopFit { shared, size, left }
    }
}
