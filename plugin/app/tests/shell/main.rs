//! The parameters, presets, state, MIDI and command line.

mod command_line;
mod files;
mod guitar;
mod matching;
mod midi;
mod papers;
mod parameters;
mod presets;
mod promises;
mod released;
mod released_paths;
mod render;
mod scores;
mod state;
mod support;
mod takes;
mod typing;
mod vst3;
mod wind;
mod workshop;
