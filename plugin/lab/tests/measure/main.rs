//! The measurement, the probe and the fit, against simulated instruments whose response is known in closed form.

mod closed_loop;
mod files;
mod level;
mod plant;
mod probe;
mod refusals;
mod responses;
mod stimulus;
mod sweeps;
mod tables;
