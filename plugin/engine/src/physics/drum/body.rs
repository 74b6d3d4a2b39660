//! Head, cavity and loudspeaker as a port-Hamiltonian system (Wijnand et al. 2019, equation 13, for any number of modes).
//!
//! With modal displacements `z`, the loudspeaker's position `l` and momentum `m`, its current `i`, and a force `f`:
//!
//! ```text
//! K   = diag(lambda^2) - alpha^2 g g^T            V  = alpha kappa g.z - (beta1 / beta2) l
//! z'' = -K z - xi z' - (alpha / kappa) g V + f    m' = beta1 V - zeta m - beta2 l + i          l' = beta2 m
//! H   = (kappa^2 (z.K z + z'.z') + V^2 + m^2 + l^2) / 2
//! H'  = -kappa^2 xi z'.z' - zeta m^2 + m i + kappa^2 f.z'
//! ```
//!
//! `H` is quadratic, so the discrete gradient that keeps this balance exactly is the implicit midpoint rule. The modes
//! meet only through `l`, so a step solves one scalar equation.

use super::groups::{GAMMA, Groups, MAX_MEMBRANE_MODES};
use crate::dsp::flushed;

/// Loops of a fixed length are the fastest, so there is a second, shorter length for the usual drum.
const HALF: usize = MAX_MEMBRANE_MODES / 2;

/// One value for each axisymmetric mode.
pub type PerMembraneMode = [f64; MAX_MEMBRANE_MODES];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub displacement: PerMembraneMode,
    pub velocity: PerMembraneMode,
    pub momentum: f64,
    pub position: f64,
}

impl State {
    pub(crate) fn flush(&mut self) {
        let speaker = [&mut self.momentum, &mut self.position];
        self.displacement.iter_mut().chain(&mut self.velocity).chain(speaker).for_each(|x| *x = flushed(*x));
    }
}

/// The coefficients of one step.
#[derive(Clone, Debug, Default)]
pub struct Body {
    groups: Groups,
    half_step: f64,
    g: PerMembraneMode,
    /// A mode's mean velocity in a step is `keep (z' + half_step f) - spring z + follow (mean of l)`.
    keep: PerMembraneMode,
    spring: PerMembraneMode,
    follow: PerMembraneMode,
    /// The force against the cone per unit of its mean position, with the head's yielding in the step.
    cone_stiffness: f64,
    cone_keep: f64,
}

impl Body {
    pub fn new(groups: &Groups, step: f64) -> Self {
        let h = 0.5 * step;
        let mut body = Self { groups: groups.clone(), half_step: h, ..Self::default() };
        for (n, mode) in groups.modes.iter().enumerate() {
            let keep = 1.0 / (1.0 + h * mode.xi + (h * mode.lambda).powi(2));
            (body.g[n], body.keep[n]) = (mode.g, keep);
            body.spring[n] = keep * h * mode.lambda * mode.lambda;
            body.follow[n] = keep * h * groups.cone_push() * mode.g;
        }
        let yielding = h * body.swept(&body.follow);
        body.cone_stiffness = groups.beta2 - groups.beta1 * groups.volume(yielding, 1.0);
        body.cone_keep = 1.0 / (1.0 + h * groups.zeta + h * h * groups.beta2 * body.cone_stiffness);
        body
    }

    pub fn groups(&self) -> &Groups {
        &self.groups
    }

    /// One step with the current held, and with `force` times `shape` on the modes.
    #[inline]
    pub fn step(&self, state: &mut State, current: f64, force: f64, shape: &PerMembraneMode) {
        if self.groups.modes.len() <= HALF {
            self.step_modes::<HALF>(state, current, force, shape);
        } else {
            self.step_modes::<MAX_MEMBRANE_MODES>(state, current, force, shape);
        }
    }

    #[inline]
    fn step_modes<const N: usize>(&self, state: &mut State, current: f64, force: f64, shape: &PerMembraneMode) {
        let (h, Groups { alpha, kappa, beta1, beta2, .. }) = (self.half_step, &self.groups);
        let State { displacement: z, velocity: v, momentum, position } = state;
        let free: [f64; N] =
            std::array::from_fn(|n| self.keep[n] * (v[n] + h * force * shape[n]) - self.spring[n] * z[n]);
        let swept = sum::<N>(|n| self.g[n] * (z[n] + h * free[n]));
        let push = beta1 * alpha * kappa * swept + current - self.cone_stiffness * *position;
        let mean_momentum = self.cone_keep * (*momentum + h * push);
        let mean_position = *position + h * beta2 * mean_momentum;
        for n in 0..N {
            let mean = free[n] + self.follow[n] * mean_position;
            z[n] += 2.0 * h * mean;
            v[n] = 2.0 * mean - v[n];
        }
        (*momentum, *position) = (2.0 * mean_momentum - *momentum, 2.0 * mean_position - *position);
    }

    /// `g . x`: the volume that the head sweeps, or its rate.
    #[inline]
    pub fn swept(&self, x: &PerMembraneMode) -> f64 {
        self.dot(&self.g, x)
    }

    #[inline]
    pub(crate) fn dot(&self, a: &PerMembraneMode, b: &PerMembraneMode) -> f64 {
        let term = |n: usize| a[n] * b[n];
        if self.groups.modes.len() <= HALF { sum::<HALF>(term) } else { sum::<MAX_MEMBRANE_MODES>(term) }
    }

    /// In atmospheres.
    pub fn pressure(&self, state: &State) -> f64 {
        -GAMMA * self.groups.volume(self.swept(&state.displacement), state.position)
    }

    /// `H`.
    pub fn energy(&self, state: &State) -> f64 {
        let Groups { alpha, kappa, modes, .. } = &self.groups;
        let tension: f64 = modes.iter().zip(state.displacement).map(|(mode, z)| (mode.lambda * z).powi(2)).sum();
        let head =
            tension - (alpha * self.swept(&state.displacement)).powi(2) + self.dot(&state.velocity, &state.velocity);
        let cavity = (self.pressure(state) / GAMMA).powi(2);
        0.5 * (kappa * kappa * head + cavity + state.momentum.powi(2) + state.position.powi(2))
    }
}

/// Four running sums, which the compiler can keep in vector registers.
#[inline]
fn sum<const N: usize>(term: impl Fn(usize) -> f64) -> f64 {
    let mut sums = [0.0; 4];
    for n in 0..N {
        sums[n % 4] += term(n);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}
