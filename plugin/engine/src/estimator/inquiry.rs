//! Finds the cause of a miss that is too large to be drift, by an experiment.
//!
//! While a mode rings under steady control its drive is a fixed multiple of its motion, so a knob, a slip, a hand and a
//! sound from outside can all leave the same miss. Easing the control off tells them apart: the miss of a changed loop
//! shrinks with the drive, that of a changed pole stays with the motion, and a sound from outside follows neither.

use std::f64::consts::PI;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use crate::model::MODE_SLOTS;

/// A cause need explain a miss only to this share: the window smears what changes within it.
const ROUGH: f64 = 0.08;
/// A cause may leave this many variances in each mode, where it leaves 1 on average.
const EXPLAINED: f64 = 5.0;
/// An inquiry that has heard too little ends after this many control periods.
const PATIENCE: usize = 200;
/// No knob is turned up further than this: 26 dB, from a loop that was taken for dead.
const LARGEST_GAIN_RATIO: f64 = 40.0;
/// A mode is bent or pressed by a semitone at most.
const WIDEST_BEND: f64 = 0.06;
/// Slips of up to two large buffers are searched for, in steps of this phase at the highest mode that was heard.
const LONGEST_SLIP_S: f64 = 0.012;
const SLIP_STEP: f64 = 0.3;
/// One mode cannot tell slips that are whole periods apart, so each of this length counts as one variance more.
const USUAL_SLIP_S: f64 = 0.002;

/// One window of one mode.
#[derive(Clone, Copy, Default)]
pub(super) struct Clue {
    pub miss: Complex64,
    pub variance: f64,
    pub motion: Complex64,
    pub driven: Complex64,
    /// The frequency of the drive, in rad/s.
    pub angular: f64,
}

impl Clue {
    fn weight(&self) -> f64 {
        (self.variance + ROUGH * ROUGH * self.miss.norm_sqr()).recip()
    }

    fn strength(&self) -> f64 {
        self.miss.norm_sqr() / self.variance
    }
}

/// What was heard of one mode before the easing reached it, and after.
#[derive(Clone, Copy, Default)]
struct Witness {
    before: Option<Clue>,
    after: Option<Clue>,
    /// The age of the inquiry at which the mode was eased off.
    eased_at: Option<usize>,
}

impl Witness {
    fn clues(&self) -> impl Iterator<Item = &Clue> {
        self.before.iter().chain(&self.after)
    }

    /// The factor on a term of the equation that best explains the misses, and the variances that it leaves.
    fn fit(&self, term: impl Fn(&Clue) -> Complex64) -> (Complex64, f64) {
        let sum = |part: &dyn Fn(&Clue) -> Complex64| self.clues().map(|clue| clue.weight() * part(clue)).sum();
        let (shared, size): (Complex64, Complex64) =
            (sum(&|clue| clue.miss * term(clue).conj()), sum(&|clue| term(clue).norm_sqr().into()));
        let factor = shared / size.re.max(f64::MIN_POSITIVE);
        (factor, sum(&|clue| (clue.miss - factor * term(clue)).norm_sqr().into()).re)
    }
}

/// What has changed in one mode.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// The actuator's effect, by this factor.
    Coupling(Complex64),
    /// The pole, by this much in rad/s.
    Pole(Complex64),
    /// Nothing: a sound from outside leaves a miss of this size.
    Outside(f64),
}

/// What a mode's pole could turn out to be.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub angular: f64,
    /// The most by which its decay rate can fall.
    pub spare_per_s: f64,
}

#[derive(Default)]
pub(super) struct Inquiry {
    witnesses: [Witness; MODE_SLOTS],
    age: usize,
}

impl Inquiry {
    /// Call it every control period.
    pub fn wait(&mut self) {
        self.age += 1;
    }

    /// Makes a mode a suspect. Returns whether it was none before, and is now to be eased off.
    pub fn suspect(&mut self, slot: usize) -> bool {
        let witness = &mut self.witnesses[slot];
        let is_new = witness.eased_at.is_none();
        if is_new {
            *witness = Witness { eased_at: Some(self.age), ..Witness::default() };
        }
        is_new
    }

    pub fn is_suspect(&self, slot: usize) -> bool {
        self.witnesses[slot].eased_at.is_some()
    }

    /// Takes a window that reaches back over drive that was sent up to `reach` control periods ago.
    pub fn hear(&mut self, slot: usize, clue: Clue, reach: usize) {
        let witness = &mut self.witnesses[slot];
        if witness.eased_at.is_some_and(|eased_at| self.age > eased_at + reach) {
            witness.after = Some(clue);
        } else if witness.before.is_none_or(|before| clue.strength() > before.strength()) {
            witness.before = Some(clue);
        }
    }

    pub fn is_over(&self) -> bool {
        self.age > PATIENCE
            || self.witnesses.iter().all(|witness| witness.eased_at.is_none() || witness.after.is_some())
    }

    /// `None` for a mode that is no suspect.
    pub fn cause(&self, slot: usize, bounds: Bounds) -> Option<Cause> {
        let witness = Some(&self.witnesses[slot]).filter(|witness| witness.eased_at.is_some())?;
        let ((coupling, coupling_left), (pole, pole_left)) =
            (witness.fit(|clue| clue.driven), witness.fit(|clue| clue.motion));
        let is_tested = witness.after.is_some();
        let may_be_coupling = is_tested && coupling_left < EXPLAINED && coupling.norm() < LARGEST_GAIN_RATIO;
        let may_be_pole = is_tested
            && pole_left < EXPLAINED
            && pole.re < bounds.spare_per_s + ROUGH * pole.im.abs()
            && pole.im.abs() < WIDEST_BEND * bounds.angular;
        // Where the experiment cannot choose, there was too little drive for a changed loop to matter.
        Some(match (may_be_coupling, may_be_pole) {
            (true, false) => Cause::Coupling(1.0 + coupling),
            (true, true) if coupling_left + 1.0 < pole_left => Cause::Coupling(1.0 + coupling),
            (_, true) => Cause::Pole(pole),
            (false, false) => Cause::Outside(witness.clues().map(|clue| clue.miss.norm()).fold(0.0, f64::max)),
        })
    }

    /// The change of the whole loop's gain, as a ratio, and of its round trip that best explains the modes that
    /// `counts`. Those that have not missed are witnesses too.
    pub fn loop_change(&self, counts: impl Fn(usize) -> bool, round_trip_s: f64) -> (f64, f64) {
        let witnesses = self.witnesses.iter().enumerate().filter(|(slot, _)| counts(*slot));
        let clues = witnesses.flat_map(|(_, witness)| witness.clues());
        let clues: ArrayVec<_, { 2 * MODE_SLOTS }> =
            clues.filter(|clue| clue.weight() * clue.driven.norm_sqr() > 1.0 || clue.strength() > 1.0).collect();
        let size: f64 = clues.iter().map(|clue| clue.weight() * clue.driven.norm_sqr()).sum();
        let mean = clues.iter().map(|clue| clue.weight() * clue.driven.norm_sqr() * clue.angular).sum::<f64>() / size;
        let step_s = SLIP_STEP / clues.iter().map(|clue| clue.angular).fold(PI / LONGEST_SLIP_S, f64::max);
        let (earliest, latest) =
            (-(LONGEST_SLIP_S.min(round_trip_s) / step_s) as i32, (LONGEST_SLIP_S / step_s) as i32);

        // What was heard of the drive, times the drive as it would have arrived after each slip in turn.
        let term = |clue: &&Clue| {
            let heard = clue.weight() * (clue.miss + clue.driven) * clue.driven.conj();
            (heard * Complex64::cis(clue.angular * step_s * f64::from(earliest)), Complex64::cis(clue.angular * step_s))
        };
        let mut terms: ArrayVec<_, { 2 * MODE_SLOTS }> = clues.iter().map(term).collect();
        let mut best = (f64::MIN, Complex64::from(size), 0.0);
        for slip_s in (earliest..=latest).map(|step| step_s * f64::from(step)) {
            let shared: Complex64 = terms.iter().map(|term| term.0).sum();
            terms.iter_mut().for_each(|term| term.0 *= term.1);
            // A phase of up to a step is made up below, so it does not count against this slip.
            let in_phase = (shared.re / (mean * step_s).cos()).clamp(0.0, shared.norm_sqr().sqrt());
            let merit = in_phase * in_phase / size - slip_s.abs() / USUAL_SLIP_S;
            if merit > best.0 {
                best = (merit, shared, slip_s);
            }
        }
        let (_, shared, slip_s) = best;
        let rest_s = (-shared.arg() / mean).clamp(-step_s, step_s);
        let change = ((shared * Complex64::cis(mean * rest_s)).re / size, slip_s + rest_s);
        if (change.0 + change.1).is_finite() { change } else { (1.0, 0.0) }
    }

    /// The frequency (rad/s) at which a mode was driven.
    pub fn angular(&self, slot: usize) -> f64 {
        self.witnesses[slot].clues().next().map_or(0.0, |clue| clue.angular)
    }
}
