//! Files in, models out: audio, text and UFF import, the model file, and the fitting of struck recordings.

mod audio;
mod flight;
mod flight_log;
mod fuzz;
mod model_file;
mod models;
mod partial;
mod public_data;
mod ringdown;
mod samples;
mod support;
mod takes;
mod text;
mod uff;
mod wired;
