//! What the engine asks to have analysed.

use crate::stimulus::SweepReport;

/// A recording has ended. Its frames are the last `frames` of the first `end` in the capture queue.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    pub ticket: u64,
    pub end: u64,
    pub frames: usize,
    /// The queue was full at some point.
    pub has_gaps: bool,
    pub subject: Subject,
}

#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Sweeps(SweepReport),
    /// `alarm` is why the estimate was lost; `None` when arming.
    Probe {
        attempt: u32,
        alarm: Option<Alarm>,
    },
    #[deprecated = "no probe is added to a controller's output"]
    ProbeUnderControl,
    Abandoned,
}

/// Why the estimate is lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alarm {
    /// The watchdog has had to cut in.
    Howl,
    /// The actuator has next to no effect.
    Mismatch,
}
