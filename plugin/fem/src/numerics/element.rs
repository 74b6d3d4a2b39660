//! Isoparametric Lagrange bricks of order 2 (27 nodes) to 4 (125 nodes) on the cube from -1 to 1.

use std::f64::consts::PI;

use faer::Mat;

use super::{cross, dot};
use crate::{Error, Result};

/// Legendre's polynomial of this degree at `x`, and its slope.
pub fn legendre(degree: usize, x: f64) -> (f64, f64) {
    let (mut before, mut value, mut slope) = (0.0, 1.0, 0.0);
    for n in (0..degree).map(|n| n as f64) {
        slope = (n + 1.0) * value + x * slope;
        (before, value) = (value, ((2.0 * n + 1.0) * x * value - n * before) / (n + 1.0));
    }
    (value, slope)
}

/// The points and weights of Gauss's rule from -1 to 1.
pub fn gauss(count: usize) -> Vec<(f64, f64)> {
    let point = |index: usize| {
        let mut x = -(PI * (index as f64 + 0.75) / (count as f64 + 0.5)).cos();
        for _ in 0..6 {
            let (value, slope) = legendre(count, x);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * legendre(count, x).1.powi(2)))
    };
    (0..count).map(point).collect()
}

/// The nodes along one edge: the Gauss-Lobatto points, which keep high orders well conditioned.
pub fn edge_nodes(order: usize) -> &'static [f64] {
    const ROOT_1_5: f64 = 0.447_213_595_499_957_9;
    const ROOT_3_7: f64 = 0.654_653_670_707_977_1;
    match order {
        2 => &[-1.0, 0.0, 1.0],
        3 => &[-1.0, -ROOT_1_5, ROOT_1_5, 1.0],
        _ => &[-1.0, -ROOT_3_7, 0.0, ROOT_3_7, 1.0],
    }
}

/// The shape function of one node of an edge at `x`, and its slope.
pub fn lagrange(order: usize, node: usize, x: f64) -> (f64, f64) {
    let nodes = edge_nodes(order);
    (0..nodes.len()).filter(|&other| other != node).fold((1.0, 0.0), |(value, slope), other| {
        let span = nodes[node] - nodes[other];
        (value * (x - nodes[other]) / span, (slope * (x - nodes[other]) + value) / span)
    })
}

/// All triples below `counts`, the last running fastest. This is the order of a brick's nodes.
pub fn triples(counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..counts.iter().product())
        .map(move |n: usize| [n / (counts[1] * counts[2]), n / counts[2] % counts[1], n % counts[2]])
}

/// The shape functions of a brick, tabulated at its Gauss points.
pub struct Brick {
    /// Nodes by points.
    values: Mat<f64>,
    slopes: [Mat<f64>; 3],
    weights: Vec<f64>,
}

/// Shape functions on one element, nodes by points, scaled by the root of each point's volume:
/// `values * values^T` is the integral of `N N^T`.
pub struct Integrands {
    pub values: Mat<f64>,
    /// The derivatives along x, then y, then z, stacked.
    pub gradients: Mat<f64>,
}

impl Brick {
    pub fn new(orders: [usize; 3]) -> Self {
        let counts = orders.map(|order| order + 1);
        let rules = counts.map(gauss);
        let indices: Vec<_> = triples(counts).collect();
        let edges: [Vec<Vec<_>>; 3] = std::array::from_fn(|axis| {
            let along = |node| rules[axis].iter().map(|&(x, _)| lagrange(orders[axis], node, x)).collect();
            (0..counts[axis]).map(along).collect()
        });
        let table = |derived: Option<usize>| {
            Mat::from_fn(indices.len(), indices.len(), |node, point| {
                let factor = |axis: usize| {
                    let (value, slope) = edges[axis][indices[node][axis]][indices[point][axis]];
                    if derived == Some(axis) { slope } else { value }
                };
                factor(0) * factor(1) * factor(2)
            })
        };
        let weights = indices.iter().map(|point| (0..3).map(|axis| rules[axis][point[axis]].1).product()).collect();
        Self { values: table(None), slopes: [0, 1, 2].map(|axis| table(Some(axis))), weights }
    }

    /// Maps the brick onto the nodes at `positions`, which may be listed left- or right-handed.
    pub fn integrands(&self, positions: &[[f64; 3]]) -> Result<Integrands> {
        let count = positions.len();
        let coordinates = Mat::from_fn(3, count, |axis, node| positions[node][axis]);
        let tangents = [0, 1, 2].map(|along| &coordinates * &self.slopes[along]);
        let mut integrands = Integrands { values: self.values.clone(), gradients: Mat::zeros(3 * count, count) };
        let mut handedness = 0.0;
        for (point, weight) in self.weights.iter().enumerate() {
            let [a, b, c] = [0, 1, 2].map(|along| [0, 1, 2].map(|axis| tangents[along][(axis, point)]));
            let normals = [cross(b, c), cross(c, a), cross(a, b)];
            let jacobian = dot(&a, &normals[0]);
            if !jacobian.is_normal() || jacobian * handedness < 0.0 {
                return Err(Error::Solver("an element of the mesh is folded".into()));
            }
            handedness = jacobian.signum();
            let root_volume = (weight * jacobian.abs()).sqrt();
            integrands.values.col_as_slice_mut(point).iter_mut().for_each(|value| *value *= root_volume);
            let slopes = [0, 1, 2].map(|along| self.slopes[along].col_as_slice(point));
            for (axis, gradients) in integrands.gradients.col_as_slice_mut(point).chunks_mut(count).enumerate() {
                let [u, v, w] = normals.map(|normal| normal[axis] * root_volume / jacobian);
                for (node, gradient) in gradients.iter_mut().enumerate() {
                    *gradient = u * slopes[0][node] + v * slopes[1][node] + w * slopes[2][node];
                }
            }
        }
        Ok(integrands)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gauss_rule_integrates_up_to_twice_its_count() {
        for count in [3, 5, 24] {
            let power = 2 * count as i32 - 2;
            let integral: f64 = gauss(count).iter().map(|(x, weight)| weight * x.powi(power)).sum();
            assert!((integral - 2.0 / f64::from(power + 1)).abs() < 1e-13);
        }
    }
}
