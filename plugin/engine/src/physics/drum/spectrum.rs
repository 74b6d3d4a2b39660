//! The poles of the whole drum, and how strongly each reaches the sensors.
//!
//! With `d_n = s^2 + xi_n s + lambda_n^2`, mode `n` follows the cone as `z_n = cone_push g_n l / d_n`, and
//!
//! ```text
//! D(s) l = beta2 i        D = s^2 + zeta s + beta2^2 + beta1^2 (1 - alpha^2 W)        W = sum_n g_n^2 / d_n
//! ```

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::body::{PerMembraneMode, State};
use super::groups::{GAMMA, Groups, MAX_MEMBRANE_MODES, MembraneMode};

pub const MAX_ROOTS: usize = 2 * (MAX_MEMBRANE_MODES + 1);
/// A root with less of an imaginary part is real.
const REAL: f64 = 1e-7;

/// A root of `D`, and the residues there of the responses to the current. A real one carries half of them.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    pub s: Complex64,
    /// Of the head's velocity at the sensor.
    pub velocity: Complex64,
    pub pressure: Complex64,
    /// Of the volume velocity `g . z'`.
    pub(crate) flow: Complex64,
    /// Of the cone's position.
    position: Complex64,
    /// Its amplitude in `velocity` after an impulse at the centre, on an arbitrary scale.
    pub struck: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    /// One of each conjugate pair by rising frequency, and then the real ones.
    pub poles: ArrayVec<Pole, MAX_ROOTS>,
    pub resonances: usize,
    /// Which of them is the first membrane mode.
    pub membrane: usize,
}

fn over_d(mode: &MembraneMode, s: Complex64) -> Complex64 {
    (s * (s + mode.xi) + mode.lambda * mode.lambda).inv()
}

/// `D`, its derivative, `W`, and the logarithmic derivative of the product of all `d_n`.
fn characteristic(groups: &Groups, s: Complex64) -> [Complex64; 4] {
    let [mut w, mut w_slope, mut product_slope] = [Complex64::ZERO; 3];
    for mode in &groups.modes {
        let inverse = over_d(mode, s);
        let (term, slope) = (mode.g * mode.g * inverse, (2.0 * s + mode.xi) * inverse);
        (w, w_slope, product_slope) = (w + term, w_slope - term * slope, product_slope + slope);
    }
    let (air, head) = (groups.beta1.powi(2), (groups.beta1 * groups.alpha).powi(2));
    let value = s * (s + groups.zeta) + groups.beta2.powi(2) + air - head * w;
    [value, 2.0 * s + groups.zeta - head * w_slope, w, product_slope]
}

/// All roots of the polynomial `D prod d_n`, by Aberth's method from those of the uncoupled parts.
fn roots(groups: &Groups) -> ArrayVec<Complex64, MAX_ROOTS> {
    let speaker = Complex64::new(-0.5 * groups.zeta, groups.beta1.hypot(groups.beta2));
    let seeds = groups.modes.iter().map(|mode| Complex64::new(-0.5 * mode.xi, mode.lambda)).chain([speaker]);
    // The seeds are not quite conjugate, or a pair could never part into two real roots.
    let mut roots: ArrayVec<_, MAX_ROOTS> = seeds.flat_map(|seed| [seed - 1e-3, seed.conj() + 1e-3]).collect();
    let mut has_converged = [false; MAX_ROOTS];
    for _ in 0..100 {
        for index in 0..roots.len() {
            if has_converged[index] {
                continue;
            }
            let s = roots[index];
            let [value, slope, _, product_slope] = characteristic(groups, s);
            let repulsion: Complex64 = roots.iter().filter(|&&other| other != s).map(|other| (s - other).inv()).sum();
            let step = value / (slope + value * (product_slope - repulsion));
            if step.is_finite() {
                roots[index] -= step;
            }
            has_converged[index] = !step.is_finite() || step.norm_sqr() < 1e-18 * s.norm_sqr();
        }
    }
    roots
}

impl Spectrum {
    pub fn new(groups: &Groups) -> Self {
        let mut roots = roots(groups);
        roots.retain(|s| s.im > -REAL);
        roots.sort_unstable_by(|a, b| (a.im < REAL).cmp(&(b.im < REAL)).then(a.im.total_cmp(&b.im)));
        let pole = |&s: &Complex64| {
            let (s, share) = if s.im < REAL { (s.re.into(), 0.5) } else { (s, 1.0) };
            let [_, slope, w, _] = characteristic(groups, s);
            let position = share * groups.beta2 / slope;
            let motion = |shape: fn(&MembraneMode) -> f64| -> Complex64 {
                groups.modes.iter().map(|mode| shape(mode) * mode.g * over_d(mode, s)).sum()
            };
            let (centre, sensed) = (motion(MembraneMode::centre), motion(|mode| mode.sensed));
            let push = groups.cone_push() * position;
            Pole {
                s,
                velocity: s * sensed * push,
                pressure: -GAMMA * groups.volume(w * push, position),
                flow: s * w * push,
                position,
                struck: (s * centre * sensed / slope).norm(),
            }
        };
        let resonances = roots.iter().filter(|s| s.im >= REAL).count();
        let away = |index: &usize| (roots[*index].im - groups.first().lambda).abs();
        let membrane = (0..resonances).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0);
        Self { poles: roots.iter().map(pole).collect(), resonances, membrane }
    }

    /// The pole of the first membrane mode.
    pub fn membrane_pole(&self) -> Complex64 {
        self.poles.get(self.membrane).map_or(Complex64::I, |pole| pole.s)
    }

    /// The amplitude of one pole in the volume velocity, as the drum rings on from `state`.
    pub(crate) fn flow_amplitude(&self, index: usize, groups: &Groups, state: &State) -> f64 {
        self.poles.get(index).map_or(0.0, |pole| 2.0 * (pole.flow * pole.impulse_in(groups, state)).norm())
    }
}

impl Pole {
    /// The impulse of current that would leave this pole ringing as it does in `state`.
    pub(crate) fn impulse_in(&self, groups: &Groups, state: &State) -> Complex64 {
        let s = self.s;
        let motions = groups.modes.iter().zip(state.displacement).zip(state.velocity);
        let swept: Complex64 = motions.map(|((mode, z), v)| mode.g * (v + (s + mode.xi) * z) * over_d(mode, s)).sum();
        state.momentum
            + (s + groups.zeta) * state.position / groups.beta2
            + groups.beta1 * groups.alpha * groups.kappa * swept
    }

    /// The same, after an impulse of force where the modes have this `shape`.
    pub(crate) fn impulse_of_stroke(&self, groups: &Groups, shape: &PerMembraneMode) -> Complex64 {
        self.impulse_in(groups, &State { velocity: *shape, ..State::default() })
    }

    /// Adds what this pole and its conjugate make of an impulse of current.
    pub(crate) fn add_motion(&self, impulse: Complex64, groups: &Groups, state: &mut State) {
        let position = 2.0 * self.position * impulse;
        state.position += position.re;
        state.momentum += (self.s * position).re / groups.beta2;
        for ((mode, z), v) in groups.modes.iter().zip(&mut state.displacement).zip(&mut state.velocity) {
            let displacement = position * self.follows(mode, groups);
            (*z, *v) = (*z + displacement.re, *v + (self.s * displacement).re);
        }
    }

    /// How far an impulse of current stretches the head in this pole: the sum of `|lambda z|^2`.
    pub(crate) fn strain(&self, groups: &Groups) -> f64 {
        groups.modes.iter().map(|mode| (mode.lambda * self.position * self.follows(mode, groups)).norm_sqr()).sum()
    }

    /// A mode's displacement over the cone's position.
    fn follows(&self, mode: &MembraneMode, groups: &Groups) -> Complex64 {
        groups.cone_push() * mode.g * over_d(mode, self.s)
    }
}
