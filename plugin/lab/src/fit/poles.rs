//! The function being fitted, and where its poles may lie.

use antinode_engine::model::{ModalModel, pole_pair};
use num_complex::Complex64;

/// Below this Q a pole is a slope of the response rather than a resonance.
const LEAST_MODE_Q: f64 = 2.5;
/// No acoustic resonance is sharper.
const GREATEST_Q: f64 = 2e5;
/// Poles stay within this multiple of the band's top, which for a sweep keeps them under 0.45 of the sample rate.
const HIGHEST_POLE: f64 = 1.24;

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
    /// `model` as it appears under an exponential window, which attenuates it by its round trip.
    pub fn of(model: &ModalModel, damping_per_s: f64) -> Self {
        let (delay_s, remainder) = (model.interface.round_trip_s, &model.remainder);
        let scale = (-damping_per_s * delay_s).exp();
        let modes = model.modes.iter().map(|mode| (mode.pole(), scale * mode.residue));
        let (poles, residues) =
            modes.chain(remainder.poles.iter().map(|broad| (broad.pole, scale * broad.residue))).unzip();
        Self { poles, residues, constant: scale * remainder.constant, slope_s: scale * remainder.slope_s, delay_s }
    }

    pub fn undelayed(&self, s: Complex64) -> Complex64 {
        let pairs = self.poles.iter().zip(&self.residues).map(|(&pole, &residue)| pole_pair(s, pole, residue));
        pairs.sum::<Complex64>() + self.constant + self.slope_s * s
    }

    /// [`Self::undelayed`] at every `damping + j omega`, with each pair over one real quadratic so that it vectorises.
    pub fn along(&self, damping: f64, omegas: &[f64]) -> Vec<Complex64> {
        let mut real = vec![self.constant + self.slope_s * damping; omegas.len()];
        let mut imaginary: Vec<f64> = omegas.iter().map(|omega| self.slope_s * omega).collect();
        for (pole, residue) in self.poles.iter().zip(&self.residues) {
            let width = damping - pole.re;
            let (offset, slope) = (2.0 * (residue.re * width - residue.im * pole.im), 2.0 * residue.re);
            for ((omega, real), imaginary) in omegas.iter().zip(&mut real).zip(&mut imaginary) {
                let (a, b) = (width * width + (pole.im - omega) * (pole.im + omega), 2.0 * width * omega);
                let scale = 1.0 / (a * a + b * b);
                *real += (offset * a + slope * omega * b) * scale;
                *imaginary += (slope * omega * a - offset * b) * scale;
            }
        }
        real.into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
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
            return Complex64::new(pole.re.clamp(-HIGHEST_POLE * self.high, -0.05 * self.low), 0.0);
        }
        let omega = pole.im.clamp(0.2 * self.low, 0.99 * HIGHEST_POLE * self.high);
        let outside = (self.low - omega).max(omega - self.high);
        let least = (0.1 * outside).max(omega / (2.0 * GREATEST_Q));
        let most = (2.0 * omega).min(((HIGHEST_POLE * self.high).powi(2) - omega * omega).sqrt());
        Complex64::new(pole.re.max(-most).min(-least), omega)
    }
}
