//! Plain data between the engine and the thread that thinks for it, through queues that never block.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use arrayvec::ArrayVec;
use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use crate::controllers::modal::{Goal, StableRegion};
use crate::controllers::reed::{Fingering, MAX_FINGERINGS};
use crate::instruments::tube::AirColumn;
use crate::instruments::xylophone::PlayableBar;
use crate::live::stimulus::{ProbePlan, SweepReport};
use crate::live::{Alarm, Phase};
use crate::model::{CompactModel, MODE_SLOTS, Origin};
use crate::settings::{BAND_COUNT, InstrumentKind, Settings};
use crate::{Estimate, Event, Notice, Performance};

/// Ten seconds at 48 kHz, for hosts that run far ahead of real time. The pages are touched only by a measurement.
const CAPTURE_FRAMES: usize = 1 << 19;
const SCOPE_FRAMES: usize = 1 << 16;

/// What the simulated instruments and the controllers are handed from outside. Nothing in it may own heap memory.
#[derive(Clone, Debug, Default)]
pub struct Library {
    /// Rises with every change.
    pub revision: u64,
    /// What `Measured` plays.
    pub twin: Option<CompactModel>,
    /// While there is one, `Xylophone` plays it in place of the factory bars.
    pub workshop_bar: Option<PlayableBar>,
    /// What `Tube` plays when its shape is `Imported`.
    pub tube: Option<AirColumn>,
    /// The real tube's fingerings, by rising note.
    pub fingerings: ArrayVec<Fingering, MAX_FINGERINGS>,
}

/// The stored model, as the engine needs it.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub model: CompactModel,
    pub origin: Origin,
    pub probe: ProbePlan,
}

/// What the stability analysis allows.
#[derive(Clone, Debug, PartialEq)]
pub struct Limits {
    /// The instrument that they were worked out for.
    pub instrument: Option<InstrumentKind>,
    pub stable: [StableRegion; MODE_SLOTS],
    /// The share of each mode's shift that is stable beside all the others.
    pub together: [f64; MODE_SLOTS],
    /// The lowest and highest gain of each band.
    pub band_gains: [(f64, f64); BAND_COUNT],
    /// What a hand-set law's output must be multiplied by to stay stable.
    pub loop_gain: f64,
}

impl Limits {
    pub const NONE: Self = Self {
        instrument: None,
        stable: [StableRegion::EVERYWHERE; MODE_SLOTS],
        together: [1.0; MODE_SLOTS],
        band_gains: [(f64::MIN, f64::MAX); BAND_COUNT],
        loop_gain: 1.0,
    };
}

/// The answer to a probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// The rig is the model's, with today's round trip, and this gain and drift against it.
    Matches {
        round_trip_s: f64,
        gain: f64,
        drift_cents: f64,
    },
    /// Go on as before.
    Resume,
    Retry,
    Refuse,
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Event(Event),
    /// The sweeps with this ticket have been analysed. If they gave a model, it was sent just before.
    Fitted {
        ticket: u64,
        has_succeeded: bool,
    },
    Verdict {
        ticket: u64,
        verdict: Verdict,
    },
}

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

/// The engine's state, published every few milliseconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct Telemetry {
    /// The samples processed; 0 until the engine has run.
    pub clock: u64,
    pub settings: Settings,
    pub performance: Performance,
    pub phase: Phase,
    /// Always false: no probe is added to a controller's output.
    pub is_verifying: bool,
    /// Of a measurement, from 0 to 1.
    pub progress: f64,
    /// Peaks that fall slowly.
    pub sensor_peak: f64,
    pub actuator_peak: f64,
    pub sound_peak: f64,
    /// The gain of the power limit in `Live`, from 0 to 1.
    pub power_gain: f64,
    /// The last notice, and how many there have been.
    pub notice: Option<Notice>,
    pub notices: u64,
    /// How many strikes there have been, and the pitch of the last over the instrument's own.
    pub strikes: u64,
    pub strike_transposition: f64,
    /// How loud each `Mode n` is.
    pub levels: [f64; MODE_SLOTS],
    /// What `Modal` is doing in `Live`.
    pub goals: [Goal; MODE_SLOTS],
    /// How far each `Mode n` has drifted in `Live`.
    pub drift_cents: [f64; MODE_SLOTS],
    pub estimate: Estimate,
}

/// The end that the engine holds.
pub(crate) struct EngineEnd {
    pub commands: Consumer<Command>,
    pub library: Output<Library>,
    pub measurement: Output<Option<Measurement>>,
    pub limits: Output<Limits>,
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
    pub limits: Input<Limits>,
    pub reports: Consumer<Report>,
    /// Sensor and actuator, during sweeps and probes.
    pub capture: Consumer<[f32; 2]>,
    /// The sensor in `Live` and the sound otherwise, while `is_watched`.
    pub scope: Consumer<f32>,
    pub telemetry: Output<Telemetry>,
    pub is_watched: Arc<AtomicBool>,
}

pub(crate) fn ends() -> (EngineEnd, Link) {
    let (commands, reports) = (RingBuffer::new(256), RingBuffer::new(64));
    let (capture, scope) = (RingBuffer::new(CAPTURE_FRAMES), RingBuffer::new(SCOPE_FRAMES));
    let (library, measurement) = (triple_buffer(&Library::default()), triple_buffer(&None));
    let (limits, telemetry) = (triple_buffer(&Limits::NONE), triple_buffer(&Telemetry::default()));
    let is_watched = Arc::new(AtomicBool::new(false));
    let engine_end = EngineEnd {
        commands: commands.1,
        library: library.1,
        measurement: measurement.1,
        limits: limits.1,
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
        reports: reports.1,
        capture: capture.1,
        scope: scope.1,
        telemetry: telemetry.1,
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
