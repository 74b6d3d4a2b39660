//! Hears each mode's motion, and from that the energy on which a [`Glide`](crate::model::Glide) depends.
//!
//! The observer's states take some milliseconds to catch up with a stroke, and fall short while their pitch is wrong.
//! What they lack is in the innovation `e`, so with `m` for what they make of the sensor,
//!
//! ```text
//! E = sum of weight x amplitude^2  +  2 mean((m + e)^2 - m^2)
//! ```
//!
//! The first term has none of the beats that the sensor's own power has, and the second vanishes once it is right.

use num_complex::Complex64;

use crate::dsp::control_period;
use crate::feedback::{PerMode, Placement, Predictor, Surprise};
use crate::model::{LoopModel, pole_pair};

/// The observer adds this share of the distance to the nearest other mode to each mode's decay rate, and at most this
/// rate (1/s). It drives nothing, so it can be wider than a controller's.
const OBSERVER: (f64, f64) = (0.35, 400.0);
/// The innovation's power is averaged over half a period of the lowest mode, which for 30 Hz is this many updates.
const LONGEST_AVERAGE: usize = 16;

pub(crate) struct Follower {
    predictor: Predictor,
    observer: Placement,
    /// The second term of the energy in each of the last updates, the newest first.
    unheard: [f64; LONGEST_AVERAGE],
}

impl Follower {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self { predictor: Predictor::new(sample_rate_hz), observer: Placement::default(), unheard: Default::default() }
    }

    /// Starts from rest.
    pub fn start(&mut self, model: &LoopModel) {
        self.predictor.start(model);
        self.observe(model, &observer_poles(model));
        self.unheard = Default::default();
    }

    fn observe(&mut self, model: &LoopModel, poles: &PerMode) {
        self.observer.observe(model, poles);
        self.predictor.set_observer_gains(&self.observer.observer_gains);
    }

    /// Takes a model that has moved, and keeps the motion. Returns whether the observer had to be placed anew.
    pub fn follow(&mut self, model: &LoopModel) -> bool {
        self.predictor.follow_late(model);
        let poles = observer_poles(model);
        let is_stale = !self.observer.still_observes(model, &poles);
        if is_stale {
            self.observe(model, &poles);
        }
        is_stale
    }

    /// Takes one sample, and returns the innovation.
    #[inline]
    pub fn step(&mut self, sensor: f64, sent: f64) -> f64 {
        let innovation = sensor - self.predictor.expected();
        self.predictor.advance(sensor, sent);
        innovation
    }

    /// Ends a control period. Returns the energy, and the innovation.
    pub fn update(&mut self, model: &LoopModel) -> (f64, Surprise) {
        let (surprise, resonances) = (self.predictor.surprise(), &model.modes[..model.resonances]);
        let (mut heard, mut power, mut shared) = (0.0, 0.0, 0.0);
        for (index, mode) in resonances.iter().enumerate() {
            let squared = self.amplitude(model, index).norm_sqr();
            (heard, power) = (heard + mode.energy_weight * squared, power + squared);
            shared += 2.0 * (mode.gain * self.predictor.correlation(index).conj()).re;
        }
        self.predictor.flush();
        self.unheard.rotate_right(1);
        self.unheard[0] = 2.0 * (surprise.energy + 2.0 * shared) / control_period(model.sample_rate_hz) as f64;

        let lowest = model.slot_modes().next().map_or(f64::MAX, |mode| mode.current.im);
        let span = (1000.0 * std::f64::consts::PI / lowest).clamp(1.0, LONGEST_AVERAGE as f64);
        let share = |age: usize| (span - age as f64).clamp(0.0, 1.0) / span;
        let unheard: f64 = self.unheard.iter().enumerate().map(|(age, power)| share(age) * power).sum();
        let weight = if power > 0.0 { heard / power } else { 0.0 };
        ((heard + weight * unheard).max(0.0), surprise)
    }

    /// A mode's share of the next sensor sample is the real part of this.
    pub fn amplitude(&self, model: &LoopModel, index: usize) -> Complex64 {
        2.0 * model.modes[index].gain * self.predictor.late(index)
    }

    /// What an innovation of 1 adds to a mode's amplitude.
    pub fn correction(&self, model: &LoopModel, index: usize) -> Complex64 {
        2.0 * model.modes[index].gain * self.predictor.observer_gain(index)
    }

    /// A mode's own error over the innovation near its pitch. The other modes' states soak up the difference.
    pub fn error_per_innovation(&self, model: &LoopModel, index: usize) -> Complex64 {
        let (z, half) = (model.modes[index].pole, |index: usize| 0.5 * self.correction(model, index));
        let others = (0..model.resonances).filter(|&other| model.modes[other].pole != z);
        1.0 + half(index).conj() / (z - z.conj())
            + others.map(|other| pole_pair(z, model.modes[other].pole, half(other))).sum::<Complex64>()
    }
}

/// The rate (1/s) at which the observer catches up with a resonance.
pub(super) fn width(model: &LoopModel, index: usize) -> f64 {
    OBSERVER.1.min(OBSERVER.0 * model.spacing(index).min(model.modes[index].current.im))
}

fn observer_poles(model: &LoopModel) -> PerMode {
    (0..model.resonances).map(|index| model.modes[index].current - width(model, index)).collect()
}
