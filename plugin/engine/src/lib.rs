//! The real-time part of Antinode.

pub mod model;
pub mod settings;

pub use num_complex::Complex64;
