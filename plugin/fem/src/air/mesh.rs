//! The air's 27-node bricks: the grid's cells that hold air, then layers from its box out to the envelope.

use std::collections::HashMap;

use super::layout::{Envelope, Layout, Region, Rim};
use super::surface::Face;
use crate::numerics::element::triples;
use crate::numerics::{grid, norm};
use crate::{Error, Result};

/// The most nodes that the mesh of a quarter of the air may have.
pub const MAX_AIR_NODES: usize = 160_000;

pub struct Mesh {
    pub positions: Vec<[f64; 3]>,
    pub elements: Vec<[usize; 27]>,
    pub envelope: Envelope,
    pub on_envelope: Vec<Face>,
    pub on_bar: Vec<Face>,
    /// The resonator's inside, floor included.
    pub on_walls: Vec<Face>,
    pub on_floor: Vec<Face>,
    pub rim: Option<Rim>,
    /// By place in the grid and sheet: 0 is the outside, 1 the inside, and from 2 come the layers.
    numbers: HashMap<([usize; 3], usize), usize>,
}

/// The places in the grid of the nine nodes on one side of a cell.
pub(super) fn side(cell: [usize; 3], axis: usize, is_upper: bool) -> [[usize; 3]; 9] {
    std::array::from_fn(|node| {
        let mut place = cell.map(|index| 2 * index);
        place[axis] += 2 * usize::from(is_upper);
        place[(axis + 1) % 3] += node / 3;
        place[(axis + 2) % 3] += node % 3;
        place
    })
}

impl Mesh {
    pub(super) fn empty(envelope: Envelope) -> Self {
        let (on_envelope, on_bar, on_walls, on_floor) = Default::default();
        Self {
            positions: Vec::new(),
            elements: Vec::new(),
            envelope,
            on_envelope,
            on_bar,
            on_walls,
            on_floor,
            rim: None,
            numbers: HashMap::new(),
        }
    }

    pub fn new(layout: &Layout, band_hz: f64, refinement: f64) -> Result<Self> {
        let edges = [0, 1, 2].map(|axis| layout.edges(axis, band_hz, refinement));
        let lines = [0, 1, 2].map(|axis| grid::nodes(&edges[axis], 2));
        let cells = [0, 1, 2].map(|axis| edges[axis].len() - 1);
        let (radius_m, nearest_m) = (layout.envelope.radius_m, layout.reach_m.into_iter().fold(f64::MAX, f64::min));
        let layers =
            (refinement * (0.85 * (radius_m - nearest_m) / Layout::longest_m(band_hz)).max(2.0)).ceil() as usize;
        let [along, across, up] = lines.each_ref().map(Vec::len);
        let nodes = along * across * up + 2 * layers * (2 * along * across + (along + across) * up);
        if nodes > MAX_AIR_NODES {
            return Err(Error::Refused(format!(
                "the air's mesh would have about {nodes} nodes, past the limit of {MAX_AIR_NODES}: lower its band or its refinement"
            )));
        }

        let unbent = |place: [usize; 3]| [0, 1, 2].map(|axis| lines[axis][place[axis]]);
        let position = |place| layout.bent(unbent(place));
        let region = |cell: [usize; 3]| layout.region(unbent(cell.map(|index| 2 * index + 1)));
        let is_level = |place: [usize; 3], z_m: f64| (unbent(place)[2] - z_m).abs() < 1e-8;
        let mut mesh = Self { rim: layout.rim(), ..Self::empty(layout.envelope) };
        let mut outer = Vec::new();
        for cell in triples(cells).filter(|&cell| matches!(region(cell), Region::Outside | Region::Inside)) {
            let is_inside = region(cell) == Region::Inside;
            // The walls have no thickness, so their two sides have nodes of their own, but for those of the mouth.
            let sheet = |place| usize::from(is_inside && !is_level(place, layout.mouth_z_m));
            let node = |mesh: &mut Self, place| mesh.node(place, sheet(place), || position(place));
            let element = std::array::from_fn(|n| {
                node(&mut mesh, [2 * cell[0] + n / 9, 2 * cell[1] + n / 3 % 3, 2 * cell[2] + n % 3])
            });
            mesh.elements.push(element);
            for (axis, is_upper) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
                let places = side(cell, axis, is_upper);
                let mut beyond = cell;
                beyond[axis] = if is_upper { cell[axis] + 1 } else { cell[axis].wrapping_sub(1) };
                let beyond = (beyond[axis] < cells[axis]).then(|| region(beyond));
                let is_mirror = axis < 2 && !is_upper && beyond.is_none();
                let is_mouth = is_level(places[4], layout.mouth_z_m);
                if is_mirror || beyond == Some(region(cell)) {
                    continue;
                }
                let face = Face { nodes: places.map(|place| node(&mut mesh, place)), in_air: element[13] };
                if beyond == Some(Region::Bar) {
                    mesh.on_bar.push(face);
                } else if is_inside && !is_mouth {
                    mesh.on_walls.push(face);
                    mesh.on_floor.extend(is_level(places[4], layout.floor_z_m).then_some(face));
                } else if beyond.is_none() && !(is_mouth && layout.envelope.is_baffled) {
                    outer.push(places);
                }
            }
        }
        mesh.wrap(&outer, position, layers);
        Ok(mesh)
    }

    fn node(&mut self, place: [usize; 3], sheet: usize, position: impl FnOnce() -> [f64; 3]) -> usize {
        *self.numbers.entry((place, sheet)).or_insert_with(|| {
            self.positions.push(position());
            self.positions.len() - 1
        })
    }

    /// Extrudes the sides along rays from the envelope's centre, in layers that thicken outwards.
    pub(super) fn wrap(&mut self, sides: &[[[usize; 3]; 9]], position: impl Fn([usize; 3]) -> [f64; 3], layers: usize) {
        let envelope = self.envelope;
        let share = |edge: usize| (edge as f64 / layers as f64).powf(1.0 + 1.0 / layers as f64);
        for (places, layer) in sides.iter().flat_map(|places| (0..layers).map(move |layer| (places, layer))) {
            let element: [usize; 27] = std::array::from_fn(|n| {
                let (place, level) = (places[n % 9], 2 * layer + n / 9);
                self.node(place, if level == 0 { 0 } else { level + 1 }, || {
                    let [x, y, z] = envelope.offset_m(position(place));
                    let share = (share(level / 2) + share(level.div_ceil(2))) / 2.0;
                    let scale = 1.0 + share * (envelope.radius_m / norm([x, y, z]) - 1.0);
                    [scale * x, scale * y, scale * z + envelope.centre_z_m]
                })
            });
            self.elements.push(element);
            if layer + 1 == layers {
                self.on_envelope.push(Face { nodes: std::array::from_fn(|n| element[18 + n]), in_air: element[13] });
            }
        }
    }
}
