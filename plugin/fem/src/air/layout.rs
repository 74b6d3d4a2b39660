//! Where the air's elements go: a graded grid in a box round bar and resonator, bent to fit the cut and a round tube.

use std::f64::consts::TAU;

use super::row::Row;
use super::{Cavity, Resonator, SOUND_SPEED_M_S};
use crate::numerics::grid::{self, graded};
use crate::numerics::{dot, norm};
use crate::{BarMode, Geometry};

/// At the highest frequency.
const ELEMENTS_PER_WAVELENGTH: f64 = 3.2;
/// How fast elements grow with the distance from an edge.
const GROWTH: f64 = 1.2;
/// The smallest elements: at the mouth's rim over its half width, and at the bar's edges over its width.
const AT_RIM: f64 = 0.035;
const AT_BAR: f64 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Outside,
    /// In the resonator.
    Inside,
    Bar,
    /// A lid or the baffle.
    Solid,
}

/// The sphere that carries the infinite elements. Over a baffle, its upper half.
#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub centre_z_m: f64,
    pub radius_m: f64,
    pub is_baffled: bool,
}

impl Envelope {
    /// `place_m` as seen from the centre.
    pub fn offset_m(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [x, y, z - self.centre_z_m]
    }

    /// How much sooner a listener hears the envelope than the middle of the bar's top.
    pub fn lead_s(&self, listener_m: [f64; 3]) -> f64 {
        (norm(listener_m) - norm(self.offset_m(listener_m)) + self.radius_m) / SOUND_SPEED_M_S
    }

    /// Its circumference in wavelengths, kR.
    pub fn wave_size(&self, frequency_hz: f64) -> f64 {
        TAU * frequency_hz * self.radius_m / SOUND_SPEED_M_S
    }
}

/// The mouth of a tube.
#[derive(Clone, Copy, Debug)]
pub struct Rim {
    z_m: f64,
    radius_m: f64,
}

impl Rim {
    /// At a distance r from a knife edge, the square of an ideal flow's speed is `radius / (4 pi r)` times that in the
    /// tube, so its loss would grow without bound on finer meshes. Real rims are blunt. This factor on the viscous loss
    /// takes the excess out, and leaves the loss of the flow in the tube, as Zwikker and Kosten count it.
    pub fn share_of_shear(&self, z_m: f64) -> f64 {
        1.0 - (2.0 * TAU * (z_m - self.z_m) / self.radius_m).exp()
    }
}

/// A quarter of the scene, in the axes of [`Geometry`].
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    bar: Option<Geometry>,
    row: Row,
    pub resonator: Option<Resonator>,
    pub mouth_z_m: f64,
    pub floor_z_m: f64,
    /// Of the box, from the envelope's centre.
    pub reach_m: [f64; 3],
    pub envelope: Envelope,
}

impl Layout {
    pub fn new(bar: Option<Geometry>, resonator: Option<Resonator>) -> Self {
        Self::in_row(bar, Row::ALONE, resonator)
    }

    pub fn in_row(bar: Option<Geometry>, row: Row, resonator: Option<Resonator>) -> Self {
        let [half_length, half_width, thickness] =
            bar.map_or([0.0; 3], |bar| [bar.length_m / 2.0, bar.width_m / 2.0, bar.thickness_m]);
        let (mouth, cavity, neck_m) = resonator.map_or(([0.0; 2], [0.0; 2], 0.0), |resonator| resonator.outline_m());
        let mouth_z_m = -thickness - resonator.map_or(0.0, |resonator| resonator.gap_m);
        let floor_z_m = mouth_z_m - neck_m - resonator.map_or(0.0, |resonator| resonator.depth_m);
        let is_baffled = resonator.is_some_and(|resonator| resonator.is_baffled);
        let centre_z_m = if is_baffled { mouth_z_m } else { floor_z_m / 2.0 };
        let margin_m = 0.8 * half_width.max(thickness / 2.0).max(mouth[0].min(mouth[1]));
        let half_row = half_width + row.centres_m(2.0 * half_width).fold(0.0, f64::max);
        let tight = [half_length.max(cavity[0]), half_row.max(cavity[1]), -centre_z_m].map(|reach| reach + margin_m);
        // A slender box would leave few, stretched elements on the sphere.
        let reach_m = tight.map(|reach| reach.max(0.3 * norm(tight)));
        let envelope = Envelope { centre_z_m, radius_m: 1.06 * norm(reach_m), is_baffled };
        Self { bar, row, resonator, mouth_z_m, floor_z_m, reach_m, envelope }
    }

    /// How far a mode of the moving bar displaces a place on any bar, along `normal`.
    pub fn motion(&self, mode: &BarMode, place_m: [f64; 3], normal: [f64; 3]) -> f64 {
        let moving = self.bar.and_then(|bar| self.row.on_moving_bar(bar.width_m, place_m));
        moving.map_or(0.0, |(place_m, share)| share * dot(&mode.displacement(place_m), &normal))
    }

    pub fn rim(&self) -> Option<Rim> {
        let Cavity::Tube { radius_m } = self.resonator?.cavity else { return None };
        Some(Rim { z_m: self.mouth_z_m, radius_m })
    }

    /// The longest element for sound up to `band_hz`.
    pub fn longest_m(band_hz: f64) -> f64 {
        SOUND_SPEED_M_S / band_hz / ELEMENTS_PER_WAVELENGTH
    }

    /// The element edges along one axis, before the grid is bent.
    pub fn edges(&self, axis: usize, band_hz: f64, refinement: f64) -> Vec<f64> {
        let Envelope { centre_z_m, radius_m, is_baffled } = self.envelope;
        let centre = if axis == 2 { centre_z_m } else { 0.0 };
        let mut planes = vec![centre + self.reach_m[axis]];
        planes.push(if axis == 2 && !is_baffled { centre - self.reach_m[2] } else { centre });
        // Places where the flow is singular, each with its element size.
        let mut corners = Vec::new();
        if let Some(bar) = self.bar {
            let size = AT_BAR * bar.width_m.max(bar.thickness_m);
            match axis {
                0 => corners.push((bar.length_m / 2.0, 1.5 * size)),
                1 => {
                    let sides = |centre_m: f64| [centre_m - bar.width_m / 2.0, centre_m + bar.width_m / 2.0];
                    corners.extend(
                        self.row.centres_m(bar.width_m).flat_map(sides).filter(|&y| y > 0.0).map(|y| (y, size)),
                    );
                }
                _ => corners.extend([(0.0, size), (-bar.thickness_m, size)]),
            }
            planes.extend(bar.cut.filter(|_| axis == 0).map(|cut| cut.length_m / 2.0));
        }
        if let Some(resonator) = self.resonator {
            let (mouth, cavity, neck_m) = resonator.outline_m();
            // The rim of a free tube is a knife edge; any other is a right angle, and milder.
            let is_sharp = neck_m == 0.0 && !is_baffled;
            let size = AT_RIM * mouth[0].min(mouth[1]) * if is_sharp { 1.0 } else { 1.5 };
            if axis == 2 {
                corners.extend([(self.mouth_z_m, size), (self.mouth_z_m - neck_m, size)]);
                planes.push(self.floor_z_m);
            } else {
                corners.push((mouth[axis], size));
                planes.push(cavity[axis]);
            }
        }
        planes.extend(corners.iter().map(|corner| corner.0));
        let nearest_m = self.reach_m.into_iter().fold(f64::MAX, f64::min);
        let longest_m = Self::longest_m(band_hz);
        grid::edges(&planes, |x| {
            // The box's faces are projected on the sphere, which magnifies the nearest most.
            let shrinking = (nearest_m.powi(2) + (x - centre).powi(2)) / (nearest_m * radius_m);
            let mut size = longest_m.min(shrinking * (1.3 * longest_m).min(0.5 * radius_m));
            if let Some(bar) = self.bar.filter(|bar| axis == 0 && x < bar.length_m / 2.0) {
                size = size.min(bar.length_m / 8.0);
            }
            corners.iter().fold(size, |size, &(place, least)| size.min(graded(x, place, least, GROWTH))) / refinement
        })
    }

    /// What fills the unbent grid at a place.
    pub fn region(&self, [x, y, z]: [f64; 3]) -> Region {
        let is_across = |width_m: f64| self.row.centres_m(width_m).any(|centre_m| (y - centre_m).abs() < width_m / 2.0);
        if self
            .bar
            .is_some_and(|bar| x < bar.length_m / 2.0 && is_across(bar.width_m) && (-bar.thickness_m..0.0).contains(&z))
        {
            return Region::Bar;
        }
        let Some(resonator) = self.resonator.filter(|_| z < self.mouth_z_m) else { return Region::Outside };
        let (mouth, cavity, neck_m) = resonator.outline_m();
        let is_within = |half: [f64; 2]| x < half[0] && y < half[1] && z > self.floor_z_m;
        if is_within(if z > self.mouth_z_m - neck_m { mouth } else { cavity }) {
            Region::Inside
        } else if resonator.is_baffled || is_within(cavity) {
            Region::Solid
        } else {
            Region::Outside
        }
    }

    /// Bends the grid: the bar's underside rises into the cut, and a square as wide as the tube becomes its disc.
    pub fn bent(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let mut place = [x, y, z];
        let underside = self.bar.map_or(0.0, |bar| -bar.thickness_m);
        if let Some(bar) = self.bar {
            let anchor =
                if self.resonator.is_some() { self.mouth_z_m } else { self.envelope.centre_z_m - self.reach_m[2] };
            let share = if z > underside { z / underside } else { (z - anchor) / (underside - anchor) };
            place[2] += share.max(0.0) * (bar.thickness_m - bar.thickness_at(x));
        }
        if let Some(Resonator { cavity: Cavity::Tube { radius_m }, .. }) = self.resonator {
            let height =
                if self.bar.is_some() { ((underside - z) / (underside - self.mouth_z_m)).clamp(0.0, 1.0) } else { 1.0 };
            let fading = |axis: usize| ((self.reach_m[axis] - [x, y][axis]) / (self.reach_m[axis] - radius_m)).min(1.0);
            let share = height * fading(0) * fading(1);
            let [u, v] = [x, y].map(|coordinate| (coordinate / radius_m).min(1.0));
            place[0] += share * radius_m * u * ((1.0 - v * v / 2.0).sqrt() - 1.0);
            place[1] += share * radius_m * v * ((1.0 - u * u / 2.0).sqrt() - 1.0);
        }
        place
    }
}
