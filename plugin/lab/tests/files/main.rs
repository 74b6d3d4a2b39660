//! Files in, models out: audio, text and UFF import, the model file, and the fitting of struck recordings.

mod model_file;
mod partial;
mod support;
