//! What is to be solved: one note, and how much of its physics.

use serde::{Deserialize, Serialize};

use crate::air::Layout;
use crate::error::within;
use crate::numerics::norm;
use crate::{Error, Geometry, Material, Resonator, Result};

/// One note of an instrument.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Design {
    pub geometry: Geometry,
    pub material: Material,
    pub resonator: Option<Resonator>,
}

impl Default for Design {
    /// A rosewood F4 with no resonator.
    fn default() -> Self {
        Self { geometry: Geometry::F4, material: Material::ROSEWOOD, resonator: None }
    }
}

impl Design {
    /// Refuses at once what [`Coupled::new`](crate::Coupled::new) would refuse for its shape or material.
    pub fn check(&self) -> Result<()> {
        self.geometry.check()?;
        self.material.check()?;
        self.resonator.map_or(Ok(()), |resonator| resonator.check())
    }

    /// Where a player's ear is, over the near end of the bar. It moves away from a very large instrument.
    pub fn players_ear_m(&self) -> [f64; 3] {
        let ear_m = [0.4, 0.1, 0.6];
        let scale = (1.5 * self.layout().envelope.radius_m / norm(ear_m)).max(1.0);
        ear_m.map(|coordinate| scale * coordinate)
    }

    /// Refuses a listener who is not in the open air outside the finite elements.
    pub fn check_listener(&self, listener_m: [f64; 3]) -> Result<()> {
        let envelope = self.layout().envelope;
        let offset_m = envelope.offset_m(listener_m);
        if envelope.is_baffled && offset_m[2] < 0.0 {
            return Err(Error::Refused("the listener is below the baffle".into()));
        }
        within(
            "the listener's distance from the middle of the instrument",
            norm(offset_m),
            envelope.radius_m,
            100.0,
            "m",
        )
    }

    pub(super) fn layout(&self) -> Layout {
        Layout::new(Some(self.geometry), self.resonator)
    }
}

/// How much of the physics a [`Coupled`](crate::Coupled) holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detail {
    /// The bar's modes above this are left out. A hard mallet's force depends a little on it.
    pub highest_hz: f64,
    /// Adds the torsional and lateral modes, which a stroke beside the centre line needs.
    pub off_centre: bool,
    /// The modes up to this frequency are coupled to the air's finite elements; higher ones radiate as a plate does.
    /// `None` takes those for which the envelope is at most 11 wavelengths round.
    pub air_band_hz: Option<f64>,
    /// Divides the size of the air's elements.
    pub air_refinement: f64,
    pub in_vacuum: bool,
}

impl Default for Detail {
    fn default() -> Self {
        Self { highest_hz: 20_000.0, off_centre: false, air_band_hz: None, air_refinement: 1.0, in_vacuum: false }
    }
}
