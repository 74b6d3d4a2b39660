//! A value for every parameter, as plain data.

use std::ops::{Index, IndexMut};

use antinode_engine::settings::{ModeSettings, Settings, Snapshot};
use anyhow::{Context, Result};

use super::Param;

/// The two ends of the morph.
pub type Snapshots = [Snapshot; 2];

/// Everything that makes up `Settings`: what a preset, an undo step or a command line describes.
#[derive(Clone, Debug, PartialEq)]
pub struct Values {
    values: Vec<f64>,
    pub snapshots: Snapshots,
}

impl Default for Values {
    fn default() -> Self {
        Self { values: Param::all().map(|param| param.default).collect(), snapshots: Snapshots::default() }
    }
}

impl Values {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        Param::all().for_each(|param| param.write(&mut settings, self[param]));
        settings.modal.snapshots = self.snapshots;
        settings
    }

    /// Applies `NAME=VALUE`, and returns the parameter that it names.
    pub fn assign(&mut self, assignment: &str) -> Result<Param> {
        let (name, text) = assignment.split_once('=').with_context(|| format!("{assignment:?} is not NAME=VALUE"))?;
        let param = Param::require(name)?;
        self[param] = param.parse_strictly(text)?;
        Ok(param)
    }

    /// Takes snapshots from a file, holding each mode within the ranges of the mode parameters.
    pub fn set_snapshots(&mut self, snapshots: &Snapshots) {
        let [pitch, decay] = ["mode1_pitch", "mode1_decay"].map(|id| Param::find(id).expect("a mode parameter").range);
        self.snapshots = snapshots.map(|snapshot| {
            snapshot.map(|mode| ModeSettings {
                pitch_cents: mode.pitch_cents.clamp(pitch.min, pitch.max),
                decay_ratio: mode.decay_ratio.clamp(decay.min, decay.max),
                sustain: mode.sustain.clamp(0.0, 1.0),
            })
        });
    }
}

impl Index<Param> for Values {
    type Output = f64;

    fn index(&self, param: Param) -> &f64 {
        &self.values[param.index()]
    }
}

impl IndexMut<Param> for Values {
    fn index_mut(&mut self, param: Param) -> &mut f64 {
        &mut self.values[param.index()]
    }
}
