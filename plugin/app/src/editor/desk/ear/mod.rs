//! Analysis of what is sounding. It exists only while the window is open.

mod coupled;
mod heard;
mod pitches;
mod spectrum;

use antinode_engine::link::Telemetry;
use antinode_engine::settings::InstrumentKind;
use antinode_lab::session::Session;

use crate::editor::desk::Target;

pub use heard::Heard;
use pitches::Pitches;
pub use spectrum::{COLUMN_S, FLOOR_DB, Spectrum};

const MOST_NOTES: usize = 4;

#[derive(Default)]
pub struct Ear {
    pub spectrum: Spectrum,
    pub heard: Heard,
    pub pitches: Pitches,
    /// The samples since the last frame.
    pub arrived: Vec<f32>,
}

impl Ear {
    pub fn listen(&mut self, session: &Session, telemetry: &Telemetry, targets: &[Target]) {
        self.arrived.clear();
        session.read_scope(&mut self.arrived);
        let sample_rate_hz = session.sample_rate_hz();
        self.spectrum.push(&self.arrived, sample_rate_hz);
        let modes_hz = || targets.iter().map(|target| target.view.held.frequency_hz);
        let overtones: Vec<f64> =
            modes_hz().next().into_iter().flat_map(|first| modes_hz().map(move |hz| hz / first)).collect();
        // A real instrument is one voice, and most of a drum's overtones are in no model.
        let has_one_note = matches!(telemetry.settings.instrument, InstrumentKind::Live | InstrumentKind::Drum);
        self.pitches.follow(&self.spectrum, &overtones, if has_one_note { 1 } else { MOST_NOTES });
        self.heard.push(&self.arrived, sample_rate_hz, telemetry, targets);
    }
}
