//! Integrals over the nine-node faces of the air's mesh, for the whole of the mirrored scene.

use crate::numerics::element::{gauss, lagrange};
use crate::numerics::{cross, dot, norm};

pub const QUARTERS: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Face {
    pub nodes: [usize; 9],
    /// A node on the side where the air is.
    pub in_air: usize,
}

/// One Gauss point of a face.
pub struct Sample {
    pub nodes: [usize; 9],
    pub place_m: [f64; 3],
    /// Into the air.
    pub normal: [f64; 3],
    /// In all four quarters together.
    pub area_m2: f64,
    pub values: [f64; 9],
    /// Along the surface.
    pub gradients: [[f64; 3]; 9],
}

pub fn samples(faces: &[Face], positions: &[[f64; 3]]) -> Vec<Sample> {
    let rule = gauss(3);
    let sample = |face: &Face, (u, u_weight): (f64, f64), (v, v_weight): (f64, f64)| {
        let factors: [_; 9] = std::array::from_fn(|node| (lagrange(2, node / 3, u), lagrange(2, node % 3, v)));
        let values = factors.map(|(u, v)| u.0 * v.0);
        let slopes = [factors.map(|(u, v)| u.1 * v.0), factors.map(|(u, v)| u.0 * v.1)];
        let blend =
            |weights: [f64; 9]| [0, 1, 2].map(|axis| dot(&weights, &face.nodes.map(|node| positions[node][axis])));
        let (place_m, [a, b]) = (blend(values), slopes.map(blend));
        let jacobian = norm(cross(a, b));
        let normal = cross(a, b).map(|component| component / jacobian);
        let duals = [cross(b, normal), cross(normal, a)];
        let gradient =
            |node: usize| [0, 1, 2].map(|i| (duals[0][i] * slopes[0][node] + duals[1][i] * slopes[1][node]) / jacobian);
        // A thin, curved element's middle is on the air's side only as seen from the middle of its face.
        let middle = |from: usize, to: usize| [0, 1, 2].map(|axis| positions[to][axis] - positions[from][axis]);
        let facing = cross(middle(face.nodes[1], face.nodes[7]), middle(face.nodes[3], face.nodes[5]));
        let sign = dot(&facing, &middle(face.nodes[4], face.in_air)).signum();
        Sample {
            nodes: face.nodes,
            place_m,
            normal: normal.map(|component| sign * component),
            area_m2: QUARTERS * jacobian * u_weight * v_weight,
            values,
            gradients: std::array::from_fn(gradient),
        }
    };
    faces.iter().flat_map(|face| (0..9).map(|point| sample(face, rule[point / 3], rule[point % 3]))).collect()
}

/// The integral of each node's shape function times `density`.
pub fn load(samples: &[Sample], node_count: usize, density: impl Fn(&Sample) -> f64) -> Vec<f64> {
    let mut load = vec![0.0; node_count];
    for sample in samples {
        let amount = sample.area_m2 * density(sample);
        sample.nodes.iter().zip(sample.values).for_each(|(&node, value)| load[node] += amount * value);
    }
    load
}
