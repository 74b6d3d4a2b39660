//! The two ends of the link.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use super::wiring::SharedCaution;
use crate::messages::{Approval, Command, Measurement, Report, Subject, Telemetry};
use crate::scene::{Library, Limits};

/// Ten seconds at 48 kHz, for hosts that run far ahead of real time. The pages are touched only by a measurement.
const CAPTURE_FRAMES: usize = 1 << 19;
const SCOPE_FRAMES: usize = 1 << 16;

/// The end that the engine holds.
pub(crate) struct EngineEnd {
    pub commands: Consumer<Command>,
    pub library: Output<Library>,
    pub measurement: Output<Option<Measurement>>,
    pub limits: Output<Limits>,
    pub approval: Output<Option<Approval>>,
    pub recorder: Recorder,
    pub scope: Producer<f32>,
    pub telemetry: Input<Telemetry>,
    pub is_watched: Arc<AtomicBool>,
}

/// The end away from the audio thread. What is written to a buffer takes effect before any command pushed later.
pub struct Link {
    pub commands: Producer<Command>,
    pub library: Input<Library>,
    pub measurement: Input<Option<Measurement>>,
    /// For `Live`. A simulated instrument's are the engine's own work.
    pub limits: Input<Limits>,
    /// Written after the limits, and again and again while they hold. Once one is overdue, control stops growing.
    pub approval: Input<Option<Approval>>,
    pub reports: Consumer<Report>,
    /// Sensor and actuator, during sweeps and probes.
    pub capture: Consumer<[f32; 2]>,
    /// The sensor in `Live` and the sound otherwise, while `is_watched`.
    pub scope: Consumer<f32>,
    pub telemetry: Output<Telemetry>,
    pub caution: SharedCaution,
    pub is_watched: Arc<AtomicBool>,
}

pub(crate) fn ends() -> (EngineEnd, Link) {
    let (commands, reports) = (RingBuffer::new(256), RingBuffer::new(64));
    let (capture, scope) = (RingBuffer::new(CAPTURE_FRAMES), RingBuffer::new(SCOPE_FRAMES));
    let (library, measurement) = (triple_buffer(&Library::default()), triple_buffer(&None));
    let (limits, telemetry) = (triple_buffer(&Limits::NONE), triple_buffer(&Telemetry::default()));
    let approval = triple_buffer(&None);
    let is_watched = Arc::new(AtomicBool::new(false));
    let engine_end = EngineEnd {
        commands: commands.1,
        library: library.1,
        measurement: measurement.1,
        limits: limits.1,
        approval: approval.1,
        recorder: Recorder { reports: reports.0, capture: capture.0, end: 0, frames: 0, has_gaps: false },
        scope: scope.0,
        telemetry: telemetry.0,
        is_watched: is_watched.clone(),
    };
    let link = Link {
        commands: commands.0,
        library: library.0,
        measurement: measurement.0,
        limits: limits.0,
        approval: approval.0,
        reports: reports.1,
        capture: capture.1,
        scope: scope.1,
        telemetry: telemetry.1,
        caution: SharedCaution::default(),
        is_watched,
    };
    (engine_end, link)
}

/// Sends recordings through the capture queue.
pub(crate) struct Recorder {
    reports: Producer<Report>,
    capture: Producer<[f32; 2]>,
    end: u64,
    frames: usize,
    has_gaps: bool,
}

impl Recorder {
    #[inline]
    pub fn record(&mut self, sensor: f64, actuator: f64) {
        if self.capture.push([sensor as f32, actuator as f32]).is_ok() {
            self.end += 1;
            self.frames += 1;
        } else {
            self.has_gaps = true;
        }
    }

    /// Ends the recording, if there is one. With the queue full no answer comes, and the engine stays silent.
    pub fn finish(&mut self, ticket: u64, subject: Subject) {
        if self.frames > 0 || self.has_gaps {
            let _ = self.reports.push(Report {
                ticket,
                end: self.end,
                frames: self.frames,
                has_gaps: self.has_gaps,
                subject,
            });
        }
        (self.frames, self.has_gaps) = (0, false);
    }
}
