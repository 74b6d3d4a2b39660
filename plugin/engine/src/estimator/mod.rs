//! The running estimate of today's instrument and loop, from the sensor and from what the actuator was sent.
//!
//! The [`Follower`] parts the sensor's signal into modes. Each mode's [`Band`] weighs its equation of motion over a
//! window, and the [`Belief`] learns from how that misses. A miss beyond all its doubts opens an [`Inquiry`], during
//! which the mode's [`Trust`] is lowered. The estimator sends nothing, and knows no controller.

mod background;
mod band;
mod belief;
mod estimate;
mod fallback;
mod follower;
mod hearing;
mod inquiry;
mod kalman;
mod lags;
mod learning;
mod noise;
mod strokes;
mod today;
mod trust;
mod witness;

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

pub use estimate::{Doubt, Estimate, ModeEstimate};
pub(crate) use follower::Follower;

use crate::dsp::{History, STRIDE, control_period};
use crate::model::{LoopModel, MAX_ROUND_TRIP_S, MODE_SLOTS};
use background::Background;
use band::{Band, LONGEST_WINDOW};
use belief::{Belief, Known};
use fallback::{Fallback, Loop};
use inquiry::Inquiry;
use lags::LaggedDrives;
use strokes::Strokes;
use trust::Trust;

/// The longest contact of a mallet, in control periods.
const CONTACT: usize = 3;
/// Modes that no window can part are heard once the follower has parted them: after this many of its time constants,
/// and at the latest after this many seconds.
const SETTLING: (f64, f64) = (3.0, 0.3);
/// The belief ages, and its slow changes reach the model, once in this many control periods.
const SLOW: u64 = 4;
/// Only a change of the loop after which nothing more was heard leaves the lowest mode's coupling this unsure.
const UNKNOWN_COUPLING: f64 = 0.05;
/// Fingerings are measured one by one, so their loops agree only to this share, in gain and in phase at this pitch (Hz).
const REFINGERED: (f64, f64) = (0.02, 1000.0);
/// After a howl the loop is unsure by this share, at the lowest mode: what a knob or a short slip does.
const AFTER_HOWL: f64 = 0.3;
/// A glide of less than this share, a fiftieth of a cent, need not be followed closely.
const SLIGHT_STRETCH: f64 = 1e-5;

/// What is kept for one `Mode n`.
#[derive(Default)]
struct Watch {
    known: Known,
    band: Band,
    trust: Trust,
    /// The follower's amplitude at the last update, and its error per innovation.
    amplitude: Complex64,
    error_per_innovation: Complex64,
    /// Of today's model: the phasor by which the mode turns in a control period, the share that it keeps, and
    /// [`band::Tick::surround_s`].
    turn: Complex64,
    kept: f64,
    surround_s: Complex64,
    background: Background,
    /// The control periods for which a stroke leaves it mixed up with a neighbour.
    settling: usize,
    /// The recent misses in variances, averaged.
    surprise: f64,
    /// By how much (rad/s) learning has lately moved the pitch at which it rings.
    pull: f64,
}

pub(crate) struct Estimator {
    /// As measured, with the round trip of the last probe.
    measured: LoopModel,
    today: LoopModel,
    /// The whole samples by which the round trip has changed since.
    slip: isize,
    /// Sensor and actuator. Nothing waits for the follower before the next update, so it takes a few strides at once.
    unheard: ArrayVec<[f64; 2], { 4 * STRIDE }>,
    follower: Follower,
    sent: History,
    innovations: History,
    has_clipped: bool,
    energy: f64,
    /// The highest energy during the last test signal, and whether that still plays.
    tested: (f64, bool),
    belief: Belief,
    watches: Box<[Watch]>,
    strokes: Strokes,
    inquiry: Option<Inquiry>,
    lagged: LaggedDrives,
    /// The watchdog has cut in, and nothing has been explained since.
    was_cut: bool,
    fallback: Fallback,
    period_s: f64,
    clock: u64,
}

impl Estimator {
    pub fn new(sample_rate_hz: f64) -> Self {
        let period_s = control_period(sample_rate_hz) as f64 / sample_rate_hz;
        Self {
            measured: LoopModel::empty(sample_rate_hz),
            today: LoopModel::empty(sample_rate_hz),
            slip: 0,
            unheard: ArrayVec::new(),
            follower: Follower::new(sample_rate_hz),
            sent: History::new(MAX_ROUND_TRIP_S + (LONGEST_WINDOW + witness::LAGS) as f64 * period_s, sample_rate_hz),
            innovations: History::new(period_s, sample_rate_hz),
            has_clipped: false,
            energy: 0.0,
            tested: (0.0, false),
            belief: Belief::new(),
            watches: (0..MODE_SLOTS).map(|_| Watch::default()).collect(),
            strokes: Strokes::default(),
            inquiry: None,
            lagged: LaggedDrives::new(),
            was_cut: false,
            fallback: Fallback::default(),
            period_s,
            clock: 0,
        }
    }

    pub fn model(&self) -> &LoopModel {
        &self.today
    }

    /// Forgets everything, and believes a measurement.
    pub fn start(&mut self, measured: &LoopModel) {
        self.restart(measured, 1.0);
    }

    /// The same, on a loop in which a probe has found this gain.
    pub fn restart(&mut self, measured: &LoopModel, gain: f64) {
        self.belief.start(measured, gain);
        self.strokes.forget();
        self.watches.iter_mut().for_each(|watch| watch.background = Background::default());
        self.slip = 0;
        self.listen_to(measured);
    }

    /// Believes a probe. `measured` is the same instrument with the round trip that it found, and `drift` is the share
    /// by which it is sharp, if that is news.
    pub fn correct(&mut self, measured: &LoopModel, gain: f64, drift: Option<f64>) {
        self.belief.set_loop(gain);
        drift.into_iter().for_each(|share| self.belief.set_drift(share));
        self.slip = 0;
        self.listen_to(measured);
    }

    /// Takes another fingering of the instrument, on the same loop and in the same air.
    pub fn refinger(&mut self, measured: &LoopModel) {
        let (gain, lag_s, drift) = (self.belief.gain(), self.belief.lag_s(), self.belief.drift(None));
        self.belief.start(measured, gain);
        self.belief.jump_loop(1.0, lag_s, REFINGERED.0, TAU * REFINGERED.1);
        self.belief.set_drift(drift);
        self.listen_to(measured);
    }

    fn listen_to(&mut self, measured: &LoopModel) {
        self.hear();
        for (slot, (watch, &index)) in self.watches.iter_mut().zip(&measured.slots).enumerate() {
            let (pole, gain) = (measured.modes[index].measured, measured.modes[index].gain);
            let residue = gain * measured.sample_rate_hz;
            let surround_s = measured.surround(index) / residue;
            watch.known = Known { slot, pole, residue, per_residue_s: residue.inv(), surround_s };
            let is_resolved = watch.band.start(measured.spacing(index).min(pole.im), self.period_s);
            let settling_s = (SETTLING.0 / (follower::width(measured, index) - pole.re)).min(SETTLING.1);
            watch.settling = if is_resolved { 0 } else { (settling_s / self.period_s) as usize };
            (watch.trust, watch.amplitude, watch.surprise) = Default::default();
        }
        self.today.clone_from(measured);
        self.today.is_estimated = true;
        self.measured.clone_from(measured);
        (self.inquiry, self.was_cut, self.energy) = (None, false, 0.0);
        self.make_model();
        self.fallback.start(self.believed_loop());
        self.follower.start(&self.today);
        self.calibrate();
    }

    fn calibrate(&mut self) {
        for (watch, &index) in self.watches.iter_mut().zip(&self.today.slots) {
            watch.error_per_innovation = self.follower.error_per_innovation(&self.today, index);
        }
    }

    /// Call it at control rate. While not `is_played` the sensor hears a test signal, and unless `may_learn` the model
    /// only follows the glide that it knows. Returns whether the model has moved.
    pub fn update(&mut self, is_played: bool, may_learn: bool) -> bool {
        self.hear();
        self.clock += 1;
        let (energy, surprise) = self.follower.update(&self.today);
        let stretch = |energy: f64| self.belief.glide(None).stretch(energy);
        let is_gliding = (stretch(energy) - stretch(self.energy)).abs() > SLIGHT_STRETCH;
        self.energy = energy;
        self.tested = match self.tested {
            (highest, _) if is_played => (highest, false),
            (highest, true) => (highest.max(energy), true),
            (_, false) => (energy, true),
        };
        self.record(surprise.energy);
        let slots = self.today.slots.len();
        let amplitudes = self.watches[..slots].iter().map(|watch| watch.amplitude.norm_sqr().sqrt());
        let is_struck = self.strokes.update(surprise.peak, amplitudes, is_played);
        if is_struck {
            self.watches.iter_mut().for_each(|watch| watch.background.strike());
        }
        // A stroke is a force that the equation lacks.
        if is_struck || std::mem::take(&mut self.has_clipped) || !(is_played && may_learn) {
            self.watches.iter_mut().for_each(|watch| watch.band.skip(CONTACT + watch.settling));
        }
        let has_jumped = self.learn();

        let is_slow = self.clock.is_multiple_of(SLOW);
        if is_slow && may_learn {
            self.belief.age(SLOW as f64 * self.period_s);
        }
        let (mut has_eased, is_waiting) = (false, self.fallback.waits(self.period_s, energy));
        for watch in &mut self.watches[..slots] {
            let (before, doubts) = (watch.trust.share, self.belief.doubts(&watch.known, energy));
            watch.trust.update(self.period_s, if may_learn { doubts } else { (0.0, 0.0) }, self.belief.gain());
            if is_waiting {
                watch.trust.withdraw(self.fallback.returning_s());
            }
            has_eased |= watch.trust.share != before;
        }
        if !(energy.is_finite() && self.belief.is_sane()) {
            self.start(&self.measured.clone());
            return true;
        }
        let has_moved = has_jumped || has_eased || is_gliding || (is_slow && slots > 0);
        if has_moved {
            self.make_model();
            if self.follower.follow(&self.today) {
                self.calibrate();
            }
        }
        has_moved
    }

    /// The watchdog has had to cut in. Control returns slowly, and is learnt from as it does. Returns whether it had
    /// fully recovered from the howl before.
    pub fn withdraw(&mut self) -> bool {
        let (Loop { gain, slip_s }, lowest) = (self.fallback.proven, self.watches[0].known.pole.im);
        self.slip = 0;
        self.belief.set_loop(gain);
        self.belief.jump_loop(1.0, slip_s, AFTER_HOWL, lowest);
        let had_recovered = self.fallback.cut(self.energy);
        self.watches.iter_mut().for_each(|watch| watch.trust.withdraw(self.fallback.returning_s()));
        (self.inquiry, self.was_cut) = (None, true);
        had_recovered
    }

    fn believed_loop(&self) -> Loop {
        Loop { gain: self.belief.gain(), slip_s: self.slip_s() }
    }

    pub fn was_cut(&self) -> bool {
        self.was_cut
    }

    /// Whether playing has left the loop unknown.
    pub fn is_lost(&self) -> bool {
        let is_unsure = |watch: &Watch| self.belief.doubts(&watch.known, 0.0).0 > UNKNOWN_COUPLING;
        self.was_cut
            || self.belief.gain() < trust::WEAKEST_GAIN
            || self.watches[..self.today.slots.len()].first().is_some_and(is_unsure)
    }

    /// The share of its output that a controller may apply if it cannot ease off one mode at a time.
    pub fn least_trust(&self) -> f64 {
        self.watches[..self.today.slots.len()].iter().map(|watch| watch.trust.kept).fold(1.0, f64::min)
    }

    /// The share by which the instrument was at most sharp during the last test signal, from being played meanwhile.
    pub fn tested_stretch(&self) -> f64 {
        self.today.glide.stretch(self.tested.0)
    }

    pub fn energy(&self) -> f64 {
        self.energy
    }

    pub fn strokes(&self) -> u64 {
        self.strokes.count
    }

    /// The amplitude of a usual stroke, of all modes together.
    pub fn played_level(&self) -> f64 {
        self.strokes.played.iter().map(|level| level * level).sum::<f64>().sqrt()
    }

    pub fn levels(&self) -> impl Iterator<Item = f64> {
        self.watches[..self.today.slots.len()].iter().map(|watch| watch.amplitude.norm_sqr().sqrt())
    }

    /// By how much the round trip has grown since the last probe.
    pub fn slip_s(&self) -> f64 {
        self.slip as f64 / self.today.sample_rate_hz + self.belief.lag_s()
    }
}
