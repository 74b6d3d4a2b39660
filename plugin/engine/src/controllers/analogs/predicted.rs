//! The analogs with no delay: they act on the motion that the instrument will have when the force arrives.
//!
//! The observer is the [`Predictor`](crate::feedback::Predictor)'s, but its `early` state is read twice:
//! as a velocity for the [`Network`], and as the force of the spring and the mass. Each mode counts with the size of its
//! measured residue and the phase of a driving-point mobility, so the analogs are collocated whatever the transducers'
//! phases. With that residue `r`, a mode's velocity, displacement and acceleration have the weights `r`, `r / p`, `r p`.
//!
//! The force also acts on the motion in its own sample, by half (the trapezoid rule) and through the mass. Solving for it
//! keeps the sampled loop passive, so on an exact model a passive analog is stable at any gain.

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::network::{Network, Reactance};
use crate::controllers::Context;
use crate::dsp::{History, ModalBank, Resonator, ring_through};
use crate::feedback::{PerMode, Placement};
use crate::model::{LoopModel, MAX_MODES, MAX_POLES, MAX_ROUND_TRIP_S, TapLine, pole_pairs};
use crate::safety::ActuatorPath;
use crate::settings::SensorKind;

/// A negative mass may cancel all but this share of the instrument's own.
const LEAST_INERTIA: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Term {
    /// In rad/s, and in `z`.
    angular: Complex64,
    pole: Complex64,
    /// `c`, `c l` and `p^D l`.
    gain: Complex64,
    observed: Complex64,
    correction: Complex64,
    /// The weights on `early`.
    velocity: Complex64,
    reaction: Complex64,
}

pub(super) struct Predicted {
    late: ModalBank,
    early: ModalBank,
    terms: ArrayVec<Term, MAX_MODES>,
    observer: Placement,
    sent: History,
    delay: usize,
    taps: TapLine,
    path: ActuatorPath,
    sample_rate_hz: f64,
    /// The acceleration per unit of force in the same instant.
    mobility: f64,
    /// Per unit of this sample's force: the velocity, and the force of all the analogs.
    velocity_now: f64,
    force_now: f64,
    /// The mass's force per unit of this sample's innovation, which is an outside force on the instrument. A mass that
    /// did not resist that too would add to every pluck.
    surprise_now: f64,
    /// From the samples so far: the sensor, the velocity, and the force of the spring and the mass.
    expected: f64,
    velocity: f64,
    reaction: f64,
}

impl Predicted {
    pub fn new(sample_rate_hz: f64) -> Self {
        Self {
            late: ModalBank::new(MAX_POLES),
            early: ModalBank::new(MAX_MODES),
            terms: ArrayVec::new(),
            observer: Placement::default(),
            sent: History::new(1.5 * MAX_ROUND_TRIP_S, sample_rate_hz),
            delay: 0,
            taps: TapLine::default(),
            path: ActuatorPath::default(),
            sample_rate_hz,
            mobility: 0.0,
            velocity_now: 0.0,
            force_now: 0.0,
            surprise_now: 0.0,
            expected: 0.0,
            velocity: 0.0,
            reaction: 0.0,
        }
    }

    pub fn silence(&mut self) {
        self.late.silence();
        self.early.silence();
        self.sent.clear();
        (self.expected, self.velocity, self.reaction) = (0.0, 0.0, 0.0);
    }

    pub fn flush(&mut self) {
        self.late.flush();
        self.early.flush();
    }

    /// Takes a model, and keeps the motion if it still applies. Call [`tune`](Self::tune) next.
    pub fn load(&mut self, model: &LoopModel, context: &Context) {
        if (model.resonances, model.delay) != (self.terms.len(), self.delay) {
            self.silence();
        }
        self.observer.observe(model, &observer_poles(model));
        self.take(model, context);
    }

    /// Takes a model whose modes have moved, and keeps the motion at the sensor. Call [`tune`](Self::tune) and
    /// [`look_ahead`](Self::look_ahead) next.
    pub fn follow(&mut self, model: &LoopModel, context: &Context) {
        for (index, (term, mode)) in self.terms.iter().zip(&model.modes).enumerate() {
            let ratio = term.gain / mode.gain;
            if ratio.is_finite() {
                self.late.set_state(index, self.late.state(index) * ratio);
                self.observer.observer_gains[index] *= ratio;
            }
        }
        let poles = observer_poles(model);
        if !self.observer.still_observes(model, &poles) {
            self.observer.observe(model, &poles);
        }
        self.take(model, context);
    }

    /// Runs `early` ahead from `late` afresh, as the [`Predictor`](crate::feedback::Predictor) does.
    pub fn look_ahead(&mut self, model: &LoopModel) {
        let late = |(index, term): (usize, &Term)| (term.pole, self.late.state(index));
        let mut ahead: ArrayVec<_, MAX_MODES> = self.terms.iter().enumerate().map(late).collect();
        ring_through(&mut ahead, &self.sent, 0, model.delay);
        ahead.into_iter().enumerate().for_each(|(index, (_, early))| self.early.set_state(index, early));
    }

    fn take(&mut self, model: &LoopModel, context: &Context) {
        let observer = &self.observer;
        self.late.tune(model.modes.iter().enumerate().map(|(index, mode)| Resonator {
            pole: mode.pole,
            push: observer.observer_gains.get(index).copied().unwrap_or_default(),
            sensor: mode.gain,
            sound: Complex64::ZERO,
        }));

        let reference = SensorKind::REFERENCE_RAD_PER_S * context.transposition;
        let order = context.settings.analogs.sensor.order();
        self.terms.clear();
        self.mobility = 0.0;
        for (mode, &gain) in model.modes.iter().zip(&observer.observer_gains) {
            let (angular, size) = (mode.current, mode.current.norm_sqr().sqrt());
            let residue = model.strength(mode) * (reference / size).powi(order) * angular / Complex64::new(0.0, size);
            let residue = (1.0 - mode.eased) * residue;
            self.mobility += 2.0 * residue.re;
            self.terms.push(Term {
                angular,
                pole: mode.pole,
                gain: mode.gain,
                observed: mode.gain * gain,
                correction: mode.pole.powu(model.delay as u32) * gain,
                velocity: residue / self.sample_rate_hz * mode.pole * context.path.inverse_response(mode.pole),
                reaction: Complex64::ZERO,
            });
        }
        self.velocity_now = 0.5 * self.mobility / self.sample_rate_hz;
        (self.delay, self.path) = (model.delay, context.path);
        self.taps.set(&model.taps);
    }

    pub fn tune(&mut self, Reactance { spring, mass }: Reactance, network: &Network) {
        self.force_now = network.direct() * self.velocity_now + mass * self.mobility;
        self.surprise_now = 0.0;
        for term in &mut self.terms {
            self.surprise_now += 2.0 * mass * self.sample_rate_hz * (term.velocity * term.correction / term.pole).re;
            term.reaction = term.velocity * (spring / term.angular + mass * term.angular);
            self.force_now += (term.reaction / (term.pole * self.path.inverse_response(term.pole))).re;
        }
        self.early.tune(self.terms.iter().map(|term| Resonator {
            pole: term.pole,
            push: term.correction,
            sensor: term.velocity,
            sound: term.reaction,
        }));
    }

    /// The force with which the analogs resist in this sample. Call it once.
    #[inline]
    pub fn force(&self, sensor: f64, network: &mut Network) -> f64 {
        let unforced = self.reaction + self.surprise_now * (sensor - self.expected) + network.peek(self.velocity);
        let inertia = (1.0 + network.bandwidth.direct() * self.force_now).max(LEAST_INERTIA);
        let force = network.bandwidth.peek(unforced) * inertia.recip();
        network.bandwidth.step(unforced - self.force_now * force);
        force
    }

    /// Ends a sample, given what the sensor gave and what the actuator was sent.
    #[inline]
    pub fn advance(&mut self, sensor: f64, sent: f64, network: &mut Network) {
        network.step(self.velocity + self.velocity_now * sent);
        let innovation = sensor - self.expected;
        self.sent.push(sent);
        self.expected = self.late.sense(self.sent.at(self.delay), innovation) + self.taps.next(&self.sent);
        (self.velocity, self.reaction) = self.early.play(sent, innovation);
    }

    /// `[L, P]` in `u = -L u - P (y - G u)`, for what is sent. `L` is the loop with no delay, and `P` the answer to what
    /// the model `G` does not explain. Both are proportional to the analogs' gains.
    pub fn loops(&self, z: Complex64, network: &Network) -> [Complex64; 2] {
        let (impedance, inverse_path) = (network.response(z), self.path.inverse_response(z));
        let (mut velocity, mut reaction, mut observed) = ([Complex64::ZERO; 2], [Complex64::ZERO; 2], Complex64::ONE);
        for term in &self.terms {
            let pair = pole_pairs(z, term.pole);
            observed += pair(term.observed);
            for (sums, weight) in [(&mut velocity, term.velocity), (&mut reaction, term.reaction)] {
                *sums = [sums[0] + pair(weight), sums[1] + pair(weight * term.correction)];
            }
        }
        let remembered = (impedance - network.direct()) * self.velocity_now;
        [
            self.force_now + (impedance * velocity[0] + reaction[0] + remembered) / inverse_path,
            (impedance * velocity[1] + reaction[1] + self.surprise_now) / (observed * inverse_path),
        ]
        .map(|open| open * network.bandwidth.response(z))
    }

    /// Visits the closed loop's poles in rad/s: the observer's, and the zeros of `1 + L`, each followed from a mode or a
    /// filter as the gain rises.
    pub fn poles(&self, network: &Network, visit: &mut dyn FnMut(Complex64)) {
        /// The gain starts at `4^-STAGES`.
        const STAGES: i32 = 6;
        let ideal = |z: Complex64| self.loops(z, network)[0];
        self.observer.observer_poles.iter().copied().for_each(&mut *visit);
        for open in self.terms.iter().map(|term| term.pole).chain(network.poles()) {
            let mut z = open * (1.0 - 1e-9);
            for stage in (0..=STAGES).rev() {
                z = secant(|z| (z - open) * (1.0 + 0.25f64.powi(stage) * ideal(z)), z);
            }
            visit(z.ln() * self.sample_rate_hz);
        }
    }
}

fn observer_poles(model: &LoopModel) -> PerMode {
    let natural: PerMode = model.modes.iter().take(model.resonances).map(|mode| mode.current).collect();
    Placement::observer_for(model, &natural)
}

/// A zero of `function` near `start`.
fn secant(function: impl Fn(Complex64) -> Complex64, start: Complex64) -> Complex64 {
    let (mut before, mut z) = ((start, function(start)), start * (1.0 - 1e-8));
    for _ in 0..20 {
        let value = function(z);
        let step = value * (z - before.0) / (value - before.1);
        if !step.is_finite() {
            break;
        }
        (before, z) = ((z, value), z - step);
        if step.norm_sqr() < 1e-20 {
            break;
        }
    }
    z
}
