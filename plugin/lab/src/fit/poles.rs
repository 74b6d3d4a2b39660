//! The function being fitted, and where its poles may lie.

use antinode_engine::model::pole_pair;
use num_complex::Complex64;

/// Below this Q a pole is a slope of the response rather than a resonance.
const LEAST_MODE_Q: f64 = 2.5;
/// No acoustic resonance is sharper.
pub const GREATEST_Q: f64 = 2e5;
/// Poles stay under this multiple of the band's top, which for a sweep keeps them under half the sample rate.
pub const HIGHEST_POLE: f64 = 1.35;

/// `exp(-j omega delay) (sum of pole pairs + constant + slope s)`. A pole is real when its imaginary part is zero.
#[derive(Clone, Debug, Default)]
pub struct Rational {
    pub poles: Vec<Complex64>,
    pub residues: Vec<Complex64>,
    pub constant: f64,
    pub slope_s: f64,
    pub delay_s: f64,
}

impl Rational {
    pub fn undelayed(&self, s: Complex64) -> Complex64 {
        let pairs = self.poles.iter().zip(&self.residues).map(|(&pole, &residue)| pole_pair(s, pole, residue));
        pairs.sum::<Complex64>() + self.constant + self.slope_s * s
    }
}

/// How many real numbers a pole has, and its residue likewise.
pub fn freedom(pole: Complex64) -> usize {
    if pole.im == 0.0 { 1 } else { 2 }
}

pub fn quality(pole: Complex64) -> f64 {
    pole.im / (-2.0 * pole.re)
}

/// The squared correlation of two resonances: 1 when they are the same, and 0 when far apart.
pub fn overlap(a: Complex64, b: Complex64, damping_per_s: f64) -> f64 {
    let (a, b) = (a - damping_per_s, b - damping_per_s);
    4.0 * a.re * b.re / (a + b.conj()).norm_sqr()
}

/// The band of the data in rad/s, and the shortest delay allowed.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub low: f64,
    pub high: f64,
    pub earliest_s: f64,
}

impl Limits {
    pub fn is_mode(&self, pole: Complex64) -> bool {
        (self.low..=self.high).contains(&pole.im) && quality(pole) >= LEAST_MODE_Q
    }

    /// The nearest allowed pole. It is stable, and outside the band too broad to claim a peak that nobody saw.
    pub fn confine(&self, pole: Complex64) -> Complex64 {
        if pole.im == 0.0 {
            return Complex64::new(pole.re.clamp(-2.0 * self.high, -0.05 * self.low), 0.0);
        }
        let omega = pole.im.clamp(0.2 * self.low, HIGHEST_POLE * self.high);
        let outside = (self.low - omega).max(omega - self.high);
        let least = (0.1 * outside).max(omega / (2.0 * GREATEST_Q));
        Complex64::new(pole.re.clamp(-2.0 * omega, -least), omega)
    }
}
