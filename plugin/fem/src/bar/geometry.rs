//! The shape of a bar. x runs along it and y across it, both from its centre; z is 0 on its flat top and points up.

use serde::{Deserialize, Serialize};

use crate::error::{length_within, within};
use crate::{Error, Result};

/// An arch cut into the underside, the same across the width.
/// The bar's thickness there is `thickness + (full thickness - thickness) |2x / length|^exponent`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cut {
    pub length_m: f64,
    /// What remains at the centre.
    pub thickness_m: f64,
    /// 1 is a V, 2 a parabola; higher exponents flatten the middle.
    pub exponent: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    pub length_m: f64,
    pub width_m: f64,
    pub thickness_m: f64,
    pub cut: Option<Cut>,
}

impl Geometry {
    /// In rosewood this is an F4 tuned to 1:4:10.
    pub const F4: Self = Self {
        length_m: 0.284,
        width_m: 0.036,
        thickness_m: 0.018,
        cut: Some(Cut { length_m: 0.1224, thickness_m: 0.00668, exponent: 4.0 }),
    };

    /// The most that the length may exceed the width or the thinnest place by.
    pub const MAX_SLENDERNESS: f64 = 2000.0;

    pub fn thickness_at(&self, x_m: f64) -> f64 {
        match self.cut {
            Some(cut) if x_m.abs() < cut.length_m / 2.0 => {
                let rise = (2.0 * x_m.abs() / cut.length_m).powf(cut.exponent);
                cut.thickness_m + (self.thickness_m - cut.thickness_m) * rise
            }
            _ => self.thickness_m,
        }
    }

    pub fn volume_m3(&self) -> f64 {
        let removed =
            |cut: Cut| cut.length_m * (self.thickness_m - cut.thickness_m) * cut.exponent / (cut.exponent + 1.0);
        self.width_m * (self.length_m * self.thickness_m - self.cut.map_or(0.0, removed))
    }

    /// Refuses a shape that cannot be made or is past the solver's limits.
    pub fn check(&self) -> Result<()> {
        let thinnest_m = self.length_m / Self::MAX_SLENDERNESS;
        length_within("the bar's length", self.length_m, 0.005, 5.0)?;
        length_within("the bar's width", self.width_m, thinnest_m, 2.0 * self.length_m)?;
        length_within("the bar's thickness", self.thickness_m, thinnest_m, self.length_m)?;
        let Some(cut) = self.cut else { return Ok(()) };
        let mm = |length_m: f64| (length_m * 1e6).round() / 1e3;
        if cut.thickness_m <= 0.0 {
            let left = mm(cut.thickness_m);
            return Err(Error::Refused(format!("the cut is deeper than the bar: it leaves a thickness of {left} mm")));
        }
        if cut.thickness_m > self.thickness_m {
            let (left, full) = (mm(cut.thickness_m), mm(self.thickness_m));
            return Err(Error::Refused(format!(
                "the cut does not fit the bar: its thickness is what remains, and {left} mm is more than the bar's {full} mm"
            )));
        }
        length_within("the thickness left by the cut", cut.thickness_m, thinnest_m, self.thickness_m)?;
        length_within("the cut's length", cut.length_m, self.length_m / 100.0, self.length_m)?;
        within("the cut's exponent", cut.exponent, 0.5, 32.0, "")
    }
}
