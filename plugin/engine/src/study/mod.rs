//! Works out the limits for a scene, on a copy of the loop that never runs.

mod regions;
mod survey;
mod task;

pub use survey::Study;
pub(crate) use task::Surveyor;
