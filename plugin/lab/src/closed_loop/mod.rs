//! Measures the closed loop through the summing input, as Boutin, Besnainou and Polack (2015) do in their equation 2,
//! and sets it beside what the model predicts.
//!
//! A controller with an observer knows what input 2 sends, so its loop from there is not `G / (1 - G K)`. The
//! prediction is therefore the same measurement, made by the engine on the model.

mod bench;
mod curve;
mod error;
mod forecast;
mod sweep;

pub use bench::SimulatedRig;
pub use curve::{Curve, Peak};
pub use error::LoopError;
pub use forecast::{Comparison, Forecast, ModePeaks};
