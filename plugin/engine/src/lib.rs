//! The real-time part of Antinode: instruments, controllers and safety.
//!
//! An [`Engine`] takes [`settings::Settings`] and [`Event`]s and processes audio in place. After construction it never
//! allocates, locks, logs or panics. Whatever takes time is done elsewhere, through the other end of its [`link`].

pub mod controllers;
pub mod dsp;
mod engine;
mod estimate;
mod estimator;
pub mod flight;
pub mod instruments;
pub mod link;
pub mod live;
pub mod model;
mod notice;
mod performance;
mod rehearsal;
pub mod safety;
pub mod settings;
pub mod simulation;

pub use engine::{Engine, Signal};
pub use estimate::{Doubt, Estimate, ModeEstimate};
pub use notice::Notice;
pub use num_complex::Complex64;
pub use performance::{Event, Performance};
