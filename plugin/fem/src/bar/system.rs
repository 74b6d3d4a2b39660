//! The stiffness and mass of a quarter of the bar, and its lowest modes in one symmetry.
//!
//! The free bar's stiffness K is singular, so Lanczos's method runs on `(K + shift M)^-1 M` in the M inner product,
//! with the rigid motions projected out and full reorthogonalisation.

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::SymbolicLlt;
use faer::{Mat, MatMut};

use super::Symmetry;
use super::mesh::Mesh;
use crate::numerics::element::Brick;
use crate::numerics::sparse::Symmetric;
use crate::numerics::{dot, falling_eigen};
use crate::{Error, Material, Result};

/// A Ritz pair with this relative residual has its frequency right to about the square of it.
const RESIDUAL: f64 = 1e-4;

pub(crate) struct System {
    positions: Vec<[f64; 3]>,
    /// K + shift M, for the whole bar.
    shifted: Symmetric,
    structure: SymbolicLlt<u32>,
    /// Of one component, for the whole bar.
    mass: Symmetric,
    shift: f64,
}

/// A squared angular frequency and its shape, with unit modal mass.
pub(crate) type Eigenpair = (f64, Vec<f64>);

/// M-orthonormal vectors, each with its product with M.
#[derive(Default)]
struct Basis(Vec<(Vec<f64>, Vec<f64>)>);

impl Basis {
    /// Appends the part of `vector` that is new, and returns its length.
    fn extend(&mut self, mut vector: Vec<f64>, mass: &Symmetric) -> f64 {
        for (known, weighted) in self.0.iter().rev().chain(&self.0) {
            let overlap = dot(weighted, &vector);
            vector.iter_mut().zip(known).for_each(|(value, known)| *value -= overlap * known);
        }
        let mut weighted = mass.times::<3>(&vector);
        let length = dot(&vector, &weighted).sqrt();
        vector.iter_mut().chain(&mut weighted).for_each(|value| *value /= length);
        self.0.push((vector, weighted));
        length
    }
}

impl System {
    pub fn assemble(mesh: &Mesh, material: &Material) -> Result<Self> {
        const QUARTERS: f64 = 4.0;
        let (positions, elements) = (mesh.positions(), mesh.elements());
        let normal = material.normal_stiffness_pa()?;
        let [g12, g13, g23] = material.shear_pa;
        let shear = [[0.0, g12, g13], [g12, 0.0, g23], [g13, g23, 0.0]];
        // Near the second mode of a thin beam with the bar's thinnest section: (beta L)^4 = 3803.
        let bar = &mesh.geometry;
        let gyration = bar.thickness_at(0.0).min(bar.width_m).powi(2) / 12.0;
        let shift = 3803.0 * material.young_pa[0] / material.density_kg_m3 * gyration / bar.length_m.powi(4);

        let brick = Brick::new([mesh.order; 3]);
        let mut shifted = Symmetric::new(positions.len(), &elements, 3);
        let mut mass = Symmetric::new(positions.len(), &elements, 1);
        for element in &elements {
            let count = element.len();
            let integrands = brick.integrands(&element.iter().map(|&node| positions[node]).collect::<Vec<_>>())?;
            let products = &integrands.gradients * integrands.gradients.transpose();
            let overlaps = &integrands.values * integrands.values.transpose();
            let inertia = |a: usize, b: usize| QUARTERS * material.density_kg_m3 * overlaps[(a, b)];
            mass.add(element, |a, b| [[inertia(a, b)]]);
            shifted.add::<3>(element, |a, b| {
                let d: [[f64; 3]; 3] = std::array::from_fn(|i| {
                    std::array::from_fn(|j| QUARTERS * products[(i * count + a, j * count + b)])
                });
                let mut block: [[f64; 3]; 3] =
                    std::array::from_fn(|i| std::array::from_fn(|j| normal[i][j] * d[i][j] + shear[i][j] * d[j][i]));
                for (i, row) in block.iter_mut().enumerate() {
                    row[i] +=
                        shear[i][0] * d[0][0] + shear[i][1] * d[1][1] + shear[i][2] * d[2][2] + shift * inertia(a, b);
                }
                block
            });
        }
        Ok(Self { positions, structure: shifted.analyse()?, shifted, mass, shift })
    }

    /// Each node's share of the bar's mass.
    pub fn node_masses_kg(&self) -> Vec<f64> {
        self.mass.times::<1>(&vec![1.0; self.positions.len()])
    }

    fn rigid_basis(&self, symmetry: Symmetry) -> Basis {
        let mut basis = Basis::default();
        for motion in symmetry.rigid_motions() {
            basis.extend(self.positions.iter().flat_map(|&place| motion(place)).collect(), &self.mass);
        }
        basis
    }

    /// The rigid motions with their Rayleigh quotients, which would be zero but for rounding.
    pub fn rigid_modes(&self, symmetry: Symmetry) -> Vec<Eigenpair> {
        let pair = |(shape, _): (Vec<f64>, _)| ((self.shifted.quadratic_form(&shape) - self.shift).abs(), shape);
        self.rigid_basis(symmetry).0.into_iter().map(pair).collect()
    }

    /// The lowest elastic modes: `count` of them, or fewer if their eigenvalues pass `ceiling`.
    pub fn elastic_modes(&self, symmetry: Symmetry, count: usize, ceiling: f64) -> Result<Vec<Eigenpair>> {
        let is_fixed =
            |place: &[f64; 3], component| (0..2).any(|axis| place[axis] == 0.0 && symmetry.flips(axis, component));
        let fixed: Vec<bool> = self.positions.iter().flat_map(|place| [0, 1, 2].map(|c| is_fixed(place, c))).collect();
        let factor = self.shifted.factor(&self.structure, &fixed)?;
        let deflect = |load: &[f64]| {
            let mut field: Vec<f64> =
                load.iter().zip(&fixed).map(|(&load, &fixed)| if fixed { 0.0 } else { load }).collect();
            factor.solve_in_place(MatMut::from_column_major_slice_mut(&mut field, fixed.len(), 1));
            field
        };
        let mut basis = self.rigid_basis(symmetry);
        let rigid = basis.0.len();
        // An irregular load reaches every mode, and is the same in every run.
        let load: Vec<f64> = (0..fixed.len()).map(|index| ((index * index) as f64).sin()).collect();
        basis.extend(deflect(&load), &self.mass);

        let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
        for step in 1..=(6 * count + 40).min(fixed.len() / 2) {
            let weighted = &basis.0[basis.0.len() - 1].1;
            let next = deflect(weighted);
            diagonal.push(dot(weighted, &next));
            beside.push(basis.extend(next, &self.mass));
            let entry = |i: usize, j: usize| {
                if i == j {
                    diagonal[j]
                } else if i == j + 1 {
                    beside[j]
                } else {
                    0.0
                }
            };
            let (values, vectors) = falling_eigen(Mat::from_fn(step, step, |i, j| entry(i, j) / diagonal[0]).as_ref())?;
            let eigenvalue = |mode: usize| 1.0 / (values[mode] * diagonal[0]) - self.shift;
            let residual =
                |mode: usize| (beside[step - 1] * vectors[(step - 1, mode)] / (values[mode] * diagonal[0])).abs();
            let found = (0..step.min(count))
                .take_while(|&mode| residual(mode) < RESIDUAL && eigenvalue(mode) <= ceiling)
                .count();
            let next_is_beyond = found < step && residual(found) < 10.0 * RESIDUAL && eigenvalue(found) > ceiling;
            if found == count || next_is_beyond {
                let shape = |mode: usize| {
                    let mut shape = vec![0.0; fixed.len()];
                    for (&weight, (vector, _)) in vectors.col(mode).iter().zip(&basis.0[rigid..]) {
                        shape.iter_mut().zip(vector).for_each(|(sum, value)| *sum += weight * value);
                    }
                    shape
                };
                return Ok((0..found).map(|mode| (eigenvalue(mode), shape(mode))).collect());
            }
        }
        Err(Error::Solver("the bar's modes did not converge".into()))
    }
}
