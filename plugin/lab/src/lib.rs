//! What Antinode does away from the audio thread: measuring, fitting, design, stability and file import.

pub mod collocated;
pub mod fit;
pub mod flight;
pub mod import;
pub mod measure;
pub mod model_file;
pub mod papers;
pub mod response;
pub mod ringdown;
pub mod session;
pub mod stability;
pub mod take;
pub mod wind;
