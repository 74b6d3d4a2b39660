//! Astley-Leis infinite elements on a sphere (Astley, Macaulay, Coyette and Cremers 1998).
//!
//! Outside the envelope of radius R, with `xi = R / r`, the field is a sum of
//!
//! ```text
//! Y(direction) T_j(xi) exp(-s (r - R) / c)        T_0 = xi,    T_j = xi (1 - xi) P_(j-1)(2 xi - 1)
//! ```
//!
//! and is tested with the conjugate waves weighted by `xi^2`. That gives real matrices, `K + (s R / c) C`, with no
//! mass. On a sphere the angular part of those matrices is diagonal in the spherical harmonics Y, so they are its
//! basis here. A harmonic of degree n has n + 1 radial functions, which hold its outgoing wave exactly: the element
//! is passive, and so stable in time, and it absorbs without reflection.

use std::f64::consts::PI;

use faer::Mat;

use super::SOUND_SPEED_M_S;
use super::layout::Envelope;
use super::port::Law;
use crate::bar::Symmetry;
use crate::numerics::element::{gauss, legendre};
use crate::numerics::norm;

/// A real spherical harmonic, with a unit integral of its square over the envelope's solid angle.
#[derive(Clone, Copy, Debug)]
pub struct Harmonic {
    pub degree: usize,
    order: usize,
    is_sine: bool,
    is_baffled: bool,
}

impl Harmonic {
    /// Those of one symmetry that matter up to `band_hz`. Higher ones die away before they reach the envelope.
    pub fn all(envelope: &Envelope, symmetry: Symmetry, band_hz: f64) -> Vec<Self> {
        let highest = (0.8 * envelope.wave_size(band_hz) + 4.0).max(9.0) as usize;
        let (is_sine, is_baffled) = (symmetry.odd[1], envelope.is_baffled);
        let lowest_order = if symmetry.odd[0] != is_sine { 1 } else { 2 * usize::from(is_sine) };
        let of_degree =
            |degree| (lowest_order..=degree).step_by(2).map(move |order| Self { degree, order, is_sine, is_baffled });
        (0..=highest)
            .flat_map(of_degree)
            .filter(|harmonic| !is_baffled || (harmonic.degree + harmonic.order).is_multiple_of(2))
            .collect()
    }

    pub fn at(&self, direction: [f64; 3]) -> f64 {
        let [x, y, z] = direction.map(|component| component / norm(direction));
        let order = self.order as f64;
        let sectoral = (1..=self.order).map(|m| (1.0 + 0.5 / m as f64).sqrt() * x.hypot(y)).product::<f64>();
        let rise = |n: f64| ((n * n - order * order) / (4.0 * n * n - 1.0)).sqrt();
        let (mut before, mut value) = (0.0, sectoral / (4.0 * PI).sqrt());
        for n in (self.order + 1..=self.degree).map(|n| n as f64) {
            (before, value) = (value, (z * value - rise(n - 1.0) * before) / rise(n));
        }
        let angle = order * y.atan2(x);
        let doubled = [self.order > 0, self.is_baffled].map(|is_so| if is_so { 2.0_f64.sqrt() } else { 1.0 });
        value * doubled[0] * doubled[1] * if self.is_sine { angle.sin() } else { angle.cos() }
    }

    /// What each of its unknowns adds to the field at `offset_m` from the centre, but for the delay.
    pub fn field(&self, offset_m: [f64; 3], radius_m: f64) -> Vec<f64> {
        (0..=self.degree).map(|index| self.at(offset_m) * radial(index, radius_m / norm(offset_m)).0).collect()
    }

    /// The element, for a port whose signal is the harmonic's coefficient times the root of the radius.
    pub fn law(&self, radius_m: f64) -> Law {
        let size = self.degree + 1;
        let mut law = Law { stiffness: Mat::zeros(size, size), damping: Mat::zeros(size, size) };
        for (x, weight) in gauss(size + 2) {
            let (xi, weight) = ((x + 1.0) / 2.0, weight / 2.0);
            let trials: Vec<_> = (0..size).map(|index| radial(index, xi)).collect();
            for (row, &(value, slope)) in trials.iter().enumerate() {
                let (test, test_slope) = (xi * xi * value, xi * xi * slope + 2.0 * xi * value);
                for (column, &(trial, trial_slope)) in trials.iter().enumerate() {
                    let angular = (self.degree * size) as f64 * test * trial / (xi * xi);
                    law.stiffness[(row, column)] += weight * (test_slope * trial_slope + angular);
                    law.damping[(row, column)] +=
                        weight * radius_m / SOUND_SPEED_M_S * (test_slope * trial - test * trial_slope) / (xi * xi);
                }
            }
        }
        law
    }
}

/// `T_index` and its slope.
fn radial(index: usize, xi: f64) -> (f64, f64) {
    let Some(degree) = index.checked_sub(1) else { return (xi, 1.0) };
    let (value, slope) = legendre(degree, 2.0 * xi - 1.0);
    (xi * (1.0 - xi) * value, (1.0 - 2.0 * xi) * value + 2.0 * xi * (1.0 - xi) * slope)
}
