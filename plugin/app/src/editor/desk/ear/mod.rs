//! Analysis of what is sounding. It exists only while the window is open.

mod heard;
mod spectrum;

use antinode_engine::link::Telemetry;
use antinode_lab::session::Session;

use crate::editor::desk::Target;

pub use heard::Heard;
pub use spectrum::{COLUMN_S, FLOOR_DB, Spectrum};

#[derive(Default)]
pub struct Ear {
    pub spectrum: Spectrum,
    pub heard: Heard,
    arrived: Vec<f32>,
}

impl Ear {
    pub fn listen(&mut self, session: &Session, telemetry: &Telemetry, targets: &[Target]) {
        self.arrived.clear();
        session.read_scope(&mut self.arrived);
        let sample_rate_hz = session.sample_rate_hz();
        self.spectrum.push(&self.arrived, sample_rate_hz);
        self.heard.push(&self.arrived, sample_rate_hz, telemetry, targets);
    }
}
