//! The xylophone workshop, after Ulveczki and Rucz, "Coupled vibroacoustic finite element model of the sound
//! production of the xylophone".
//!
//! [`bar_modes`] solves a bar and [`tune`] designs one. [`tune_resonator`] fits a resonator to it, and [`Sharing`] one
//! to several. [`Coupled`] joins bar and air, to be struck or reduced; [`playable_bar`] goes from a [`Design`] straight
//! to what the engine plays. Everything is in SI units, and everything slow takes a [`Progress`].
//!
//! ```
//! use antinode_fem::{Geometry, Material, Request, bar_modes, quietly};
//!
//! let request = Request { count: 3, centre_line_only: true, ..Request::default() };
//! let bar = bar_modes(&Geometry::F4, &Material::ROSEWOOD, &request, &mut quietly)?;
//!
//! // The undercut puts the first overtone two octaves above the fundamental.
//! let partials_hz: Vec<f64> = bar.partials().map(|mode| mode.frequency_hz).collect();
//! assert!((partials_hz[0] - 349.0).abs() < 1.0);
//! assert!((partials_hz[1] / partials_hz[0] - 4.0).abs() < 0.02);
//! # Ok::<(), antinode_fem::Error>(())
//! ```

mod air;
mod bar;
mod coupled;
mod error;
mod factory;
mod material;
mod numerics;
mod progress;
mod tune;

pub use air::{Cavity, MAX_AIR_NODES, Resonator};
pub use bar::{BarMode, BarModes, Cut, Geometry, Kind, MAX_MODE_COUNT, MAX_UNKNOWNS, Request, bar_modes};
pub use coupled::{
    Coupled, Design, Detail, Energy, Ensemble, MAX_SHARING_BARS, Note, Outcome, Resonance, Sharing, Strike,
    playable_bar, resonance, tune_resonator,
};
pub use error::{Error, Result};
pub use factory::{FACTORY_NOTES, SolvedNote, factory_note};
pub use material::{MATERIALS, Material, NamedMaterial};
pub use progress::{Progress, quietly};
pub use tune::{Tuned, Wish, fit_modulus, tune};
