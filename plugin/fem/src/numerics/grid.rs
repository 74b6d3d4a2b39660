//! Element edges along one axis, graded towards the places where the field is singular.

use super::element::edge_nodes;

/// The element size wanted at `x`: `size` at `place`, growing by `growth` times the distance from it.
pub fn graded(x: f64, place: f64, size: f64, growth: f64) -> f64 {
    size + growth * (x - place).abs()
}

/// Edges that include all `planes`, and between them follow the wanted element size.
pub fn edges(planes: &[f64], size: impl Fn(f64) -> f64) -> Vec<f64> {
    const SAMPLES: usize = 400;
    // An interval may be this much of an element too long before it is divided again.
    const SLACK: f64 = 0.1;
    let mut planes = planes.to_vec();
    planes.sort_by(f64::total_cmp);
    planes.dedup_by(|a, b| (*a - *b).abs() < 1e-9);
    let mut edges = vec![planes[0]];
    for pair in planes.windows(2) {
        // Cosine spacing resolves the small sizes next to the planes.
        let at = |sample: f64| {
            pair[0] + (pair[1] - pair[0]) * (std::f64::consts::FRAC_PI_2 * sample / SAMPLES as f64).sin().powi(2)
        };
        let mut elements = vec![0.0];
        for sample in (0..SAMPLES).map(|sample| sample as f64) {
            elements.push(elements[elements.len() - 1] + (at(sample + 1.0) - at(sample)) / size(at(sample + 0.5)));
        }
        let count = (elements[SAMPLES] - SLACK).ceil().max(1.0);
        for edge in 1..count as usize {
            let wanted = elements[SAMPLES] * edge as f64 / count;
            let sample = elements.partition_point(|&so_far| so_far <= wanted) - 1;
            edges.push(at(sample as f64 + (wanted - elements[sample]) / (elements[sample + 1] - elements[sample])));
        }
        edges.push(pair[1]);
    }
    edges
}

/// The positions of the nodes along an axis with these element edges.
pub fn nodes(edges: &[f64], order: usize) -> Vec<f64> {
    let inside = |pair: &[f64]| {
        let (from, to) = (pair[0], pair[1]);
        edge_nodes(order)[..order].iter().map(move |local| from + (to - from) * (local + 1.0) / 2.0)
    };
    edges.windows(2).flat_map(inside).chain(edges.last().copied()).collect()
}

/// The element that holds `x`, and the place in it from -1 to 1. Points outside move to the nearest end.
pub fn locate(edges: &[f64], x: f64) -> (usize, f64) {
    let element = edges.partition_point(|&edge| edge <= x).clamp(1, edges.len() - 1) - 1;
    (element, (2.0 * (x - edges[element]) / (edges[element + 1] - edges[element]) - 1.0).clamp(-1.0, 1.0))
}
