//! The air of one symmetry in time, by Newmark's method with beta = 1/4 and gamma = 1/2.
//!
//! That method is the trapezoidal rule. With `rate = 2 / step`, every quantity has a value in the middle of the step,
//! whose derivative is `rate (middle - old)`, and the new value is `2 middle - old`. The lossless modes are diagonal,
//! so a step solves only for the ports' fluxes, with a matrix that is inverted once.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{Accum, Col, Mat, Par};

use crate::air::{Air, Law};
use crate::numerics::dot;

/// A [`Law`] in time: its unknowns in the middle of a step are `per_flux * flux + memory * old`.
struct Termination {
    per_flux: Vec<f64>,
    /// Row by row.
    memory: Vec<f64>,
    unknowns: Vec<f64>,
    remembered: Vec<f64>,
    /// For each listener, the pressure over the rate of each unknown.
    ears: Vec<Vec<f64>>,
}

impl Termination {
    fn new(law: &Law, rate: f64) -> Self {
        let size = law.stiffness.nrows();
        let factor = (&law.stiffness + &law.damping * rate).partial_piv_lu();
        let memory = factor.solve(&law.damping * rate);
        Self {
            per_flux: factor.solve(Mat::<f64>::identity(size, 1)).col_as_slice(0).to_vec(),
            memory: (0..size * size).map(|n| memory[(n / size, n % size)]).collect(),
            unknowns: vec![0.0; size],
            remembered: vec![0.0; size],
            ears: Vec::new(),
        }
    }
}

/// How a motion of the bar answers in one step: `impedance * velocity = drive + strike * force + the air's force`.
#[derive(Clone, Copy, Default)]
pub struct Answer {
    pub impedance: f64,
    pub strike: f64,
    pub drive: f64,
}

pub struct Field<'a> {
    air: &'a Air,
    rate: f64,
    /// How many of the air's sources are motions of the bar. The rest stand still.
    moving: usize,
    yields: Vec<f64>,
    inverse: Mat<f64>,
    terminations: Vec<Termination>,
    potentials: Vec<f64>,
    velocities: Vec<f64>,
    middle: Col<f64>,
    signals: Col<f64>,
    /// The sources' signals at the start of the step.
    source_signals: Vec<f64>,
    /// In the middle of the step; those of the sources are their velocities.
    pub fluxes: Col<f64>,
    pub fluxes_per_n: Col<f64>,
    pub radiated_j: f64,
    pub wall_loss_j: f64,
}

impl<'a> Field<'a> {
    pub fn new(air: &'a Air, answers: &[Answer], rate: f64, listeners_m: &[[f64; 3]]) -> Self {
        let mut terminations: Vec<_> = air.laws.iter().map(|law| Termination::new(law, rate)).collect();
        for &listener_m in listeners_m {
            terminations.iter_mut().zip(air.ears(listener_m)).for_each(|(termination, ear)| termination.ears.push(ear));
        }
        let yielding = |eigenvalue: f64| 1.0 / (rate * rate + eigenvalue);
        let mut matrix = air.compliance(yielding);
        let ports = matrix.nrows();
        answers.iter().enumerate().for_each(|(source, answer)| matrix[(source, source)] += answer.impedance / rate);
        (air.sources..ports).zip(&terminations).for_each(|(port, own)| matrix[(port, port)] += own.per_flux[0]);
        let is_still = |port: usize| (answers.len()..air.sources).contains(&port);
        let matrix =
            Mat::from_fn(
                ports,
                ports,
                |i, j| if is_still(i) || is_still(j) { f64::from(i == j) } else { matrix[(i, j)] },
            );
        let inverse = matrix.partial_piv_lu().inverse();
        let modes = air.eigenvalues.len();
        Self {
            air,
            rate,
            moving: answers.len(),
            yields: air.eigenvalues.iter().map(|&eigenvalue| yielding(eigenvalue)).collect(),
            fluxes_per_n: &inverse
                * Col::from_fn(ports, |port| answers.get(port).map_or(0.0, |answer| answer.strike / rate)),
            inverse,
            terminations,
            potentials: vec![0.0; modes],
            velocities: vec![0.0; modes],
            middle: Col::zeros(modes),
            signals: Col::zeros(ports),
            source_signals: vec![0.0; answers.len()],
            fluxes: Col::zeros(ports),
            radiated_j: 0.0,
            wall_loss_j: 0.0,
        }
    }

    /// Finds the fluxes that the step would have without the mallet.
    pub fn predict(&mut self, answers: impl Iterator<Item = Answer>) {
        let rate = self.rate;
        for (mode, middle) in self.middle.iter_mut().enumerate() {
            *middle = self.yields[mode] * rate * (rate * self.potentials[mode] + self.velocities[mode]);
        }
        let ports = self.air.ports.subcols(0, self.fluxes.nrows());
        matmul(&mut self.signals, Accum::Replace, ports.transpose(), &self.middle, 1.0, Par::Seq);
        for (source, answer) in answers.enumerate() {
            self.signals[source] += answer.drive / rate - self.source_signals[source];
        }
        (self.moving..self.air.sources).for_each(|still| self.signals[still] = 0.0);
        for (port, own) in (self.air.sources..).zip(&mut self.terminations) {
            for (remembered, row) in own.remembered.iter_mut().zip(own.memory.chunks_exact(own.unknowns.len())) {
                *remembered = row.iter().zip(&own.unknowns).map(|(weight, unknown)| weight * unknown).sum();
            }
            self.signals[port] -= own.remembered[0];
        }
        matmul(&mut self.fluxes, Accum::Replace, &self.inverse, &self.signals, 1.0, Par::Seq);
    }

    /// Ends the step with the mallet's force, and adds the air's sound in its middle to `pressures_pa`.
    pub fn correct(&mut self, force_n: f64, scratch: &mut Col<f64>, pressures_pa: &mut [f64]) {
        let (rate, air) = (self.rate, self.air);
        self.fluxes.iter_mut().zip(self.fluxes_per_n.iter()).for_each(|(flux, per_n)| *flux += force_n * per_n);
        scratch.resize_with(self.yields.len(), |_| 0.0);
        matmul(&mut *scratch, Accum::Replace, air.ports.subcols(0, self.fluxes.nrows()), &self.fluxes, 1.0, Par::Seq);
        for (mode, (potential, velocity)) in self.potentials.iter_mut().zip(&mut self.velocities).enumerate() {
            let change = self.middle[mode] - self.yields[mode] * scratch[mode] - *potential;
            (*potential, *velocity) = (*potential + 2.0 * change, 2.0 * rate * change - *velocity);
        }
        for (source, signal) in self.source_signals.iter_mut().enumerate() {
            *signal = dot(air.ports.col_as_slice(source), &self.potentials);
        }
        for (law, own) in self.terminations.iter_mut().enumerate() {
            let flux = self.fluxes[air.sources + law];
            for (index, unknown) in own.unknowns.iter_mut().enumerate() {
                let change = own.per_flux[index] * flux + own.remembered[index] - *unknown;
                *unknown += 2.0 * change;
                pressures_pa
                    .iter_mut()
                    .zip(&own.ears)
                    .for_each(|(pressure, ear)| *pressure += ear[index] * rate * change);
                if index == 0 {
                    let account = if law < air.harmonics.len() { &mut self.radiated_j } else { &mut self.wall_loss_j };
                    *account += 2.0 * flux * change;
                }
            }
        }
    }

    /// Inside the envelope.
    pub fn energy_j(&self) -> f64 {
        let kinetic =
            self.potentials.iter().zip(&self.air.eigenvalues).map(|(potential, value)| value * potential * potential);
        0.5 * (kinetic.sum::<f64>() + dot(&self.velocities, &self.velocities))
    }
}
