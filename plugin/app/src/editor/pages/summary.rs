//! A model in one sentence.

use antinode_engine::model::ModalModel;
use antinode_lab::fit::Quality;

use crate::editor::words;

pub fn summary(model: &ModalModel) -> String {
    let count = model.modes.len();
    let mut parts = vec![format!("{count} resonance{}", if count == 1 { "" } else { "s" })];
    if model.evidence.relative_error > 0.0 {
        parts.push(Quality::of(model).to_string());
    }
    if model.interface.round_trip_s > 0.0 {
        parts.push(format!("round trip {:.2} ms", 1000.0 * model.interface.round_trip_s));
    }
    if model.interface.noise_floor > 1e-5 {
        parts.push(format!("noise {}", words::level(model.interface.noise_floor)));
    }
    parts.join(", ") + "."
}
