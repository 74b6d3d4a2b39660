//! The flight recorder's feed: the signals and the states of `Live`, through queues that drop what does not fit.
//!
//! Everything carries the engine's clock, so the reader knows what is missing. Outside `Live` nothing is written, and
//! the queues' pages stay untouched.

use rtrb::{Consumer, Producer, RingBuffer};

use crate::estimator::Estimate;
use crate::messages::{Notice, Phase, Telemetry};
use crate::scene::Frame;
use crate::settings::{ControllerKind, InstrumentKind};

/// About 10 ms: long enough to make a strip's header negligible, and short enough for one level to describe it.
pub const STRIP_FRAMES: usize = 512;
/// The signals wait this long for a reader that is busy, as it is with a fit.
const PATIENCE_S: f64 = 1.5;
/// While nothing changes, the estimate is read this often: a few times in a drum's glide.
const READING_PERIOD_S: f64 = 0.045;
/// Half of them hold readings for twice [`PATIENCE_S`]. The rest are kept free for changes of state.
const MOMENTS: usize = 128;

/// Sensor and actuator, without a break.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// Of the first frame.
    pub clock: u64,
    len: usize,
    frames: [[f32; 2]; STRIP_FRAMES],
}

impl Strip {
    pub fn frames(&self) -> &[[f32; 2]] {
        &self.frames[..self.len]
    }
}

/// What the player or the host did to end control or a measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    ArmOff,
    Stop,
    Measure,
    OtherInstrument,
    StateLoaded,
}

/// The engine at one sample.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment {
    pub clock: u64,
    /// False only in the one moment after `Live` was left.
    pub is_live: bool,
    pub is_bypassed: bool,
    pub phase: Phase,
    pub controller: ControllerKind,
    /// Since the moment before.
    pub cause: Option<Cause>,
    pub notice: Option<Notice>,
    pub power_gain: f64,
    pub estimate: Estimate,
}

/// The end away from the audio thread.
#[non_exhaustive]
pub struct Feed {
    pub sample_rate_hz: f64,
    pub strips: Consumer<Strip>,
    pub moments: Consumer<Moment>,
}

/// The end that the engine holds.
pub struct Tap {
    strips: Producer<Strip>,
    moments: Producer<Moment>,
    strip: Strip,
    cause: Option<Cause>,
    /// What the last moment said, and when the next is due.
    told: (bool, bool, Phase, ControllerKind),
    notices: u64,
    due: u64,
    period: u64,
}

impl Tap {
    pub fn new(sample_rate_hz: f64) -> (Self, Feed) {
        let strips = RingBuffer::new((PATIENCE_S * sample_rate_hz) as usize / STRIP_FRAMES + 1);
        let moments = RingBuffer::new(MOMENTS);
        let tap = Self {
            strips: strips.0,
            moments: moments.0,
            strip: Strip { clock: 0, len: 0, frames: [[0.0; 2]; STRIP_FRAMES] },
            cause: None,
            told: Default::default(),
            notices: 0,
            due: 0,
            period: (READING_PERIOD_S * sample_rate_hz) as u64,
        };
        (tap, Feed { sample_rate_hz, strips: strips.1, moments: moments.1 })
    }

    /// Takes the frames from `clock` on.
    pub fn record(&mut self, mut clock: u64, mut frames: &[Frame]) {
        while !frames.is_empty() {
            if self.strip.len == STRIP_FRAMES || self.strip.clock + self.strip.len as u64 != clock {
                self.send_strip();
                self.strip.clock = clock;
            }
            let room = &mut self.strip.frames[self.strip.len..];
            let taken = room.len().min(frames.len());
            room.iter_mut().zip(frames).for_each(|(kept, frame)| *kept = [frame.sensor as f32, frame.actuator as f32]);
            (self.strip.len, clock, frames) = (self.strip.len + taken, clock + taken as u64, &frames[taken..]);
        }
    }

    fn send_strip(&mut self) {
        if self.strip.len > 0 {
            // With the queue full, the reader finds a gap.
            let _ = self.strips.push(self.strip);
        }
        self.strip.len = 0;
    }

    /// The first cause counts: whatever follows finds nothing left to end.
    pub fn blame(&mut self, cause: Cause) {
        self.cause.get_or_insert(cause);
    }

    /// Takes each telemetry, before it is published.
    pub fn observe(&mut self, telemetry: &Telemetry) {
        let Telemetry { clock, phase, notices, power_gain, ref settings, .. } = *telemetry;
        let (is_live, is_bypassed) = (settings.instrument == InstrumentKind::Live, settings.bypass);
        if !is_live {
            self.send_strip();
        }
        let state = (is_live, is_bypassed, phase, settings.controller);
        let is_news = (is_live || self.told.0) && (state != self.told || notices != self.notices);
        if is_news || (is_live && clock >= self.due && self.moments.slots() > MOMENTS / 2) {
            let notice = telemetry.notice.filter(|_| notices != self.notices);
            let (controller, cause, estimate) = (settings.controller, self.cause, telemetry.estimate);
            let moment = Moment { clock, is_live, is_bypassed, phase, controller, cause, notice, power_gain, estimate };
            if self.moments.push(moment).is_err() {
                // It is still news at the next telemetry.
                return;
            }
            (self.told, self.due) = (state, clock + self.period);
        }
        (self.cause, self.notices) = (None, notices);
    }
}
