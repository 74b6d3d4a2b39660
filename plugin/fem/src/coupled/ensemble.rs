//! The fundamentals `q_i` of several bars and their one resonator `u`, as oscillators that are coupled without loss:
//!
//! ```text
//! D_i q_i - g_i u' = force        D u + sum_i g_i q_i' = 0        g_i = coupling_i omega_i
//! ```
//!
//! Each `D` is an oscillator's own equation. For the state `x' = A x` and a stroke `x(0)`, every integral of a square
//! over the note is read from `P`, the integral of `x x^T`, which solves `A P + P A^T + x(0) x(0)^T = 0`.

use std::f64::consts::TAU;

use antinode_engine::instruments::xylophone::Oscillator;
use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

use crate::{Error, Result};

/// Bars over one resonator.
#[derive(Clone, Debug, PartialEq)]
pub struct Ensemble {
    /// With every bar held still.
    pub resonator: Oscillator,
    /// Each fundamental in air, and its coupling as in [`Resonance`](crate::Resonance).
    pub bars: Vec<(Oscillator, f64)>,
}

/// What becomes of a stroke on one bar, while the others are free to ring along.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The decay time of a plain note that holds its energy as long.
    pub decay_s: f64,
    /// The shares of the energy that the resonator and the other bars spend. The bar spends the rest itself.
    pub resonator_share: f64,
    pub neighbours_share: f64,
    /// The listener's sound exposure, in Pa^2 s for a joule.
    pub exposure: f64,
}

fn angular(oscillator: &Oscillator) -> f64 {
    (TAU * oscillator.frequency_hz).hypot(1.0 / oscillator.decay_s)
}

impl Ensemble {
    /// The bars, and then the resonator.
    fn oscillators(&self) -> impl Iterator<Item = &Oscillator> {
        self.bars.iter().map(|(bar, _)| bar).chain([&self.resonator])
    }

    /// `A`, for each oscillator's displacement times its angular frequency, and then its velocity.
    fn state_matrix(&self) -> Mat<f64> {
        let size = 2 * self.bars.len() + 2;
        let mut matrix = Mat::zeros(size, size);
        for (oscillator, at) in self.oscillators().zip((0..).step_by(2)) {
            (matrix[(at, at + 1)], matrix[(at + 1, at)]) = (angular(oscillator), -angular(oscillator));
            matrix[(at + 1, at + 1)] = -2.0 / oscillator.decay_s;
        }
        for ((bar, coupling), at) in self.bars.iter().zip((1..).step_by(2)) {
            let g = coupling * TAU * bar.frequency_hz;
            (matrix[(at, size - 1)], matrix[(size - 1, at)]) = (g, -g);
        }
        matrix
    }

    /// In rad/s, by rising frequency, without their conjugates.
    pub fn poles(&self) -> Result<Vec<Complex64>> {
        let all = self.state_matrix().eigenvalues().map_err(|_| Error::Solver("the poles did not converge".into()))?;
        let mut poles: Vec<Complex64> = all.into_iter().filter(|pole| pole.im > 0.0).collect();
        poles.sort_by(|a, b| a.im.total_cmp(&b.im));
        Ok(poles)
    }

    /// Of a stroke on each bar in turn.
    pub fn outcomes(&self) -> Vec<Outcome> {
        let matrix = self.state_matrix();
        let (size, identity) = (matrix.nrows(), Mat::<f64>::identity(matrix.nrows(), matrix.nrows()));
        let lyapunov = (matrix.kron(&identity) + identity.kron(&matrix)).partial_piv_lu();
        // Near its own frequency, a quarter turn of an oscillator's displacement is its velocity.
        let ear = self.oscillators().flat_map(|own| [own.sound.re, own.sound.im].map(|part| part / angular(own)));
        let ear: Vec<f64> = ear.collect();
        let outcome = |struck: usize| {
            // A velocity of the root of 2 is a joule.
            let start =
                Mat::from_fn(size * size, 1, |n, _| if n == (2 * struck + 1) * (size + 1) { -2.0 } else { 0.0 });
            let solved = lyapunov.solve(start);
            let integral = |i: usize, j: usize| solved[(i * size + j, 0)];
            let spent = |(index, own): (usize, &Oscillator)| 2.0 / own.decay_s * integral(2 * index + 1, 2 * index + 1);
            let spent: Vec<f64> = self.oscillators().enumerate().map(spent).collect();
            Outcome {
                decay_s: (0..size).map(|i| integral(i, i)).sum(),
                resonator_share: spent[self.bars.len()],
                neighbours_share: spent[..self.bars.len()].iter().sum::<f64>() - spent[struck],
                exposure: (0..size * size).map(|n| ear[n / size] * ear[n % size] * integral(n / size, n % size)).sum(),
            }
        };
        (0..self.bars.len()).map(outcome).collect()
    }
}
