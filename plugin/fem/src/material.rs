//! Orthotropic materials with viscoelastic loss.
//!
//! Axis 1 runs along the bar and its grain, 2 across it, 3 through it. `nu_ij = -strain_j / strain_i` under stress
//! along `i`, and shear strains are engineering strains.

use std::f64::consts::TAU;
use std::str::FromStr;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Side, mat};
use serde::{Deserialize, Serialize};

use crate::error::within;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Material {
    /// E1, E2, E3.
    pub young_pa: [f64; 3],
    /// nu12, nu13, nu23.
    pub poisson: [f64; 3],
    /// G12, G13, G23.
    pub shear_pa: [f64; 3],
    pub density_kg_m3: f64,
    /// The part of the loss factor that does not depend on frequency.
    pub loss_factor: f64,
    /// The Kelvin-Voigt time: it adds `retardation_s * omega` to the loss factor.
    pub retardation_s: f64,
}

/// A material of the catalogue.
#[derive(Clone, Copy, Debug)]
pub struct NamedMaterial {
    pub name: &'static str,
    /// Where its constants come from.
    pub source: &'static str,
    pub material: Material,
}

/// The catalogue. Every loss is assumed: it depends on the cords as much as on the stock.
pub const MATERIALS: [NamedMaterial; 4] = [
    NamedMaterial {
        name: "rosewood",
        source: "E1, density and loss assumed; ratios and Poisson's numbers of Honduras mahogany, Wood Handbook 2010",
        material: Material::ROSEWOOD,
    },
    NamedMaterial {
        name: "aluminium",
        source: "nominal values for wrought alloys; loss assumed, cords included",
        material: Material::ALUMINIUM,
    },
    NamedMaterial {
        name: "steel",
        source: "nominal values for carbon steel; loss assumed, cords included",
        material: Material::isotropic(210e9, 0.30, 7850.0, 4e-4),
    },
    NamedMaterial {
        name: "glass",
        source: "nominal values for soda-lime glass; loss assumed, cords included",
        material: Material::isotropic(72e9, 0.22, 2500.0, 1.5e-3),
    },
];

impl Material {
    /// Like rosewood, but not measured on it: see [`MATERIALS`].
    pub const ROSEWOOD: Self = Self {
        young_pa: [20e9, 2.14e9, 1.28e9],
        poisson: [0.314, 0.533, 0.600],
        shear_pa: [1.32e9, 1.72e9, 0.56e9],
        density_kg_m3: 1000.0,
        loss_factor: 0.0058,
        retardation_s: 1e-7,
    };

    pub const ALUMINIUM: Self = Self::isotropic(70e9, 0.33, 2700.0, 6e-4);

    pub const fn isotropic(young_pa: f64, poisson: f64, density_kg_m3: f64, loss_factor: f64) -> Self {
        let shear_pa = [young_pa / (2.0 * (1.0 + poisson)); 3];
        Self {
            young_pa: [young_pa; 3],
            poisson: [poisson; 3],
            shear_pa,
            density_kg_m3,
            loss_factor,
            retardation_s: 0.0,
        }
    }

    /// The energy lost in a radian, over the energy stored.
    pub fn loss_factor_at(&self, frequency_hz: f64) -> f64 {
        self.loss_factor + self.retardation_s * TAU * frequency_hz
    }

    /// Refuses constants that no solid has.
    pub fn check(&self) -> Result<()> {
        self.normal_stiffness_pa().map(|_| ())
    }

    /// The block of the stiffness matrix that links normal strains to normal stresses.
    pub(crate) fn normal_stiffness_pa(&self) -> Result<[[f64; 3]; 3]> {
        let moduli = ["E1", "E2", "E3", "G12", "G13", "G23"].iter().zip(self.young_pa.iter().chain(&self.shear_pa));
        for (name, &modulus) in moduli {
            if modulus <= 0.0 {
                return Err(Error::Refused(format!("the material is not positive definite: {name} is {modulus} Pa")));
            }
            within(&format!("{name} (given in Pa)"), modulus / 1e9, 1e-3, 2e3, "GPa")?;
        }
        within("the density", self.density_kg_m3, 10.0, 30_000.0, "kg/m3")?;
        within("the loss factor", self.loss_factor, 1e-6, 0.2, "")?;
        within("the retardation time", self.retardation_s * 1e6, 0.0, 2.0, "microseconds")?;
        let ([e1, e2, e3], [nu12, nu13, nu23]) = (self.young_pa, self.poisson);
        let scaled_compliance =
            mat![[1.0, -nu12, -nu13], [-nu12, e1 / e2, -nu23 * e1 / e2], [-nu13, -nu23 * e1 / e2, e1 / e3]];
        // Rounding can leave a singular matrix, such as that of nu = 0.5, with a tiny positive pivot.
        let factor = scaled_compliance.llt(Side::Lower).ok().filter(|factor| factor.L()[(2, 2)] > 1e-4);
        let inverse = factor.map(|factor| factor.inverse()).ok_or_else(|| {
            Error::Refused(format!(
                "the material is not positive definite: Poisson's ratios {nu12}, {nu13}, {nu23} are too large for its moduli"
            ))
        })?;
        Ok(std::array::from_fn(|i| std::array::from_fn(|j| e1 * inverse[(i, j)])))
    }
}

/// What a solid is taken to have when only its modulus and density are given. Metals lie between 0.27 and 0.35.
const USUAL_POISSON: f64 = 0.3;

fn named(word: &str) -> Option<Material> {
    let name = word.trim().to_lowercase().replace("aluminum", "aluminium");
    MATERIALS.iter().find(|named| named.name == name).map(|named| named.material)
}

/// A modulus may have its unit.
fn number(word: &str) -> Option<f64> {
    let word = word.trim().to_lowercase();
    let in_unit = |(unit, pa): (&str, f64)| Some(word.strip_suffix(unit)?.trim().parse::<f64>().ok()? * pa);
    [("", 1.0), ("pa", 1.0), ("mpa", 1e6), ("gpa", 1e9)].into_iter().find_map(in_unit)
}

impl FromStr for Material {
    type Err = Error;

    /// In SI units, one of:
    /// - a name from [`MATERIALS`];
    /// - `NAME,E,rho`: that material with this density, and all its moduli in proportion to this E1;
    /// - `E,rho` or `E,nu,rho`: an isotropic solid with aluminium's loss;
    /// - `E1,E2,E3,nu12,nu13,nu23,G12,G13,G23,rho`, with rosewood's loss.
    fn from_str(text: &str) -> Result<Self> {
        let mut words = text.split(',').peekable();
        let like = words.next_if(|word| named(word).is_some()).and_then(named);
        let numbers: Option<Vec<f64>> = words.map(number).collect();
        let isotropic =
            |young_pa, poisson, density| Self::isotropic(young_pa, poisson, density, Self::ALUMINIUM.loss_factor);
        let material = match (like, numbers.as_deref()) {
            (Some(like), Some([])) => like,
            (Some(like), Some(&[e1, density_kg_m3])) => {
                let scaled = |moduli: [f64; 3]| moduli.map(|modulus| modulus / like.young_pa[0] * e1);
                Self { young_pa: scaled(like.young_pa), shear_pa: scaled(like.shear_pa), density_kg_m3, ..like }
            }
            (None, Some(&[young_pa, density])) => isotropic(young_pa, USUAL_POISSON, density),
            // No density is below 1, and no Poisson's ratio above it, so these may come in either order.
            (None, Some(&[young_pa, a, b])) => isotropic(young_pa, a.min(b), a.max(b)),
            (None, Some(&[e1, e2, e3, nu12, nu13, nu23, g12, g13, g23, density_kg_m3])) => {
                let (young_pa, poisson, shear_pa) = ([e1, e2, e3], [nu12, nu13, nu23], [g12, g13, g23]);
                Self { young_pa, poisson, shear_pa, density_kg_m3, ..Self::ROSEWOOD }
            }
            _ => {
                let names = MATERIALS.map(|named| named.name).join(", ");
                return Err(Error::Refused(format!(
                    "\"{text}\" is no material: give one of {names}; a modulus and a density, as E,rho or NAME,E,rho; or \
                     the ten numbers E1,E2,E3,nu12,nu13,nu23,G12,G13,G23,rho"
                )));
            }
        };
        material.check().map(|()| material)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_isotropic_stiffness_has_the_lame_constants() {
        let stiffness = Material::isotropic(1e10, 0.25, 1000.0, 0.01).normal_stiffness_pa().unwrap();
        assert!((stiffness[1][1] - 1.2e10).abs() < 1.0 && (stiffness[0][2] - 0.4e10).abs() < 1.0);
    }

    #[test]
    fn a_modulus_and_a_density_make_an_isotropic_solid_or_scale_a_named_one() {
        for text in ["70e9,0.33,2700", "70 GPa, 2700, 0.33", "Aluminum,70000MPa,2700"] {
            assert_eq!(text.parse(), Ok(Material::ALUMINIUM), "{text}");
        }
        assert_eq!("104e9,8500".parse::<Material>().unwrap().shear_pa, [40e9; 3]);
        let spruce: Material = "rosewood,10e9,400".parse().unwrap();
        assert!((spruce.shear_pa[1] - 0.86e9).abs() < 1.0 && spruce.density_kg_m3 == 400.0);
        for (text, cause) in [("100,8500", "given in Pa"), ("100e9,8.5", "density"), ("oak,1e10,700", "no material")] {
            assert!(text.parse::<Material>().unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn the_catalogue_holds_only_possible_solids() {
        for named in MATERIALS {
            assert_eq!(named.material.check(), Ok(()));
            assert_eq!(named.name.to_uppercase().parse(), Ok(named.material));
        }
    }
}
