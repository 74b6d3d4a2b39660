//! The truncated modal basis of the air inside the envelope.
//!
//! With rigid walls and a rigid envelope, that air is lossless: `K a + M a'' = loads`. Block Lanczos steps on
//! `(K + shift M)^-1 M`, started from the loads, give its low modes and a few stiff ones that stand for all the rest.
//! The projection is symmetric, so it stays lossless. M is lumped, which for these bricks is Simpson's rule.

use std::f64::consts::TAU;

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::Solve;
use faer::{Accum, Mat, Par};

use super::SOUND_SPEED_M_S;
use super::mesh::Mesh;
use super::surface::QUARTERS;
use crate::bar::Symmetry;
use crate::numerics::element::Brick;
use crate::numerics::falling_eigen;
use crate::numerics::sparse::Symmetric;
use crate::progress::report;
use crate::{Progress, Result};

const STEP: &str = "Solving the air";

pub struct Basis {
    /// Squared angular frequencies of modes with unit mass.
    pub eigenvalues: Vec<f64>,
    /// Modes by loads.
    pub loads: Mat<f64>,
    /// The watched nodes by modes.
    pub shapes: Mat<f64>,
}

/// `K + shift M`, and the diagonal of M.
fn assemble(mesh: &Mesh, shift: f64) -> Result<(Symmetric, Vec<f64>)> {
    let brick = Brick::new([2; 3]);
    let mut shifted = Symmetric::new(mesh.positions.len(), &mesh.elements, 1);
    let mut masses = vec![0.0; mesh.positions.len()];
    for element in &mesh.elements {
        let integrands = brick.integrands(&element.map(|node| mesh.positions[node]))?;
        let along = |axis: usize| integrands.gradients.subrows(27 * axis, 27);
        let mut stiffness = Mat::<f64>::zeros(27, 27);
        (0..3).for_each(|axis| {
            matmul(&mut stiffness, Accum::Add, along(axis), along(axis).transpose(), QUARTERS, Par::Seq)
        });
        let overlaps = &integrands.values * integrands.values.transpose();
        for (local, &node) in element.iter().enumerate() {
            // At a much distorted corner the row's sum can fall to zero.
            let mass =
                QUARTERS * overlaps.col(local).sum().max(0.2 * overlaps[(local, local)]) / SOUND_SPEED_M_S.powi(2);
            masses[node] += mass;
            stiffness[(local, local)] += shift * mass;
        }
        shifted.add(element, |a, b| [[stiffness[(a, b)]]]);
    }
    Ok((shifted, masses))
}

impl Basis {
    /// The basis for the response to `loads` up to `band_hz`, with the modes' values at the `watched` nodes.
    pub fn new(
        mesh: &Mesh,
        symmetry: Symmetry,
        loads: &[Vec<f64>],
        watched: &[usize],
        band_hz: f64,
        progress: Progress,
    ) -> Result<Self> {
        let shift = (0.7 * TAU * band_hz).powi(2);
        let steps = (3.5 + 0.35 * mesh.envelope.wave_size(band_hz)).max(6.0) as usize;
        let (nodes, width) = (mesh.positions.len(), loads.len());
        report(progress, STEP, 0.0)?;
        let (shifted, masses) = assemble(mesh, shift)?;
        report(progress, STEP, 0.1)?;
        let is_fixed = |place: &[f64; 3]| (0..2).any(|axis| symmetry.odd[axis] && place[axis] == 0.0);
        let fixed: Vec<bool> = mesh.positions.iter().map(is_fixed).collect();
        let factor = shifted.factor(&shifted.analyse()?, &fixed)?;

        // In the variable sqrt(M) a, the operator is symmetric in the plain inner product.
        let roots: Vec<f64> =
            masses.iter().zip(&fixed).map(|(mass, &fixed)| if fixed { 0.0 } else { mass.sqrt() }).collect();
        let unscale = |node: usize| if fixed[node] { 0.0 } else { 1.0 / roots[node] };
        let scale = |block: &mut Mat<f64>| {
            (0..width).for_each(|load| {
                block.col_as_slice_mut(load).iter_mut().zip(&roots).for_each(|(value, root)| *value *= root)
            });
        };
        let start = Mat::from_fn(nodes, width, |node, load| loads[load][node] * unscale(node)).qr();
        let (mut block, first) = (start.compute_thin_Q(), start.thin_R().to_owned());
        let mut before: Option<Mat<f64>> = None;
        let mut projected = Mat::<f64>::zeros(steps * width, steps * width);
        let mut seen = Mat::<f64>::zeros(watched.len(), steps * width);
        for (step, at) in (0..steps).map(|step| (step, step * width)) {
            report(progress, STEP, 0.25 + 0.7 * step as f64 / steps as f64)?;
            let mut next = block.clone();
            scale(&mut next);
            factor.solve_in_place(&mut next);
            seen.subcols_mut(at, width)
                .copy_from(Mat::from_fn(watched.len(), width, |row, load| next[(watched[row], load)]));
            scale(&mut next);
            projected.submatrix_mut(at, at, width, width).copy_from(block.transpose() * &next);
            if step + 1 == steps {
                break;
            }
            for known in before.iter().chain([&block, &block]) {
                let overlaps = known.transpose() * &next;
                matmul(&mut next, Accum::Add, known, &overlaps, -1.0, Par::Seq);
            }
            let rest = next.qr();
            projected.submatrix_mut(at + width, at, width, width).copy_from(rest.thin_R());
            before = Some(std::mem::replace(&mut block, rest.compute_thin_Q()));
        }

        let (values, vectors) = falling_eigen((projected * shift).as_ref())?;
        let values: Vec<f64> = values.iter().map(|value| value.clamp(1e-12, 1.0)).collect();
        // The Ritz vectors keep some of the loads' roughness. One more solve smooths it, and gives each shape
        // the energy that its eigenvalue states.
        let smoothing =
            Mat::from_fn(values.len(), values.len(), |row, mode| vectors[(row, mode)] * shift / values[mode]);
        Ok(Self {
            eigenvalues: values.iter().map(|value| shift * (1.0 / value - 1.0)).collect(),
            loads: vectors.subrows(0, width).transpose() * first,
            shapes: seen * smoothing,
        })
    }
}
