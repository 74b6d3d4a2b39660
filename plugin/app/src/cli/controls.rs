//! The flags that choose a preset and change its parameters.

use std::path::Path;

use antinode::params::Values;
use antinode::presets::{Library, Preset};
use antinode_engine::settings::Settings;
use anyhow::Result;

#[derive(clap::Args)]
pub struct Controls {
    /// Start from a preset, by name or as a file
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// Set a parameter, as in "Mode 1 Pitch=100"; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<String>,
}

impl Controls {
    pub fn settings(&self) -> Result<Settings> {
        Ok(self.values(|_| Ok(()))?.settings())
    }

    /// The preset, then what the command's other flags imply, then `--set`.
    pub fn values(&self, imply: impl FnOnce(&mut Values) -> Result<()>) -> Result<Values> {
        let mut values = match self.preset.as_deref() {
            None => Values::default(),
            Some(path) if path.to_lowercase().ends_with(".json") => Preset::read(Path::new(path))?.values().clone(),
            Some(name) => Library::open().find(name)?.values().clone(),
        };
        imply(&mut values)?;
        for assignment in &self.set {
            values.assign(assignment)?;
        }
        Ok(values)
    }
}
