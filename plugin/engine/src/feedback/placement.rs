//! Pole placement for the [`Predictor`](crate::feedback::Predictor).
//!
//! To move poles `p` to `m`, with products over all of them and their conjugates,
//!
//! ```text
//! k_i = prod_j (p_i - m_j) / prod_{j != i} (p_i - p_j)        u = -2 Re(k . early)
//! ```
//!
//! A pole that stays gives a factor of 1 and needs no gain. The observer's `l` is the same expression for its own
//! poles, divided by the mode's gain.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use num_complex::Complex64;

use super::LinearLaw;
use crate::dsp::lanes::{Octet, WIDTH};
use crate::dsp::{exp, widely};
use crate::model::{LoopMode, LoopModel, MAX_MODES, pole_pairs};
use crate::safety::ActuatorPath;

/// One value for each resonance of a model.
pub type PerMode = ArrayVec<Complex64, MAX_MODES>;

/// The observer adds at most this decay rate (1/s) to a mode, and at most this share of its angular frequency.
/// Wider lets in more noise and leans on the model further from the modes.
const WIDEST_OBSERVER: f64 = TAU * 40.0;
const WIDEST_OBSERVER_SHARE: f64 = 0.08;
/// A real or a gliding mode's pitch is known less well, and a narrow observer would turn that error into one of decay.
const UNSURE_OBSERVER_SHARE: f64 = 0.14;

/// Where the closed loop's poles are, in rad/s, and the gains that put them there.
#[derive(Clone, Debug, Default)]
pub struct Placement {
    pub poles: PerMode,
    pub observer_poles: PerMode,
    /// `-k`: the predictor's weights.
    pub weights: PerMode,
    /// `l`.
    pub observer_gains: PerMode,
    /// Where the model's poles were when the observer was placed.
    observed_at: PerMode,
    path: ActuatorPath,
}

impl Placement {
    /// Places the model's resonances at `poles`, with an observer to suit.
    pub fn new(model: &LoopModel, poles: &[Complex64], path: ActuatorPath) -> Self {
        let mut placement = Self::default();
        placement.place(model, poles, path);
        placement.observe(model, &Self::observer_for(model, poles));
        placement
    }

    /// The observer's poles: midway between each mode and its target, and further left.
    ///
    /// Modes that stay are observed too, or their ringing would reach the actuator; but narrowly where they are close
    /// together, since telling close modes apart quickly takes large gains.
    pub fn observer_for(model: &LoopModel, poles: &[Complex64]) -> PerMode {
        let modes = model.modes.get(..model.resonances).unwrap_or_default();
        let is_exact = !model.is_estimated && model.glide.pitch == 0.0;
        let share = if is_exact { WIDEST_OBSERVER_SHARE } else { UNSURE_OBSERVER_SHARE };
        let observer = |(index, (mode, target)): (usize, (&LoopMode, &Complex64))| {
            let widest = WIDEST_OBSERVER.min(share * mode.current.im);
            let wanted = (0.3 * 0.3 * model.squared_spacing(index)).max((8.0 * (target - mode.current)).norm_sqr());
            let width = if wanted < widest * widest { wanted.sqrt() } else { widest };
            0.5 * (mode.current + target) - width
        };
        modes.iter().zip(poles).enumerate().map(observer).collect()
    }

    pub fn place(&mut self, model: &LoopModel, poles: &[Complex64], path: ActuatorPath) {
        self.path = path;
        self.poles = poles.iter().copied().take(model.resonances).collect();
        self.weights = gains(model, poles, |_, target| -path.inverse_response(target));
    }

    pub fn observe(&mut self, model: &LoopModel, poles: &[Complex64]) {
        self.observer_poles = poles.iter().copied().take(model.resonances).collect();
        self.observed_at = model.modes.iter().take(model.resonances).map(|mode| mode.current).collect();
        self.observer_gains =
            gains(model, poles, |gain, _| if gain.norm_sqr() > 1e-60 { gain.inv() } else { Complex64::ZERO });
    }

    /// Whether the observer's gains still suit a model that has moved, and for which it should have these `poles`. The
    /// gains depend on little but the distances between poles, and take long to work out.
    pub(crate) fn still_observes(&self, model: &LoopModel, poles: &[Complex64]) -> bool {
        let before = self.observed_at.iter().zip(&self.observer_poles);
        let is_alike = |((then, observer), (mode, pole)): ((&Complex64, &Complex64), (&LoopMode, &Complex64))| {
            is_within(pole - mode.current, observer - then, 0.1 * (observer - then))
                && is_within(mode.current, *then, (0.02 * then.im).into())
        };
        before.len() == poles.len() && before.zip(model.modes.iter().zip(poles)).all(is_alike)
    }

    /// `Q(z)`: from what the model does not explain, `y - G u`, to the actuator.
    ///
    /// With a true response `G'` the closed loop's poles are the zeros of `1 - Q (G' - G)`.
    pub fn reaction(&self, model: &LoopModel) -> impl Fn(Complex64) -> Complex64 + use<> {
        let terms: ArrayVec<_, MAX_MODES> = (model.modes.iter().zip(&self.weights).zip(&self.observer_gains))
            .map(|((mode, &weight), &observer)| {
                let is_moved = weight != Complex64::ZERO;
                let through = if is_moved { weight * observer * mode.pole.powu(model.delay as u32) } else { weight };
                (mode.pole, mode.gain * observer, is_moved.then_some((weight, through)))
            })
            .collect();
        let path = self.path;
        move |z| {
            let (mut observed, mut fed_back, mut passed) = (Complex64::ONE, Complex64::ZERO, Complex64::ZERO);
            for &(pole, observer, moved) in &terms {
                let pair = pole_pairs(z, pole);
                observed += pair(observer);
                if let Some((weight, through)) = moved {
                    fed_back += pair(weight);
                    passed += pair(through);
                }
            }
            passed / ((path.inverse_response(z) - fed_back) * observed)
        }
    }
}

impl LinearLaw for Placement {
    fn response(&self, z: Complex64, model: &LoopModel) -> Complex64 {
        let reaction = self.reaction(model)(z);
        reaction / (1.0 + reaction * model.response_at(z))
    }

    fn features(&self, visit: &mut dyn FnMut(Complex64)) {
        self.poles.iter().chain(&self.observer_poles).copied().for_each(visit);
    }

    fn places_poles(&self) -> bool {
        true
    }
}

/// |a - b|, without the care for overflow that makes `norm` slow.
pub fn distance(a: Complex64, b: Complex64) -> f64 {
    (a - b).norm_sqr().sqrt()
}

/// Whether |a - b| < |bound|.
pub(crate) fn is_within(a: Complex64, b: Complex64, bound: Complex64) -> bool {
    (a - b).norm_sqr() < bound.norm_sqr()
}

/// `k` for the wanted poles (rad/s), each times `scale(mode's gain, wanted pole in z)`.
fn gains(model: &LoopModel, wanted: &[Complex64], scale: impl Fn(Complex64, Complex64) -> Complex64) -> PerMode {
    let modes = model.modes.iter().zip(wanted).take(model.resonances);
    let mut gains: PerMode = modes.clone().map(|_| Complex64::ZERO).collect();
    let sample_s = model.sample_rate_hz.recip();
    let moved: ArrayVec<_, MAX_MODES> = (modes.enumerate())
        .filter(|(_, (mode, wanted))| mode.current != **wanted)
        .map(|(index, (mode, wanted))| Move {
            index,
            pole: mode.pole,
            target: mode.pole * exp((wanted - mode.current) * sample_s),
        })
        .collect();
    for (at, some) in moved.chunks(WIDTH).enumerate() {
        let products = widely(
            #[inline(always)]
            || products(&moved, at),
        );
        for (lane, Move { index, target, .. }) in some.iter().enumerate() {
            let gain = products.get(lane) * scale(model.modes[*index].gain, *target);
            // Two modes with the very same pole cannot be told apart; they are left alone.
            gains[*index] = if gain.is_finite() { gain } else { Complex64::ZERO };
        }
    }
    gains
}

/// A mode and where it is to go, in `z`.
struct Move {
    index: usize,
    pole: Complex64,
    target: Complex64,
}

/// `k` for the moves of one octet, by its number.
#[inline(always)]
fn products(moved: &[Move], own: usize) -> Octet {
    let poles = Octet::from_fn(|lane| moved.get(own * WIDTH + lane).map_or(Complex64::ZERO, |own| own.pole));
    let mut products = Octet::splat(Complex64::ONE);
    // Dividing every few factors keeps the products from underflowing.
    for (at, some) in moved.chunks(WIDTH).enumerate() {
        let (mut above, mut below) = (products, Octet::splat(Complex64::ONE));
        for (lane, other) in some.iter().enumerate() {
            let mut apart = poles.apart_from_pair(other.pole);
            if at == own {
                let is_own = |at: usize| at == lane;
                apart = Octet::from_fn(|at| if is_own(at) { other.pole - other.pole.conj() } else { apart.get(at) });
            }
            (above, below) = (above * poles.apart_from_pair(other.target), below * apart);
        }
        products = Octet::from_fn(|lane| above.get(lane) / below.get(lane));
    }
    products
}
