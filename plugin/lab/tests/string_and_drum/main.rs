//! The string, the analogs and the drum, heard from outside the engine.

mod analogs;
mod bandwidth;
mod drum;
mod drum_control;
mod glide;
mod guitar;
mod live;
mod pairs;
mod papers;
mod passivity;
mod string;
mod support;
