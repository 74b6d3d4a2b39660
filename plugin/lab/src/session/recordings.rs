//! What a session keeps of the sound: the last measurement as it was recorded, and the flight recorder.

use antinode_engine::flight::Feed;
use antinode_engine::link::{Report, Subject};

use super::{Session, Severity};
use crate::flight::Recorder;
use crate::take::{MeasurementFacts, RawMeasurement};

#[derive(Default)]
pub(super) struct Recordings {
    /// A new engine's, until the recorder has taken it.
    pub feed: Option<Feed>,
    /// The serial of the last message that the recorder was given.
    told: u64,
    measurement: Option<RawMeasurement>,
}

impl Session {
    /// The last measurement that ran to its end, whether or not it gave a model.
    pub fn raw_measurement(&self) -> Option<RawMeasurement> {
        self.state().recordings.measurement.clone()
    }

    pub fn recorder(&self) -> &Recorder {
        &self.recorder
    }

    /// The flight recorder's share of [`poll`](Self::poll). Call it once more after the engine has gone.
    pub fn poll_recorder(&self) {
        let mut state = self.state();
        let (feed, told) = (state.recordings.feed.take(), state.recordings.told);
        let messages: Vec<_> = state.messages.iter().filter(|message| message.serial > told).cloned().collect();
        state.recordings.told = messages.last().map_or(told, |last| last.serial);
        drop(state);
        if let Some(warning) = self.recorder.poll(feed, &messages) {
            self.post(Severity::Warning, warning);
        }
    }

    /// Keeps the frames of `report`, if they are a measurement's.
    pub(super) fn keep_measurement(&self, frames: &[[f32; 2]], report: &Report) {
        if let Subject::Sweeps(sweeps) = report.subject {
            let facts = MeasurementFacts { report: sweeps, has_gaps: report.has_gaps };
            let measurement = RawMeasurement::new(frames, self.sample_rate_hz(), &facts).ok();
            self.state().recordings.measurement = measurement;
        }
    }
}
