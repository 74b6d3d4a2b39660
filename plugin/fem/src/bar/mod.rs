//! The modes of a free bar in vacuum, by three-dimensional finite elements.

mod geometry;
mod kind;
mod mesh;
mod request;
mod symmetry;
mod system;

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

pub use geometry::{Cut, Geometry};
pub use kind::Kind;
use mesh::Mesh;
pub use request::{MAX_MODE_COUNT, MAX_UNKNOWNS, Request};
pub(crate) use symmetry::Symmetry;
use system::{Eigenpair, System};

use crate::error::within;
use crate::progress::report;
use crate::{Material, Progress, Result};

/// One mode, with unit modal mass.
#[derive(Clone, Debug)]
pub struct BarMode {
    pub frequency_hz: f64,
    pub kind: Kind,
    /// The time its amplitude takes to fall to 1/e through the material's loss alone.
    pub decay_s: f64,
    pub(crate) symmetry: Symmetry,
    pub(crate) is_partial: bool,
    pub(crate) beam_share: f64,
    mesh: Arc<Mesh>,
    shape: Vec<f64>,
}

impl BarMode {
    /// The displacement in kg^-1/2 at a place in the bar, in the axes of [`Geometry`].
    pub fn displacement(&self, place_m: [f64; 3]) -> [f64; 3] {
        let mirrored = self.mesh.interpolate(&self.shape, place_m);
        [0, 1, 2].map(|component| mirrored[component] * self.symmetry.sign(place_m, component))
    }

    /// The vertical displacement on the centre line of the top.
    pub fn centre_line(&self, x_m: f64) -> f64 {
        self.displacement([x_m, 0.0, 0.0])[2]
    }

    /// The displacement of the top on an even grid from corner to corner: `across` rows of `along` points.
    pub fn top_surface(&self, along: usize, across: usize) -> Vec<[f64; 3]> {
        let bar = &self.mesh.geometry;
        let spread = |index: usize, count: usize| if count > 1 { index as f64 / (count - 1) as f64 - 0.5 } else { 0.0 };
        let place = |n: usize| [bar.length_m * spread(n % along, along), bar.width_m * spread(n / along, across), 0.0];
        (0..along * across).map(|n| self.displacement(place(n))).collect()
    }

    /// Where the centre line stands still, from the centre to one end. Cords go through those of the fundamental.
    pub fn nodes_m(&self) -> Vec<f64> {
        const SAMPLES: usize = 400;
        if self.symmetry.odd[1] {
            return Vec::new();
        }
        let step_m = self.mesh.geometry.length_m / 2.0 / SAMPLES as f64;
        let crossing = |sample: usize| {
            let [here, next] = [sample, sample + 1].map(|sample| self.centre_line(sample as f64 * step_m));
            (here * next < 0.0).then(|| (sample as f64 + here / (here - next)) * step_m)
        };
        self.symmetry.odd[0].then_some(0.0).into_iter().chain((1..SAMPLES).filter_map(crossing)).collect()
    }
}

/// A solved bar.
#[derive(Clone, Debug)]
pub struct BarModes {
    pub geometry: Geometry,
    pub material: Material,
    /// The elastic modes, by rising frequency.
    pub modes: Vec<BarMode>,
    /// The rigid motions, whose frequencies are zero but for rounding.
    pub rigid: Vec<BarMode>,
    pub mass_kg: f64,
    /// Of the quarter that was meshed.
    pub unknowns: usize,
}

impl BarModes {
    /// The vertical bending modes that a maker tunes, the fundamental first.
    pub fn partials(&self) -> impl Iterator<Item = &BarMode> {
        self.modes.iter().filter(|mode| mode.is_partial)
    }
}

/// Finds the lowest modes of a free bar.
pub fn bar_modes(geometry: &Geometry, material: &Material, request: &Request, progress: Progress) -> Result<BarModes> {
    geometry.check()?;
    material.check()?;
    within("the number of modes", request.count as f64, 1.0, MAX_MODE_COUNT as f64, "")?;
    within("the elements' order", request.order as f64, 2.0, 4.0, "")?;
    within("the refinement of the mesh", request.refinement, 0.25, 16.0, "")?;
    let mesh = Arc::new(Mesh::new(geometry, material, request)?);
    let symmetries = &Symmetry::ALL[..if request.centre_line_only { 2 } else { 4 }];
    report(progress, "Meshing the bar", 0.0)?;
    let system = System::assemble(&mesh, material)?;
    let node_masses_kg = system.node_masses_kg();

    let (mut modes, mut rigid) = (Vec::<BarMode>::new(), Vec::new());
    for (index, &symmetry) in symmetries.iter().enumerate() {
        report(progress, "Finding the bar's modes", (index + 1) as f64 / (symmetries.len() + 1) as f64)?;
        let describe = |(eigenvalue, mut shape): Eigenpair| {
            let frequency_hz = eigenvalue.sqrt() / TAU;
            let (kind, is_partial, beam_share) = kind::classify(&shape, symmetry, &node_masses_kg, mesh.section_size());
            // The sign is free: let the top corner at the far end rise.
            let sign = mesh.interpolate(&shape, [geometry.length_m, geometry.width_m, 0.0])[2].signum();
            shape.iter_mut().for_each(|value| *value *= sign);
            let decay_s = 1.0 / (PI * frequency_hz * material.loss_factor_at(frequency_hz));
            BarMode { frequency_hz, kind, decay_s, symmetry, is_partial, beam_share, mesh: mesh.clone(), shape }
        };
        let ceiling_hz = modes.get(request.count - 1).map_or(request.highest_hz, |last| last.frequency_hz);
        rigid.extend(system.rigid_modes(symmetry).into_iter().map(describe));
        modes.extend(
            system.elastic_modes(symmetry, request.count, (TAU * ceiling_hz).powi(2))?.into_iter().map(describe),
        );
        modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        modes.truncate(request.count);
    }
    report(progress, "Finding the bar's modes", 1.0)?;
    let (mass_kg, unknowns) = (node_masses_kg.iter().sum(), 3 * mesh.node_count());
    Ok(BarModes { geometry: *geometry, material: *material, modes, rigid, mass_kg, unknowns })
}
