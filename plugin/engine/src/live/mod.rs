//! The loop round a real instrument. Only sweeps, a probe or an armed controller ever reach the actuator.

mod driver;
mod lull;
mod machine;
mod ports;
mod today;

pub use crate::released::live::*;
pub(crate) use driver::Live;
pub(crate) use ports::Ports;
