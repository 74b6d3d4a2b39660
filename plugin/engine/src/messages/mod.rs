//! Plain data that passes between the engine and the thread that thinks for it. None of it owns heap memory.

mod command;
mod notice;
mod report;
mod telemetry;

pub use command::{Approval, Command, Measurement, Verdict};
pub use notice::Notice;
pub use report::{Alarm, Report, Subject};
pub use telemetry::{Phase, Telemetry};
