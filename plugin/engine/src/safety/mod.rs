//! The last stage before the actuator. It adds no latency.

mod limiter;
mod watchdog;

pub use limiter::{ActuatorPath, Limiter};
pub use watchdog::Watchdog;
