//! The real-time part of Antinode: instruments, controllers and safety.
//!
//! An [`Engine`] takes [`settings::Settings`] and [`Event`]s and processes audio in place. After construction it never
//! allocates, locks, logs or panics. Whatever takes time is done elsewhere, through the other end of its [`link`].
//!
//! This strikes the simulated bar, and then the same bar made to ring four times as long:
//!
//! ```
//! use antinode_engine::settings::Settings;
//! use antinode_engine::{Engine, Event};
//!
//! let late_peak = |decay_ratio: f64| {
//!     let (mut engine, _link) = Engine::new(48_000.0);
//!     let mut settings = Settings::default();
//!     settings.modal.modes[0].decay_ratio = decay_ratio;
//!     engine.set_settings(&settings);
//!     engine.event(Event::MEDIUM_STRIKE);
//!     let (mut left, mut right) = (vec![0.0; 12_000], vec![0.0; 12_000]);
//!     engine.process(&mut left, &mut right);
//!     left[9_600..].iter().fold(0.0, |peak: f32, sample| peak.max(sample.abs()))
//! };
//! assert!(late_peak(4.0) > 10.0 * late_peak(1.0));
//! ```

pub mod controllers;
pub mod dsp;
mod engine;
mod estimator;
mod feedback;
pub mod flight;
pub mod instruments;
pub mod link;
pub mod live;
mod messages;
pub mod model;
mod notes;
mod perform;
mod performance;
mod physics;
mod rehearsal;
mod released;
pub mod safety;
mod scene;
pub mod settings;
pub mod simulation;
pub mod stability;
mod stimulus;
pub mod study;

pub use engine::{Engine, Signal};
pub use estimator::{Doubt, Estimate, ModeEstimate};
pub use messages::Notice;
pub use notes::{HeardNote, MAX_NOTES};
pub use num_complex::Complex64;
pub use perform::{Pose, Transport};
pub use performance::{Event, Expression, NoteId, Performance};
