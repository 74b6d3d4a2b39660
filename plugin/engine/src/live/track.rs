//! Weighs what has been found of one mode.
//!
//! Temperature moves a mode's pitch slowly and hardly touches its decay. Only findings of that kind move the model:
//! two must agree, a large change must be heard after two different strikes, and the model moves no faster than an
//! instrument drifts. A hand on the instrument, a neighbour and a slip of latency look different, and are not learnt.

use std::f64::consts::LN_2;

use num_complex::Complex64;

use super::listener::Finding;
use crate::controllers::modal::distance;
use crate::model::LoopMode;

const RATIO_PER_CENT: f64 = LN_2 / 1200.0;
/// The drift expected in one second, for the Kalman gain; and the fastest that is followed.
const USUAL_CENTS_PER_S: f64 = 1.0;
const FASTEST_CENTS_PER_S: f64 = 3.0;
/// A change larger than the first needs a second strike; one larger than the second is of something else.
const LARGE_CENTS: f64 = 0.75;
const FURTHEST_CENTS: f64 = 40.0;
/// A slip that turns the actuator's effect right round moves only the pitch, as drift does, but all at once.
const SUDDEN_CENTS: f64 = 5.0;
/// The model's decay rate stays within these shares of the measured one. Too low a rate only damps too much, but too
/// high a rate can howl.
const RATE_SHARES: (f64, f64) = (0.9, 1.03);
/// A mode that is mostly forced by its neighbours shows their errors, not its own.
const PURE: f64 = 0.9;
/// Findings older than this say nothing of the present.
const MEMORY_S: f64 = 10.0;
/// This many findings of the same mismatch, at least this far apart, call for a check of the round trip.
const SUSPECTS: u32 = 2;
/// One that is this many times as large as the shift asked for is more often a neighbour's note, and needs one more.
const FAR: f64 = 2.5;
/// A ring that no strike accounts for may be bowed or blown. It must go on without a break, for longer than most notes.
const SUSPECTS_IF_HELD: u32 = 7;
const BREAK_S: f64 = 0.5;
const SUSPECT_GAP_S: f64 = 0.3;
/// A mismatch that a check has found harmless is not checked again for this long.
const EXCUSED_S: f64 = 60.0;

/// When a finding was made, and what the controller was doing.
#[derive(Clone, Copy)]
pub(super) struct Occasion {
    pub time_s: f64,
    /// Numbers the strikes. A sustained mode needs none, and counts each fraction of a second as one.
    pub strike: u64,
    pub target: Complex64,
    pub is_sustained: bool,
    /// Whether the strike's own ring can still be heard.
    pub is_fresh: bool,
}

/// A pole or an offset in rad/s, and when it was seen.
#[derive(Clone, Copy)]
struct Sighting {
    value: Complex64,
    time_s: f64,
    strike: u64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Track {
    /// The pole last found, and the last found after an earlier strike.
    last: Option<Sighting>,
    earlier: Option<Sighting>,
    learnt_at_s: Option<f64>,
    /// Of the model's angular frequency.
    variance: f64,
    suspect: Option<(Sighting, u32)>,
    excused: Option<Sighting>,
}

impl Track {
    /// Forgets the findings. With `excuses`, the present mismatch is remembered as harmless.
    pub fn restart(&mut self, excuses: bool) {
        let excused = self.suspect.map(|(sighting, _)| sighting).or(self.excused).filter(|_| excuses);
        *self = Self { excused, ..Self::default() };
    }

    pub fn is_heard(&self, time_s: f64) -> bool {
        self.learnt_at_s.is_some_and(|then_s| time_s - then_s < MEMORY_S)
    }

    /// Whether the finding adds up with those before it to a mismatch that a wrong round trip would explain.
    pub fn suspects(&mut self, finding: &Finding, mode: &LoopMode, occasion: Occasion) -> bool {
        let Occasion { time_s, strike, target, .. } = occasion;
        let offset = finding.offset;
        let audible = 0.2 * wanted_rate(mode, occasion) + 0.1 * offset.im.abs() + 3.0 * finding.deviation;
        let is_sudden = offset.im.abs() > SUDDEN_CENTS * RATIO_PER_CENT * mode.current.im + 3.0 * finding.deviation;
        if is_drift(finding, mode, occasion) && offset.re.abs() < audible && !is_sudden {
            self.suspect = None;
            return false;
        }
        let is_like = |other: &Sighting| distance(other.value, offset) < 0.5 * offset.norm();
        // A wrong round trip only turns the actuator's effect, and a pulled cable removes it. Neither enlarges it.
        let effect = distance(finding.ringing, mode.current) / distance(finding.ringing, mode.current + offset);
        let asked = distance(target, mode.current);
        let is_far = offset.norm() > FAR * asked;
        let is_innocent = if is_far { asked == 0.0 || !(0.5..2.0).contains(&effect) } else { effect > 1.5 }
            || self.excused.is_some_and(|excused| time_s - excused.time_s < EXCUSED_S && is_like(&excused));
        if is_innocent || self.suspect.is_some_and(|(last, _)| time_s - last.time_s < SUSPECT_GAP_S) {
            return false;
        }
        let (memory_s, needed) =
            if occasion.is_fresh { (MEMORY_S, SUSPECTS + u32::from(is_far)) } else { (BREAK_S, SUSPECTS_IF_HELD) };
        let before = self.suspect.filter(|(last, _)| time_s - last.time_s < memory_s && is_like(last));
        let count = before.map_or(1, |(_, count)| count + 1);
        self.suspect = Some((Sighting { value: offset, time_s, strike }, count));
        count >= needed
    }

    /// The mode's new pole, if the finding is to be believed.
    pub fn learn(&mut self, finding: &Finding, mode: &LoopMode, occasion: Occasion) -> Option<Complex64> {
        let (Finding { offset, deviation, .. }, Occasion { time_s, strike, .. }) = (*finding, occasion);
        let (found, cent) = (mode.current + offset, RATIO_PER_CENT * mode.current.im);
        let last = self.last.take();
        self.earlier = last.filter(|last| last.strike != strike).or(self.earlier);
        if finding.purity < PURE || !is_drift(finding, mode, occasion) {
            return None;
        }
        self.last = Some(Sighting { value: found, time_s, strike });
        let agrees = |other: Sighting| {
            let drift = FASTEST_CENTS_PER_S * cent * (time_s - other.time_s).min(0.5);
            time_s - other.time_s < MEMORY_S
                && distance(other.value, found) < 0.2 * offset.norm() + 4.0 * deviation + drift
        };
        let is_large = offset.im.abs() > LARGE_CENTS * cent + 2.0 * deviation;
        if !last.is_some_and(agrees) || (is_large && !self.earlier.is_some_and(agrees)) {
            return None;
        }

        let waited_s = self.learnt_at_s.replace(time_s).map_or(MEMORY_S, |then_s| time_s - then_s).min(2.0);
        self.variance += (USUAL_CENTS_PER_S * cent).powi(2) * waited_s;
        // Whatever else is in the innovation makes a finding less sure than its deviation says.
        let trust =
            self.variance / (self.variance + deviation * deviation + (0.15 * cent - 0.03 * mode.current.re).powi(2));
        self.variance *= 1.0 - trust;
        let largest = FASTEST_CENTS_PER_S * cent * waited_s;
        let rate_doubt = (deviation / (0.005 * mode.current.re)).powi(2);
        // The decay rate matters only where most of it is being cancelled.
        let pace = if occasion.target.re > 0.7 * mode.current.re { 0.2 } else { 0.0 };
        let rate = -mode.current.re - pace * offset.re / (1.0 + rate_doubt);
        let rate = rate.max(-mode.measured.re * RATE_SHARES.0).min(-mode.measured.re * RATE_SHARES.1);
        Some(Complex64::new(-rate, mode.current.im + (trust * offset.im).max(-largest).min(largest)))
    }
}

fn wanted_rate(mode: &LoopMode, occasion: Occasion) -> f64 {
    -if occasion.is_sustained { mode.current.re } else { occasion.target.re }
}

/// A tone that neither dies nor grows is kept up from outside.
fn is_steady(finding: &Finding, occasion: Occasion) -> bool {
    !occasion.is_sustained && finding.ringing.re.abs() < 0.1 * -occasion.target.re
}

fn is_drift(finding: &Finding, mode: &LoopMode, occasion: Occasion) -> bool {
    let (offset, rate, wanted_rate) = (finding.offset, -mode.current.re, wanted_rate(mode, occasion));
    // What does not die away may be a tone from elsewhere, and must agree more closely.
    let slack = if occasion.is_sustained || -finding.ringing.re > 0.3 * wanted_rate {
        0.25 * rate.max(wanted_rate) + 0.1 * offset.im.abs()
    } else {
        0.15 * rate.min(wanted_rate) + 0.03 * offset.im.abs()
    };
    offset.re.abs() < slack + 3.0 * finding.deviation
        && offset.im.abs() < FURTHEST_CENTS * RATIO_PER_CENT * mode.current.im
        && !is_steady(finding, occasion)
}
