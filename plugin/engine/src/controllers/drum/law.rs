//! The passive finite-time law of Wijnand et al. (2019), equations 14 to 16, in dimensionless time.
//!
//! In a drum with one membrane mode, every state follows from that mode's displacement. Scaled to `w`, and with `D` for
//! the derivative, the loudspeaker's position is `l = (D^2 + xi D + lambda^2) w`, and the current `i` drives
//! `P(D) w = beta2 i`, where the roots of `P` are the drum's two pairs of poles. The position `l*` that gives the
//! pressure of equation 14 is missed by `e = q(D) w`, where the roots of `q` are the wanted pair. With
//! `[x]^a = sign(x) |x|^a`, equation 16 cancels the drum's own forces and leaves
//!
//! ```text
//! e'' = -2 beta2^2 e - 2 zeta e' - 10 [e]^(2/3) - 10 [e']^0.8 - l*''
//! ```
//!
//! The paper omits the term that cancels `l*''`. In this form the law needs only the two resonances' poles and states, so
//! it applies as it stands to a drum with any number of modes, and moves none of the others.

use num_complex::Complex64;

use crate::physics::drum::Groups;
use crate::settings::DrumLaw;

/// The gain of both finite-time terms, and the exponent on `e'` (section VI).
const GAIN: f64 = 10.0;
const RATE_EXPONENT: f64 = 0.8;
const ERROR_EXPONENT: f64 = RATE_EXPONENT / (2.0 - RATE_EXPONENT);
/// [`DrumLaw::Bounded`] takes at most this share of `e'` away in a step, so it cannot overshoot.
const BOUND: f64 = 0.5;

/// `w` and its first three derivatives.
pub type Jet = [f64; 4];

#[derive(Clone, Copy, Debug, Default)]
pub struct FiniteTimeLaw {
    kind: DrumLaw,
    poles: [Complex64; 2],
    /// The lower coefficients of `P`, `q` and `l* / w`, by rising powers.
    drum: [f64; 4],
    wanted: [f64; 2],
    reference: [f64; 2],
    beta2: f64,
    zeta: f64,
    /// For `e` and `e'`: the steepest slope allowed, and the size below which the finite-time term would be steeper.
    bounds: [(f64, f64); 2],
}

/// The lower coefficients of `(s - pole)(s - conj(pole))`.
fn quadratic(pole: Complex64) -> [f64; 2] {
    [pole.norm_sqr(), -2.0 * pole.re]
}

impl FiniteTimeLaw {
    /// For a drum with these two `poles`, whose head is to ring at `wanted`, with the current held for `step`.
    pub fn new(kind: DrumLaw, groups: &Groups, poles: [Complex64; 2], wanted: Complex64, step: f64) -> Self {
        let ([[a0, a1], [b0, b1]], wanted, first) = (poles.map(quadratic), quadratic(wanted), groups.first());
        let bound = |slope: f64, exponent: f64| (slope, (GAIN / slope).powf(1.0 / (1.0 - exponent)));
        Self {
            kind,
            poles,
            drum: [a0 * b0, a0 * b1 + a1 * b0, a0 + b0 + a1 * b1, a1 + b1],
            wanted,
            reference: [first.lambda.powi(2) - wanted[0], first.xi - wanted[1]],
            beta2: groups.beta2,
            zeta: groups.zeta,
            // The two slopes make a critically damped pair.
            bounds: [bound((0.5 * BOUND / step).powi(2), ERROR_EXPONENT), bound(BOUND / step, RATE_EXPONENT)],
        }
    }

    /// The weights that give the jet as `2 Re(weights . x)`, for modal states with `x' = pole x + i`.
    pub fn jet_weights(&self) -> [[Complex64; 2]; 4] {
        let [first, second] = self.poles;
        let residue = |pole: Complex64, other: Complex64| {
            self.beta2 / ((pole - pole.conj()) * (pole - other) * (pole - other.conj()))
        };
        let residues = [residue(first, second), residue(second, first)];
        std::array::from_fn(|order| [0, 1].map(|k| residues[k] * self.poles[k].powi(order as i32)))
    }

    /// `e` and `e'`.
    #[inline]
    pub fn error(&self, jet: &Jet) -> [f64; 2] {
        [0, 1].map(|k| self.wanted[0] * jet[k] + self.wanted[1] * jet[k + 1] + jet[k + 2])
    }

    #[inline]
    pub fn current(&self, jet: &Jet) -> f64 {
        let [error, rate] = self.error(jet);
        let power = |x: f64, exponent: f64| GAIN * x.abs().powf(exponent);
        let [pull, drag] = match self.kind {
            DrumLaw::Smooth | DrumLaw::Linear => [GAIN * error.abs(), GAIN.min(self.bounds[1].0) * rate.abs()],
            DrumLaw::Bounded => [(error, ERROR_EXPONENT, self.bounds[0]), (rate, RATE_EXPONENT, self.bounds[1])]
                .map(|(x, exponent, (slope, edge))| if x.abs() < edge { slope * x.abs() } else { power(x, exponent) }),
            DrumLaw::FiniteTime | DrumLaw::AsPrinted => [power(error, ERROR_EXPONENT), power(rate, RATE_EXPONENT)],
        };
        let linear = 2.0 * self.beta2 * self.beta2 * error + 2.0 * self.zeta * rate;
        let mut wanted = -linear - pull.copysign(error) - drag.copysign(rate);
        if self.kind == DrumLaw::AsPrinted {
            wanted -= self.reference[0] * jet[2] + self.reference[1] * jet[3];
        }
        let own: f64 = self.drum.iter().zip(jet).map(|(coefficient, w)| coefficient * w).sum();
        let without_current = self.wanted[0] * jet[2] + self.wanted[1] * jet[3] - own;
        (wanted - without_current) / self.beta2
    }
}
