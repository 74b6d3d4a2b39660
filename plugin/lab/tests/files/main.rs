//! Files in, models out: every format, the model file, and the fitting of strikes and impact tests.

mod audio;
mod bench;
mod flight;
mod flight_log;
mod fuzz;
mod impact;
mod model_file;
mod models;
mod partial;
mod public_data;
mod records;
mod ringdown;
mod samples;
mod spectra;
mod strikes;
mod support;
mod takes;
mod text;
mod uff;
mod wired;
