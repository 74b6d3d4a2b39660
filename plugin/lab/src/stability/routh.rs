//! The Routh-Hurwitz analysis of Boutin, Besnainou and Polack (2015), corrected.
//!
//! With constant phases, one mode and one band close a loop whose characteristic polynomial `P = D - N` has complex
//! coefficients. The paper tests `|P(jw)|^2`, whose roots are mirrored in the imaginary axis, so that it can never
//! pass. The real polynomial with the same real parts is `P` times `P` with its coefficients conjugated.
//!
//! A constant phase is wrong at negative frequencies, so this test can condemn a loop that is stable with a true
//! delay. [`margins`](super::margins) has the last word.

use antinode_engine::settings::BandSettings;
use num_complex::Complex64;

/// Whether the constant-phase model is stable, for a mode whose response at its frequency is `peak`.
pub fn is_stable(frequency_hz: f64, q: f64, peak: Complex64, band: &BandSettings) -> bool {
    // In units of the mode's angular frequency, highest power first.
    let ratio = band.frequency_hz / frequency_hz;
    let mut characteristic =
        product(&[1.0, 1.0 / q, 1.0].map(Complex64::from), &[1.0, ratio / band.q, ratio * ratio].map(Complex64::from));
    characteristic[2] -= peak * band.gain * Complex64::cis(-band.phase_deg.to_radians()) * ratio / (q * band.q);
    let conjugated: Vec<Complex64> = characteristic.iter().map(Complex64::conj).collect();
    is_hurwitz(&product(&characteristic, &conjugated).iter().map(|coefficient| coefficient.re).collect::<Vec<_>>())
}

fn product(first: &[Complex64], second: &[Complex64]) -> Vec<Complex64> {
    let mut product = vec![Complex64::ZERO; first.len() + second.len() - 1];
    for (i, a) in first.iter().enumerate() {
        second.iter().enumerate().for_each(|(j, b)| product[i + j] += a * b);
    }
    product
}

/// Routh's table, for a positive leading coefficient: all roots lie to the left if its first column stays positive.
fn is_hurwitz(coefficients: &[f64]) -> bool {
    let mut upper: Vec<f64> = coefficients.iter().step_by(2).copied().collect();
    let mut lower: Vec<f64> = coefficients.iter().skip(1).step_by(2).copied().collect();
    while let Some(&pivot) = lower.first() {
        if pivot <= 0.0 {
            return false;
        }
        let next = (1..upper.len()).map(|i| upper[i] - upper[0] / pivot * lower.get(i).unwrap_or(&0.0)).collect();
        upper = std::mem::replace(&mut lower, next);
    }
    true
}
