//! The Antinode plugin: parameters, presets, project state, the shell that hosts load, and the editor.
//!
//! The library is public so that the `antinode` program and the tests can use it. It is no stable interface.
//!
//! An [`instance::Instance`] holds the parameters, and a [`processor::Processor`] plays it:
//!
//! ```
//! use std::sync::Arc;
//!
//! use antinode::{instance::Instance, params::Param, processor::Processor};
//! use antinode_engine::Event;
//!
//! let instance = Arc::new(Instance::default());
//! instance.params.set(Param::require("Mode 1 Pitch")?, 100.0);
//!
//! let mut processor = Processor::new(instance, 48_000.0);
//! let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
//! processor.engine.event(Event::MEDIUM_STRIKE);
//! processor.process(&mut left, &mut right);
//!
//! // The bar's own pitch is 495.7 Hz, a semitone lower.
//! let heard = antinode_lab::ringdown::partial_near(&left[2400..], 48_000.0, 510.0, 0.1).unwrap();
//! assert!((heard.frequency_hz - 525.2).abs() < 1.0);
//! # Ok::<(), anyhow::Error>(())
//! ```

pub mod devices;
pub mod editor;
pub mod files;
pub mod imitation;
pub mod instance;
pub mod midi;
pub mod params;
pub mod plot;
pub mod presets;
pub mod processor;
pub mod state;
pub mod worker;

mod shell;

pub use shell::{Antinode, AntinodeInstrument};

#[cfg(all(target_os = "macos", feature = "audio-unit"))]
clap_wrapper::export_auv2!();
