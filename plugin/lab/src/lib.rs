//! What Antinode does away from the audio thread: measuring, fitting, design, stability and file import.
//!
//! A [`session::Session`] does all of it for one engine. The parts also work alone, as here on a recording of a strike:
//!
//! ```
//! use antinode_lab::{model_file, ringdown};
//!
//! let ring = |time_s: f64| (-time_s / 0.2).exp() * (std::f64::consts::TAU * 440.0 * time_s).sin();
//! let samples: Vec<f32> = (0..48_000).map(|n| ring(f64::from(n) / 48_000.0) as f32).collect();
//!
//! let model = ringdown::fit(&samples, 48_000.0, None)?;
//! assert!((model.modes[0].frequency_hz - 440.0).abs() < 0.01);
//! assert!((model.modes[0].decay_s - 0.2).abs() < 0.002);
//! assert_eq!(model_file::from_json(&model_file::to_json(&model))?, model);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod closed_loop;
pub mod collocated;
mod encoding;
pub mod fit;
pub mod flight;
pub mod imitation;
pub mod impact;
pub mod import;
pub mod measure;
mod message;
pub mod model_file;
pub mod papers;
pub mod response;
pub mod ringdown;
pub mod session;
pub mod sound_check;
mod source;
pub mod stability;
pub mod take;
pub mod wind;
