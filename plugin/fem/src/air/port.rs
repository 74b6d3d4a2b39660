//! The laws that close the lossless air's ports: infinite elements, and the boundary layers on the walls.

use std::f64::consts::TAU;

use faer::linalg::solvers::Solve;
use faer::{Mat, mat};
use num_complex::Complex64;

use super::{DENSITY_KG_M3, SOUND_SPEED_M_S};

const VISCOSITY_PA_S: f64 = 1.82e-5;
const HEAT_CAPACITY_RATIO: f64 = 1.4;
const PRANDTL: f64 = 0.71;

/// `(stiffness + s damping) x = (flux, 0, 0, ...)`, where `x[0]` is the port's signal and the flux leaves the air.
#[derive(Clone, Debug)]
pub struct Law {
    pub stiffness: Mat<f64>,
    pub damping: Mat<f64>,
}

impl Law {
    /// The unknowns for a unit flux.
    pub fn response(&self, s: Complex64) -> Vec<Complex64> {
        let size = self.stiffness.nrows();
        let matrix = Mat::from_fn(size, size, |i, j| self.stiffness[(i, j)] + s * self.damping[(i, j)]);
        matrix.partial_piv_lu().solve(Mat::<Complex64>::identity(size, 1)).col_as_slice(0).to_vec()
    }

    /// The viscous and the thermal layer, after Berggren, Bernland and Noreland (2018). They act on the field's
    /// gradient along the wall and on its value there, with the strengths `-sqrt(nu / s)` and
    /// `(gamma - 1) (s / c)^2 sqrt(nu / (s Pr))`. Each root becomes `2 omega / (s + omega)` times half the layer's
    /// thickness, which is passive, and exact at `frequency_hz`.
    pub fn of_walls(frequency_hz: f64) -> [Self; 2] {
        let omega = TAU * frequency_hz;
        let viscous_m = (2.0 * VISCOSITY_PA_S / DENSITY_KG_M3 / omega).sqrt();
        let thermal = (HEAT_CAPACITY_RATIO - 1.0) * viscous_m / PRANDTL.sqrt() * omega / SOUND_SPEED_M_S.powi(2);
        [
            Self { stiffness: mat![[0.0, -viscous_m], [-1.0, 1.0]], damping: mat![[0.0, 0.0], [0.0, 1.0 / omega]] },
            Self { stiffness: mat![[0.0, 0.0], [-1.0, 1.0]], damping: mat![[thermal, -thermal], [0.0, 1.0 / omega]] },
        ]
    }
}
