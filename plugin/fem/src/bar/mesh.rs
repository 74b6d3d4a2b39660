//! A structured mesh of a quarter of the bar, chosen from its shape, its material and the modes wanted.

use std::f64::consts::PI;

use super::{Geometry, MAX_UNKNOWNS, Request};
use crate::numerics::element::{lagrange, triples};
use crate::numerics::grid::{self, graded};
use crate::{Error, Material, Result};

/// A box of bricks whose underside follows the cut. The third axis is the depth below the top over the local thickness.
#[derive(Clone, Debug)]
pub(crate) struct Mesh {
    pub geometry: Geometry,
    pub order: usize,
    edges: [Vec<f64>; 3],
    nodes: [Vec<f64>; 3],
}

impl Mesh {
    pub fn new(geometry: &Geometry, material: &Material, request: &Request) -> Result<Self> {
        // Sizes are worked out for order 4. These factors bring the lower orders to about the same accuracy.
        let fineness = request.refinement * [3.0, 1.6, 1.0][request.order - 2];
        let sizes = Sizes::new(geometry, material, request);
        let mut planes = vec![0.0, geometry.length_m / 2.0];
        // A cut that ends within a sliver of the bar's end gets no plane of its own.
        planes.extend(geometry.cut.map(|cut| cut.length_m / 2.0).filter(|&x| x < 0.4999 * geometry.length_m));
        let edges = [
            grid::edges(&planes, |x| sizes.along(x) / fineness),
            grid::edges(&[0.0, geometry.width_m / 2.0], |y| sizes.across(y) / fineness),
            grid::edges(&[0.0, 1.0], |depth| sizes.through(depth) / fineness),
        ];
        let nodes = [0, 1, 2].map(|axis| grid::nodes(&edges[axis], request.order));
        let mesh = Self { geometry: *geometry, order: request.order, edges, nodes };
        match 3 * mesh.node_count() {
            ..=MAX_UNKNOWNS => Ok(mesh),
            unknowns => Err(Error::Refused(format!(
                "the bar's mesh would have {unknowns} unknowns, past the limit of {MAX_UNKNOWNS}: ask for fewer modes or less refinement"
            ))),
        }
    }

    fn node_counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.nodes[axis].len())
    }

    pub fn node_count(&self) -> usize {
        self.node_counts().iter().product()
    }

    /// The nodes of one cross-section are numbered in a row: this many.
    pub fn section_size(&self) -> usize {
        self.nodes[1].len() * self.nodes[2].len()
    }

    pub fn positions(&self) -> Vec<[f64; 3]> {
        let position = |[i, j, k]: [usize; 3]| {
            let x = self.nodes[0][i];
            [x, self.nodes[1][j], -self.nodes[2][k] * self.geometry.thickness_at(x)]
        };
        triples(self.node_counts()).map(position).collect()
    }

    fn element(&self, cell: [usize; 3]) -> impl Iterator<Item = usize> {
        let ([_, across, through], order) = (self.node_counts(), self.order);
        let first = cell.map(|index| index * order);
        triples([order + 1; 3]).map(move |[i, j, k]| ((first[0] + i) * across + first[1] + j) * through + first[2] + k)
    }

    pub fn elements(&self) -> Vec<Vec<usize>> {
        triples([0, 1, 2].map(|axis| self.edges[axis].len() - 1)).map(|cell| self.element(cell).collect()).collect()
    }

    /// A field of three components a node, at the mirror image of `place` in the quarter.
    pub fn interpolate(&self, field: &[f64], [x, y, z]: [f64; 3]) -> [f64; 3] {
        let logical = [x.abs(), y.abs(), -z / self.geometry.thickness_at(x)];
        let places = [0, 1, 2].map(|axis| grid::locate(&self.edges[axis], logical[axis]));
        let weights: [[f64; 5]; 3] =
            places.map(|(_, local)| std::array::from_fn(|node| lagrange(self.order, node.min(self.order), local).0));
        let mut value = [0.0; 3];
        for (node, [i, j, k]) in self.element(places.map(|place| place.0)).zip(triples([self.order + 1; 3])) {
            let weight = weights[0][i] * weights[1][j] * weights[2][k];
            value.iter_mut().zip(&field[3 * node..]).for_each(|(sum, component)| *sum += weight * component);
        }
        value
    }
}

/// The largest elements of order 4 that keep frequencies within about 0.1 %.
struct Sizes {
    geometry: Geometry,
    /// Along the bar, over the root of the thickness, as bending waves scale.
    bending: f64,
    /// Across the bar, for the waves of a plate.
    plate_m: f64,
    /// The depth of the shear layer that torsion has at a free side, over the thickness.
    side_layer: f64,
    /// Above 1 for woods such as spruce, whose sections shear so easily that they distort in low modes.
    softness: f64,
}

impl Sizes {
    /// The phase of a wave that one element follows.
    const RADIANS: f64 = 2.6;
    /// How fast elements grow with the distance from an edge.
    const GROWTH: f64 = 1.5;

    fn new(geometry: &Geometry, material: &Material, request: &Request) -> Self {
        const SAMPLES: usize = 200;
        let count = request.count as f64;
        let step_m = geometry.length_m / 2.0 / SAMPLES as f64;
        let path: f64 = (0..SAMPLES).map(|i| step_m / geometry.thickness_at((i as f64 + 0.5) * step_m).sqrt()).sum();
        // At worst every mode is a vertical one; the highest has this phase from centre to end.
        let phase = (count + 0.5) * PI / 2.0;
        // A plate has as many modes below a wavenumber as its area times the wavenumber squared over 4 pi.
        // The waves across it need follow only those of one symmetry in that direction.
        let of_one_symmetry = if request.centre_line_only { count } else { count / 2.0 };
        let wavenumber = (4.0 * PI * of_one_symmetry / (geometry.length_m * geometry.width_m)).sqrt()
            * (material.young_pa[0] / material.young_pa[1]).powf(0.125);
        Self {
            geometry: *geometry,
            bending: Self::RADIANS * path / phase,
            plate_m: Self::RADIANS / wavenumber,
            side_layer: (material.shear_pa[0] / material.shear_pa[1]).sqrt(),
            softness: (material.young_pa[1] / material.shear_pa[2] / 6.0).powf(0.25).clamp(1.0, 1.6),
        }
    }

    fn along(&self, x: f64) -> f64 {
        let bar = &self.geometry;
        let thickness_m = bar.thickness_at(x);
        // Twisting leaves a layer at the end, as deep as the section's smaller side.
        let end = graded(x, bar.length_m / 2.0, 3.0 * bar.thickness_m.min(bar.width_m), Self::GROWTH);
        let size = (self.bending * thickness_m.sqrt()).min(end);
        let Some(cut) = bar.cut else { return size };
        let (half_m, depth_m) = (cut.length_m / 2.0, bar.thickness_m - cut.thickness_m);
        let slope = |x: f64| cut.exponent * depth_m / half_m * (x / half_m).powf(cut.exponent - 1.0);
        if x > half_m {
            return size.min(graded(x, half_m, bar.thickness_m / slope(half_m).min(2.0) * 2.0, Self::GROWTH));
        }
        // Follow the thickness, and the bend where the flat of the arch turns into its wall.
        let knee_m = half_m * (cut.thickness_m / depth_m).min(1.0).powf(1.0 / cut.exponent);
        let knee = graded(x, knee_m, 1.5 * cut.thickness_m / slope(knee_m), 0.7);
        // Below an exponent of 2 the arch has a point at its centre, where the stress is singular.
        let point_m = 0.3 * cut.thickness_m.min(knee_m) * 30_f64.powf(2.0 * (cut.exponent - 1.0));
        let point = if cut.exponent < 2.0 { graded(x, 0.0, point_m, 1.0) } else { f64::INFINITY };
        size.min(knee).min(point).min((0.9 * thickness_m / slope(x)).max(point_m.min(0.01 * thickness_m)))
    }

    fn across(&self, y: f64) -> f64 {
        let layer_m = self.side_layer * self.geometry.thickness_at(0.0);
        self.plate_m.min(graded(y, self.geometry.width_m / 2.0, 1.3 * layer_m, Self::GROWTH)) / self.softness
    }

    fn through(&self, depth: f64) -> f64 {
        let bar = &self.geometry;
        // A bar on its edge has torsion's layers at its top and bottom.
        let layer = bar.width_m / self.side_layer / bar.thickness_m;
        let size = graded(depth.min(1.0 - depth), 0.0, 0.8 * layer, Self::GROWTH);
        // Under a steep wall the stress of the thin part crosses the layers of the mesh.
        let steepness =
            bar.cut.map_or(0.0, |cut| 2.0 * cut.exponent * (bar.thickness_m - cut.thickness_m) / cut.length_m);
        let pointed = bar.cut.is_some_and(|cut| cut.exponent < 1.3) && steepness > 0.15;
        let point = if pointed { graded(depth, 1.0, 0.15, Self::GROWTH) } else { 1.0 };
        size.min(point).min((3.0 / steepness).sqrt().max(0.5)) / self.softness
    }
}
