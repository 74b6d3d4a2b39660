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

use crate::dsp::{ModalBank, Resonator, STRIDE, VectorPath, control_period};
use crate::feedback::{Observer, PerMode, Placement, Surprise};
use crate::model::{LoopModel, MAX_BROAD_POLES, MAX_MODES};

/// The observer adds this share of the distance to the nearest other mode to each mode's decay rate, and at most this
/// rate (1/s). It drives nothing, so it can be wider than a controller's.
const OBSERVER: (f64, f64) = (0.35, 400.0);
/// The innovation's power is averaged over half a period of the lowest mode, which for 30 Hz is this many updates.
const LONGEST_AVERAGE: usize = 16;

pub(crate) struct Follower {
    /// It has the resonances and the taps. The broad poles are apart, with their part of the next sensor sample.
    observer: Observer,
    broad: (ModalBank, f64),
    placement: Placement,
    /// The sum of `e m` in this control period.
    shared: f64,
    /// The second term of the energy in each of the last updates, the newest first.
    unheard: [f64; LONGEST_AVERAGE],
}

impl Follower {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            observer: Observer::new(sample_rate_hz, MAX_MODES, VectorPath::best()),
            broad: (ModalBank::new(MAX_BROAD_POLES), 0.0),
            placement: Placement::default(),
            shared: 0.0,
            unheard: Default::default(),
        }
    }

    /// Starts from rest.
    pub fn start(&mut self, model: &LoopModel) {
        self.observer.clear();
        self.broad.0.silence();
        self.load(model);
        self.observe(model, &observer_poles(model));
        (self.broad.1, self.shared, self.unheard) = Default::default();
    }

    fn load(&mut self, model: &LoopModel) {
        let (resonances, broad) = model.modes.split_at(model.resonances);
        self.observer.load(resonances.iter().map(|mode| (mode.pole, mode.gain)), model.delay);
        self.observer.taps.set(&model.taps);
        self.broad.0.tune(broad.iter().map(|mode| Resonator {
            pole: mode.pole,
            sensor: mode.gain,
            ..Resonator::default()
        }));
    }

    fn observe(&mut self, model: &LoopModel, poles: &PerMode) {
        self.placement.observe(model, poles);
        self.observer.set_gains(&self.placement.observer_gains);
    }

    /// Takes a model that has moved, and keeps the motion. Returns whether the observer had to be placed anew.
    pub fn follow(&mut self, model: &LoopModel) -> bool {
        self.observer.rescale(&model.modes[..model.resonances]);
        self.load(model);
        let poles = observer_poles(model);
        let is_stale = !self.placement.still_observes(model, &poles);
        if is_stale {
            self.observe(model, &poles);
        }
        is_stale
    }

    /// Takes one sample, and returns the innovation.
    #[inline]
    pub fn step(&mut self, sensor: f64, sent: f64) -> f64 {
        let ringing = self.observer.ringing;
        let innovation = self.observer.advance(sensor - self.broad.1, sent);
        self.shared += innovation * ringing;
        self.step_broad(self.observer.sent.at(self.observer.delay));
        innovation
    }

    #[inline(always)]
    fn step_broad(&mut self, arriving: f64) {
        if self.broad.0.len() > 0 {
            self.broad.1 = self.broad.0.step(arriving);
        }
    }

    /// As [`step`](Self::step) for each pair of sensor and actuator, in far less time.
    pub fn stride(&mut self, samples: &[[f64; 2]; STRIDE]) -> [f64; STRIDE] {
        let (mut arriving, mut of_modes) = ([0.0; STRIDE], [0.0; STRIDE]);
        for (now, &[sensor, sent]) in samples.iter().enumerate() {
            of_modes[now] = sensor - self.broad.1 - self.observer.direct;
            arriving[now] = self.observer.send(sent);
            self.step_broad(arriving[now]);
        }
        let innovations;
        (innovations, self.observer.ringing) = self.observer.modes.track(arriving, of_modes, self.observer.ringing);
        for (innovation, of_modes) in innovations.into_iter().zip(of_modes) {
            self.observer.surprise.note(innovation);
            self.shared += innovation * (of_modes - innovation);
        }
        innovations
    }

    /// Ends a control period. Returns the energy, and the innovation.
    pub fn update(&mut self, model: &LoopModel) -> (f64, Surprise) {
        self.observer.modes.flush();
        self.broad.0.flush();
        let (surprise, shared) = (std::mem::take(&mut self.observer.surprise), std::mem::take(&mut self.shared));
        let (mut heard, mut power) = (0.0, 0.0);
        for (index, mode) in model.modes[..model.resonances].iter().enumerate() {
            let squared = self.amplitude(model, index).norm_sqr();
            (heard, power) = (heard + mode.energy_weight * squared, power + squared);
        }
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
    #[inline]
    pub fn amplitude(&self, model: &LoopModel, index: usize) -> Complex64 {
        2.0 * model.modes[index].gain * self.observer.modes.state(index)
    }

    /// What an innovation of 1 adds to a mode's amplitude.
    #[inline]
    pub fn correction(&self, model: &LoopModel, index: usize) -> Complex64 {
        2.0 * model.modes[index].gain * self.observer.modes.resonator(index).push
    }

    /// A mode's own error over the innovation near its pitch. The other modes' states soak up the difference.
    pub fn error_per_innovation(&self, model: &LoopModel, index: usize) -> Complex64 {
        let (z, half) = (model.modes[index].pole, |index: usize| {
            model.modes[index].gain * self.observer.modes.resonator(index).push
        });
        1.0 + half(index).conj() / (z - z.conj()) + model.sum_beside(z, model.resonances, half)
    }
}

/// The rate (1/s) at which the observer catches up with a resonance.
#[inline]
pub(super) fn width(model: &LoopModel, index: usize) -> f64 {
    OBSERVER.1.min(OBSERVER.0 * model.spacing(index).min(model.modes[index].current.im))
}

fn observer_poles(model: &LoopModel) -> PerMode {
    (0..model.resonances).map(|index| model.modes[index].current - width(model, index)).collect()
}
